"""Warns of two recordings that no sound pair of sensors on one arm would make."""

import numpy as np

from ..._progress import notes
from ..inertial.samples import Floats
from ..inertial.stillness import moving_rms
from .segment import Segment

_TURNING_RADPS = np.radians(20)
_ODD_SHARE, _SHRUG_S = 0.1, 2.0
_WIDEST_ELBOW_DEG = 180


def warn_if_implausible(pairs: list[tuple[Segment, Segment]], names: tuple[str, str], elbow_deg: float | None) -> None:
    """Log a note if a sensor misreads gravity, or the arm seems to move as none can. The wrist is first in a pair."""
    sensors = list(zip(*pairs, strict=True))
    faulty = [name for name, own in zip(names, sensors, strict=True) if any(one.misreads_gravity for one in own)]
    for name in faulty:
        notes.warning("%s does not read a steady 1 g, so the angles are rough. Calibrate its accelerometer.", name)
    wrist, upper = (np.concatenate([_turn_and_accel_rms(one) for one in own]) for own in sensors)
    is_turning = upper[:, 0] > _TURNING_RADPS
    allowed = max(_ODD_SHARE * int(is_turning.sum()), _SHRUG_S * pairs[0][0].rate_hz)
    if not faulty and np.sum(is_turning & (upper > 2 * wrist).all(axis=1)) > allowed:
        oddity = f"{names[1]} often moves far more than {names[0]}"
    elif elbow_deg and elbow_deg > _WIDEST_ELBOW_DEG:
        oddity = f"The elbow seems to bend by {elbow_deg:.0f} degrees"
    else:
        return
    notes.warning(
        "%s, which an arm cannot do. Do not trust the result until you have checked that the wrist's recording comes "
        "first, and that both are of one arm, on one clock.",
        oddity,
    )


def _turn_and_accel_rms(segment: Segment) -> Floats:
    """Return two columns, each over the second around a sample: the RMS rate in rad/s, and acceleration in m/s2."""
    both = segment.turn_radps, segment.high_passed(segment.accel_mps2)
    return np.column_stack([moving_rms(values, segment.rate_hz, 1.0) for values in both])
