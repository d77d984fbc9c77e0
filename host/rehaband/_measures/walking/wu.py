"""Runs Xiaoxu Wu's published methods, on the accelerometer alone. docs/walking.md lists what they leave open."""

from itertools import pairwise

import numpy as np
from dtaidistance import dtw, dtw_ndim
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation
from sklearn.naive_bayes import GaussianNB

from ..inertial.samples import Flags, Floats
from .detector import Beacon
from .harmonics import nearest_rotation
from .template import Template
from .windows import RATE_HZ, Signal, Windows

_BEACON_SHARE = 0.01
_BEACON_SPACING_S = 300
_STANCE_SHARE = 0.2  # of a cycle
_DISTANCE_RATIO = 2.0  # to the template's own windows
_MOST_CYCLES = 60


def wu_rotation(signal: Signal, template: Template) -> Floats | None:
    """Fit a rotation from the recording's nearest cycle to the template's most typical one (chapter 2).

    It is None if either has no cycles.
    """
    own = _cut_cycles(template.windows.signal, template.cycle_s)[:_MOST_CYCLES]
    others = _cut_cycles(signal, template.cycle_s)
    if not own or not others:
        return None
    typical = own[dtw.distance_matrix_fast(list(map(_magnitude, own)), parallel=False).sum(axis=1).argmin()]
    nearest = min(others, key=lambda cycle: dtw.distance_fast(_magnitude(typical), _magnitude(cycle)))
    here, there = np.transpose(dtw.warping_path(_magnitude(typical), _magnitude(nearest)))
    return nearest_rotation(typical[here].T @ nearest[there])


def wu_detect(windows: Windows, template: Template, corrects: bool) -> tuple[Flags, list[Beacon]]:
    """Flag the windows that naive Bayes and time warping both call walking, and return the beacons (chapter 5)."""
    own = _accel_g(template.windows)[template.is_typical]
    some = own[:: len(own) // _MOST_CYCLES + 1]
    distances = dtw_ndim.distance_matrix_fast(some, parallel=False)
    typical = some[distances.sum(axis=1).argmin()]
    cycle = round(template.cycle_s * RATE_HZ)
    accel_g = _accel_g(windows)
    beacons = _beacons(windows, accel_g, typical, cycle) if corrects else []
    firsts = [*(beacon.windows[0] for beacon in beacons), len(windows)]
    for beacon, (first, end) in zip(beacons, pairwise(firsts), strict=True):
        accel_g[first:end] = accel_g[first:end] @ beacon.rotation.T

    def distance(window: Floats) -> float:
        return float(dtw_ndim.distance_fast(window, typical, **_warping(cycle)))

    upright = int(np.abs(typical.mean(axis=0)).argmax())  # Wu's y axis
    walking, day = (_features(each[..., upright]) for each in (own, accel_g))
    bayes = GaussianNB(priors=[0.5, 0.5]).fit(np.vstack([walking, day]), np.arange(len(own) + len(day)) < len(own))
    is_walking: Flags = bayes.predict(day)
    limit = _DISTANCE_RATIO * np.median([distance(window) for window in some])
    is_walking[is_walking] = [distance(accel_g[at]) <= limit for at in np.flatnonzero(is_walking)]
    return is_walking, beacons


def _beacons(windows: Windows, accel_g: Floats, typical: Floats, cycle: int) -> list[Beacon]:
    """Pick the windows whose magnitude is nearest to the template's, and take each one's tilt from its stance."""
    wanted = _magnitude(typical)
    distances = np.array([dtw.distance_fast(_magnitude(window), wanted, **_warping(cycle)) for window in accel_g])
    middle_s = windows.middle_s
    chosen: list[int] = []
    for at in np.argsort(distances)[: max(1, round(_BEACON_SHARE * len(windows)))]:
        if (np.abs(middle_s[chosen] - middle_s[at]) >= _BEACON_SPACING_S).all():
            chosen.append(at)
    # Wu marks the stance by hand. Here it is where the magnitude stays nearest to 1 g.
    unrest = uniform_filter1d(np.abs(wanted - 1), max(1, round(_STANCE_SHARE * cycle)))
    is_stance = unrest <= np.quantile(unrest, _STANCE_SHARE)
    beacons = []
    for at in sorted(chosen):
        here, there = np.transpose(dtw.warping_path(wanted, _magnitude(accel_g[at]), window=cycle))
        gravity = accel_g[at, there[is_stance[here]]].mean(axis=0)
        if gravity.any():
            rotation = Rotation.align_vectors(typical[is_stance].mean(axis=0), gravity)[0]
            beacons.append(Beacon(np.array([at]), rotation.as_matrix()))
    return beacons


def _warping(cycle: int) -> dict[str, int]:
    """Return the options for time warping. A window starts at any phase, so half a cycle is free at either end."""
    return {"window": cycle, "psi": cycle // 2}


def _cut_cycles(signal: Signal, cycle_s: float) -> list[Floats]:
    """Cut the acceleration, in g, into cycles from one peak of its magnitude to the next."""
    cycles = []
    for first, end in pairwise(signal.edges):
        accel_g = signal.values[first:end, 0]
        peaks = find_peaks(_magnitude(accel_g), distance=0.7 * cycle_s * RATE_HZ)[0]
        cycles += [accel_g[one:other] for one, other in pairwise(peaks) if other - one < 1.4 * cycle_s * RATE_HZ]
    return cycles


def _accel_g(windows: Windows) -> Floats:
    """Return each window's acceleration in g, as (windows, samples, 3)."""
    return np.ascontiguousarray(windows.values(slice(None))[:, 0].swapaxes(1, 2))


def _magnitude(accel_g: Floats) -> Floats:
    return np.asarray(np.linalg.norm(accel_g, axis=-1))


def _features(upright_g: Floats) -> Floats:
    """Return the deviation, maximum and mean of each window's upright axis, in g."""
    return np.column_stack([upright_g.std(axis=1), upright_g.max(axis=1), upright_g.mean(axis=1)])
