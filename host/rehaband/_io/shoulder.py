"""Loads the shoulder physiotherapy recordings that the `seglearn` package carries.

Collected and labelled by David Burns and colleagues: "Shoulder Physiotherapy Exercise Recognition: Machine Learning the
Inertial Signals from a Smartwatch".
"""

from importlib.metadata import distribution

import numpy as np

from .dataset import Entry
from .recording import Recording, Side

_RATE_HZ = 50
_LABELS = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward_elevation",
    "IR": "internal_rotation",
    "ER": "external_rotation",
    "TRAP": "trapezius_extension",
    "ROW": "upright_row",
}


def shoulder_sets() -> list[Entry]:
    """Return 140 real sets of shoulder exercises: 10 people, 7 exercises, both wrists."""
    # Importing seglearn needs pandas, which it does not declare. Its data file needs only NumPy.
    path = distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
    data = np.load(str(path), allow_pickle=True).item()
    entries = []
    for samples, exercise, person, right in zip(data["X"], data["y"], data["subject"], data["side"], strict=True):
        subject, label = f"s{person:02}", _LABELS[data["y_labels"][exercise]]
        side: Side = "right" if right else "left"
        recording = Recording(
            t_s=np.arange(len(samples)) / _RATE_HZ,
            accel_g=-samples[:, :3],  # Apple's sign: a resting watch reads -1 g upwards
            gyro_dps=np.degrees(samples[:, 3:]),
            side=side,
            name=f"{subject}_{side}_{label}",
        )
        entries.append(Entry(recording=recording, subject=subject, label=label))
    return sorted(entries, key=lambda entry: entry.recording.name)
