"""`measure walking`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

import rehaband
from tests.evaluation.figures import walking as figures
from tests.support.limb import TEMPLATE, UP, moving, recording, resting, worn
from tests.support.recordings import turned

OTHER = moving(40, shape=1)
DAY = recording(
    *(resting(20), moving(40), OTHER, resting(300)),
    worn(np.vstack([resting(20), moving(30, 1.3), resting(20), OTHER]), [0, 120, 0]),
)


def measure(day, **options):
    (result,) = rehaband.measure_walking(day, **{"template": TEMPLATE} | options)
    return result


def stepping(duration_s, cadence_hz=1.7, bounce_g=0.15, sway_g=0.08, limp_g=0.0, lean_g=0.0, strike_g=0.0):
    """A wrist that bounces and sways at each step, unlike the template's. The sizes are root mean squares.

    A limp and a lean come once a stride, and the heel's strike at twice the cadence.
    """
    steps = np.cumsum(np.broadcast_to(cadence_hz, duration_s * 50)) / 50
    up_g = bounce_g * np.sin(2 * np.pi * steps) + limp_g * np.sin(np.pi * steps) + strike_g * np.sin(4 * np.pi * steps)
    accel_g = np.outer(up_g, UP) + np.outer(sway_g * np.cos(2 * np.pi * steps), [0, 1, 0])
    accel_g += np.outer(lean_g * np.sin(np.pi * steps), np.cross(UP, [0, 1, 0]))
    return resting(duration_s) + np.sqrt(2) * np.pad(accel_g, [(0, 0), (0, 3)])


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


@pytest.mark.parametrize(("template_cycle_s", "cycle_s"), [(1.1, 1.75), (1.1, 0.85), (1.8, 1.15)])
def test_a_short_walk_is_found_at_another_pace(template_cycle_s, cycle_s):
    day = recording(resting(20), worn(moving(20, cycle_s), [0, 120, 0]), resting(20))
    result = measure(day, template=recording(moving(30, template_cycle_s, seed=99)))
    assert edges_s(result) == pytest.approx([20, 40], abs=2.1)
    assert result.mountings[0].angle_deg == pytest.approx(120, abs=3)


@pytest.mark.parametrize(
    "walk",
    [
        pytest.param(stepping(60, 2.1, bounce_g=0.25, sway_g=0.3), id="brisk"),
        pytest.param(stepping(60, 0.9, bounce_g=0.05, sway_g=0.06, limp_g=0.07), id="slow, with a limp"),
        pytest.param(stepping(60, bounce_g=0.04, sway_g=0.1), id="hand on a rail"),
        pytest.param(stepping(60, bounce_g=0.005, sway_g=0.06), id="firm grip, with no bounce"),
        pytest.param(stepping(60, 1.8, bounce_g=0.03, sway_g=0.05, strike_g=0.07), id="on a rail, with hard heels"),
        pytest.param(stepping(60, 1.3, bounce_g=0.03, sway_g=0.14, lean_g=0.18), id="uphill, leaning on a rail"),
        pytest.param(stepping(60, 1.1, bounce_g=0.01, sway_g=0.06, lean_g=0.07), id="slow, leaning on a rail"),
        pytest.param(stepping(60, np.linspace(1.5, 1.8, 3000)), id="speeding up"),
    ],
)
def test_a_long_steady_walk_is_found_in_a_style_unlike_the_templates(walk):
    day = recording(worn(np.vstack([OTHER, walk, resting(30)]), [40, 70, 0]))
    result = measure(day)
    assert edges_s(result) == pytest.approx([40, 100], abs=2.1)
    assert result.remounting_count is None
    assert not measure(day, correct=False).bouts


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(stepping(60, 2.6), id="running"),
        pytest.param(stepping(60, 2.2, bounce_g=0.5), id="jumping"),
        pytest.param(stepping(60, 1.1, bounce_g=0.01, sway_g=0.05), id="pedalling"),
        pytest.param(stepping(60, bounce_g=0.012, sway_g=0.015), id="faint rocking"),
        pytest.param(stepping(60, 0.7, bounce_g=0.04, sway_g=0.02), id="too slow"),
        pytest.param(stepping(60, 1.0, bounce_g=0.25), id="squats"),
        pytest.param(stepping(60, 1.55, bounce_g=0.09, sway_g=0.3), id="stepper"),
        pytest.param(stepping(60, 1.3, bounce_g=0.03, sway_g=0.12, lean_g=0.07), id="slow stepper"),
        pytest.param(stepping(60, 1.4, bounce_g=0.05, sway_g=0.25, lean_g=0.3), id="cross trainer"),
        pytest.param(stepping(60, 1.1, bounce_g=0.01, sway_g=0.04, lean_g=0.15), id="wiping a table"),
        pytest.param(stepping(60, 0.9, bounce_g=0.01, sway_g=0.06, lean_g=0.07), id="small arm exercise"),
        pytest.param(stepping(60, 2.2, bounce_g=0.05, sway_g=0.3), id="scrubbing"),
        pytest.param(stepping(60, np.tile(np.repeat([1.5, 1.9], 750), 2)), id="stairs, up and down"),
        pytest.param(stepping(60, bounce_g=0.04, sway_g=0) + 25 * (resting(60, seed=1) - [*UP, 0, 0, 0]), id="jolts"),
        pytest.param(stepping(60, bounce_g=0.04, sway_g=0) + stepping(60, 5.5) - resting(60), id="a shaking machine"),
        pytest.param(stepping(20), id="too short to tell"),
    ],
)
def test_other_rhythms_are_not_walking(rows):
    assert not measure(recording(resting(20), rows, resting(20))).bouts


def test_steps_on_both_sides_of_a_gap_do_not_add_up_to_a_steady_walk():
    walk = recording(stepping(50))
    assert measure(walk).walking_s == 50
    assert not measure(replace(walk, t_s=walk.t_s + 100 * (walk.t_s >= 25))).bouts


def test_a_template_with_steps_but_a_restless_arm_finds_the_steady_walks(caplog):
    wander = gaussian_filter1d(np.random.default_rng(0).normal(size=(2000, 3)), 25, axis=0)
    wander_deg = 20 * wander / wander.std()
    template = turned(recording(stepping(40)), Rotation.from_rotvec(wander_deg, degrees=True))
    template = replace(template, gyro_dps=-50 * np.gradient(wander_deg, axis=0))
    day = recording(resting(20), stepping(60), resting(20))
    assert edges_s(measure(day, template=template)) == pytest.approx([20, 80], abs=2.1)
    assert "only steady walks of 30 s or more" in caplog.text
    with pytest.raises(rehaband.RehabandError, match="no steady"):
        measure(day, template=template, correct=False)


def test_jumping_is_not_mistaken_for_a_recording_without_gravity():
    is_landing = np.arange(1500) % 25 < 10
    assert not measure(recording(resting(30) * np.where(is_landing, 2.35, 0.1)[:, None])).bouts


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


@pytest.mark.parametrize("as_day", [False, True])
def test_an_outdoor_template_finds_real_treadmill_walks_but_not_the_other_machines(data, as_day):
    tallies = {person: figures.tally_person(person, as_day=as_day) for person in figures.PEOPLE}
    for person, seconds in tallies.items():
        precision, recall = figures.precision_and_recall(seconds, figures.WALKS)
        assert precision >= 0.95, person
        assert recall >= (0.85 if person == "p7" else 0.95), person  # p7's steps are faint at the wrist
