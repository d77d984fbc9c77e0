"""How much the arm is used. docs/arm-use.md has the methods."""

from micropython import const

from ..kernels import doshi, posture, wipe, zeros
from ..kernels.arithmetic import root
from ..kernels.posture import LEVEL, STEEP, STEP, WARM_UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

# Changes from one point to the next, 4000 a g.
_MOVING = const(40)  # 0.01 g, on average over about 0.8 s
_BRISK = const(400)
_SWUNG = const(4200)  # 1.05 g along the forearm: a swing adds to gravity only if the arm hangs
_SURE = const(25)  # brisk, swung points that show which end of the band hangs down: about 10 s of walking
_HUNG = const(30)  # a steep point adds 3 and any other takes 1 off: 2 s to get here, and at most 6 s to leave


class Use:
    """Counts the samples of `functional` use by GMAC, and the `sums` of kernels/doshi.py, since `clear`.

    Functional use is movement while the forearm does not hang. The band may be on upside down, so until it
    has seen the arm swing it takes a forearm that points steeply either way for a hanging one.
    """

    def __init__(self) -> None:
        self.sums = zeros("i", doshi.SUMS)
        self.functional = 0
        self._last = zeros("H", 3)
        self._down = 0  # votes for the sign that x has when the arm hangs; they outlast a restart

    def clear(self) -> None:
        wipe(self.sums)
        self.functional = 0

    def restart(self, was_long: bool) -> None:
        """After a short gap, the arm is still hanging or moving as it was."""
        self._age = 0  # points since then, as far as it matters
        if was_long:
            self._movement = 0  # four times its running mean
            self._hanging = 0

    def add(self, point: "array[int]") -> None:
        square = posture.step_to(point, self._last)
        if self._age <= WARM_UP:
            self._age += 1
        elif self._is_use(point[0] - LEVEL, root(square)):
            self.functional += STEP

    def _is_use(self, along: int, change: int) -> bool:
        if change > _BRISK and abs(along) > _SWUNG:
            self._down = min(self._down + 1, 2 * _SURE) if along > 0 else max(self._down - 1, -2 * _SURE)
        # With the change capped, one large movement cannot linger in the mean.
        self._movement += min(change, 2 * _MOVING) - (self._movement >> 2)
        if (along > STEEP and self._down > -_SURE) or (along < -STEEP and self._down < _SURE):
            self._hanging = min(self._hanging + 3, 2 * _HUNG)
            return False
        if self._hanging:
            self._hanging -= 1
        return self._hanging < _HUNG and self._movement > 4 * _MOVING
