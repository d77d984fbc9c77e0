"""`measure_progress`, and the histograms' scores and averages."""

import numpy as np
import pytest

import rehaband
from rehaband._measures.histograms import DOSHI, STEADY, average, averages
from tests.support import forearm

LOW, HIGH, EMPTY = [30] + [0] * 15, [0] * 15 + [2], [0] * 16


def test_doshis_weights_rise_in_a_line_from_60_to_120_cm():
    assert DOSHI.edges_cm == (1, 20, 40, *range(60, 121, 5))
    assert DOSHI.points == pytest.approx([0, 0, 0, *((cm - 60) / 0.6 for cm in np.arange(62.5, 120, 5)), 100])


@pytest.mark.parametrize("scale", [DOSHI, STEADY])
def test_a_score_is_the_mean_of_its_windows_points(scale):
    assert scale.score(HIGH) == 100
    assert scale.score(np.add(LOW, HIGH)) == pytest.approx((30 * scale.points[0] + 200) / 32)
    assert scale.score(EMPTY) is None


def test_days_weigh_the_same_and_empty_ones_nothing():
    assert average([LOW, EMPTY, HIGH]) == (0.5, *[0] * 14, 0.5)
    assert averages([LOW, HIGH, EMPTY, EMPTY, HIGH], 2) == [average([LOW, HIGH]), None, average([HIGH])]
    with pytest.raises(rehaband.RehabandError, match="1 or more"):
        averages([LOW], 0)


def test_one_file_of_many_days_equals_a_file_a_day():
    sizes = (30, 40, 0, 60, 80)
    days = [forearm.recording(forearm.lifts(size), start_s=86_400 * day + 30_000) for day, size in enumerate(sizes)]
    t_s, accel_g = np.concatenate([day.t_s for day in days]), np.vstack([day.accel_g for day in days])
    (whole,) = rehaband.measure_progress(rehaband.Recording(t_s=t_s, accel_g=accel_g))
    apart = rehaband.measure_progress(days)
    assert whole.days == tuple(result.days[0] for result in apart)
    assert whole.histogram == tuple(np.sum([result.histogram for result in apart], axis=0))
    assert [day.score is None for day in whole.days] == [size == 0 for size in sizes]

    periods = rehaband.Progress.averages(apart, 2)
    assert periods == rehaband.Progress.averages([whole], 2)
    assert [(period.first_day, period.last_day) for period in periods] == [(1, 2), (3, 4), (5, 5)]
    first, second, _, fourth, fifth = (result.score for result in apart)
    assert [period.score for period in periods] == pytest.approx([(first + second) / 2, fourth, fifth])


def test_movement_across_midnight_is_shared_between_the_days():
    late, early = rehaband.measure_progress([forearm.recording(forearm.lifts(50), at) for at in (86_340, 0)])
    assert [(day.start_s, sum(day.histogram)) for day in late.days] == [(0, 11), (86_400, 12)]
    assert late.histogram == early.histogram


@pytest.mark.parametrize(
    ("pitch_deg", "why"), [(forearm.lifts(50)[:100], "Record for longer"), (forearm.lifts(0), "the forearm rested")]
)
def test_no_score_comes_with_its_reason(pitch_deg, why, caplog):
    assert rehaband.measure_progress(forearm.recording(pitch_deg))[0].score is None
    assert why in caplog.text
