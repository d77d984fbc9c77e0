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

# The most mean distance, the least mean lead, and a further lead in all, so that a short set must be clearer. See
# gate.py for the distances.
_FOR_REPETITIONS = [70, -8, 30, 550]
_FOR_TIMED_WINDOWS = (80, 6, 20, 0)
_NEARLY = [20, 6]  # a doubtful set may miss the distance and the lead by this much
_PLAN_LEAD = const(4)  # a planned exercise needs this much less, and one outside the plan this much more


class Rules:
    """Judges tallies by a model, and by the labels that the patient's plan has, if there is one."""

    def __init__(self, model: "Model", planned: "list[bool]") -> None:
        limits = _FOR_REPETITIONS if model.recipe.feature_set == "repetition" else _FOR_TIMED_WINDOWS
        self._farthest, self._least_lead, self._extra_lead, self._least_confidence = limits
        self._model = model
        self._planned = planned
        self._has_plan = any(planned)

    def is_candidate(self, tally: "Tally") -> bool:
        """Return whether these repetitions, however few, are near enough to an exercise to belong to its set."""
        windows = tally.windows
        return (
            windows > 0
            and tally.label() != self._model.other
            and tally.distance < (self._farthest + _NEARLY[0]) * windows
            and tally.lead > (self._least_lead - _NEARLY[1]) * windows
        )

    def judge(self, tally: "Tally") -> int:
        """Return ACCEPTED, REJECTED, or the one doubt about a set that nearly passed."""
        if tally.reps < FEWEST_REPETITIONS or tally.windows < _FEWEST_WINDOWS or not self.is_candidate(tally):
            return REJECTED
        shape, fit = self._doubt_of_shape(tally), self._doubt_of_fit(tally)
        return REJECTED if shape and fit else shape or fit

    def _doubt_of_fit(self, tally: "Tally") -> int:
        label, windows = tally.label(), tally.windows
        spare = tally.lead - self._least_lead * windows - self._extra_lead
        if tally.distance >= self._farthest * windows:
            return UNLIKE
        if spare + _PLAN_LEAD * windows * self._planned[label] <= 0:
            return EVERYDAY
        if 2 * tally.votes[label] < windows or tally.confidence() < self._least_confidence:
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
        if not profile.least_degrees <= tally.mean(tally.degrees) <= profile.most_degrees:
            return RANGE
        if not profile.lowest_pitch <= tally.mean(tally.pitch) <= profile.highest_pitch:
            return POSE
        return ACCEPTED
