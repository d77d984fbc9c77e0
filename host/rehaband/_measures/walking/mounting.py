"""Measures how a sensor is turned from the way it was worn for a template."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy.spatial.transform import Rotation

from ..._errors import RehabandError
from ..._io.files import PathLike
from ..._io.recording import Recording
from ..._progress import notes
from ..inertial.samples import Flags, Floats, Indices
from ..inputs import as_recording, check_choice
from .detector import BEACON_WINDOWS, SAME_MOUNTING_DEG, SURE_LIKENESS
from .harmonics import Cycles, angle_deg, nearest_rotation
from .inputs import prepare, read_template
from .template import Template
from .windows import FEWEST_WINDOWS, Windows

Method = Literal["default", "wu"]
Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]

_MOST_CANDIDATES = 200
_LEAST_AGREEMENT = 2 / 3
_LEAST_SIDEWAYS_SHARE = 0.02


@dataclass(frozen=True, kw_only=True)
class Mounting:
    """How a sensor is turned from the way it was worn for the template.

    `rotation @ vector` takes a reading to the template's axes. It is a turn of `angle_deg` about `axis`. It rests on
    `matched_s` of the recording, whose windows' own rotations lie a median `spread_deg` from it. `likeness` is 1 if
    these, corrected, are as like the template's typical cycle as the template itself is.
    """

    file: str
    method: Method
    rotation: Matrix
    angle_deg: float
    axis: Vector
    matched_s: float
    spread_deg: float
    likeness: float

    def correct(self, recording: Recording) -> Recording:
        """Return the recording with its accelerometer, gyroscope and magnetometer turned to the template's axes."""
        accel_g, gyro_dps, field_ut = (
            None if vectors is None else vectors @ np.transpose(self.rotation)
            for vectors in (recording.accel_g, recording.gyro_dps, recording.field_ut)
        )
        assert accel_g is not None
        return replace(recording, accel_g=accel_g, gyro_dps=gyro_dps, field_ut=field_ut)


@dataclass(frozen=True, eq=False)
class Fit:
    """A mounting, with the template and the matching cycles that its plot shows."""

    mounting: Mounting
    template: Template
    cycles: Cycles


def measure_mounting(
    recording: PathLike | Recording, *, template: PathLike | Recording, method: Method = "default"
) -> Mounting:
    """Find the rotation that takes a recording's readings to the axes of its template.

    `template` holds the same repeated movement, on the same limb, with the sensor placed right. It raises
    RehabandError if nothing in the recording is like it, or if no one rotation fits.
    """
    return fit_mounting(as_recording(recording), read_template(template), method).mounting


def fit_mounting(recording: Recording, template: Recording, method: Method) -> Fit:
    """Find the mounting, as the mean rotation of the windows that match the template and agree with each other."""
    check_choice("method", method, get_args(Method))
    windows, learnt = prepare(recording, template)
    _check_direction(learnt)
    cycles = learnt.cycles_in(windows)
    rotations, likeness = learnt.turned_to_fit(cycles, SURE_LIKENESS)
    alike = windows.runs(likeness >= SURE_LIKENESS, FEWEST_WINDOWS)
    nothing_alike = RehabandError(
        f"{recording.name} holds nothing like the template {template.name}, however it is turned. "
        "Both need at least 10 s of the same movement, at about the same pace, on the same limb."
    )
    if not alike:
        raise nothing_alike
    matched = np.concatenate([np.arange(first, end) for first, end in alike])
    agreeing = matched[_agreeing(rotations[matched])]
    _check_agreement(windows, matched, agreeing)
    rotation = nearest_rotation(rotations[agreeing].sum(axis=0))
    if method == "wu":
        from .wu import wu_rotation

        if (published := wu_rotation(windows.signal, learnt)) is None:
            raise nothing_alike
        rotation = published
    turn = Rotation.from_matrix(rotation)
    x, y, z = (turn.as_rotvec() / turn.magnitude()).tolist() if turn.magnitude() else (0.0, 0.0, 1.0)
    mounting = Mounting(
        file=recording.name,
        method=method,
        rotation=to_matrix(rotation),
        angle_deg=float(np.degrees(turn.magnitude())),
        axis=(x, y, z),
        matched_s=windows.covered_s(agreeing),
        spread_deg=round(float(np.median(angle_deg(rotations[agreeing], rotation))), 2),
        likeness=round(float(np.median(learnt.likeness(cycles[agreeing].turned(rotation)))), 4),
    )
    return Fit(mounting, learnt, cycles[agreeing])


def to_matrix(rotation: Floats) -> Matrix:
    """Convert a 3 x 3 array to tuples of rows."""
    x, y, z = map(tuple, rotation.tolist())
    return x, y, z


def _agreeing(rotations: Floats) -> Flags:
    """Flag the largest group of rotations that lie within 30 degrees of their mean."""
    candidates = rotations[:: len(rotations) // _MOST_CANDIDATES + 1]
    groups = (angle_deg(rotations, candidate) <= SAME_MOUNTING_DEG for candidate in candidates)
    middle = nearest_rotation(rotations[max(groups, key=np.count_nonzero)].sum(axis=0))
    return angle_deg(rotations, middle) <= SAME_MOUNTING_DEG


def _check_direction(template: Template) -> None:
    """Refuse a template with no sideways movement: gravity gives the tilt, but not the heading."""
    harmonics, up = template.model.harmonics[0], template.up
    sideways_share = 1 - np.square(np.abs(up @ harmonics)).sum() / np.square(np.abs(harmonics)).sum()
    if sideways_share < _LEAST_SIDEWAYS_SHARE:
        raise RehabandError(
            f"The template {template.windows.signal.name} moves only along or about the vertical, which cannot tell "
            "which way the sensor faces. Use a template of walking."
        )


def _check_agreement(windows: Windows, matched: Indices, agreeing: Indices) -> None:
    """Refuse if under two thirds of the matched windows agree on the rotation, and warn if a shorter run differs."""
    others = np.isin(np.arange(len(windows)), np.setdiff1d(matched, agreeing))
    name, middle_s = windows.signal.name, windows.middle_s
    if len(agreeing) < _LEAST_AGREEMENT * len(matched):
        raise RehabandError(
            f"No one rotation fits {name}: the best suits {len(agreeing) / len(matched):.0%} of what is like the "
            "template. If the sensor was put back differently, `rehaband measure walking` tells when: split the "
            "recording there. If not, the movement is too symmetric: use a gyroscope, or a longer walk."
        )
    if apart := windows.runs(others, BEACON_WINDOWS):
        notes.warning(
            "%s: the rotation does not fit from %.0f to %.0f s. The sensor may have been worn differently then.",
            *(name, middle_s[apart[0][0]], middle_s[apart[0][1] - 1]),
        )
