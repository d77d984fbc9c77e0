"""Answers the therapist's three questions, each in a few words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .arms import ArmFigures
from .exercises import ExerciseFigures
from .plan import HALF, ON_PLAN, Adherence, PlanDay

Tone = Literal["good", "watch", "neutral", "unknown"]


@dataclass(frozen=True)
class Answer:
    """A headline, and the tone that chooses its sign. "watch" asks for the therapist's attention."""

    words: str
    tone: Tone = "unknown"


@dataclass(frozen=True)
class Answers:
    """The three headlines: did they exercise, how well, and is the arm used more."""

    exercise: Answer
    quality: Answer
    use: Answer

    def in_words(self) -> dict[str, str]:
        """The words of each answer, by its field's name."""
        return {question: answer.words for question, answer in vars(self).items()}


_UNSURE = Answer("Unclear: the band was unsure")
_AWAITS_THE_ARM = Answer("Confirm the arm first")


def did_they_exercise(recent: Adherence, last: PlanDay) -> Answer:
    """Judge the recent days against the plan. `last` is the latest day, which may not be over."""
    if recent.is_patchy:
        return Answer("Too little data to tell")
    if recent.share is not None and recent.possible_share is not None:
        percent, possible = round(100 * recent.share), round(100 * recent.possible_share)  # as they are printed
        if percent >= 100 * ON_PLAN:
            return Answer(
                "Yes, the whole plan" if recent.sets == recent.planned_sets else "Yes, most of the plan", "good"
            )
        # What the band doubted is not done, but it is no failing of the patient's either.
        if possible >= 100 * ON_PLAN:
            return _UNSURE
        if percent >= 100 * HALF:
            return Answer("Partly", "watch")
        if possible >= 100 * HALF:
            return Answer("Partly, at most", "watch")
        return Answer("Less than half the plan" if recent.possible_share else "None of the plan", "watch")
    if recent.reps:
        return Answer("Yes, they have started" if last.plan else "Yes, with no plan set", "neutral")
    if last.plan:
        return Answer("Too early to tell")
    if recent.doubtful_sets:
        return _UNSURE
    return Answer("No exercise recorded" if recent.recorded_days else "Too little data to tell")


def how_well(exercises: Sequence[ExerciseFigures], has_unconfirmed_sets: bool) -> Answer:
    """Sum up the exercises' trends. A change of range or travel comes before a change of tempo."""
    ranges = {one.extent.trend.verdict for one in exercises if one.extent}
    tempos = {one.rep_s.trend.verdict for one in exercises if one.rep_s}
    if {"up", "down"} <= ranges:
        return Answer("Range is mixed", "watch")
    if "down" in ranges:
        return Answer("Some range is being lost", "watch")
    if "up" in ranges:
        return Answer("Range is growing" if ranges == {"up"} else "Some range is growing", "good")
    if {"up", "down"} <= tempos:
        return Answer("The tempo is changing", "neutral")
    if {"up", "down"} & tempos:
        return Answer("Some are getting slower" if "up" in tempos else "Some are getting quicker", "neutral")
    if "flat" in ranges | tempos:
        return Answer("No clear change", "neutral")
    if has_unconfirmed_sets:
        return _AWAITS_THE_ARM
    return Answer("Too early to tell" if tempos else "Nothing to measure")


def is_it_used_more(arm: ArmFigures | None, two_bands_one_arm: bool) -> Answer:
    """Put the trend of the affected arm's use into words. `arm` is None if it has no data."""
    if not arm:
        return Answer("No data from that arm")
    is_held_back = any(day.worn_s > sure.worn_s for day, sure in zip(arm.wear, arm.confirmed_wear, strict=True))
    if is_held_back and (not arm.use or arm.use.trend.verdict == "early"):
        return _AWAITS_THE_ARM
    if not arm.use:
        return Answer("The band was not worn")
    if two_bands_one_arm:
        return Answer("Cannot tell the arms apart")
    worn_enough = sum(day.is_comparable for day in arm.wear)
    worn_little = sum(day.is_short and day.expected_s > 0 for day in arm.wear)
    return {
        "up": Answer("Yes, it is used more", "good"),
        "down": Answer("No, it is used less", "watch"),
        "flat": Answer("No clear change", "neutral"),
        "wear": Answer("Unclear: wear time changed"),
        "early": Answer("Worn too little to tell" if worn_little > max(worn_enough, 1) else "Too early to tell"),
    }[arm.use.trend.verdict]
