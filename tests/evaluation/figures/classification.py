"""Remakes the accuracy figures of docs/results.md. Run it with `make figures`."""

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

import rehaband
from tests.support.data import DATA

# Settings were chosen on these people alone.
DEVELOPMENT = {"s01", "s02", "s03", "s04", "s05", "s1", "s2", "s3"}


def tilt_errors(data, pattern="*"):
    """RMS degrees between the fused and the optical vertical, over each trial's moving samples."""
    errors = {}
    for path in sorted((data / "orientation").glob(f"{pattern}.csv.gz")):
        rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
        fused = rehaband.measure_orientation(path)
        rows = rows[(rows["label"] == "move") & np.isfinite(rows["qw"]) & (rows["t_s"] <= fused.t_s[-1])]
        truth = Rotation.from_quat(np.column_stack([rows[f"q{axis}"] for axis in "xyzw"]))
        ours = Slerp(fused.t_s, Rotation.from_quat(fused.quaternions, scalar_first=True))(rows["t_s"])
        cosines = (ours * truth.inv()).apply([0, 0, 1])[:, 2].clip(-1, 1)
        errors[path.name.removesuffix(".csv.gz")] = np.degrees(np.sqrt(np.mean(np.arccos(cosines) ** 2)))
    return errors


def main():
    for name, unit in (("shoulder-sets", "set"), ("single-motions", "motion")):
        entries = rehaband.read_dataset(DATA / name)
        for split in ("subject", "personal"):
            for features in ("default", "thesis"):
                result = rehaband.evaluate(entries, unit=unit, split=split, features=features)
                shares = result.subject_accuracy
                fresh = np.mean([share for person, share in shares.items() if person not in DEVELOPMENT])
                print(
                    f"{name}, {split}, {features}: {result.accuracy:.1%} of {result.examples}, "
                    f"{result.recording_accuracy:.1%} of {result.recordings} recordings; people "
                    f"{min(shares.values()):.1%} to {max(shares.values()):.1%}; outside development {fresh:.1%}"
                )
    for name, error in tilt_errors(DATA).items():
        print(f"tilt, {name}: {error:.2f} degrees RMS")


if __name__ == "__main__":
    main()
