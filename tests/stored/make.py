"""Writes a sample of each stored format, from made-up movement: `python -m tests.stored.make tests/stored/v2`.

Run it once for each new format version. The folders of earlier versions are never changed.
"""

import json
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

import rehaband
from rehaband._device.link import Link
from rehaband._device.log import copy_journal
from rehaband._learning.recipe import Recipe
from rehaband._learning.windows import extract
from rehaband._paths import BOARDS
from rehaband._simulation.band.tumbling import tumbling
from tests.support import synthetic

PLAN = 'version = 1\n\n[[exercise]]\nname = "lift"\nsets = 2\nrepetitions = 10\n'
PROTOCOL = 'version = 1\ntitle = "Kitchen"\nkind = "motion"\nrounds = 2\n\n[[exercise]]\nname = "cup_up"\n'


def swinging(axis, take, rate_hz=50):
    """Eight swings of 70 degrees about y or z, in 2 s each."""
    t_s = np.arange(16 * rate_hz) / rate_hz
    noise = np.random.default_rng([axis, take]).normal(0, 1, (len(t_s), 6))
    angle, rate = 35 * (1 - np.cos(np.pi * t_s)), 35 * np.pi * np.sin(np.pi * t_s)
    pitch = np.radians(angle) * (axis == 1)
    accel_g = np.column_stack([-np.sin(pitch), 0 * pitch, np.cos(pitch)]) + noise[:, :3] * 0.01
    gyro_dps = np.outer(rate, np.eye(3)[axis]) + noise[:, 3:]
    return rehaband.Recording(t_s=t_s, accel_g=accel_g.round(3), gyro_dps=gyro_dps.round(1), name=f"{axis}_{take}")


def features_of_a_fixed_movement():
    """For each unit and feature set, with every sensor. No random numbers, which a library might draw differently."""
    t_s = np.arange(300) / 50
    waves = np.sin(np.outer(t_s, np.linspace(2, 7, 25)) + np.arange(25))
    recording = rehaband.Recording(
        t_s=t_s,
        accel_g=waves[:, :3] * 0.4 + [0, 0, 1],
        gyro_dps=waves[:, 3:6] * 120,
        field_ut=waves[:, 6:9] * 15 + [0, 20, -40],
        pixels_c=waves[:, 9:] * 4 + 26,
    )
    recipes = [
        Recipe(unit, kind, kind == "thesis", True) for unit in ("set", "motion") for kind in ("default", "thesis")
    ]
    return {
        f"{one.unit} {one.features}": extract(one, one.streams(recording)[0]).features[-1].tolist() for one in recipes
    }


def main(folder):
    folder.mkdir()
    labels = {1: "lift", 2: "sweep"}
    entries = [rehaband.Entry(recording=swinging(axis, take), label=labels[axis]) for axis in labels for take in (0, 1)]
    rehaband.train(entries).save(folder / "model.json")
    synthetic.write_dataset(
        folder / "dataset", [rehaband.Entry(recording=swinging(1, 2, 25), subject="01", label="lift")]
    )
    synthetic.recording(1, seconds=0.2).save(folder / "recording.csv")
    (folder / "features.json").write_text(json.dumps(features_of_a_fixed_movement()) + "\n")
    (folder / "plan.toml").write_text(PLAN)
    (folder / "protocol.toml").write_text(PROTOCOL)
    (folder / "board.toml").write_bytes((BOARDS / "pico.toml").read_bytes())

    with rehaband.VirtualBand() as band:
        band.replay(synthetic.as_recording(tumbling()))
        rehaband.calibrate(port=band.port)
        with Link(band.port) as link:
            (folder / "calibration.json").write_bytes(link.read_file("/calibration.json"))
    with rehaband.VirtualBand(start=datetime(2026, 12, 1, 9, tzinfo=UTC)) as band:
        band.replay([swinging(1, 3), swinging(2, 3), synthetic.still(120)])
        rehaband.flash(folder / "model.json", port=band.port, patient="P017", plan=folder / "plan.toml")
        band.wait()
        (folder / "journal").mkdir()
        with Link(band.port) as link:
            for name, data in copy_journal(link).items():
                (folder / "journal" / name).write_bytes(data)
        rehaband.sync(port=band.port, database=folder / "patients.db", zone="Europe/London")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
