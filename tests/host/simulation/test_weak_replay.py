"""Real sets replayed by a weak arm, against closed forms and against their own gyroscope."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.constants import g as GRAVITY
from scipy.interpolate import CubicSpline
from scipy.signal import find_peaks, periodogram

from rehaband import Recording, RehabandError
from rehaband._simulation.weak import WEARERS, Weakness, count_repetitions, weaken
from tests.support.strapdown import follow, rows

ARM_M, PERIOD_S = 0.5, 2.4


def lifted(angle, rate, angular_accel):
    """The accelerometer of a straight left arm that is lifted sideways, palm down, by `angle` from hanging."""
    along = -np.cos(angle) - ARM_M * rate**2 / GRAVITY
    return np.column_stack([along, 0 * angle, np.sin(angle) + ARM_M * angular_accel / GRAVITY])


def ideal_set(degrees):
    """A lift to each of `degrees`. It begins half way up the first, and ends half way down the last."""
    t_s, turning = np.arange(0.6, PERIOD_S * len(degrees) - 0.6, 0.02), 2 * np.pi / PERIOD_S
    half = np.radians(degrees)[(t_s // PERIOD_S).astype(int)] / 2
    cosine, rate = np.cos(turning * t_s), half * turning * np.sin(turning * t_s)
    accel_g = lifted(half * (1 - cosine), rate, half * turning**2 * cosine)
    return Recording(t_s=t_s, accel_g=accel_g, gyro_dps=np.outer(np.degrees(rate), [0, -1, 0]), name="abduction")


IDEAL = ideal_set([120] * 12)


def perfect(weakness, recording=IDEAL, **options):
    return weaken(recording, replace(weakness, sway_deg=0), 0, noise=False, **options)


@pytest.mark.parametrize("wearer", ["healthy", "half-range", "holds", "moderate", "severe"])
def test_a_straight_arm_reads_as_its_closed_form(wearer):
    weakness = replace(WEARERS[wearer], scatter=0)
    done = perfect(weakness)
    t_s = done.recording.t_s
    rate = CubicSpline(t_s, -np.radians(done.recording.gyro_dps[:, 1]))
    expected = lifted(np.arcsin(done.recording.accel_g[0, 2]) + rate.antiderivative()(t_s), rate(t_s), rate(t_s, 1))
    assert np.abs(done.recording.accel_g - expected).max() < 0.03

    top_deg = 120 * weakness.range_share
    assert done.repetitions == (weakness.repetitions or 10)
    assert np.degrees(rate.antiderivative()(done.tops_s + weakness.hold_s / 2)) == pytest.approx(top_deg, rel=0.02)
    assert done.range_deg == pytest.approx(top_deg, rel=0.02)
    assert done.travel_cm == pytest.approx(200 * ARM_M * np.sin(np.radians(top_deg / 2)), rel=0.02)
    assert done.tops_s - done.starts_s == pytest.approx(PERIOD_S / 2 / weakness.speed_share, rel=0.02)
    assert done.starts_s[1:] - done.ends_s[:-1] == pytest.approx(weakness.rest_s)
    assert done.held_s == pytest.approx(weakness.hold_s * done.repetitions)


def test_strokes_come_in_surges_and_repetitions_scatter():
    done = perfect(replace(WEARERS["severe"], repetitions=None))
    for span in zip(done.starts_s, done.tops_s, strict=True):
        assert len(find_peaks(-done.recording.gyro_dps[rows(*span), 1], prominence=1)[0]) in (3, 4)
    for values in (done.ranges_deg, done.tops_s - done.starts_s, done.releases_s - done.tops_s):
        assert 0.07 < values.std() / values.mean() < 0.23


def test_fatigue_a_flexed_elbow_the_trunk_and_tremor():
    slow = Weakness(range_share=0.5, speed_share=0.5, hold_s=4)
    tired = perfect(replace(slow, fatigue=0.25))
    assert tired.ranges_deg[[0, -1]] == pytest.approx([60, 45], rel=0.02)
    assert (tired.tops_s - tired.starts_s)[[0, -1]] == pytest.approx([2.4, 3.2], rel=0.02)

    ax, ay, _ = perfect(replace(slow, flexed_deg=30)).recording.accel_g[0]
    assert ax == pytest.approx(-np.cos(np.radians(30)), abs=0.01) and ay < -0.4  # the thumb's side has risen
    assert perfect(replace(slow, trunk_deg=10)).range_deg == pytest.approx(70, rel=0.02)

    shaking = perfect(replace(slow, tremor=1))
    hertz, power = periodogram(shaking.recording.gyro_dps[:, 0], 50)
    assert 3.8 < hertz[power.argmax()] < 5.5 and shaking.range_deg == pytest.approx(60, rel=0.02)


def test_later_sets_take_other_repetitions():
    growing, three = ideal_set(range(60, 120, 5)), Weakness(repetitions=3)
    assert perfect(three, growing).ranges_deg == pytest.approx([65, 70, 75], abs=1)
    assert perfect(three, growing, first=3).ranges_deg == pytest.approx([80, 85, 90], abs=1)
    assert perfect(Weakness(), growing, first=6).repetitions == 4
    with pytest.raises(RehabandError, match="has 10 whole repetitions, so 3 from number 8 do not fit"):
        perfect(three, growing, first=8)


def test_every_real_set_is_cut_into_whole_repetitions_from_its_resting_pose(shoulder):
    for entry in shoulder:
        done = perfect(Weakness(hold_s=1, rest_s=1), entry.recording)
        lengths_s = done.ends_s - done.starts_s - (done.releases_s - done.tops_s)
        assert 16 <= count_repetitions(entry.recording) == done.repetitions <= 22, entry.recording.name
        assert lengths_s.max() < 2 * lengths_s.min() and done.recording.side == entry.recording.side

        as_left = 1 if entry.recording.side == "left" else -1
        out = rows(done.starts_s[2], done.tops_s[2] + 0.5)
        attitude, position_m = follow(done.recording, rows(done.starts_s[2] - 0.5, done.tops_s[2] + 0.5))
        forearm = as_left * attitude[[0, -1]].apply([1, 0, 0])
        if entry.label in ("abduction", "forward_elevation", "upright_row"):
            assert forearm[0, 2] < -0.6 and position_m[-1, 2] > 0.25, entry.recording.name
        elif entry.label.endswith("rotation"):
            outwards_deg = as_left * np.sum(done.recording.gyro_dps[out] * done.recording.accel_g[out]) / 50
            assert outwards_deg * (1 if entry.label == "external_rotation" else -1) > 45, entry.recording.name


def test_an_unchanged_replay_is_the_real_set(shoulder):
    for entry in shoulder[:14]:
        real, done = entry.recording, perfect(Weakness(), entry.recording)
        inside = rows(done.starts_s[1], done.ends_s[-2])
        gyro_dps, accel_g = done.recording.gyro_dps[inside], done.recording.accel_g[inside]
        fit = sum(np.correlate(real.gyro_dps[:, axis], gyro_dps[:, axis]) for axis in range(3))
        same = slice(fit.argmax(), fit.argmax() + len(gyro_dps))
        assert np.std(gyro_dps - real.gyro_dps[same]) < 0.1 * np.std(gyro_dps), real.name
        assert np.sqrt(np.mean((accel_g - real.accel_g[same]) ** 2)) < 0.03, real.name


def test_gyroscope_and_accelerometer_tell_the_same_story(shoulder):
    for entry, wearer in product(shoulder[:14:2], ("moderate", "severe-plus")):
        done = perfect(replace(WEARERS[wearer], tremor=0, repetitions=2), entry.recording)
        attitude, position_m = follow(done.recording, slice(None))
        assert np.abs(attitude[-1].apply(done.recording.accel_g[-1]) - [0, 0, 1]).max() < 0.001
        path_m = position_m[rows(done.starts_s[0], done.ends_s[0])]
        assert 100 * np.linalg.norm(path_m, axis=1).max() == pytest.approx(done.travels_cm[0], abs=1)


def test_a_pause_has_only_noise_and_sway_and_a_seed_repeats(shoulder):
    done, again, other = (weaken(shoulder[0].recording, WEARERS["holds"], seed) for seed in (1, 1, 2))
    held = rows(done.tops_s[0] + 0.5, done.releases_s[0] - 0.5)
    assert 0.003 < np.linalg.norm(done.recording.accel_g[held], axis=1).std() < 0.007
    assert 0.3 < done.recording.gyro_dps[held].std(axis=0).mean() < 1.5
    assert np.array_equal(done.recording.accel_g, again.recording.accel_g)
    assert not np.array_equal(done.recording.accel_g, other.recording.accel_g)


def test_a_pendulum_pauses_only_where_it_hangs(shoulder):
    swing = next(entry.recording for entry in shoulder if entry.label == "pendulum")
    done = perfect(replace(WEARERS["severe"], scatter=0), swing)
    assert done.held_s == 0 and done.starts_s[1:] - done.ends_s[:-1] == pytest.approx(10)
    assert done.recording.accel_g[0, 0] < done.recording.accel_g[rows(done.starts_s[0], done.ends_s[0]), 0].mean()


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Weakness(speed_share=0), "speed_share is 0"),
        (lambda: Weakness(surges=(3, 2)), "the fewest and the most"),
        (lambda: Weakness(repetitions=0), "1 or more"),
        (lambda: perfect(Weakness(), replace(IDEAL, name="waving")), "no known exercise"),
        (lambda: perfect(Weakness(), replace(IDEAL, gyro_dps=None)), "with a gyroscope"),
        (lambda: perfect(Weakness(), ideal_set([0] * 5)), "no whole repetition"),
    ],
)
def test_bad_input(attempt, cause):
    with pytest.raises(RehabandError, match=cause):
        attempt()
