"""`measure walking`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import rehaband
from tests.evaluation.figures import walking as figures
from tests.support.limb import TEMPLATE, moving, recording, resting, worn

OTHER = moving(40, shape=1)
DAY = recording(
    *(resting(20), moving(40), OTHER, resting(300)),
    worn(np.vstack([resting(20), moving(30, 1.3), resting(20), OTHER]), [0, 120, 0]),
)


def measure(day, **options):
    (result,) = rehaband.measure_walking(day, **{"template": TEMPLATE} | options)
    return result


def edges_s(result):
    return [time_s for bout in result.bouts for time_s in (bout.start_s, bout.end_s)]


@pytest.mark.parametrize("day", [DAY, figures.without_gyro(DAY), replace(DAY, gyro_dps=0 * DAY.gyro_dps)])
def test_walks_are_found_on_both_sides_of_a_remounting(day):
    result = measure(day)
    assert edges_s(result) == pytest.approx([20, 60, 420, 450], abs=2.1)
    assert result.walking_s == pytest.approx(70, abs=6)
    assert (result.duration_s, result.remounting_count) == (510, 1)
    assert [one.angle_deg for one in result.mountings] == pytest.approx([0, 120], abs=2)
    assert [one.change_deg for one in result.mountings] == [None, pytest.approx(120, abs=2)]


@pytest.mark.parametrize("method", ["default", "wu"])
def test_without_correction_the_second_walk_is_lost(method):
    result = measure(DAY, method=method, correct=False)
    assert result.walking_s > 25
    assert max(edges_s(result)) < 65
    assert result.remounting_count is None


def test_wus_method_corrects_a_tilt_from_its_beacon_on():
    day = recording(worn(np.vstack([resting(200), moving(60), resting(100), moving(60, 1.15)]), [0, 120, 0]))
    result = measure(day, method="wu")
    assert result.mountings[0].angle_deg == pytest.approx(120, abs=5)
    assert result.bouts[0].start_s == pytest.approx(result.mountings[0].start_s, abs=2)
    assert result.walking_s > 40


@pytest.mark.parametrize("method", ["default", "wu"])
def test_a_day_without_walking_has_none(method):
    result = measure(recording(resting(60), OTHER, moving(30, 0.5)), method=method)
    assert (result.walking_s, result.bouts, result.mountings, result.remounting_count) == (0, (), (), None)


def test_a_gesture_does_not_end_a_walk_but_a_stop_does():
    assert len(measure(recording(moving(20), moving(6, shape=1), moving(20))).bouts) == 1
    assert len(measure(recording(moving(20), resting(8), moving(20))).bouts) == 2


@pytest.mark.parametrize("jump_s", [1000, -500])
def test_no_bout_spans_a_gap(jump_s):
    walk = recording(moving(60))
    result = measure(replace(walk, t_s=walk.t_s + jump_s * (walk.t_s >= 30)))
    assert edges_s(result) == pytest.approx([0, 30, jump_s + 30, jump_s + 60])
    assert result.walking_s == result.duration_s == 60


def test_time_lost_between_close_gaps_is_noted(caplog):
    walk = recording(moving(60))
    assert measure(replace(walk, t_s=walk.t_s + np.minimum(walk.t_s, 30) // 3)).walking_s == 30
    assert "50 % of it lies between gaps" in caplog.text


@pytest.mark.parametrize(
    ("day", "options", "cause"),
    [
        (recording(moving(60, rate_hz=5), rate_hz=5), {}, "needs at least 10"),
        (recording(moving(4)), {}, "no 7 s without a gap"),
        (recording(moving(0.5)), {}, "no 7 s without a gap"),
        (recording(moving(30) - resting(30)), {}, "gravity was taken out"),
        (DAY, {"template": recording(moving(5))}, "no steady"),
        (DAY, {"template": recording(resting(30))}, "no steady"),
        (DAY, {"template": recording(np.random.default_rng(0).permutation(moving(30)))}, "no steady"),
        (DAY, {"method": "Wu"}, "one of: default, wu"),
    ],
)
def test_what_cannot_be_measured_is_refused(day, options, cause):
    with pytest.raises(rehaband.RehabandError, match=cause):
        measure(day, **options)


def test_the_command_prints_a_table_json_and_a_plot(cli):
    for name, one in {"day.csv": DAY, "$rest$.csv": recording(resting(20)), "template.csv": TEMPLATE}.items():
        one.save(name)
    command = ("measure", "walking", "--template", "template.csv", "day.csv")
    lines = cli(*command).out.splitlines()
    assert lines[1].split()[:4] == ["day.csv", "8.5", "1.2", "2"]
    assert "turned by 120 deg" in lines[-1]
    assert "$rest$.csv holds no walking" in cli(*command, "$rest$.csv", "--plot", "day.svg").out
    assert "put back differently" in Path("day.svg").read_text(encoding="utf-8")
    (found,) = cli(*command, "--no-correct", "--json").json["recordings"]
    assert (found["file"], len(found["bouts"]), found["mountings"]) == ("day.csv", 1, [])


def test_real_days_with_stairs_and_jogging_as_errors(data):
    """One day each of eight people. The figures script scores them all."""
    people = list(enumerate(figures.read("daily-life", "s160*")))
    tallies, errors = figures.score_days(people, pieces=[0])
    precision, recall = figures.precision_and_recall(sum(tallies, Counter()))
    assert precision >= 0.9
    assert recall >= 0.95
    assert np.median([day for day in errors if day]) < 5
    uncorrected, _ = figures.score_days(people[:2], pieces=[0], correct=False)
    assert figures.precision_and_recall(sum(uncorrected, Counter()))[1] < 0.3
