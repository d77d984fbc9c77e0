"""Counts by Hall's two methods. She had positions from a magnetic tracker; here they come from the arm's two bars."""

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.constants import inch
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from ..inertial.integration import integral
from ..inertial.samples import Floats
from .arm import FOREARM_M, UPPER_ARM_M, Arm
from .counting import JointCount
from .segment import DOWN, unit

_SMOOTHING_S = 0.8  # from the first to the last of 9 points at 10 Hz
_APART_S = 0.3
_SPEED_MARGIN = 1.1
_LEAST_MOMENT_NM = 0.25
_ARM_KG, _FOREARM_KG = 3.5, 1.5  # an adult of 70 kg


def kinematic(arm: Arm) -> tuple[JointCount, JointCount]:
    """Count the elbow's and the shoulder's movements from the wrist's motion.

    A change in the wrist's distance from the shoulder is the elbow's. The rest of its speed is the shoulder's.
    """
    wrist_mps = sum(_velocities_mps(arm), np.zeros(3))
    outwards_mps = np.sum(wrist_mps * unit(UPPER_ARM_M * arm.upper + FOREARM_M * arm.forearm), axis=1)
    outwards_mps, wrist_mps = (_smoothed(values, arm) for values in (outwards_mps, wrist_mps))
    crossings = np.flatnonzero(np.diff(outwards_mps > 0))
    travel_m = np.abs(np.diff(integral(outwards_mps, arm.rate_hz)[crossings], prepend=0)).sum()

    speed_mps = np.linalg.norm(wrist_mps, axis=1) - np.abs(outwards_mps)
    extremes = np.flatnonzero(np.diff(np.diff(speed_mps) > 0)) + 1
    peaks = _peaks(speed_mps, _SPEED_MARGIN * speed_mps[extremes].sum() / max(len(extremes), 1), arm)
    return _halved(crossings.tolist(), float(travel_m)), _halved(peaks, float(speed_mps[peaks].sum()))


def moments(arm: Arm) -> tuple[JointCount, JointCount]:
    """Count the elbow's and the shoulder's movements from their moments, in N m.

    Each of the larger half of the peaks in a joint's moment, beyond that of the limb's weight, is a movement.
    """
    counts = []
    elbow_mps, wrist_mps = _velocities_mps(arm)
    for tip_mps, kg_m in ((wrist_mps, _FOREARM_KG * FOREARM_M), (elbow_mps, _ARM_KG * UPPER_ARM_M)):
        accel_mps2 = np.gradient(_smoothed(tip_mps, arm), 1 / arm.rate_hz, axis=0)
        moment_nm = kg_m * (np.linalg.norm(accel_mps2 - GRAVITY_MPS2 * DOWN, axis=1) - GRAVITY_MPS2)
        peaks = _peaks(moment_nm, _LEAST_MOMENT_NM, arm)
        if peaks:
            peaks = _peaks(moment_nm, float(np.median(moment_nm[peaks])), arm)
        counts.append(JointCount([(peak, peak) for peak in peaks], float(moment_nm[peaks].sum())))
    return counts[0], counts[1]


def _velocities_mps(arm: Arm) -> tuple[Floats, Floats]:
    """Return the elbow's velocity about the shoulder, and the wrist's about the elbow, in m/s."""
    return np.cross(arm.upper_radps, UPPER_ARM_M * arm.upper), np.cross(arm.wrist.turn_radps, FOREARM_M * arm.forearm)


def _smoothed(values: Floats, arm: Arm) -> Floats:
    """Apply her moving average twice, once for each of her two differences."""
    for _ in range(2):
        values = uniform_filter1d(values, round(_SMOOTHING_S * arm.rate_hz), axis=0, mode="nearest")
    return values


def _peaks(values: Floats, least: float, arm: Arm) -> list[int]:
    return list(find_peaks(values, height=least, distance=_APART_S * arm.rate_hz)[0].tolist())


def _halved(events: list[int], activity: float) -> JointCount:
    """Count every two events as a movement. Her scripts drop all if they average under an inch, or an inch a second."""
    spans = list(zip(events[::2], events[1::2], strict=False))
    return JointCount(spans, activity) if spans and activity >= inch * len(spans) else JointCount([], 0.0)
