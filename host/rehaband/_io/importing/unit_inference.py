"""Infers units from the samples themselves."""

import numpy as np
from numpy.typing import NDArray

from .units import OURS, UNITS, Unit

Floats = NDArray[np.float64]

WEAKEST_GRAVITY_G, STRONGEST_GRAVITY_G = 0.3, 4.0
_STEADY_S = 4
_TREMOR_PERIOD_S = 0.22
_LEAST_CORRELATION = 0.6
_UNIX_TIMES_S = (6e8, 4.2e9)  # the years 1989 to 2103
_SPREADSHEET_DAYS = (30_000, 80_000)


def mean_step(times: Floats) -> float:
    """Return the time between samples, whatever the jitter, repeated stamps and gaps. NaN if time never advances."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return np.nan
    regular = steps[(steps >= 0) & (steps <= 3.5 * np.quantile(steps[steps > 0], 0.5, method="lower"))]
    return float(regular.mean())


def is_unix_time(seconds: float) -> bool:
    return _UNIX_TIMES_S[0] < seconds < _UNIX_TIMES_S[1]


def time_unit(times: Floats) -> Unit | None:
    """Return the one unit of time that gives a body-worn sensor's rate. A column that counts 0, 1, 2 has none."""
    step = mean_step(times)
    units = [UNITS["time"][name] for name in ("s", "ms", "us", "ns")]
    for unit in units:
        if is_unix_time(times[0] * unit.scale) and 5e-4 < step * unit.scale < 2:
            return unit
    if _SPREADSHEET_DAYS[0] < times[0] < _SPREADSHEET_DAYS[1] and step < 1e-5:
        return UNITS["time"]["days"]
    return next((unit for unit in units if 1 / 600 < step * unit.scale < 1 / 3), None)


def steady_level(accel: Floats, step_s: float) -> float:
    """Return the size of the acceleration's steady part, in its own unit. This should be gravity.

    Movement averages out over a few seconds, and gravity does not.
    """
    accel = accel[accel.any(axis=1)]  # some loggers write zeros while asleep
    if not len(accel):
        return 0.0
    # A sensor that is only turned averages to nothing, but feels one size throughout, tremor apart.
    for sizes in (np.linalg.norm(accel, axis=1), _mean_sizes(accel, step_s, _TREMOR_PERIOD_S)):
        low, usual, high = np.quantile(sizes, (0.1, 0.5, 0.9))
        if low > 0.7 * high:
            return float(usual)
    return float(np.median(_mean_sizes(accel, step_s, _STEADY_S)))


def _mean_sizes(accel: Floats, step_s: float, span_s: float) -> Floats:
    span = int(np.clip(span_s / step_s, 1, len(accel))) if step_s > 0 else len(accel)
    means = accel[: len(accel) // span * span].reshape(-1, span, 3).mean(axis=1)
    return np.asarray(np.linalg.norm(means, axis=1))


def accel_unit(accel: Floats, step_s: float, counts: Unit | None) -> Unit | None:
    """Return the unit in which the samples show gravity, or None.

    Movement without gravity can be about 1 m/s^2, and so look like 1 g, but it does not last.
    """
    for unit in [OURS["accel"], counts] if counts else [UNITS["accel"][name] for name in ("g", "ms2", "mg")]:
        accel_g = (accel - unit.zero) * unit.scale
        usual = np.median(np.linalg.norm(accel_g, axis=1))
        if 0.8 < usual < 1.6 and steady_level(accel_g, step_s) > usual / 2:
            return unit
    return None


def field_unit(field: Floats) -> Unit | None:
    """Return uT if the field has about the Earth's strength in that unit, or else None."""
    return OURS["field"] if 20 < np.median(np.linalg.norm(field, axis=1)) < 80 else None


def turning_scale(accel: Floats, gyro: Floats, step_s: float) -> float | None:
    """Return the factor that turns the gyroscope's readings into deg/s, by how far gravity turns.

    It is None if the two sensors do not agree.
    """
    if not 0 < step_s < np.inf or len(accel) < 6 * (span := max(2, round(0.4 / step_s))):
        return None
    sums = np.cumsum(accel, axis=0)
    up = sums[span:] - sums[:-span]
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-12)
    sums = np.cumsum(gyro - np.median(gyro, axis=0), axis=0)
    turned = np.cumsum(np.cross(up, (sums[span:] - sums[:-span]) / span), axis=0) * step_s
    seen, told = np.degrees(up[span:] - up[:-span]).ravel(), (turned[span:] - turned[:-span]).ravel()
    if np.std(seen) < 1 or seen @ told <= _LEAST_CORRELATION * np.linalg.norm(seen) * np.linalg.norm(told):
        return None
    return float(seen @ told / (told @ told))


def fits(scale: float, unit: Unit) -> bool:
    """Return whether a factor from `turning_scale` matches a unit.

    Swinging an arm tilts what it feels as gravity, so the match is loose. Degrees and radians are 57 times apart.
    """
    return 1 / 4 < scale / unit.scale < 4


def gyro_unit(gyro: Floats, scale: float | None) -> Unit | None:
    """Return deg/s or rad/s, by the factor from `turning_scale` or else by the readings' size. None if unclear."""
    degrees, radians = OURS["gyro"], UNITS["gyro"]["rads"]
    if scale:
        return next((unit for unit in (degrees, radians) if fits(scale, unit)), None)
    # 40 rad/s is beyond any wearable's range, and counts are whole numbers.
    return degrees if 40 < np.quantile(np.abs(gyro), 0.99) < 2100 and (gyro % 1).any() else None
