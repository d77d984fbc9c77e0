"""A simulated forearm that turns about the elbow, at 50 Hz. It says nothing about people."""

import numpy as np

import rehaband

LENGTH_M = 0.3
T_S = np.arange(120 * 50) / 50


def acceleration_g(pitch_deg):
    """What the wrist reads: gravity, the pull towards the elbow, and the push along the arc."""
    pitch = np.radians(pitch_deg)
    rate = np.gradient(pitch, 0.02)
    along, across = -LENGTH_M * rate**2 / 9.81, LENGTH_M * np.gradient(rate, 0.02) / 9.81
    return np.column_stack([np.sin(pitch) + along, 0 * pitch, np.cos(pitch) + across])


def recording(pitch_deg, start_s=0.0, **more):
    accel_g = acceleration_g(pitch_deg) + np.random.default_rng(0).normal(0, 0.002, (len(pitch_deg), 3))
    return rehaband.Recording(t_s=start_s + np.arange(len(pitch_deg)) / 50, accel_g=accel_g, **more)


def lifts(range_deg, rate_hz=0.4, t_s=T_S):
    return range_deg / 2 * np.sin(2 * np.pi * rate_hz * t_s)


def tremor(rate_hz=5.0, size_g=0.3, t_s=T_S):
    size_deg = np.degrees(size_g * 9.81 / LENGTH_M / (2 * np.pi * rate_hz) ** 2)
    return size_deg * np.sin(2 * np.pi * rate_hz * t_s + 1)


def jerks(size_deg=12, seconds=0.3, every_s=4.0, t_s=T_S):
    """Out and back, at uneven times."""
    starts = np.arange(1, t_s[-1], every_s)
    starts += np.random.default_rng(1).uniform(0, every_s / 2, len(starts))
    return size_deg * (np.sin(np.pi * np.clip((t_s[:, None] - starts) / seconds, 0, 1)) ** 2).sum(axis=1)
