"""A simulated leg with known footfalls. Its ankle is still in stance, and its sensor is ideal but for noise."""

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.spatial.transform import Rotation

import rehaband

_FINE_HZ = 1000
_STAND_S = 2.0
# Degrees of forward lean at shares of a 1.3 m stride, from mid-stance. The ankle moves from 0.2 to 0.75.
_LEANS = {
    "foot": ((0, 0), (0.15, 0), (0.38, 60), (0.7, -20), (0.82, 0), (1, 0)),
    "shank": ((0, 0), (0.12, 8), (0.42, 50), (0.72, -22), (0.88, -6), (1, 0)),
}


def stride(length_m=1.3, rise_m=0.0, turn_deg=0.0, duration_s=1.1, pause_s=0.0):
    return length_m, rise_m, np.radians(turn_deg), duration_s, pause_s


def footfalls(strides):
    lengths, rises, turns, _, _ = np.array(strides).T
    headings = np.cumsum(turns)
    moves = np.column_stack([lengths * np.cos(headings), lengths * np.sin(headings), rises])
    return np.vstack([np.zeros(3), np.cumsum(moves, axis=0)])


def walk(strides, placement, lever_m=0.15, rate_hz=100, delay_s=0.0, seed=0):
    """From standing to standing, with the sensor turned at random. `lever_m` is its height above the ankle."""
    lengths, _, turns, durations, pauses = np.array(strides).T
    starts = _STAND_S + delay_s + np.cumsum(durations + pauses) - durations - pauses
    t_s = np.arange(0, starts[-1] + durations[-1] + _STAND_S, 1 / _FINE_HZ)
    ankle, heading, knots = np.zeros((len(t_s), 3)), np.zeros(len(t_s)), {0.0: 0.0, round(t_s[-1], 6): 0.0}
    moves = np.diff(footfalls(strides), axis=0)
    for start, duration, move, turn, length in zip(starts, durations, moves, turns, lengths, strict=True):
        share = np.clip(((t_s - start) / duration - 0.2) / 0.55, 0, 1)
        eased = share**3 * (10 - 15 * share + 6 * share**2)
        ankle += np.outer(eased, move) + np.outer(0.1 * np.sin(np.pi * share) ** 4, [0, 0, 1])
        heading += turn * eased
        knots |= {round(start + at * duration, 6): lean * np.sqrt(length / 1.3) for at, lean in _LEANS[placement]}
    lean = np.radians(PchipInterpolator(*zip(*sorted(knots.items()), strict=True))(t_s))
    limb = Rotation.from_euler("ZY", np.column_stack([heading, lean]))
    accel = CubicSpline(t_s, ankle + limb.apply([0, 0, lever_m if placement == "shank" else 0.02]))(t_s, 2)
    rng = np.random.default_rng(seed)
    sensor = limb * Rotation.random(rng=rng)
    step = _FINE_HZ // rate_hz
    at = np.arange(step, len(t_s) - step, step)
    accel = accel[at[:, None] + np.arange(-step // 2, step // 2)].mean(axis=1)  # the sensor's own filter
    gyro = (sensor[at - 1].inv() * sensor[at + 1]).as_rotvec(degrees=True) * _FINE_HZ / 2
    return rehaband.Recording(
        t_s=t_s[at],
        accel_g=sensor[at].inv().apply(accel / GRAVITY_MPS2 + [0, 0, 1]) + rng.normal(0, 0.003, gyro.shape),
        gyro_dps=gyro + rng.normal(0, 0.1, gyro.shape),
        name=f"simulated {placement}",
    )


# Along a corridor, round a corner, a stop, up a flight of stairs, about turn, and back down.
ERRAND = [
    *[stride(length) for length in (0.7, 1.2, 1.4, 1.5, 1.3)],
    stride(0.9, turn_deg=45),
    stride(0.9, turn_deg=45),
    stride(1.2, pause_s=7.0),
    *[stride(0.58, 0.34, duration_s=1.4)] * 4,
    stride(0.4, turn_deg=90),
    stride(0.4, turn_deg=90),
    *[stride(0.58, -0.34, duration_s=1.2)] * 2,
]
