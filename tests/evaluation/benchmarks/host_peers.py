"""What one would write with vqf, NumPy and scikit-learn: the peers of host.py. It imports nothing of ours.

`python -m tests.evaluation.benchmarks.host_peers DATASET` is the whole training script.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from vqf import BasicVQF

_RATE_HZ, _FRAME_SAMPLES, _WINDOW_FRAMES, _HOP_FRAMES = 50, 4, 50, 25


def _frames(accel_g, gyro_dps):
    """Six axes and a quaternion, at 12.5 Hz."""
    fused = BasicVQF(1 / _RATE_HZ).updateBatch(*map(np.ascontiguousarray, (np.radians(gyro_dps), accel_g * 9.81)))
    rows = np.hstack([accel_g, gyro_dps, fused["quat6D"]])
    return rows[: len(rows) // _FRAME_SAMPLES * _FRAME_SAMPLES].reshape(-1, _FRAME_SAMPLES, 10).mean(axis=1)


def _windows(frames):
    return sliding_window_view(frames, _WINDOW_FRAMES, axis=0)[::_HOP_FRAMES]


def default_features(accel_g, gyro_dps):
    """Five figures a channel, and each pair's correlation: 95 features of 10 channels, where ours are 180 of 15."""
    windows = _windows(_frames(accel_g, gyro_dps))
    mean, spread = windows.mean(axis=2), windows.std(axis=2)
    standard = (windows - mean[..., None]) / (spread[..., None] + 1e-9)
    roughness = np.abs(np.diff(standard)).mean(axis=2)
    pairs = (standard @ standard.swapaxes(1, 2))[:, *np.triu_indices(10, 1)] / _WINDOW_FRAMES
    return np.hstack([mean, spread, windows.min(axis=2), windows.max(axis=2), roughness, pairs])


def thesis_features(accel_g, gyro_dps):
    """Lui's seven figures of each median-filtered channel."""
    frames = _frames(accel_g, gyro_dps)
    frames[1:-1] = np.median([frames[:-2], frames[1:-1], frames[2:]], axis=0)
    windows = _windows(frames)
    mean, steps = windows.mean(axis=2), np.arange(1, _WINDOW_FRAMES + 1)
    low = windows <= np.percentile(windows, 20, axis=2, keepdims=True)
    duration = (steps - np.maximum.accumulate(low * steps, axis=2)).max(axis=2)
    power = np.abs(np.fft.rfft(windows - mean[..., None], 64)) ** 2
    spectral = power.max(axis=2), power.argmax(axis=2), power.mean(axis=2)
    return np.hstack([mean, windows.std(axis=2), duration, (windows**2).sum(axis=2), *spectral])


def train(folder):
    """On the recordings as they are, with no varied copies, gate, advice or conversion."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    features, labels = [], []
    for row in csv.DictReader(Path(folder, "index.csv").read_text(encoding="utf-8").splitlines()):
        table = np.loadtxt(Path(folder, row["file"]), delimiter=",", skiprows=1, usecols=range(7))
        features.append(default_features(table[:, 1:4], table[:, 4:]))
        labels += [row["label"]] * len(features[-1])
    return make_pipeline(StandardScaler(), LinearDiscriminantAnalysis("lsqr", 0.05)).fit(np.vstack(features), labels)


if __name__ == "__main__":
    train(sys.argv[1])
