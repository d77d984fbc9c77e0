"""Times a planned hold while it lasts. Only a band whose plan has one loads this."""

from micropython import const

from ..kernels.path import PLACE, distance
from .repetitions import Repetition

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .classifier import Classifier
    from .path import Path

_STILL = const(19 * 19)  # 3 degrees, squared
_STILL_FRAMES = const(13)  # 1 s
_LONGEST_STROKE_POINTS = const(160)
_LEAST_STROKE = const(51 * 51)  # 8 degrees, squared


class Holds:
    """Notices when the wrist comes to rest after a stroke, from point `first` to `top`, and times that if asked to."""

    def __init__(self, path: "Path") -> None:
        self.stroke = Repetition()  # for the caller to describe it in
        self._path = path
        self.restart()

    def restart(self) -> None:
        self.first = self.top = 0
        self._anchor = 0  # the point that the wrist has stayed near
        self._since = 0  # and since which frame
        self._signalled = 0  # the top of the last hold that lasted
        self._has_settled = False
        self._leeway = 0  # how far a hold may sag or sway, squared
        self._due = 0  # the frame at which the hold will have lasted, or 0

    def has_settled(self) -> bool:
        """Call it every block. Returns True once, when the wrist has been still for a second after a stroke."""
        path = self._path
        if distance(path.cells, self._anchor, path.newest, 0, PLACE) > max(_STILL, self._leeway):
            self._anchor, self._since = path.newest, path.frame
            self._has_settled, self._leeway, self._due = False, 0, 0
        if self._has_settled or path.frame - self._since < _STILL_FRAMES:
            return False
        self._has_settled = True
        return self._find_stroke()

    def label_of_stroke(self, classifier: "Classifier", hold_s: "list[int]") -> int:
        """Return the exercise of the lone `stroke`, which has just been classified. `hold_s` is by label.

        One stroke says little, so an exercise that the plan holds is preferred if its lift is plain and its pose fits.
        """
        if hold_s[classifier.label]:
            return classifier.label
        pitch = -self.stroke.pitch if classifier.negated else self.stroke.pitch
        for label in range(len(hold_s)):
            profile = classifier.model.profiles[label]
            fits = profile.allows_range(self.stroke.degrees) and profile.allows_pose(pitch)
            if hold_s[label] and profile.lift and fits:
                return label
        return classifier.label

    def start(self, frames: int) -> None:
        """The wrist has settled into a hold that should last this long."""
        self._due = min(self._since, self._path.arrival(self._path.stroke_end(self.first, self.top))) + frames
        self._leeway = distance(self._path.cells, self.first, self.top, 0, PLACE) // 9  # a third of the stroke

    def has_lasted(self) -> bool:
        """Returns True once, when the hold has lasted its time."""
        if not self._due or self._path.frame < self._due:
            return False
        self._due, self._signalled = 0, self.top
        return True

    def _find_stroke(self) -> bool:
        """Walk back from the newest point to where the path was farthest from it, up to a rest or a turn."""
        path = self._path
        self.first = self.top = point = path.newest
        farthest = 0
        while point > max(path.oldest(), path.newest - _LONGEST_STROKE_POINTS):
            point -= 1
            apart = distance(path.cells, point, self.top, 0, PLACE)
            if apart > farthest:
                self.first, farthest = point, apart
            is_rest = path.departure(point) - path.arrival(point) >= _STILL_FRAMES
            if farthest >= _LEAST_STROKE and (is_rest or 3 * apart < 2 * farthest):
                break
        return farthest >= _LEAST_STROKE and self.first >= self._signalled
