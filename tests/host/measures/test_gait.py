"""`measure gait`: against a treadmill, optical markers and closed loops, and on a simulated leg."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import rehaband
from rehaband import RehabandError
from rehaband._measures.gait.drift import drift
from rehaband._measures.gait.leg import fuse_leg
from rehaband._measures.inertial.samples import stretches
from tests.evaluation.figures import gait as figures
from tests.evaluation.figures.gait import measure
from tests.support.recordings import rows_of
from tests.support.walker import ERRAND, footfalls, stride, walk

LENGTHS_M = (0.8, 1.1, 1.4, 1.2, 1.5, 1.0, 1.3, 0.9)
PLAIN = [stride(length_m) for length_m in LENGTHS_M]


@cache
def plain(placement, **options):
    return walk(PLAIN, placement, rate_hz=50, **options)


def lengths_m(gait):
    return [one.length_m for one in gait.each_stride]


@pytest.mark.parametrize(("placement", "limit"), [("foot", 1.5), ("shank", 3.5)])
def test_mean_stride_of_people_left_out_of_tuning(data, placement, limit):
    assert abs(figures.mean_stride_errors(figures.HELD_OUT, placement)).mean() < limit


@pytest.mark.parametrize("placement", ["foot", "shank"])
def test_no_stride_of_a_weak_leg_is_lost_at_the_bands_rate(data, placement):
    gait = figures.measured("p03", "right", placement, "default", 50)
    assert 58 <= gait.strides <= 60
    assert gait.mean_stride_m == pytest.approx(0.402, rel=0.035)
    assert gait.cadence_steps_per_min == pytest.approx(120 / 1.006, rel=0.01)


@pytest.mark.parametrize("side", figures.SIDES)
def test_strides_against_optical_markers(data, side):
    assert abs(figures.optical_errors_cm(side)).mean() < 3


@pytest.mark.parametrize(("name", "path_m", "published_m"), [("short_walk", 25, 0.082), ("long_walk", 60, 0.421)])
def test_loops_close(data, name, path_m, published_m):
    gait = measure(figures.read(f"foot-loops/{name}"), "foot")
    assert gait.distance_m == pytest.approx(path_m, rel=0.1)
    assert gait.start_to_end_m < published_m


def test_steps_follow_varying_strides_better_than_any_constant(data):
    _, steps_m, true_m = figures.pendulum("p03", "default")
    assert figures.stride_error(steps_m, true_m) < 3.7 < figures.stride_error(np.median(true_m), true_m)


@pytest.mark.parametrize("placement", ["foot", "shank"])
def test_mounting_changes_nothing(data, placement):
    assert figures.rotation_change(figures.stroke("p09", "left", placement), placement, seed=1) < 1


@pytest.mark.parametrize(("placement", "given"), [("foot", "shank"), ("shank", "foot")])
def test_the_wrong_placement_is_refused(data, placement, given):
    with pytest.raises(RehabandError, match=f"Give --placement {placement}"):
        measure(figures.stroke("p01", "left", placement), given)


def test_arm_exercises_make_no_strides(unseen, caplog):
    for gait in rehaband.measure_gait([entry.recording for entry in unseen], placement="shank"):
        assert (gait.strides, gait.distance_m, gait.mean_stride_m, gait.start_to_end_m) == (0, 0, None, None)
    assert caplog.text.count("shows no walking") == 7


def test_the_smoother_equals_dense_least_squares():
    leg = fuse_leg(stretches(plain("foot"), "gait", 40)[0]).between(120, 180)
    count, weights = len(leg), np.random.default_rng(0).uniform(0, 100, len(leg))
    same, none, change = np.eye(count), np.zeros((count, count)), np.diff(np.eye(count), axis=0)
    terms = np.vstack(
        [
            np.hstack([same, none]) * np.sqrt(weights)[:, None],
            np.hstack([change, -same[:-1] / leg.rate_hz]) / np.sqrt(leg.velocity_variance[1:, None]),
            np.hstack([none[1:], change]) / np.sqrt(leg.offset_variance[1:, None]),
            np.hstack([none, same]) * np.sqrt(1e-3),
        ]
    )
    seen = np.pad(leg.velocity_mps * np.sqrt(weights)[:, None], ((0, len(terms) - count), (0, 0)))
    assert np.vstack(drift(leg, weights, leg.velocity_mps)) == pytest.approx(np.linalg.lstsq(terms, seen)[0], abs=1e-4)


@pytest.mark.parametrize(("placement", "lever_m"), [("foot", None), ("shank", 0.06), ("shank", 0.3)])
def test_turns_a_stop_and_stairs(placement, lever_m):
    recording = walk(ERRAND, placement, lever_m, rate_hz=50)
    gait = measure(replace(recording, gyro_dps=recording.gyro_dps + np.array([3, -2, 4])), placement)
    assert lengths_m(gait) == pytest.approx([length_m for length_m, *_ in ERRAND], abs=0.08)
    assert gait.paths_m[0][-1] == pytest.approx(footfalls(ERRAND)[-1], abs=0.1)
    assert gait.lever_m == pytest.approx(lever_m, abs=0.02)
    assert gait.cadence_steps_per_min == pytest.approx(120 / 1.19, rel=0.03)  # without the stop


@pytest.mark.parametrize("placement", ["foot", "shank"])
def test_wus_trackers(placement):
    gait = measure(plain(placement), placement, method="wu")
    assert lengths_m(gait) == pytest.approx(LENGTHS_M, abs=0.15)
    assert gait.distance_m == pytest.approx(sum(LENGTHS_M), rel=0.03)


@pytest.mark.parametrize("placement", ["foot", "shank"])
def test_a_recording_cut_anywhere_has_only_whole_strides(placement):
    recording = plain(placement)
    for start_s in np.arange(3.2, 4.2, 0.15):
        gait = measure(rows_of(recording, (recording.t_s > start_s) & (recording.t_s < start_s + 5.5)), placement)
        true_m = [LENGTHS_M[int((figures.middle_s(one) - 2) / 1.1)] for one in gait.each_stride]
        assert gait.strides >= 3
        assert lengths_m(gait) == pytest.approx(true_m, rel=0.08)


def test_no_stride_or_path_spans_a_gap(caplog):
    recording = plain("foot")
    gait = measure(rows_of(recording, abs(recording.t_s - 5.8) > 0.2), "foot")
    assert lengths_m(gait) == pytest.approx(np.delete(LENGTHS_M, 3), rel=0.02)
    assert (len(gait.paths_m), gait.start_to_end_m) == (2, None)
    assert "has gaps" in caplog.text


def test_a_known_walk_sets_the_lever():
    short = walk([stride(0.9), stride(1.2), stride(0.9)], "shank", 0.25, seed=3)
    right, generous = (
        measure(plain("shank", lever_m=0.25), "shank", known_walk=short, known_distance_m=distance_m)
        for distance_m in (3.0, 3.15)
    )
    assert right.lever_m == pytest.approx(0.25, abs=0.02)
    assert generous.distance_m > 1.03 * right.distance_m
    with pytest.raises(RehabandError, match="not 300"):
        measure(short, "shank", known_walk=short, known_distance_m=300)


def test_a_limp_shows_in_the_steps():
    left, right = (walk([stride(1.2)] * 10, "shank", delay_s=delay_s, seed=2) for delay_s in (0, 0.66))
    pair = rehaband.measure_gait_pair([left, right])
    assert (pair.left_step_s, pair.right_step_s) == pytest.approx((0.44, 0.66), abs=0.01)
    assert pair.step_time_symmetry == pytest.approx(2 / 3, abs=0.02)
    assert pair.left_step_m + pair.right_step_m == pytest.approx(1.2, rel=0.02)
    assert pair.step_length_symmetry == pytest.approx(pair.left_step_m / pair.right_step_m, abs=1e-4)
    assert pair.step_length_symmetry < 0.9


def test_wus_pendulum_against_its_closed_form():
    """The other leg lands 0.4 of a stride later, when this one has turned from 22 degrees back to 8 forward."""
    left, right = (walk([stride(1.3)] * 8, "shank", delay_s=delay_s) for delay_s in (0, 0.44))
    pair = rehaband.measure_gait_pair([left, right], method="wu", leg_length_m=0.9)
    steps_m = [step.length_m for step in pair.each_step if step.side == "right"]
    assert np.median(steps_m) == pytest.approx(2 * 0.9 * np.sin(np.radians(30) / 2), rel=0.03)


def test_legs_that_do_not_belong_together_are_refused():
    left, other = (walk([stride(duration_s=each_s)] * 14, "shank", rate_hz=50) for each_s in (1.1, 1.27))
    with pytest.raises(RehabandError, match="do not take turns"):
        rehaband.measure_gait_pair([left, other])
    with pytest.raises(RehabandError, match="share less than a second"):
        rehaband.measure_gait_pair([left, replace(left, t_s=left.t_s + 100)])
    assert rehaband.measure_gait_pair([left, left]).steps == 0


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, left = tmp_path_factory.mktemp("gait"), plain("shank")
    left.save(folder / "left $a$.csv")
    plain("shank", delay_s=0.55).save(folder / "right.csv")
    rows_of(left, left.t_s < 1.9).save(folder / "still.csv")
    rows_of(left, slice(None, None, 2)).save(folder / "slow.csv")
    replace(left, gyro_dps=None).save(folder / "accel.csv")
    return folder


def test_the_command(cli, folder, monkeypatch):
    pair = ("left $a$.csv", "right.csv", "--placement", "shank", "--pair")
    monkeypatch.chdir(folder)
    printed = cli("measure", "gait", *pair, "--json", "--plot", "pair.svg").json
    assert [(each["file"], each["strides"]) for each in printed["recordings"]] == [(pair[0], 8), (pair[1], 8)]
    assert printed["recordings"][0]["distance_m"] == pytest.approx(sum(LENGTHS_M), rel=0.02)
    assert printed["pair"]["step_time_symmetry"] > 0.9
    assert "15 steps" in (folder / "pair.svg").read_text(encoding="utf-8")
    table = cli("measure", "gait", "still.csv", "right.csv", "--placement", "shank", "--plot", "two.svg").out
    assert table.splitlines()[1].split() == ["still.csv", "0", "-", "0.00", "-", "-", "-"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("slow.csv --placement shank", "needs at least 40"),
        ("accel.csv --placement shank", "no gyroscope"),
        ("right.csv --placement shank --pair", "two recordings, not 1"),
        ("right.csv right.csv --placement foot --pair", "needs two shanks"),
        ("right.csv --placement shank --leg-length 0.9", "Add --pair"),
        ("right.csv right.csv --placement shank --pair --leg-length 85", "in metres"),
        ("right.csv --placement shank --known-distance 3", "Give both"),
        ("right.csv --placement shank --known-walk right.csv --known-distance nan", "Give both"),
        ("right.csv --placement foot --known-walk right.csv --known-distance 3", "a foot needs none"),
        ("right.csv --placement shank --known-walk still.csv --known-distance 3", "shows no walking"),
    ],
)
def test_bad_input(cli, folder, monkeypatch, arguments, message):
    monkeypatch.chdir(folder)
    result = cli("measure", "gait", *arguments.split())
    assert result.code == 2
    assert message in result.err
