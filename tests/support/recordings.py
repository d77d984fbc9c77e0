"""Parts of a recording, and the same movement as another sensor would have had it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

import rehaband


def rows_of(recording, rows):
    parts = {name: getattr(recording, name) for name in ("t_s", "accel_g", "gyro_dps", "field_ut", "labels")}
    return replace(recording, **{name: values[rows] for name, values in parts.items() if values is not None})


def between(recording, start_s, end_s):
    return rows_of(recording, (recording.t_s >= start_s) & (recording.t_s <= end_s))


def turned(recording, rotation):
    gyro_dps = None if recording.gyro_dps is None else rotation.apply(recording.gyro_dps)
    return replace(recording, accel_g=rotation.apply(recording.accel_g), gyro_dps=gyro_dps)


def resampled(recording, rate_hz):
    """With a filter against aliasing, as in a sensor."""
    own_hz = (len(recording.t_s) - 1) / recording.duration_s
    ratio = Fraction(rate_hz / own_hz).limit_denominator(2048)
    accel_g, gyro_dps = (
        resample_poly(values, *ratio.as_integer_ratio(), padtype="line")
        for values in (recording.accel_g, recording.gyro_dps)
    )
    t_s = recording.t_s[0] + np.arange(len(accel_g)) / rate_hz
    return rehaband.Recording(t_s=t_s, accel_g=accel_g, gyro_dps=gyro_dps)
