"""Elbow and shoulder movement from two sensors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import rehaband
from tests.evaluation.figures import joints as figures
from tests.evaluation.figures.joints import ELBOW, EXERCISES, simulated
from tests.support import arms
from tests.support.recordings import between, rows_of

PLACEMENTS = pytest.mark.parametrize("placement", list(figures.UNITS))
ONE_JOINT = ["elbow 20", "elbow 90", "elbow 80, level", "shoulder flexion 25", "shoulder flexion 150", "abduction 80"]


def performed(name, count=4, body=arms.seated, **more):
    return arms.wear(arms.exercise(*EXERCISES[name], count=count), body, seconds=4 + 3.6 * count, **more)


def counts(result):
    return result.elbow.count, result.shoulder.count


@pytest.fixture(scope="module")
def curls():
    return performed("elbow 90")


@pytest.fixture(scope="module")
def still():
    return figures.still_arms(seed=1)


@PLACEMENTS
@pytest.mark.parametrize("choose", [figures.blocks, figures.shortened])
def test_real_blocks_are_counted_at_the_right_joint(data, placement, choose):
    some = choose("25")[::2]  # one of each part, and one with a faulty sensor; the figures' script has them all
    assert len(some) >= 7
    error, false_counts = figures.errors(some, placement).mean(axis=0)
    assert error <= 0.5
    assert false_counts <= 1


@PLACEMENTS
def test_tremor_and_the_bodys_motion_do_not_count(still, placement):
    assert {name for name, one in still.items() if sum(counts(simulated(one, placement))) > 1} == set()


@pytest.mark.parametrize(("count", "name"), list(enumerate(ONE_JOINT, 2)))
def test_one_joints_count_range_and_activity_are_the_truth(count, name):
    worn = performed(name, count, seed=count)
    ((moved, true_deg),) = EXERCISES[name][1].items()
    for placement in figures.UNITS:
        result = simulated(worn, placement)
        moving, other = (result.elbow, result.shoulder) if moved == ELBOW else (result.shoulder, result.elbow)
        assert (moving.count, other.count, other.range_deg, other.activity) == (count, 0, None, 0)
        assert moving.range_deg == pytest.approx(true_deg, abs=2)
        assert moving.activity == pytest.approx(2 * count * true_deg, rel=0.05)
        assert [one.start_s for one in moving.movements] == pytest.approx(2 + 3.6 * np.arange(count), abs=0.3)


@pytest.mark.parametrize("name", ["reach 70 and 70", "reach 70 and 50", "hand to face 90 and 60"])
def test_both_joints_at_once(name):
    result, by = simulated(performed(name), "upper-arm"), EXERCISES[name][1]
    assert counts(result) == (4, 4)
    true_deg = abs(by[ELBOW]), by[figures.FLEXION]
    assert (result.elbow.range_deg, result.shoulder.range_deg) == pytest.approx(true_deg, abs=3)


def test_a_shoulder_sensor_finds_a_reach_in_which_the_forearm_does_not_turn():
    assert counts(simulated(performed("reach 70 and 70"), "shoulder")) == (4, 4)


@PLACEMENTS
def test_an_arm_is_counted_on_a_moving_body_and_through_a_tremor(placement):
    for body in (arms.walking, arms.turning, arms.leaning):
        assert counts(simulated(performed("elbow 90", body=body), placement)) == (4, 0)
    shaking = arms.trembling(arms.exercise(*EXERCISES["abduction 80"], count=4), 4.5)
    assert counts(simulated(arms.wear(shaking, seconds=18), placement)) == (0, 4)


@PLACEMENTS
def test_pronation_is_not_the_elbow(placement):
    assert counts(simulated(performed("pronation 90"), placement)) == (0, 0)


@PLACEMENTS
def test_the_mounting_and_a_large_gyroscope_bias_change_nothing(curls, placement):
    turns = Rotation.from_rotvec([[1, 2, 0], [-2, 0.5, 1], [0, 3, 0]])
    turned = {
        name: replace(one, accel_g=turn.apply(one.accel_g), gyro_dps=turn.apply(one.gyro_dps) + np.array([4, -3, 2]))
        for (name, one), turn in zip(curls.items(), turns, strict=True)
    }
    before, after = simulated(curls, placement), simulated(turned, placement)
    assert counts(after) == (4, 0)
    assert after.elbow.range_deg == pytest.approx(before.elbow.range_deg, abs=0.5)


@pytest.mark.parametrize(("wrist_hz", "upper_hz"), [(10, 10), (200, 25)])
def test_any_rates(wrist_hz, upper_hz):
    wrist, upper = (performed("elbow 90", rate_hz=rate_hz) for rate_hz in (wrist_hz, upper_hz))
    result = rehaband.measure_joints([wrist["wrist"], upper["upper-arm"]])
    assert counts(result) == (4, 0)
    assert result.elbow.range_deg == pytest.approx(90, abs=3)


def test_clocks_a_tenth_of_a_second_apart_make_no_elbow_movement():
    worn = performed("abduction 80")
    late = replace(worn["wrist"], t_s=worn["wrist"].t_s + 0.1)
    assert counts(rehaband.measure_joints([late, worn["upper-arm"]])) == (0, 4)


def test_only_what_both_recorded_is_measured(curls):
    kept = np.abs(curls["wrist"].t_s - 7.1) > 1.7  # without the second curl
    holed = rows_of(curls["wrist"], kept)
    result = rehaband.measure_joints([holed, between(curls["upper-arm"], 0, 12.6)])
    assert [one.start_s for one in result.elbow.movements] == pytest.approx([2, 9.2], abs=0.3)
    assert result.duration_s == pytest.approx(12.6 - 3.4, abs=0.1)


def test_a_move_that_does_not_come_back_has_a_size_and_no_count(curls):
    elbow = rehaband.measure_joints([between(curls["wrist"], 0, 3.7), curls["upper-arm"]]).elbow
    assert (elbow.count, elbow.range_deg) == (0, None)
    assert (elbow.largest_deg, elbow.activity) == pytest.approx((90, 90), abs=3)


def test_halls_methods_against_closed_forms():
    """A forearm that swings slowly about the level, below an upper arm that hangs."""
    size, rate_hz, cycles = np.radians(45), 0.25, 10
    pose = arms.exercise({ELBOW: 90})
    worn = arms.wear(lambda t_s: pose(t_s) + np.outer(arms.wave(t_s, rate_hz), [0, 0, 0, 0, size, 0]), seconds=41.5)
    gain = np.sinc(0.8 * rate_hz) ** 2
    near_m, far_m = np.sqrt(0.31**2 + 0.25**2 + 2 * 0.31 * 0.25 * np.sin([-size, size]))
    elbow = simulated(worn, "upper-arm", "hall-kinematic").elbow
    assert (elbow.count, elbow.activity_unit) == (cycles, "m")
    assert elbow.activity == pytest.approx((2 * cycles + 0.5) * (far_m - near_m) * gain, rel=0.1)

    result = simulated(worn, "upper-arm", "hall-moments")
    assert counts(result) == (0, 0)  # too gentle for 0.25 N m
    worn = arms.wear(lambda t_s: pose(t_s) + np.outer(arms.wave(t_s, 0.5), [0, 0, 0, 0, size, 0]), seconds=40)
    t_s = np.arange(1000) / 100
    height_m = np.convolve(0.25 * np.sin(size * arms.wave(t_s, 0.5)), np.bartlett(161) / 80, "valid")
    result = simulated(worn, "upper-arm", "hall-moments")
    assert counts(result) == pytest.approx((10, 0), abs=1)  # the larger half of 20 peaks
    peak_nm = 1.5 * 0.25 * np.diff(height_m, 2).max() * 100**2
    assert result.elbow.activity / result.elbow.count == pytest.approx(peak_nm, rel=0.15)


def test_doubtful_sensors_get_a_note(curls, caplog):
    simulated(curls, "upper-arm")
    assert not caplog.text
    rehaband.measure_joints([curls["upper-arm"], curls["wrist"]])
    assert "wrist's recording comes first" in caplog.text
    rehaband.measure_joints([arms.wear(arms.exercise(by={ELBOW: 220}), seconds=10)["wrist"], curls["upper-arm"]])
    assert "The elbow seems to bend by 2" in caplog.text
    raised = performed("abduction 80")
    faulty = replace(raised["upper-arm"], accel_g=raised["upper-arm"].accel_g + 0.4)
    assert counts(rehaband.measure_joints([raised["wrist"], faulty])) == (0, 4)
    assert "upper-arm does not read a steady 1 g" in caplog.text


def test_refusals(curls):
    wrist, upper = curls["wrist"], curls["upper-arm"]
    for other, options, cause in (
        (replace(upper, t_s=upper.t_s + 100), {}, "share less than a second"),
        (replace(upper, t_s=upper.t_s * 10), {}, "at least 10"),
        (replace(upper, gyro_dps=None), {}, "no gyroscope"),
        (wrist, {}, "same samples"),
        (upper, {"placement": "hip"}, "upper-arm, shoulder"),
        (upper, {"method": "hall"}, "hall-kinematic"),
    ):
        with pytest.raises(rehaband.RehabandError, match=cause):
            rehaband.measure_joints([wrist, other], **options)


@PLACEMENTS
@pytest.mark.parametrize("method", figures.METHODS)
@pytest.mark.parametrize("samples", [11, 300])
def test_sensors_that_lie_perfectly_still_give_nothing(placement, method, samples):
    flat = {"t_s": np.arange(samples) / 10, "gyro_dps": np.zeros((samples, 3))}
    pair = (rehaband.Recording(accel_g=np.tile(up, (samples, 1)), **flat) for up in ([0, 0, 1], [1, 0, 0]))
    result = rehaband.measure_joints(pair, placement=placement, method=method)
    assert [(one.count, one.activity, one.largest_deg) for one in (result.elbow, result.shoulder)] == [(0, 0, None)] * 2


def test_the_command(cli, curls, tmp_path):
    files = ["wrist $a$.csv", "shoulder.csv"]
    for file, name in zip(files, ("wrist", "shoulder"), strict=True):
        curls[name].save(file)
    command = ("measure", "joints", *files, "--placement", "shoulder")
    _, elbow, shoulder, _ = cli(*command, "--plot", "joints.svg").out.splitlines()
    assert (elbow.split()[:2], shoulder.split()) == (["elbow", "4"], ["shoulder", "0", "0", "deg", "-", "-"])
    assert "elbow: 4" in (tmp_path / "joints.svg").read_text(encoding="utf-8")
    (found,) = cli(*command, "--method", "hall-kinematic", "--json", "--plot", "hall.svg").json["recordings"]
    assert ([found["file"], found["upper_file"]], found["shoulder"]["activity_unit"]) == (files, "m/s")
    assert found["elbow"]["range_deg"] == pytest.approx(90, abs=2)
    assert cli(*command, "--join", files[1]).code == 2


@pytest.mark.parametrize("label", ["forward_elevation", "abduction"])
def test_a_straight_arm_is_counted_when_it_goes_overhead(shoulder, label):
    """Real sets of about 20, some of which turn by over 180 degrees. The wrist stands in for the upper arm too."""
    wrists = [entry.recording for entry in shoulder if entry.label == label and entry.recording.side == "left"]
    found = [rehaband.measure_joints([one, replace(one, accel_g=one.accel_g * 1.001)]).shoulder for one in wrists]
    assert max(joint.range_deg for joint in found) > 175
    assert all(18 <= joint.count <= 22 for joint in found), [joint.count for joint in found]
