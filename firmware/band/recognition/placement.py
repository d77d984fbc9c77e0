"""Works out how the band is worn: as it was set, upside down, or on the other wrist."""

from micropython import const

from ..kernels import ZERO16
from ..kernels.frames import MIRRORED, UPSIDE_DOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_UP_Y = const(7)  # a frame's cell
_THUMB_MEMORY = const(9)  # 2**9 blocks: 3.4 minutes
# Naming the wrist takes plainer evidence than reading a window does, since it keeps records out of the trends.
_WRIST_MARGIN = const(25)
_WRIST_EVIDENCE = const(60)
_MOST_WRIST_EVIDENCE = const(120)


def _beyond(difference: int, margin: int) -> int:
    return max(0, difference - margin) + min(0, difference + margin)


class Placement:
    """Believes that x runs along the forearm as it should, or that it is reversed.

    Exercises tell which, since their poses differ either way. Reversed, the band is upside down or on the other wrist.
    The thumb's side of a wrist is mostly up, and only upside down changes which side of the band that is.

    A window moves the belief by as much as its two distances differ beyond `margin`, up to `most_belief` either way.
    """

    def __init__(self, margin: int, most_belief: int, can_tell_wrist: bool) -> None:
        self.is_known = False  # exercises have shown which wrist it is
        self._is_reversed = False
        self._evidence = 0
        self._margin = margin
        self._belief = self._most_belief = most_belief
        self._can_tell_wrist = can_tell_wrist
        self._thumb = 0  # a running sum of the upward vector's y, which is negative as the band should be worn

    def add_pose(self, smoothed: "array[int]") -> None:
        """Take a frame of each block."""
        self._thumb += smoothed[_UP_Y] - ZERO16 - (self._thumb >> _THUMB_MEMORY)

    def alternative(self) -> int:
        """Return the channels that change sign if x is reversed: MIRRORED or UPSIDE_DOWN."""
        return MIRRORED if self._can_tell_wrist and self._thumb < 0 else UPSIDE_DOWN

    def reads_reversed(self, difference: int) -> bool:
        """Return whether to read a window reversed, given how much further from every exercise that takes it."""
        return self._belief + _beyond(difference, self._margin) < 0

    def learn(self, difference: int) -> None:
        """Take that difference of a window that is like an exercise."""
        belief = self._belief + _beyond(difference, self._margin)
        self._belief = max(-self._most_belief, min(self._most_belief, belief))
        evidence = self._evidence + _beyond(difference, _WRIST_MARGIN)
        self._evidence = max(-_MOST_WRIST_EVIDENCE, min(_MOST_WRIST_EVIDENCE, evidence))
        if self._can_tell_wrist and abs(evidence) >= _WRIST_EVIDENCE:
            self.is_known, self._is_reversed = True, evidence < 0

    def is_other_wrist(self) -> bool:
        """Return whether the band is on the wrist that it was not set for."""
        return self._is_reversed and self.alternative() == MIRRORED
