from dataclasses import replace

import numpy as np
import pytest
from monalysa.quality.smoothness import sparc as their_sparc
from scipy.constants import g
from scipy.spatial.transform import Rotation

import rehaband
from rehaband._measures.reach import doshi, velocity
from rehaband._measures.reach.smoothness import sparc
from rehaband._simulation.body.people import minimum_jerk
from tests.evaluation.figures import reach as figures
from tests.support.recordings import rows_of


def slide(*pushes, seconds=6.0, rate_hz=50):
    """A level sensor with noise. Each push is a start, a duration and a displacement."""
    t_s = np.arange(round(seconds * rate_hz)) / rate_hz

    def place(t_s):
        return sum(np.outer(minimum_jerk((t_s - start) / lasts), step) for start, lasts, step in pushes)

    accel_g = (place(t_s - 1e-3) - 2 * place(t_s) + place(t_s + 1e-3)) / 1e-6 / g + np.array([0, 0, 1])
    noise = np.random.default_rng(0).normal(size=(2, len(t_s), 3))
    return rehaband.Recording(t_s=t_s, accel_g=accel_g + 0.002 * noise[0], gyro_dps=0.1 * noise[1])


def reaches(recording, **options):
    return rehaband.measure_reach(recording, **options)[0].reaches


def simulation(folder, name, people=1, **options):
    return [figures.simulated(path) for path in rehaband.simulate(name, folder, people=people, rounds=1, **options)]


ONE = slide((2, 1.2, (0.3, 0, 0)))


@pytest.fixture(scope="module")
def tracks(tmp_path_factory):
    return simulation(tmp_path_factory.mktemp("tracks"), "doshi", people=3)


@pytest.mark.parametrize(("count", "rate_hz"), [(9, 20), (64, 50), (65, 50), (300, 95.2)])
def test_sparc_equals_monalysas(count, rate_hz):
    speed = np.hanning(count) * np.random.default_rng(count).uniform(0.2, 1, count)
    assert sparc(speed, rate_hz) == pytest.approx(their_sparc(speed, rate_hz)[0], abs=1e-9)


@pytest.mark.parametrize("rate_hz", [20, 50, 200])
def test_a_minimum_jerk_reach_has_its_closed_form_figures(rate_hz):
    (reach,) = reaches(slide((2, 1.2, (0.3, 0, 0.4)), rate_hz=rate_hz))
    assert (reach.distance_m, reach.path_length_m) == pytest.approx((0.5, 0.5), rel=0.025)
    assert reach.peak_speed_mps == pytest.approx(1.875 * 0.5 / 1.2, rel=0.02)
    assert (reach.start_s, reach.end_s, reach.duration_s) == pytest.approx((2, 3.2, 1.2), abs=0.13)
    assert reach.path_m[0] == (0, 0, 0)
    assert reach.path_m[-1][2] == pytest.approx(0.4, abs=0.01)
    assert reach.sparc == pytest.approx(-1.41, abs=0.03)


@pytest.mark.parametrize(
    ("options", "most"), [({}, 0.03), ({"tremor": 1.0}, 0.04), ({"weakness": 0.7, "tremor": 0.3}, 0.08)]
)
def test_simulated_reaches_with_a_turning_wrist(tmp_path, options, most):
    score = figures.score(simulation(tmp_path, "lui", **options))
    assert score["distance"] < most
    assert score["found"] > 0.9
    assert score["real"] == 1


@pytest.mark.parametrize(("method", "most"), [("default", 0.03), ("doshi", 0.05)])
@pytest.mark.parametrize("given", [True, False])
def test_doshis_tracks(tracks, method, most, given):
    score = figures.score(tracks, method, given)
    assert score["moves"] == 21
    assert score["distance"] < most
    assert score["found"] > 0.9


def test_the_rectangle_closes(tracks):
    legs = reaches(next(one.recording for one in tracks if "rectangle" in one.recording.name))
    assert [leg.distance_m for leg in legs] == pytest.approx([0.3, 0.21, 0.3, 0.21], abs=0.015)
    assert np.linalg.norm(np.sum([leg.path_m[-1] for leg in legs], axis=0)) < 0.03


@pytest.mark.parametrize("given", [True, False])
def test_against_cameras(data, given):
    score = figures.score([figures.optical(data, "11")], given=given)
    assert max(score["distance"], score["path"], score["peak"]) < 0.03
    assert score["found"] > 0.85


def test_a_worn_sensor_finds_each_lift_and_return(data):
    assert len(reaches(data / "arm-two-sensor/s1_shoulder_abduction_template_forearm.csv.gz")) == 18


def test_arm_swing_is_no_reach(data, caplog):
    assert reaches(figures.activity(rehaband.read_recording(data / "daily-life/s1600.csv.gz"), "walking", 800)) == ()
    assert "in walking" in caplog.text


def test_a_hesitation_is_one_rough_reach_and_a_return_is_another():
    halting, back = reaches(slide((1, 0.8, (0.2, 0, 0)), (2, 0.8, (0.2, 0.03, 0)), (2.8, 1.2, (-0.4, 0, 0))))
    assert (halting.distance_m, back.distance_m) == pytest.approx((0.4, 0.4), rel=0.04)
    assert halting.sparc < back.sparc - 0.5


def test_rest_and_tremor_are_no_reach():
    rest = slide((2, 1, (0, 0, 0)))
    shaking = replace(rest, accel_g=rest.accel_g + np.outer(np.sin(2 * np.pi * 4.5 * rest.t_s), [0.3, 0, 0.2]))
    for method in figures.BOTH:
        assert reaches(rest, method=method) == reaches(shaking, method=method) == ()
    assert reaches(rest, ends_s=[(1, 2)])[0].sparc is None


