"""When the band sleeps and wakes, and whether it is worn meanwhile. The loop and the host both follow this rule."""

from micropython import const

from .block import RATE_HZ
from .journal import records
from .kernels import cells16
from .kernels.frames import has_stirred

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

# Asleep, the IMU wakes the band when an axis changes this much between two readings, and sampling
# resumes once the gyro has started. The host replays a recording by the same figures.
WAKE_MG = 32
WAKE_PERIOD_MS = 256  # so a tilt of 7 deg/s wakes it
WAKE_DELAY_MS = 73

_STILL_SAMPLES = 30 * RATE_HZ  # longer than any motion

# In tenths of a degree. An empty room's pixels differ by about 1.2 C; clothes on a body are near 30 C.
_BODY_CONTRAST = const(20)
_BODY_WARMTH = const(280)


def wear_state(pixels: "array[int] | None") -> int:
    """Tell from a thermal frame, if there is one, whether a still band is on a wrist."""
    if pixels is None:
        return records.UNSURE
    warmest = max(pixels)
    return records.WORN if warmest >= _BODY_WARMTH or warmest - min(pixels) >= _BODY_CONTRAST else records.NOT_WORN


class Stillness:
    """Measures how long the wrist has kept one pose."""

    def __init__(self) -> None:
        self._pose = cells16(6)
        self._samples = 0
        self._awake_for = 0

    def add(self, smoothed: "array[int]", samples: int, is_first: bool) -> bool:
        """Take the last frame of a block of `samples`. Returns whether the wrist has moved."""
        stirred = has_stirred(smoothed, self._pose, 1 if is_first else 0)
        self._samples = 0 if stirred else samples + (0 if is_first else self._samples)
        self._awake_for = max(0, self._awake_for - samples)
        return stirred == 1

    def stay_awake(self, samples: int) -> None:
        """Put off sleep for at least this long, however still the wrist is."""
        self._awake_for = max(self._awake_for, samples)

    def is_time_to_sleep(self) -> bool:
        return self._samples >= _STILL_SAMPLES and not self._awake_for
