"""The wrist's path: a ring of points, with a new one whenever it has moved by a degree. Rests and holds add none.

A point's place is seven cells, PER_TEN_DEGREES counts each: the angle turned about each axis, the wrist's level travel
along each axis, and its height. 1 cm weighs as much as 0.8 degrees on the level and 1.6 in height. Places wrap round,
so only their differences mean anything. A difference is read as 14 signed bits (1280 degrees), which keeps every sum
of seven products within 2**29. docs/repetitions.md has the method.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_ONE_G = const(4096)
# The cells of the frames' history: the smoothed rate, and the last frame as it was.
_SMOOTH_RATE = const(3)
_ACCEL = const(13)
_UP = const(19)
_ACCEL_BEFORE = const(26)

POINTS = const(512)
PER_TEN_DEGREES = const(64)
_RING = const(POINTS - 1)
_HALF = const(1 << 13)
_WRAP = const((1 << 14) - 1)

# A point's cells.
ANGLES = const(3)
_HEIGHT = const(6)
PLACE = const(7)
FRAME = const(7)  # its number, modulo 2**16
MOVED = const(8)  # frames spent moving so far, modulo 2**16
STEP = const(9)  # the distance from the point before
VIGOUR = const(10)  # the acceleration less gravity, summed over the axes
UP = const(11)
ROW = const(14)

# The filters' state, in 32-bit cells. The first four have a cell for each cell of a place.
_PENDING = const(0)  # how far the wrist has moved since the last point, in 128ths of a count
_PUSH = const(7)  # smoothed, 4 counts to one of the accelerometer's
_SPEED = const(14)
_DRIFT = const(21)
_BIAS = const(28)  # of the upward push, in sixteenths
PUSH_PEAK = const(29)  # the recent peak of the summed pushes
_RATE_PEAK = const(30)  # and of the summed rates, in sixteenths
_LEVEL_TRUST = const(31)  # in 256ths
_HEIGHT_TRUST = const(32)
_WAITED = const(33)  # frames since the pending move was last cleared
_QUIET = const(34)  # frames since the last push or turn
FILTERS = const(35)

VIGOROUS = const(4900)  # a peak push of 0.3 g
_LARGEST_PUSH = const(4 * _ONE_G)
_PUSH_NOISE = const(70)  # 0.004 g
_LARGEST_HEIGHT_ERROR = const(1000)  # 0.06 g
_QUIET_RATE = const(250)  # 15 deg/s, summed over the axes
_QUIET_SHARE = const(5)  # the pushes are this many times below their peak
_QUIET_JERK = const(80)  # or after vigorous ones, they change by under 0.02 g a frame
_QUIET_FRAMES = const(2)
_HARDLY_TURNING = const(250 * 16)  # a peak rate of 15 deg/s: level travel then weighs double, as in a slide
_TILT_ERROR = const(13)  # in 64ths of a count: 0.003 g of false push for each deg/s
_SHORTEST_STEP = const(40)  # a degree, squared
_CREEP_FRAMES = const(16)  # less than a step in 1.3 s is the gyro's drift
_SLOWEST_STEP_FRAMES = const(5)  # the rest of the wait for a point counts as a pause


@micropython.viper
def integrate(filters: ptr32, history: ptr16):
    """Add the newest frame's turn and travel to the pending move.

    Travel is the push integrated twice, and each stage forgets in 1.3 s, or it would drift. A push has 15 signed bits,
    so a speed has 19, and its product with a trust 28.
    """
    upward = rates = pushes = jerks = axis = 0
    while axis < 3:
        upward += (history[axis + _ACCEL] - _ZERO16) * (history[axis + _UP] - _ZERO16)
        rate = history[axis + _SMOOTH_RATE] - _ZERO16
        rates += rate if rate > 0 else 0 - rate
        jerk = history[axis + _ACCEL] - history[axis + _ACCEL_BEFORE]
        jerks += jerk if jerk > 0 else 0 - jerk
        filters[axis + _PENDING] = filters[axis + _PENDING] + (rate << 2)
        axis += 1
    upward >>= 12
    level_trust = filters[_LEVEL_TRUST] - _ZERO32
    if filters[_RATE_PEAK] < _HARDLY_TURNING + _ZERO32:
        level_trust <<= 1
    height_trust = filters[_HEIGHT_TRUST] - _ZERO32
    rising = upward - _ONE_G - ((filters[_BIAS] - _ZERO32) >> 4)
    filters[_BIAS] = filters[_BIAS] + rising
    filters = ptr32(uint(filters) + 4 * ANGLES)
    axis = 0
    while axis < 4:  # x, y and z on the level, then upwards
        push = rising
        trust = height_trust << 1
        if axis < 3:
            push = history[_ACCEL] - _ZERO16 - (((history[_UP] - _ZERO16) * upward) >> 12)
            trust = level_trust
        if push > _LARGEST_PUSH:
            push = _LARGEST_PUSH
        elif push < -_LARGEST_PUSH:
            push = -_LARGEST_PUSH
        smoothed = filters[_PUSH] - _ZERO32
        smoothed += push - (smoothed >> 2)
        filters[_PUSH] = smoothed + _ZERO32
        pushes += smoothed if smoothed > 0 else 0 - smoothed
        filters[_SPEED] = filters[_SPEED] - ((filters[_SPEED] - _ZERO32) >> 4) + push
        step = filters[_SPEED] - _ZERO32 - ((filters[_DRIFT] - _ZERO32) >> 4)
        filters[_DRIFT] = filters[_DRIFT] + step
        filters[_PENDING] = filters[_PENDING] + ((step * trust) >> 8)
        filters = ptr32(uint(filters) + 4)
        history = ptr16(uint(history) + 2)
        axis += 1
    filters = ptr32(uint(filters) - 4 * PLACE)

    # A turn makes false pushes, through errors of tilt and of the accelerometer's offsets. So travel is trusted as
    # far as the pushes exceed those, by push**2 / (push**2 + error**2).
    peak = filters[PUSH_PEAK] - _ZERO32
    peak -= peak >> 4
    if pushes > peak:
        peak = pushes
    filters[PUSH_PEAK] = peak + _ZERO32
    filters[_QUIET] = filters[_QUIET] + 1
    is_steady = int(peak > VIGOROUS and jerks < _QUIET_JERK)
    if rates > _QUIET_RATE or (pushes * _QUIET_SHARE > peak and not is_steady):
        filters[_QUIET] = _ZERO32
    elif filters[_QUIET] > _QUIET_FRAMES + _ZERO32:  # the wrist has stopped, so its speed is 0 whatever the filters say
        filters[_BIAS] = filters[_BIAS] + (rising << 2)
        cell = ANGLES
        while cell < PLACE:
            filters[cell + _SPEED] = filters[cell + _DRIFT] = _ZERO32
            cell += 1
    rate = filters[_RATE_PEAK] - _ZERO32
    rate -= (rate >> 5) + (rate >> 7)
    if rates << 4 > rate:
        rate = rates << 4
    filters[_RATE_PEAK] = rate + _ZERO32
    error = _PUSH_NOISE + ((rate * _TILT_ERROR) >> 6)
    cell = _LEVEL_TRUST
    while cell <= _HEIGHT_TRUST:
        share = (peak << 6) // (peak + error)
        filters[cell] = (share * share << 8) // (share * share + (64 - share) * (64 - share)) + _ZERO32
        if error > _LARGEST_HEIGHT_ERROR:  # tilt hardly changes the upward push
            error = _LARGEST_HEIGHT_ERROR
        cell += 1


@micropython.viper
def extend(filters: ptr32, path: ptr16, history: ptr16, newest: int, frame: int) -> int:
    """Make the pending move the point after `newest`, if it is a whole step or vigorous. Returns 1 if it did."""
    square = cell = 0
    while cell < PLACE:
        moved = (filters[cell + _PENDING] - _ZERO32) >> 7
        square += moved * moved
        cell += 1
    if square < _SHORTEST_STEP and filters[PUSH_PEAK] < VIGOROUS + _ZERO32:
        filters[_WAITED] = filters[_WAITED] + 1
        if filters[_WAITED] == _CREEP_FRAMES + _ZERO32:
            filters[_WAITED] = _ZERO32
            while cell:
                cell -= 1
                filters[cell + _PENDING] = _ZERO32
        return 0
    filters[_WAITED] = _ZERO32
    before = ptr16(uint(path) + (newest & _RING) * (2 * ROW))
    path = ptr16(uint(path) + ((newest + 1) & _RING) * (2 * ROW))
    while cell:
        cell -= 1
        pending = filters[cell + _PENDING] - _ZERO32
        path[cell] = (before[cell] + (pending >> 7)) & _WRAP
        filters[cell + _PENDING] = (pending & 127) + _ZERO32
    waited = (frame - before[FRAME]) & 0xFFFF
    if waited > _SLOWEST_STEP_FRAMES:
        waited = _SLOWEST_STEP_FRAMES
    path[FRAME] = frame & 0xFFFF
    path[MOVED] = (before[MOVED] + waited) & 0xFFFF
    step = 0
    bit = 1 << 12
    while bit:  # the square root
        trial = step | bit
        if trial * trial <= square:
            step = trial
        bit >>= 1
    path[STEP] = step
    vigour = 0
    while cell < 3:
        path[cell + UP] = history[cell + _UP]
        push = history[cell + _ACCEL] - history[cell + _UP]
        vigour += push if push > 0 else 0 - push
        cell += 1
    path[VIGOUR] = vigour >> 1
    return 1


@micropython.viper
def distance(path: ptr16, one: int, other: int, cell: int, end: int) -> int:
    """Return the squared distance between two points, in the cells of their places from `cell` up to `end`."""
    one = (one & _RING) * ROW
    other = (other & _RING) * ROW
    square = 0
    while cell < end:
        moved = ((path[other + cell] - path[one + cell] + _HALF) & _WRAP) - _HALF
        square += moved * moved
        cell += 1
    return square


@micropython.viper
def farthest(path: ptr16, origin: int, point: int, last: int, cells: int) -> int:
    """Return the point from `point` to `last` that is farthest from `origin`, in the first `cells` of their places."""
    origin = (origin & _RING) * ROW
    largest = found = -1
    while point <= last:
        here = (point & _RING) * ROW
        square = cell = 0
        while cell < cells:
            moved = ((path[here + cell] - path[origin + cell] + _HALF) & _WRAP) - _HALF
            square += moved * moved
            cell += 1
        if square > largest:
            largest = square
            found = point
        point += 1
    return found


@micropython.viper
def total(path: ptr16, point: int, last: int, cell: int) -> int:
    """Return the sum of one cell over the points after `point`, up to `last`."""
    found = 0
    while point < last:
        point += 1
        found += path[(point & _RING) * ROW + cell]
    return found


@micropython.viper
def leaves(path: ptr16, origin: int, point: int, least: int) -> int:
    """Return the first point on the way from `origin` to `point` whose squared distance is `least` or more."""
    step = 1 if point > origin else -1
    here = origin
    origin = (origin & _RING) * ROW
    while here != point:
        here += step
        at = (here & _RING) * ROW
        square = cell = 0
        while cell < PLACE:
            moved = ((path[at + cell] - path[origin + cell] + _HALF) & _WRAP) - _HALF
            square += moved * moved
            cell += 1
        if square >= least:
            break
    return here


@micropython.viper
def within(path: ptr16, point: int, limit: int, frames: int) -> int:
    """Return the last point on the way from `point` to `limit` that is passed within `frames` of it."""
    step = 1 if limit > point else -1
    frame = path[(point & _RING) * ROW + FRAME]
    while point != limit:
        if ((path[((point + step) & _RING) * ROW + FRAME] - frame) * step) & 0xFFFF > frames:
            break
        point += step
    return point
