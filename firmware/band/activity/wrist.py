"""The filters that arm use and progress both start from."""

from array import array

from ..kernels import doshi, posture


def zeros(kind: str, count: int) -> "array[int]":
    return array(kind, [0] * count)


def wipe(cells: "array[int]") -> None:
    for at in range(len(cells)):
        cells[at] = 0


class Wrist:
    """The state of kernels/doshi.py and kernels/posture.py."""

    def __init__(self) -> None:
        self._ticks = zeros("i", doshi.STATE)
        self._ring = zeros("H", doshi.RING)
        self._sums = zeros("i", doshi.SUMS)
        self._filter = zeros("i", posture.STATE)
        self._point = zeros("H", 3)
        self._last = zeros("H", 3)
        self.restart()

    def restart(self) -> None:
        """Forget the filters' past, as after a gap or sleep. What was counted stays."""
        wipe(self._ticks)
        wipe(self._ring)
        wipe(self._filter)
        self._age = 0  # points since then, as far as it matters
