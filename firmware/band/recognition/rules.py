"""When repetitions are a set, and when they are a doubtful one. docs/recognition.md has the method."""

from micropython import const

from ..journal.records import ACCEPTED, EVERYDAY, POSE, RANGE, TEMPO, UNCLEAR, UNLIKE, UNPLANNED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .model import Model
    from .tally import Tally

REJECTED = const(255)  # beside the journal's doubts
FEWEST_REPETITIONS = const(3)
_FEWEST_WINDOWS = const(3)

# These are gate.py's distances, as means over a set's windows. A model with no profiles has timed windows.
_FARTHEST = const(76)  # with the change from one repetition to the next
_LEAST_LEAD = const(-7)
_TIMED_FARTHEST = const(80)
_TIMED_LEAST_LEAD = const(6)
_EXTRA_LEAD = const(30)  # over a whole set, so that a short one must be clearer
_LEAST_ROOM = const(18)  # to the two limits together: a chore may scrape past both, where an exercise is clear of one
_NEARLY_AS_NEAR = const(20)  # a doubtful set may miss either limit by this much
_NEARLY_AS_CLEAR = const(6)
_PLAN_LEAD = const(4)  # a planned exercise needs this much less, and one outside the plan this much more

# Everyday movement that repeats is brisk, and weak arms differ more than healthy ones. So for each frame by which
# repetitions are slower than this, they may lie 1 further, and have a quarter less lead.
_BRISK_FRAMES = const(15)  # 1.2 s
_MOST_SLOWNESS = const(30)

_LEAST_CONFIDENCE = const(580)  # in thousandths


def _slowness(tally: "Tally") -> int:
    return max(0, min(_MOST_SLOWNESS, tally.moving // tally.reps - _BRISK_FRAMES))


class Rules:
    """Judges tallies by a model, and by the labels that the patient's plan has, if there is one."""

    def __init__(self, model: "Model", planned: "list[bool]") -> None:
        self._model = model
        self._planned = planned
        self._has_plan = any(planned)

    def is_candidate(self, tally: "Tally") -> bool:
        """Return whether these repetitions, however few, are near enough to an exercise to belong to its set."""
        return (
            tally.windows > 0
            and tally.label() != self._model.other
            and self._spare_distance(tally) > -_NEARLY_AS_NEAR * tally.windows
            and self._spare_lead(tally) > -_NEARLY_AS_CLEAR * tally.windows
        )

    def judge(self, tally: "Tally") -> int:
        """Return ACCEPTED, REJECTED, or the one doubt about a set that nearly passed."""
        if tally.reps < FEWEST_REPETITIONS or tally.windows < _FEWEST_WINDOWS or not self.is_candidate(tally):
            return REJECTED
        shape, fit = self._doubt_of_shape(tally), self._doubt_of_fit(tally)
        return REJECTED if shape and fit else shape or fit

    def _spare_distance(self, tally: "Tally") -> int:
        """Chores wander from one repetition to the next, where an exercise repeats itself: so change counts too."""
        if not self._model.profiles:
            return _TIMED_FARTHEST * tally.windows - tally.distance
        return (_FARTHEST + _slowness(tally)) * tally.windows - tally.distance - tally.change

    def _spare_lead(self, tally: "Tally") -> int:
        least = _LEAST_LEAD - (_slowness(tally) >> 2) if self._model.profiles else _TIMED_LEAST_LEAD
        return tally.lead - least * tally.windows

    def _doubt_of_fit(self, tally: "Tally") -> int:
        label, windows = tally.label(), tally.windows
        distance, spare = self._spare_distance(tally), self._spare_lead(tally) - _EXTRA_LEAD
        lead = spare + _PLAN_LEAD * windows * self._planned[label]
        if distance <= 0:
            return UNLIKE if lead > 0 else REJECTED
        if lead <= 0:
            return EVERYDAY
        if self._model.profiles and distance + lead + _EXTRA_LEAD < _LEAST_ROOM * windows:
            return UNLIKE if distance < lead else EVERYDAY
        if 2 * tally.votes[label] < windows or (self._model.profiles and tally.confidence() < _LEAST_CONFIDENCE):
            return UNCLEAR
        if self._has_plan and not self._planned[label] and spare <= _PLAN_LEAD * windows:
            return UNPLANNED
        return ACCEPTED

    def _doubt_of_shape(self, tally: "Tally") -> int:
        if not self._model.profiles:
            return ACCEPTED
        profile = self._model.profiles[tally.label()]
        if tally.mean(tally.moving) < profile.fewest_frames:
            return TEMPO
        if not profile.allows_range(tally.mean(tally.degrees)):
            return RANGE
        if not profile.allows_pose(tally.mean(tally.pitch)):
            return POSE
        return ACCEPTED
