"""What the band logs for people who were left out of training. docs/results.md has the figures that these guard."""

from dataclasses import replace

import pytest

from rehaband._io.stream import to_streams
from rehaband._learning.model import design_of
from rehaband._learning.variations import at_speed
from tests.evaluation.yardstick import weak_arm
from tests.evaluation.yardstick.people import is_right, is_wrong, log_of
from tests.support.bands import on_host, session


@pytest.mark.parametrize(
    ("wearer", "least"),
    [("unchanged", 12), ("half-range", 12), ("rests", 11), ("holds", 11), ("moderate", 12), ("severe", 9)],
)
def test_a_simulated_weak_wearers_14_sets(model, shoulder, wearer, least):
    """Each label has two of them, so no constant answer comes near."""
    done = [(entry.label, *weak_arm.replayed(entry, wearer)) for entry in shoulder if entry.subject == "s10"]
    logs = [(log_of(design_of(model), recording), label, reps) for label, recording, reps in done]
    assert sum(is_right(*one) for one in logs) >= least
    assert sum(is_wrong(log, label) for log, label, _ in logs) <= 2


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("is_side_wrong", [False, True])
def test_the_band_works_out_its_wrist_and_labels_rightly(model, shoulder, side, is_side_wrong):
    own = [entry for entry in shoulder if (entry.subject, entry.recording.side) == ("s10", side)]
    stream = session(own)
    log = on_host(model, replace(stream, mirrored=stream.mirrored != is_side_wrong))
    assert [one.label for one in log.bouts] == [entry.label for entry in own]
    assert {one.side_seen for one in log.bouts} == {side}


def test_a_set_that_nearly_passed_is_doubtful_and_no_bout(model, unseen, tmp_path, capsys):
    """Four times as fast as it was done, and so faster than anyone's."""
    (stream,) = to_streams(unseen[0].recording)
    logs = [on_host(model, at_speed(stream, speed)) for speed in (1, 1.5, 2, 2.5, 3)]
    print([(log.bouts, log.doubtful) for log in logs])
    assert 0
