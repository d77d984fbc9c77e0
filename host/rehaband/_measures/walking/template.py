"""The movement to look for: one typical cycle, learnt from a recording with the sensor placed right."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from ..._errors import RehabandError
from ..._files import PathLike
from ..._recordings.layout import in_force
from ..._recordings.recording import Recording, read_recording
from ..inertial.samples import Floats
from .harmonics import Cycles, best_rotations, to_cycles
from .windows import RATE_HZ, WINDOW_S, Flags, Signal, Windows, to_signal

_CYCLE_S = (0.6, 5.0)
_CYCLES_A_WINDOW = 3
_LEAST_MOVEMENT_G = 0.03
_LEAST_LIKENESS = 0.6
_FEWEST_WINDOWS = 3
_HIGHEST_USUAL_LIKENESS = 0.95  # a short or very steady template flatters itself
_SIZE_RATIO = 2.5
_TILT_DEG = 40


@dataclass(frozen=True, eq=False)
class Template:
    windows: Windows
    is_typical: Flags  # for each window
    cycle_s: float
    scales: Floats
    model: Cycles
    usual_likeness: float

    @property
    def up(self) -> Floats:
        return np.asarray(self.model.gravity[0] / np.linalg.norm(self.model.gravity[0]))

    def cycles_in(self, windows: Windows) -> Cycles:
        return to_cycles(windows, self.cycle_s, self.scales, self.model)

    def likeness(self, cycles: Cycles) -> Floats:
        """Of cycles as they are turned, as a share of the template's own. It is 0 in another posture or size."""
        is_upright = cycles.gravity @ self.up > np.cos(np.radians(_TILT_DEG)) * np.linalg.norm(cycles.gravity, axis=1)
        return _correlation(cycles, self.model) * is_upright * self._is_sized(cycles) / self.usual_likeness

    def turned_to_fit(self, cycles: Cycles, least_likeness: float) -> tuple[Floats, Floats]:
        """Each cycle's best rotation, and its likeness then. Those that cannot reach the least are left at 0."""
        ceiling = _share((cycles.strengths * self.model.strengths).sum(axis=2), cycles, self.model)
        may_fit = (ceiling >= least_likeness * self.usual_likeness) & self._is_sized(cycles)
        rotations = np.tile(np.eye(3), (len(cycles), 1, 1))
        rotations[may_fit] = best_rotations(cycles[may_fit], self.model)
        return rotations, self.likeness(cycles.turned(rotations)) * may_fit

    def is_moving(self, cycles: Cycles) -> Flags:
        return np.asarray(cycles.size[:, 0] > self.model.size[0, 0] / _SIZE_RATIO)

    def _is_sized(self, cycles: Cycles) -> Flags:
        ratios = cycles.size / self.model.size
        return np.asarray(((ratios > 1 / _SIZE_RATIO) & (ratios < _SIZE_RATIO)).all(axis=1))


def read_template(template: PathLike | Recording) -> Recording:
    """What --join adds belongs to the recording, not to the template."""
    if isinstance(template, Recording):
        return template
    return read_recording(template, layout=replace(in_force(), join=()))


def prepare(recording: Recording, template: Recording, may_use_gyro: bool = True) -> tuple[Windows, Template]:
    """The gyroscope is used if both have one that is alive."""
    gyros = (recording.gyro_dps, template.gyro_dps)
    uses_gyro = may_use_gyro and all(gyro is not None and np.ptp(gyro, axis=0).any() for gyro in gyros)
    learnt = _learn(to_signal(template, uses_gyro))
    windows = Windows(to_signal(recording, uses_gyro), learnt.windows.length)
    if not len(windows):
        raise RehabandError(
            f"{recording.name} has no {windows.length / RATE_HZ:.3g} s without a gap, which is the least that can be "
            "compared with the template. Give a longer recording."
        )
    return windows, learnt


def _learn(signal: Signal) -> Template:
    refusal = RehabandError(
        f"The template {signal.name} holds no steady, repeated movement. "
        "Record 30 s of level walking, without stops, with the sensor placed right."
    )
    if not len(Windows(signal)):
        raise refusal
    movement = signal.values - uniform_filter1d(signal.values, round(2 * _CYCLE_S[1] * RATE_HZ), axis=0)
    scales = np.sqrt(np.square(movement).sum(axis=2).mean(axis=0))
    if scales[0] < _LEAST_MOVEMENT_G or not scales.all() or not (cycle_s := _cycle_s(movement / scales[:, None])):
        raise refusal
    windows = Windows(signal, round(max(WINDOW_S, _CYCLES_A_WINDOW * cycle_s) * RATE_HZ))
    if len(windows) < _FEWEST_WINDOWS:
        raise refusal
    cycles = to_cycles(windows, cycle_s, scales)
    # Standing about before and after the walk is left out, and so are turns and gestures.
    is_typical = moves = cycles.size[:, 0] >= np.quantile(cycles.size[:, 0], 0.9) / _SIZE_RATIO
    repeating = np.linalg.norm(cycles.strengths, axis=2) / np.maximum(cycles.size, 1e-9)
    model = cycles[np.argmax(repeating.sum(axis=1) * moves, keepdims=True)]
    for _ in range(3):
        model = cycles[is_typical].in_step_with(model).typical()
        cycles = to_cycles(windows, cycle_s, scales, model)
        likeness = _correlation(cycles, model)
        is_typical = moves & (likeness >= 0.75 * likeness[moves].max())
    usual = float(np.median(likeness[is_typical]))
    if usual < _LEAST_LIKENESS or is_typical.sum() < max(_FEWEST_WINDOWS, moves.sum() / 4):
        raise refusal
    return Template(windows, is_typical, cycle_s, scales, model, min(usual, _HIGHEST_USUAL_LIKENESS))


def _cycle_s(movement: Floats) -> float | None:
    """The first high peak of the autocorrelation: later ones are several cycles."""
    shortest, longest = (round(limit_s * RATE_HZ) for limit_s in _CYCLE_S)
    lags = range(min(longest + 2, len(movement) // 2))
    products = np.array([np.vdot(movement[lag:], movement[: len(movement) - lag]) for lag in lags])
    peaks = find_peaks(products, height=0)[0]
    peaks = peaks[peaks >= shortest]
    return float(peaks[products[peaks] >= 0.65 * products[peaks].max()][0] / RATE_HZ) if len(peaks) else None


def _correlation(cycles: Cycles, model: Cycles) -> Floats:
    products = (cycles.in_step_with(model).harmonics * model.harmonics.conj()).real.sum(axis=(2, 3))
    return _share(products, cycles, model)


def _share(products: Floats, cycles: Cycles, model: Cycles) -> Floats:
    """Products with the model as correlations, averaged over the sensors."""
    sizes = cycles.size * np.linalg.norm(model.strengths, axis=2)
    return np.asarray((products / np.maximum(sizes, 1e-9)).mean(axis=1))
