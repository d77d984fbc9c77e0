"""What the band logs for development people who were left out of training, with models of the other four.

Each floor lies a little under what is measured. `make yardstick` has the figures for the test people.
"""

import pytest

from rehaband._io.stream import to_streams
from rehaband._learning.model import Model
from rehaband._learning.variations import at_speed
from tests.evaluation.yardstick import weak_arm
from tests.evaluation.yardstick.people import is_right, is_wrong, log_of
from tests.support.synthetic import as_recording

pytestmark = pytest.mark.usefixtures("shared_features")

PART = "development"


def sets_of(person):
    return [entry for entry in weak_arm.sets_of(PART) if entry.subject == person]


@pytest.mark.parametrize(
    ("wearer", "least_right", "most_wrong"),
    [
        ("unchanged", 13, 1),
        ("half-range", 12, 1),
        ("rests", 11, 1),
        ("holds", 11, 1),
        ("moderate", 10, 1),
        ("severe", 11, 2),
    ],
)
def test_a_simulated_weak_wearers_14_sets(wearer, least_right, most_wrong):
    """Each label has two of them, so no constant answer comes near."""
    design = weak_arm.shoulder_model(PART, "s01")
    done = [(entry.label, *weak_arm.replayed(entry, wearer)) for entry in sets_of("s01")]
    logs = [(log_of(design, recording), label, reps) for label, recording, reps in done]
    assert sum(is_right(*one) for one in logs) >= least_right
    assert sum(is_wrong(log, label) for log, label, _ in logs) <= most_wrong


def test_the_band_works_out_its_wrist_and_a_wrong_side_costs_little():
    """Seven sets in a row on each of ten wrists: 79 % are right, and 76 % with the wrong side set."""
    (right, wrong, named), (still_right, now_wrong, still_named) = (
        weak_arm.side_shares(PART, is_side_wrong) for is_side_wrong in (False, True)
    )
    assert right >= 0.75
    assert still_right >= right - 0.05
    assert max(wrong, now_wrong) <= 0.1
    assert (named, still_named) == (1, 1)


def test_a_set_that_nearly_passed_is_doubtful_and_no_bout(cli):
    """A set is hurried until it is no longer the exercise. On the way it is doubtful."""
    Model(weak_arm.shoulder_model(PART, "s01")).save("model.json")
    (entry,) = (one for one in sets_of("s01") if one.recording.name == "s01_left_external_rotation")
    files = {f"speed {speed}.csv": speed for speed in (1, 3, 4)}
    for name, speed in files.items():
        as_recording(at_speed(to_streams(entry.recording)[0], speed)).save(name)
    plain, hurried, unlike = cli("classify", "model.json", *files, "--json").json["recordings"]

    assert [(one["label"], one["reason"]) for one in plain["bouts"]] == [(entry.label, None)]
    assert [(one["label"], one["reason"]) for one in hurried["doubtful"]] == [
        (entry.label, "unlike the exercise as it was taught")
    ]
    assert plain["doubtful"] == hurried["bouts"] == unlike["bouts"] == unlike["doubtful"] == []
    assert "Doubtful sets" in cli("classify", "model.json", "speed 3.csv").out


def test_small_real_repetitions_from_a_sensor_whose_x_axis_is_reversed(data):
    """A lift reads as a lowering there, and training must still shrink its copies about the resting pose."""
    right, blocks = weak_arm.arm_blocks(PART)["low_amplitude"]
    assert (right >= 6, blocks) == (True, 9)
