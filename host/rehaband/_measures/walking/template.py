"""Learns the movement to look for, one typical cycle, from a recording with the sensor placed right."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from ..._errors import RehabandError
from ..inertial.samples import Flags, Floats
from .harmonics import NEAR_PACES, Cycles, best_rotations, to_cycles
from .windows import FEWEST_WINDOWS, RATE_HZ, WINDOW_S, Signal, Windows

_CYCLE_S = (0.6, 5.0)
_CYCLES_A_WINDOW = 3
_SLOWEST_PACE, _FASTEST_PACE = 0.6, 1.6
_BRISK_STRIDE_S, _SLOW_STRIDE_S = 0.9, 2.5
_LEAST_MOVEMENT_G = 0.03
_LEAST_LIKENESS = 0.6
_TYPICAL_SHARE = 0.75  # of the best window's likeness
_LEAST_TYPICAL = 0.2  # of the windows that move
_HIGHEST_USUAL_LIKENESS = 0.95  # a short or very steady template flatters itself
_SIZE_RATIO = 2.5
_TILT_DEG = 40


class NoCycleError(RehabandError):
    """Raised for a template in which no cycle repeats."""


@dataclass(frozen=True, eq=False)
class Template:
    """A person's typical cycle of movement (`model`), with the windows that it was learnt from."""

    windows: Windows
    is_typical: Flags  # for each window
    cycle_s: float
    scales: Floats  # each sensor's root mean square movement, in g or rad/s
    model: Cycles
    usual_likeness: float  # the median correlation of the typical windows with the model

    @property
    def up(self) -> Floats:
        """The unit vector that points up, on the template's axes."""
        return np.asarray(self.model.gravity[0] / np.linalg.norm(self.model.gravity[0]))

    def cycles_in(self, windows: Windows) -> Cycles:
        """Reduce each of a recording's windows to a cycle that can be compared with the model."""
        return to_cycles(windows, self.cycle_s, self.scales, self.model, self._pace_range)

    @property
    def _pace_range(self) -> tuple[float, float]:
        """The slowest and the fastest cadence to look for, as multiples of the template's."""
        if self.cycle_s < _BRISK_STRIDE_S:
            return NEAR_PACES  # the cycle is a single step, whose plain shape fits too much at other paces
        # Slower than a slow stride is the pace of exercises, and faster than a brisk one that of jogging.
        slowest = np.clip(self.cycle_s / _SLOW_STRIDE_S, _SLOWEST_PACE, NEAR_PACES[0])
        fastest = np.clip(self.cycle_s / _BRISK_STRIDE_S, NEAR_PACES[1], _FASTEST_PACE)
        return float(slowest), float(fastest)

    def likeness(self, cycles: Cycles) -> Floats:
        """Return each cycle's correlation with the model, as a share of what the template's own windows reach.

        The cycles are not turned to fit. It is 0 for one that is tilted by over 40 degrees, or of another size.
        """
        is_upright = cycles.gravity @ self.up > np.cos(np.radians(_TILT_DEG)) * np.linalg.norm(cycles.gravity, axis=1)
        return np.where(is_upright & self._is_sized(cycles), _correlation(cycles, self.model) / self.usual_likeness, 0)

    def turned_to_fit(self, cycles: Cycles, least_likeness: float) -> tuple[Floats, Floats]:
        """Return each cycle's best rotation, and its likeness then: 0 where it cannot reach `least_likeness`."""
        ceiling = _share((cycles.strengths * self.model.strengths).sum(axis=2), cycles, self.model)
        may_fit = (ceiling >= least_likeness * self.usual_likeness) & self._is_sized(cycles)
        rotations = np.tile(np.eye(3), (len(cycles), 1, 1))
        rotations[may_fit] = best_rotations(cycles[may_fit], self.model)
        return rotations, self.likeness(cycles.turned(rotations)) * may_fit

    def relearnt(self, cycles: Cycles) -> "Template":
        """Return a template whose model is the median of these cycles, which must be on the template's axes."""
        model = cycles.in_step_with(self.model).typical()
        usual = np.clip(np.median(_correlation(cycles, model)), _LEAST_LIKENESS, _HIGHEST_USUAL_LIKENESS)
        return replace(self, model=model, usual_likeness=float(usual))

    def is_moving(self, cycles: Cycles) -> Flags:
        """Flag the cycles whose acceleration varies by at least 0.4 times as much as the model's."""
        return np.asarray(cycles.size[:, 0] > self.model.size[0, 0] / _SIZE_RATIO)

    def _is_sized(self, cycles: Cycles) -> Flags:
        """Flag the cycles that are within 2.5 times the model's size, either way, on every sensor."""
        ratios = cycles.size / self.model.size
        return np.asarray(((ratios > 1 / _SIZE_RATIO) & (ratios < _SIZE_RATIO)).all(axis=1))


