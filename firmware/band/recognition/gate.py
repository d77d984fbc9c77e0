"""Is a window an exercise at all, and which way round is the band? docs/recognition.md has the method."""

from array import array

from ..kernels import ZERO16, ZERO32, cells16, cells32, scoring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .model import Scorer

# The turn-invariant channels of a frame, with no cosines, in pairs: the default features of a set.
GROUP = ((6, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26), 0, True)


class Gate:
    """Projects features onto a few axes, on which an exercise spreads by about 1, and finds the nearest centres.

    Each of the `projections` gives the next few axes. `upside_down` and `mirrored` have a bit for each axis that
    changes sign with the band upside down, and on the other wrist. The first `exercises` centres are exercises, and the
    rest everyday movement. Squared distances are in whole units.
    """

    def __init__(
        self, projections: "tuple[Scorer, ...]", upside_down: int, mirrored: int, exercises: int, centres: int
    ) -> None:
        axes = sum(projection.rows for projection in projections)
        self.as_set = self.reversed = self.everyday = self.change = 0
        self._projections = projections
        self._upside_down = upside_down
        self._mirrored = mirrored
        self._exercises = exercises
        self._centres = cells16(centres * axes)
        self._added = 0
        self._point = cells16(axes)
        self._before = cells16(axes)
        self._found = cells32(2)

    def add(self, *coordinates: int) -> None:
        """Add the next centre, in sixteenths."""
        for axis, value in enumerate(coordinates):
            self._centres[self._added * len(coordinates) + axis] = ZERO16 + value
        self._added += 1

    def measure(self, features: "array[int]", mirrored: bool) -> None:
        """Set the distances to the nearest exercise, as worn and `reversed`, and to the nearest everyday movement.

        Reversed is on the other wrist if `mirrored`, and otherwise upside down. `change` is the distance to the window
        before.
        """
        self._point, self._before = self._before, self._point
        odd = self._mirrored if mirrored else self._upside_down
        point, found, exercises = self._point, self._found, self._exercises
        axes = 0
        for projection in self._projections:
            projection.score(features)
            scoring.to_sixteenths(projection.scores, projection.rows, projection.fraction_bits, point, axes)
            axes += projection.rows
        scoring.nearest(point, self._centres, axes, odd, 0, exercises, found)
        self.as_set, self.reversed = found[0] - ZERO32, found[1] - ZERO32
        scoring.nearest(point, self._centres, axes, odd, exercises, self._added - exercises, found)
        self.everyday = min(found[0], found[1]) - ZERO32
        scoring.nearest(point, self._before, axes, 0, 0, 1, found)
        self.change = found[0] - ZERO32
