"""`make yardstick`: how true the band's log is, for a weak arm in an ordinary day.

Arguments: the part of the people (development, test or all), then any of the sections to print.
"""

import logging
import sys

import numpy as np

from tests.evaluation.figures import counting, walking, wear
from tests.evaluation.yardstick import ordinary_day, weak_arm
from tests.evaluation.yardstick.people import EVERYDAY, people
from tests.support.data import DATA

SHARES = "{:.1%} right, {:.1%} wrong, {:.1%} doubtful"
RATES = "{:.2f} false sets, {:.1f} false repetitions and {:.2f} doubtful sets an hour, in {:.1f} hours"


def wearers(part):
    for name in ("unchanged", "half-range", "rests", "holds", "moderate", "severe", "moderate-plus", "severe-plus"):
        yield f"{name}{' (simulated)' * (name != 'unchanged')}: " + SHARES.format(*weak_arm.wearer_shares(part, name))


def adapt(part):
    for taught_by, later in (("severe", ["severe", "moderate"]), ("healthy", ["half-range", "severe"])):
        for wearer, shares in weak_arm.adapted_shares(part, taught_by, later).items():
            yield f"adapted as {taught_by}, then {wearer} (simulated): " + SHARES.format(*shares)


def arm(part):
    for kind, (right, blocks) in weak_arm.arm_blocks(part).items():
        yield f"arm-two-sensor, {kind}: {right} of {blocks} blocks right"


def programme(part):
    for getting_ready in (False, True):
        right, held, travel = weak_arm.programme(part, getting_ready)
        yield f"programme (simulated{', with getting ready and clearing up' * getting_ready}): " + ", ".join(
            f"{name} {share:.0%}" for name, share in right.items()
        )
        yield f"  time held right in {held:.0%}; travel off by a median of {np.median(np.abs(travel)):.0%}"


def counted(part):
    line = "counted-sets: {:.1%} within one, {:.1%} exact; the band logs {:.1%}, and {:.1%} rightly"
    yield line.format(*ordinary_day.counted_sets(part))


def tasks(part):
    found, drinking, chores = ordinary_day.taught_tasks(part)
    yield f"taught tasks: {found:.1%} found, {drinking:.1%} of drinking; in chores " + RATES.format(*chores)


def false(part):
    for dataset in EVERYDAY:
        yield f"shoulder model in {dataset}: " + RATES.format(*ordinary_day.false_sets(part, dataset))


def side(part):
    for name in ("right", "wrong"):
        line = "seven sets, {} side set: {:.1%} right, {:.1%} wrong; {:.0%} of wrists named truly"
        yield line.format(name, *weak_arm.side_shares(part, name == "wrong"))


def turned(part):
    for name, change in wear.CHANGES.items():
        yield f"sets amid daily life, {name}: {wear.sets_amid_daily_life(part, change):.1%} found"
    for degrees, share in wear.turned_motions(part).items():
        yield f"single motions, turned {degrees} degrees: {share:.1%} right"


def counts(part):
    split = {"test": "held_out"}.get(part, part)
    yield f"shoulder-sets counted as 18 to 21: {counting.shoulder_18_to_21(DATA, split):.1%}"
    yield f"gym-sets within one of the written count: {counting.gym_within_one(DATA, split):.1%}"


def walks(part):
    line = "walking in getting-about, whose people were all used for tuning: recall {:.1%}, precision {:.1%}"
    yield line.format(*walking.getting_about(people("getting-about", part)))


SECTIONS = [wearers, adapt, arm, programme, counted, tasks, false, side, turned, counts, walks]

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    chosen_part, *names = sys.argv[1:] or ["test"]
    for section in SECTIONS:
        for text in section(chosen_part) if section.__name__ in names or not names else ():
            print(text, flush=True)