def learn(signal: Signal) -> Template:
    """Learn a signal's typical cycle, leaving out standing, turns and gestures. Raise NoCycleError if it has none."""
    refusal = NoCycleError(
        f"The template {signal.name} holds no steady, repeated movement. "
        "Record 30 s of level walking, without stops or gaps, with the sensor placed right."
    )
    if not len(Windows(signal)):
        raise refusal
    if not (cycle_s := _cycle_s(signal)):
        raise refusal
    windows = Windows(signal, round(max(WINDOW_S, _CYCLES_A_WINDOW * cycle_s) * RATE_HZ))
    raw = to_cycles(windows, cycle_s, np.ones(signal.values.shape[1]))
    moves = (raw.size[:, 0] >= _LEAST_MOVEMENT_G) & raw.size.all(axis=1)
    if moves.sum() < FEWEST_WINDOWS:
        raise refusal
    # The most regular window sets the scale, so that standing about, turns and gestures do not.
    regularity = (np.linalg.norm(raw.strengths[moves], axis=2) / raw.size[moves]).sum(axis=1)
    seed = np.flatnonzero(moves)[[regularity.argmax()]]
    scales = raw.size[seed[0]]
    model = to_cycles(windows, cycle_s, scales)[seed]
    for _ in range(3):
        cycles = to_cycles(windows, cycle_s, scales, model)
        likeness = _correlation(cycles, model) * moves
        is_typical = likeness >= _TYPICAL_SHARE * likeness.max()
        model = cycles[is_typical].in_step_with(model).typical()
    usual = float(np.median(likeness[is_typical]))
    if usual < _LEAST_LIKENESS or is_typical.sum() < max(FEWEST_WINDOWS, _LEAST_TYPICAL * moves.sum()):
        raise refusal
    return Template(windows, is_typical, cycle_s, scales, model, min(usual, _HIGHEST_USUAL_LIKENESS))


def _cycle_s(signal: Signal) -> float | None:
    """Return the cycle's length in seconds, or None: the autocorrelation's first high peak, not a later multiple."""
    shortest, longest = (round(limit_s * RATE_HZ) for limit_s in _CYCLE_S)
    movement = signal.values - uniform_filter1d(signal.values, longest, axis=0)
    # Evened out over time, so that a few large gestures do not drown the walk.
    power = uniform_filter1d(np.square(movement).sum(axis=2), longest, axis=0)
    movement /= np.sqrt(np.maximum(power, _LEAST_MOVEMENT_G**2))[..., None]
    lags = range(min(longest + 2, len(movement) // 2))
    products = np.array([np.vdot(movement[lag:], movement[: len(movement) - lag]) for lag in lags])
    peaks = find_peaks(products, height=0)[0]
    peaks = peaks[peaks >= shortest]
    return float(peaks[products[peaks] >= 0.65 * products[peaks].max()][0] / RATE_HZ) if len(peaks) else None


def _correlation(cycles: Cycles, model: Cycles) -> Floats:
    """Return each cycle's correlation with the model, at its best phase."""
    products = (cycles.in_step_with(model).harmonics * model.harmonics.conj()).real.sum(axis=(2, 3))
    return _share(products, cycles, model)


def _share(products: Floats, cycles: Cycles, model: Cycles) -> Floats:
    """Scale dot products with the model to correlations, and average them over the sensors."""
    sizes = cycles.size * np.linalg.norm(model.strengths, axis=2)
    return np.asarray((products / np.maximum(sizes, 1e-9)).mean(axis=1))
