"""`measure mounting`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import rehaband
from rehaband._measures.walking.harmonics import nearest_rotation
from tests.evaluation.figures import walking as figures
from tests.support.limb import TEMPLATE, UP, moving, recording, resting, worn

TURN = [100, -60, 40]


def error_deg(found, degrees):
    return figures.error_deg(found, Rotation.from_rotvec(degrees, degrees=True))


def test_the_least_squares_rotation_is_scipys_even_for_a_mirror_image():
    random = np.random.default_rng(0)
    vectors = random.normal(size=(20, 3))
    for targets in (random.normal(size=(20, 3)), -vectors):
        expected = Rotation.align_vectors(targets, vectors)[0].as_matrix()
        assert nearest_rotation(targets.T @ vectors) == pytest.approx(expected)


@settings(max_examples=15)
@given(
    st.tuples(*[st.floats(-180, 180)] * 3), st.floats(0.9, 1.4), st.sampled_from([12.5, 20, 50, 204.8]), st.booleans()
)
def test_any_rotation_is_found_at_another_pace_and_rate(degrees, cycle_s, rate_hz, has_gyro):
    parts = (resting(10, rate_hz), moving(20, cycle_s, rate_hz=rate_hz), moving(30, shape=1, rate_hz=rate_hz))
    turned = recording(worn(np.vstack(parts), degrees), rate_hz=rate_hz)
    found = rehaband.measure_mounting(turned if has_gyro else figures.without_gyro(turned), template=TEMPLATE)
    assert error_deg(found, degrees) < 4
    assert found.matched_s == pytest.approx(20, abs=4)
    turn = Rotation.from_rotvec(np.multiply(found.axis, found.angle_deg), degrees=True)
    assert turn.as_matrix() == pytest.approx(np.array(found.rotation))


def test_wus_method_finds_it_too():
    turned = recording(worn(moving(30), TURN))
    ours, wus = (rehaband.measure_mounting(turned, template=TEMPLATE, method=name) for name in ("default", "wu"))
    assert error_deg(ours, TURN) < error_deg(wus, TURN) < 8


def test_standing_and_large_gestures_in_the_template_are_left_out():
    gesture = worn(moving(4, 3.0, shape=2), [0, 90, 0]) * 2
    template = recording(resting(20), gesture, moving(15, seed=1), gesture, resting(20))
    assert error_deg(rehaband.measure_mounting(recording(worn(moving(20), TURN)), template=template), TURN) < 2


@pytest.mark.parametrize("method", ["default", "wu"])
@pytest.mark.parametrize("rows", [resting(30), moving(30, shape=1), moving(30) * [1, -1, 1, -1, 1, -1]])
def test_rest_another_movement_and_the_other_limb_get_no_rotation(rows, method):
    with pytest.raises(rehaband.RehabandError, match="nothing like the template"):
        rehaband.measure_mounting(recording(rows), template=TEMPLATE, method=method)


def test_a_bounce_cannot_tell_the_heading():
    bounce = recording(resting(30) + np.outer(0.3 * np.sin(np.arange(1500) / 8), [*UP, 0, 0, 0]))
    with pytest.raises(rehaband.RehabandError, match="only along or about the vertical"):
        rehaband.measure_mounting(figures.without_gyro(bounce), template=bounce)


def test_a_sensor_that_was_put_back_is_not_averaged(caplog):
    with pytest.raises(rehaband.RehabandError, match="No one rotation"):
        rehaband.measure_mounting(recording(moving(30), worn(moving(30), TURN)), template=TEMPLATE)
    found = rehaband.measure_mounting(recording(moving(20), worn(moving(80), TURN)), template=TEMPLATE)
    assert error_deg(found, TURN) < 1
    assert "does not fit from 2 to 1" in caplog.text


@pytest.fixture
def files(cli):
    rows = worn(moving(20), TURN)
    field_ut = np.where(np.arange(1000)[:, None] % 5, np.nan, 40 * rows[:, :3])
    labels = np.repeat(["out, slowly", "back"], 500)
    recording(rows, field_ut=field_ut, pixels_c=np.full((1000, 16), 25.0), labels=labels).save("$a$.csv")
    TEMPLATE.save("template.csv")
    return "measure", "mounting", "$a$.csv", "--template", "template.csv"


def test_the_command_turns_every_vector_and_keeps_the_rest(cli, files):
    (found,) = cli(*files, "-o", "fixed.csv.gz", "--plot", "fit.svg", "--json").json["recordings"]
    assert found["angle_deg"] == pytest.approx(np.linalg.norm(TURN), abs=1)
    before, after, truth = rehaband.read_recording("$a$.csv"), rehaband.read_recording("fixed.csv.gz"), moving(20)
    assert after.accel_g == pytest.approx(truth[:, :3], abs=0.02)
    assert after.gyro_dps == pytest.approx(truth[:, 3:], abs=4)
    assert after.field_ut[::5] == pytest.approx(40 * truth[::5, :3], abs=1)
    for name in ("t_s", "labels", "pixels_c"):
        assert np.array_equal(getattr(after, name), getattr(before, name))
    assert "turned by 123" in Path("fit.svg").read_text(encoding="utf-8")
    assert float(cli(*files).out.splitlines()[1].split()[1]) == round(found["angle_deg"], 1)


@pytest.mark.parametrize("options", [("-o", "$a$.csv"), ("-o", "template.csv"), ("-o", "b.png", "--plot", "b.png")])
def test_the_command_writes_over_nothing(cli, files, options):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cli(*files, *options).code == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_refusal_writes_nothing(cli, files):
    replace(TEMPLATE, accel_g=resting(30)[:, :3]).save("template.csv")
    result = cli(*files, "-o", "fixed.csv")
    assert (result.code, Path("fixed.csv").exists()) == (2, False)
    assert "no steady, repeated movement" in result.err


@pytest.mark.parametrize(("folder", "pattern"), [("stroke-gait", "p0[1-6]_left*"), ("foot-gait", "*")])
def test_real_walks_are_corrected_within_5_degrees(data, folder, pattern):
    errors = figures.mounting_errors(figures.read(folder, pattern))
    assert len(errors) >= 8
    assert errors.max() < 5
