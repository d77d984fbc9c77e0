"""A made-up limb, whose walk is a few harmonics of a wandering pace. It says nothing about people."""

import numpy as np
from scipy.spatial.transform import Rotation

import rehaband

UP = np.array([0.96, 0.0, 0.28])


def moving(duration_s, cycle_s=1.1, shape=0, rate_hz=50, seed=0):
    """Rows of acceleration and rate. Each `shape` is another movement."""
    random, orders = np.random.default_rng(seed), np.arange(1, 4)
    t_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    cycles = t_s / cycle_s + 0.05 * np.sin(0.4 * t_s) + random.random()
    harmonics = np.random.default_rng(shape).normal(size=(3, 6, 2)) @ [1, 1j] / orders[:, None]
    waves = (np.exp(2j * np.pi * cycles[:, None] * orders) @ harmonics).real
    return resting(duration_s, rate_hz, seed) + waves * np.repeat([0.15, 60], 3)


def resting(duration_s, rate_hz=50, seed=0):
    noise = np.random.default_rng(seed).normal(size=(round(duration_s * rate_hz), 6))
    return noise * np.repeat([0.01, 1], 3) + [*UP, 0, 0, 0]


def worn(rows, degrees):
    """As read by a sensor that is turned by this rotation vector."""
    return Rotation.from_rotvec(degrees, degrees=True).apply(rows.reshape(-1, 3)).reshape(-1, 6)


def recording(*parts, rate_hz=50, **more):
    rows = np.vstack(parts)
    return rehaband.Recording(t_s=np.arange(len(rows)) / rate_hz, accel_g=rows[:, :3], gyro_dps=rows[:, 3:], **more)


TEMPLATE = recording(moving(30, seed=99), name="template")
