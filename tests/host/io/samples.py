"""One made-up movement, and ways to write it as a table."""

from datetime import datetime, timedelta

import numpy as np

G = 9.80665
T_S = np.arange(400) / 50
_ANGLE = 0.8 * np.sin(2 * T_S + 0.3)  # about x, so that the gyroscope and gravity agree
ACCEL_G = np.column_stack([np.full(400, 0.1), np.sin(_ANGLE), np.cos(_ANGLE)])
GYRO_DPS = np.column_stack([np.degrees(1.6 * np.cos(2 * T_S + 0.3)), np.full(400, 0.5), np.full(400, -0.25)])
ACCEL_MS2, GYRO_RADS = ACCEL_G * G, np.radians(GYRO_DPS)


def table(header, *parts, separator=","):
    """Each part is a column, several columns, or one value for every row."""
    count = len(parts[0])
    columns = []
    for part in parts:
        part = np.full(count, part) if np.ndim(part) == 0 else np.asarray(part)
        columns += part.reshape(count, -1).T.tolist()
    rows = [separator.join(map(_cell, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def _cell(value):
    return ("" if np.isnan(value) else f"{value:.6f}") if isinstance(value, float) else str(value)


def stamps(pattern, start="2024-03-25 10:00:00", t_s=T_S):
    """%f stands for milliseconds."""
    moments = [datetime.fromisoformat(start) + timedelta(seconds=seconds) for seconds in t_s]
    return [moment.strftime(pattern.replace("%f", f"{moment.microsecond // 1000:03}")) for moment in moments]


def assert_is_the_movement(recording, gyro=True, within=1e-4):
    np.testing.assert_allclose(recording.t_s, T_S, atol=2e-6)
    np.testing.assert_allclose(recording.accel_g, ACCEL_G, atol=within)
    if gyro:
        np.testing.assert_allclose(recording.gyro_dps, GYRO_DPS, atol=100 * within)
    else:
        assert recording.gyro_dps is None


OURS = table("t_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps", T_S, ACCEL_G, GYRO_DPS)
