"""`measure_use`: against therapists' labels, everyday life and monalysa, and on awkward recordings."""

from dataclasses import replace

import numpy as np
import pytest
from monalysa.ulfunc.uluse import from_gmac

import rehaband
from rehaband._band.kernels import doshi
from rehaband._band.recognition.orientation import Orientation
from rehaband._band.summaries.filters import WristFilters
from rehaband._io.stream import COUNTS_PER_G, to_streams
from rehaband._measures.acceleration import to_stretches
from rehaband._measures.published_gmac import published_gmac
from tests.evaluation.figures import use as use_figures
from tests.support import forearm, synthetic


@pytest.fixture(scope="module")
def people(data):
    return use_figures.people_left_out(data)


def test_it_agrees_with_therapists_on_patients_left_out_of_tuning(data):
    arms = use_figures.agreement(data, "patient*")
    ours, published, doshi = np.median(list(arms.values()), axis=0)[2]
    assert len(arms) == 10
    assert ours >= 0.45
    assert ours > published > doshi


def test_walking_is_not_use_but_eating_and_chores_are(people):
    shares = {label: rows.mean(axis=0) for label, rows in use_figures.activity_shares(people).items()}
    assert shares["walking"][0] < 0.15
    assert shares["walking"][2] > 0.95
    assert shares["stairs"][0] < 0.15
    for label in ("soup", "chips", "pasta", "teeth", "folding", "typing", "writing"):
        assert shares[label][0] > 0.7, label


def test_the_published_gmac_equals_monalysas_on_real_movement(people):
    said = []
    for stretch in to_stretches(people[0]):
        accel_g = stretch.counts / COUNTS_PER_G
        said.append(from_gmac(accel_g, 50, 0, True)[1])
        assert np.array_equal(published_gmac(accel_g), said[-1])
    assert 0.2 < np.concatenate(said).mean() < 0.8
    assert rehaband.measure_use(people[0])[0].published_gmac_share == pytest.approx(np.concatenate(said).mean())


def test_simulated_jerks_and_tremor_in_real_meals_inflate_only_doshis_score(people):
    scores = use_figures.disturbed_meals(people[:4])
    for name in ("jerks", "tremor"):
        steady, doshi = scores[name] - scores["alone"]
        assert abs(steady) < 1.5
        assert doshi > 15


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_host_gives_what_the_band_does_after_fusion(side):
    recording = replace(synthetic.recording(3, seconds=30.1, rate_hz=100), side=side)
    orientation = Orientation(False, side == "right")
    wrist = WristFilters()
    use = wrist.use
    for block in to_streams(recording)[0].blocks():
        orientation.update(block)
        wrist.add(orientation.rows, block.count)
    (result,) = rehaband.measure_use(replace(recording, gyro_dps=None))
    assert result.functional_s == use.functional / 50 > 0
    assert result.doshi_share == pytest.approx(use.sums[doshi.ACTIVE] / 50 / result.duration_s)
    assert result.doshi_activity_count == use.sums[doshi.BURSTS]


def test_doshis_measures_in_closed_form_at_his_own_rate():
    """Each of 6 blips on y makes one activity, and two active samples: up and down."""
    accel_g = np.tile([0.0, 0, 1], (700, 1))
    accel_g[100::100, 1] = 0.5
    (result,) = rehaband.measure_use(rehaband.Recording(t_s=np.arange(700) / 10, accel_g=accel_g))
    assert result.doshi_activity_count == 6
    assert result.doshi_axis_shares == pytest.approx((0, 12 / 700, 0), rel=0.01)
    assert result.doshi_share == result.doshi_axis_shares[1]


def test_only_the_published_gmac_depends_on_the_side():
    recording = forearm.recording(forearm.lifts(40) + 15)
    left, right = (rehaband.measure_use(recording, side=side)[0] for side in ("left", "right"))
    assert left.functional_share == pytest.approx(right.functional_share, abs=0.005)
    assert left.published_gmac_share > 0.5 > right.published_gmac_share


@pytest.mark.parametrize("every", [1, 5, 12])
def test_a_gap_is_neither_time_nor_movement(every):
    level, tilted = forearm.recording(0 * forearm.T_S), forearm.recording(0 * forearm.T_S + 40, start_s=3600)
    t_s, accel_g = np.append(level.t_s, tilted.t_s), np.vstack([level.accel_g, tilted.accel_g])
    (result,) = rehaband.measure_use(rehaband.Recording(t_s=t_s[::every], accel_g=accel_g[::every]))
    assert result.duration_s == pytest.approx(240, abs=0.5)
    assert (result.functional_s, result.doshi_share, result.doshi_activity_count) == (0, 0, 0)
    assert [minute.start_s for minute in result.minutes] == [0, 60, 3600, 3660]


def test_a_low_rate_comes_with_a_warning_and_too_low_a_one_is_refused(caplog):
    recording = forearm.recording(forearm.lifts(40))
    (result,) = rehaband.measure_use(replace(recording, t_s=recording.t_s[::12], accel_g=recording.accel_g[::12]))
    assert result.functional_share > 0.95
    assert "about 4 samples a second" in caplog.text
    for t_s in (recording.t_s * 1000, recording.t_s * 0):
        with pytest.raises(rehaband.RehabandError, match="t_s is in seconds"):
            rehaband.measure_use(replace(recording, t_s=t_s))
