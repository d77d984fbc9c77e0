"""Seeded made-up recordings. They exercise the code, and say nothing about people."""

import csv
from functools import cache

import numpy as np
from hypothesis import strategies as st

import rehaband
from rehaband._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, Stream


def recording(kind, take=0, seconds=10.0, sensors=True, rate_hz=50):
    """Waves whose shape depends on `kind`, with noise that depends on `take`."""
    shape, noise = np.random.default_rng(kind), np.random.default_rng([kind, take])
    t_s = np.arange(round(seconds * rate_hz)) / rate_hz
    phase = 2 * np.pi * shape.uniform(0.3, 1.0) * t_s[:, None] + shape.uniform(0, 6, 25)
    waves = np.sin(phase) * shape.uniform(0.3, 1, 25) + shape.uniform(-0.5, 0.5, 25)
    waves += noise.normal(0, 0.05, waves.shape) + noise.normal(0, 0.05, 25)
    return rehaband.Recording(
        t_s=t_s,
        accel_g=waves[:, :3] * 0.4 + [0, 0, 1],
        gyro_dps=waves[:, 3:6] * 120,
        field_ut=waves[:, 6:9] * 15 + [0, 20, -40] if sensors else None,
        pixels_c=waves[:, 9:] * 4 + 26 if sensors else None,
        name=f"kind{kind}_take{take}",
    )


def entries(labels, takes=2, **options):
    return [
        rehaband.Entry(recording=recording(kind, take, **options), subject=f"p{take}", label=label)
        for kind, label in enumerate(labels)
        for take in range(takes)
    ]


def full_model(unit="set", features="thesis"):
    return _full_model(unit, features)


@cache
def _full_model(unit, features):
    labels = [f"motion {number}" for number in range(1, 25)]
    return rehaband.train(entries(labels, 3, seconds=10 if unit == "set" else 3), unit=unit, features=features)


def write_dataset(folder, dataset):
    folder.mkdir(exist_ok=True)
    with (folder / "index.csv").open("w", newline="", encoding="utf-8") as file:
        index = csv.writer(file)
        index.writerow(["file", "subject", "side", "label"])
        for entry in dataset:
            entry.recording.save(folder / f"{entry.recording.name}.csv")
            index.writerow([f"{entry.recording.name}.csv", entry.subject, entry.recording.side, entry.label])
    return folder


def still(seconds, accel_g=(0, 0, 1), gyro_dps=(0, 0, 0), rate_hz=50, **more):
    t_s = np.arange(round(seconds * rate_hz) + 1) / rate_hz
    rows = np.ones((len(t_s), 1))
    return rehaband.Recording(t_s=t_s, accel_g=rows * accel_g, gyro_dps=rows * gyro_dps, **more)


def as_recording(stream):
    return rehaband.Recording(
        t_s=np.arange(len(stream)) / 50,
        accel_g=stream.imu[:, :3] / COUNTS_PER_G,
        gyro_dps=stream.imu[:, 3:] / COUNTS_PER_DPS,
        field_ut=None if stream.field is None else stream.field * 0.15,
        pixels_c=None if stream.pixels is None else stream.pixels / 10,
        side="right" if stream.mirrored else "left",
    )


def _stretch(kind, length, seed):
    random = np.random.default_rng(seed)
    extremes = np.array([-32768, 32767])
    return {
        "zero": lambda: np.zeros((length, 25)),
        "constant": lambda: np.tile(random.integers(-32768, 32768, 25), (length, 1)),
        "full scale": lambda: np.tile(random.choice(extremes, 25), (length, 1)),
        "square wave": lambda: extremes[(np.arange(length)[:, None] // random.choice([1, 4, 8, 24, 100], 25)) % 2],
        "noise": lambda: random.integers(-32768, 32768, (length, 25)),
        "faint": lambda: random.integers(-2, 3, (length, 25)),
        "spike": lambda: np.where(np.arange(length)[:, None] // 8 == 1, 32767, -32768) * np.ones(25),
    }[kind]().astype(np.int16)


STRETCHES = ("zero", "constant", "full scale", "square wave", "noise", "faint", "spike")


def harsh_stream(stretches, mirrored=False):
    values = np.vstack([_stretch(*stretch) for stretch in stretches])
    return Stream(values[:, :6], values[:, 6:9], values[:, 9:], mirrored=mirrored)


harsh_streams = st.builds(
    harsh_stream,
    st.lists(st.tuples(st.sampled_from(STRETCHES), st.integers(70, 340), st.integers(0, 999)), min_size=3, max_size=3),
    st.booleans(),
)
