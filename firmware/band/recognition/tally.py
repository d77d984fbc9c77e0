"""Adds up repetitions, and what the classifier made of them."""

from ..kernels.frames import SAMPLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .repetitions import Repetition


class Tally:
    """Sums over a stretch of repetitions and over their windows. Times are in frames."""

    def __init__(self, labels: int) -> None:
        self.votes = [0] * labels
        self.confidence_sums = [0] * labels
        self.clear()

    def clear(self) -> None:
        self.start = self.end = self.reps = 0
        self.frames = self.moving = self.held = self.rested = 0
        self.degrees = self.travel_cm = self.pitch = self.lift = 0
        self.forget_windows()

    def forget_windows(self) -> None:
        self.windows = self.distance = self.lead = self.change = 0
        for label in range(len(self.votes)):
            self.votes[label] = self.confidence_sums[label] = 0

    def add_repetition(self, repetition: "Repetition", x_sign: int) -> None:
        """`x_sign` is -1 if the band's x axis is reversed, and otherwise 1."""
        if not self.reps:
            self.start = repetition.start
        self.end = repetition.end
        self.reps += 1
        self.frames += repetition.end - repetition.start
        self.moving += repetition.moving
        self.held += repetition.held
        self.rested += repetition.rested
        self.degrees += repetition.degrees
        self.travel_cm += repetition.travel_cm
        self.pitch += x_sign * repetition.pitch
        self.lift += x_sign * repetition.lift

    def add_window(self, label: int, confidence: int, distance: int, lead: int) -> None:
        self.windows += 1
        self.votes[label] += 1
        self.confidence_sums[label] += confidence
        self.distance += distance
        self.lead += lead

    def absorb(self, later: "Tally") -> None:
        if not later.reps:
            return
        if not self.reps:
            self.start = later.start
        self.end = later.end
        self.reps += later.reps
        self.frames += later.frames
        self.moving += later.moving
        self.held += later.held
        self.rested += later.rested
        self.degrees += later.degrees
        self.travel_cm += later.travel_cm
        self.pitch += later.pitch
        self.lift += later.lift
        self.windows += later.windows
        self.distance += later.distance
        self.lead += later.lead
        self.change += later.change
        for label in range(len(self.votes)):
            self.votes[label] += later.votes[label]
            self.confidence_sums[label] += later.confidence_sums[label]

    def label(self) -> int:
        return self.confidence_sums.index(max(self.confidence_sums))

    def confidence(self) -> int:
        """Return the mean confidence in the label, in thousandths. A window that says something else counts as 0."""
        return max(self.confidence_sums) // self.windows

    def mean(self, total: int) -> int:
        return (total + self.reps // 2) // self.reps

    def mean_samples(self) -> int:
        return self.mean(self.frames * SAMPLES)
