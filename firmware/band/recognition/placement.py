"""Works out how the band is worn: as it was set, upside down, or on the other wrist."""

from micropython import const

from ..kernels import ZERO16
from ..kernels.frames import MIRRORED, UPSIDE_DOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_UP_Y = const(7)  # a frame's cell
_THUMB_MEMORY = const(9)  # 2**9 blocks: 3.4 minutes


class Placement:
    """Believes that x runs along the forearm as it should, or that it `is_reversed`.

    Exercises tell which, since their poses differ either way. Reversed, the band is upside down or on the other wrist.
    The thumb's side of a wrist is mostly up, and only upside down changes which side of the band that is.

    A window moves the belief by as much as its two distances differ beyond `margin`, up to `most_belief` either way.
    """

    def __init__(self, margin: int, most_belief: int, can_tell_wrist: bool) -> None:
        self.is_reversed = False
        self.is_known = False  # an exercise has shown it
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

    def weigh(self, as_set: int, reversed_: int, counts: bool) -> bool:
        """Take a window's distances to the nearest exercise either way. Returns whether to read it reversed.

        The belief moves only if the window `counts`.
        """
        difference = reversed_ - as_set
        plain = max(0, abs(difference) - self._margin)
        belief = self._belief + (plain if difference > 0 else -plain)
        if counts:
            self._belief = max(-self._most_belief, min(self._most_belief, belief))
            self.is_reversed = belief < 0
            self.is_known = self._can_tell_wrist and (self.is_known or plain > 0)
        return belief < 0

    def is_other_wrist(self) -> bool:
        return self.is_reversed and self.alternative() == MIRRORED