def test_the_mounting_does_not_matter():
    turn = Rotation.from_rotvec([1, -2, 0.5])
    (turned,) = reaches(replace(ONE, accel_g=turn.apply(ONE.accel_g), gyro_dps=turn.apply(ONE.gyro_dps)))
    assert turned.distance_m == pytest.approx(reaches(ONE)[0].distance_m, rel=0.005)


def test_a_long_recording_in_pieces_gives_the_same(monkeypatch):
    recording = slide(*((2 + 3 * at, 1.2, (0.3 * (-1) ** at, 0, 0)) for at in range(5)), seconds=18)
    whole = [reach.distance_m for reach in reaches(recording)]
    monkeypatch.setattr(velocity, "_PIECE_S", 5.6)
    monkeypatch.setattr(velocity, "_MARGIN_S", 4)
    assert [reach.distance_m for reach in reaches(recording)] == pytest.approx(whole, rel=0.01)
    assert len(whole) == 5


def test_no_reach_spans_a_gap():
    recording = slide((1, 1.2, (0.3, 0, 0)), (4, 1.6, (-0.4, 0, 0)), seconds=8)
    broken = rows_of(recording, (recording.t_s < 4.7) | (recording.t_s > 5.1))
    assert [reach.distance_m for reach in reaches(broken)] == pytest.approx([0.3], rel=0.03)
    with pytest.raises(rehaband.RehabandError, match="no gap"):
        reaches(broken, ends_s=[(4, 5.6)])


def test_given_ends_need_no_rest():
    (reach,) = reaches(rows_of(ONE, slice(100, 161)), ends_s=[(2, 3.2)])
    assert reach.distance_m == pytest.approx(0.3, rel=0.05)


def test_doshis_filters_pass_arm_movement_and_integrate_it():
    t_s = np.arange(4000) / 100
    waves = np.sin(2 * np.pi * np.outer(t_s, [0.04, 0.3, 4, 6]))
    assert np.abs(doshi.band_passed(waves)[1500:2500]).max(axis=0) == pytest.approx([0, 1, 1, 0], abs=0.03)
    assert doshi.kalman(np.full(200, 0.5))[-1] == pytest.approx([1, 1, 0.5], rel=0.02)


def test_doshi_keeps_the_dominant_axis_of_a_witilt_file(cli, tmp_path):
    counts = np.rint(512 + 256 * slide((2, 1.2, (0.1, -0.4, 0))).accel_g).astype(int)
    (tmp_path / "tilt.txt").write_text("".join(f"X={x} Y={y} Z={z}\n" for x, y, z in counts))
    assert "--method doshi" in cli("measure", "reach", "tilt.txt", "--rate", 50).err
    (result,) = cli("measure", "reach", "tilt.txt", "--rate", 50, "--method", "doshi", "--json").json["recordings"]
    assert [reach["path_m"][-1] for reach in result["reaches"]] == [pytest.approx([0, -0.4, 0], abs=0.02)]


def test_doshi_does_not_take_a_tilt_for_a_reach(caplog):
    tilt = Rotation.from_rotvec(np.outer(minimum_jerk((ONE.t_s - 2) / 1.2), [0, 0.5, 0]))
    turning = replace(ONE, accel_g=tilt.apply(ONE.accel_g))
    assert reaches(turning, method="doshi") == ()
    reaches(turning, method="doshi", ends_s=[(2, 3.2)])
    assert "The tilt changed" in caplog.text


def test_the_command(cli, tmp_path):
    ONE.save(tmp_path / "a$b$.csv")
    rows_of(ONE, slice(90)).save(tmp_path / "rest.csv")
    table = cli("measure", "reach", "a$b$.csv", "rest.csv", "--plot", "reach.svg").out
    assert "distance (cm)" in table
    assert table.endswith("rest.csv\n  no reach found\n")
    assert "a$b$.csv" in (tmp_path / "reach.svg").read_text()
    (result,) = cli("measure", "reach", "a$b$.csv", "--ends", "2:3.2,4:5", "--json").json["recordings"]
    assert [(one["start_s"], round(one["distance_m"], 1)) for one in result["reaches"]] == [(2, 0.3), (4, 0)]


@pytest.mark.parametrize(
    ("ends", "said"),
    [("2", "START:END"), ("3:2", "Give its start"), ("nan:2", "Give its start"), ("5:9", "does not cover")],
)
def test_bad_ends_are_refused(cli, tmp_path, ends, said):
    ONE.save(tmp_path / "a.csv")
    result = cli("measure", "reach", "a.csv", "--ends", ends)
    assert (result.code, result.out) == (2, "")
    assert said in result.err


@pytest.mark.parametrize(
    ("recording", "options", "said"),
    [
        (rows_of(ONE, slice(None, None, 5)), {}, "at least 20"),
        (rows_of(ONE, slice(10)), {}, "Record for longer"),
        (replace(ONE, gyro_dps=0 * ONE.gyro_dps), {}, "no gyroscope"),
        (replace(ONE, accel_g=ONE.accel_g * g), {}, "--accel-unit"),
        (replace(ONE, accel_g=ONE.accel_g - [0, 0, 1]), {}, "gravity was taken out"),
        (ONE, {"method": "wu"}, "Choose one of"),
        (ONE, {"ends_s": (2, 3)}, "pairs"),
        ([ONE, ONE], {"ends_s": [(2, 3)]}, "one recording"),
    ],
)
def test_what_cannot_be_measured_is_refused(recording, options, said):
    with pytest.raises(rehaband.RehabandError, match=said):
        reaches(recording, **options)
