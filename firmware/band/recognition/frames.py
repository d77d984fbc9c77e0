"""Makes a frame of every four fused samples. kernels/frames.py lists a frame's channels."""

from ..kernels import cells16, cells32
from ..kernels.frames import DERIVED, HISTORY, ZONES, average, derive
from ..kernels.fusion import ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


class Frames:
    """Reads fusion's `rows`, and writes into `frames`. `count` is how many frames the stream has had.

    Unless it `derives` the further channels, only `smoothed` is of use.
    """

    def __init__(
        self, rows: "array[int]", frames: "array[int]", mirrored: bool, derives: bool, uses_thermal: bool
    ) -> None:
        self.count = 0
        self.smoothed = cells16(HISTORY)  # begins with the last frame's acceleration, rate and upward vector
        self._rows = rows
        self._derives = derives
        self._frames = frames
        self._column_mask = 3 if mirrored else 0
        self.zones = cells16(ZONES)
        self._scratch = cells32(DERIVED)
        if uses_thermal:
            from ..kernels.zones import take_zones

            self._take_zones = take_zones

    def take_pixels(self, pixels: "array[int]") -> None:
        """Use this thermal frame from now on."""
        self._take_zones(pixels, self.zones, self._column_mask)

    def add(self, sample: int, at: int) -> int:
        """Write the frame of the rows from `sample` on at cell `at`. Returns how much the wrist moves."""
        average(self._rows, self.smoothed, sample * ROW, self._frames, at, self.count)
        self.count += 1
        return derive(self._scratch, self.smoothed, self._frames, at, self.zones) if self._derives else 0

    def restart(self) -> None:
        self.count = 0
