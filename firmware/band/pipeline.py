"""The way from sample to record. One caller feeds each stage in turn, and takes what it found.

The band's loop, `classify`, training and `verify` all run this. It touches no hardware.
"""

import struct

from .block import Block
from .journal import records
from .kernels.frames import SAMPLES
from .recognition.classifier import Classifier
from .recognition.features import WindowFeatures
from .recognition.frames import Frames
from .recognition.model import Model, Recipe
from .recognition.orientation import Orientation
from .recognition.windows import SlidingWindows, Windows
from .sleep import Stillness, wear_state
from .summaries.filters import WristFilters
from .summaries.minutes import Minutes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .recognition.sets import Sets


class Observer:
    """An optional last stage, which sees what never reaches a record. Training and `verify` have one each."""

    def add_window(self, pipeline: "Pipeline", start: int, length: int) -> None:
        """The pipeline's features and classifier now describe `length` frames from frame `start`."""

    def add_repetition(self, start: int, end: int, degrees: int, ordinal: int) -> None:
        """The counter has found a repetition. Times are in frames."""


class Pipeline:
    """While `asleep` is False, call `feed` with each block; while it is True, call `rest`. Then take the results:

    - `records`: (kind, payload) pairs for the journal. The caller empties the list.
    - `open_set`: the payload of a set that may yet grow, or b"".
    - `counted_label` and `counted`: the label of a new repetition or -1, and its set's count (0 for a single motion).

    With no `model`, as in training, it stops at the features. With `precut`, each stream is one motion.
    """

    def __init__(self, recipe: Recipe, mirrored: bool, model: "Model | None" = None, precut: bool = False) -> None:
        self.orientation = Orientation(recipe.uses_field, mirrored)
        self.sets: Sets | None = None
        self.windows: Windows
        if recipe.unit == "set":  # each unit's modules are loaded on demand, to spare the heap
            from .recognition import repetitions, sets

            self.windows = SlidingWindows()
            self.counter = repetitions.Counter()
            self.sets = sets.Sets(len(model.labels), model.other) if model else sets.Sets(1, 0)
        else:
            from .recognition.motions import Motions

            self.windows = Motions(precut)
        self.frames = Frames(self.orientation.rows, self.windows.frames, mirrored)
        self.features = WindowFeatures(recipe, self.windows.longest)
        self.classifier = Classifier(model) if model else None
        self.filters = WristFilters()
        self.minutes = Minutes(self.filters.use, self.filters.progress)
        self.observer: Observer | None = None
        self._uses_thermal = recipe.uses_thermal
        self._stillness = Stillness()
        self._labels = model.labels if model else ()

        self.asleep = False
        self.origin = 0  # the band's time at the stream's first sample
        self.records = self.minutes.records
        self.open_set = b""
        self.counted_label = -1
        self.counted = 0

    def feed(self, block: Block) -> None:
        """Take a block of samples. Only the last one of a stream may be short."""
        is_first = not self.frames.count
        if is_first:
            self.origin = self.minutes.now
        self.counted_label = -1
        self.orientation.update(block)
        if self._uses_thermal:
            self.frames.take_pixels(block.pixels)
        sample = 0  # a range takes more of the call's frame, which over 11 words goes on the heap
        while sample + SAMPLES <= block.count:
            self._add_frame(sample)
            sample += SAMPLES
        if self.sets:
            self.sets.advance(self.frames.count, self.counter.is_running())
            if self.sets.changes:
                self._log_sets(self.sets)

        if self._stillness.add(self.frames.smoothed, block.count, is_first):
            self.minutes.wear = records.WORN
        if self.classifier:
            self.filters.add(self.orientation.rows, block.count)
        self.minutes.add_samples(block.count)
        self.asleep = self._stillness.is_time_to_sleep()
        if self.asleep:
            self._end_stream()

    def rest(self, samples: int, pixels: "array[int] | None", woke: bool) -> None:
        """Take time asleep, up to the minute's end or until the wrist moved. `pixels` is a thermal frame at its end."""
        self.counted_label = -1
        if self.minutes.wear != records.WORN:
            self.minutes.wear = wear_state(pixels)
        self.minutes.pass_time(samples, False, True)
        self.asleep = not woke

    def correct_time(self, samples: int) -> None:
        """Move the band's time by `samples`, since the IMU's own clock is only good to 1 %."""
        self.origin += samples
        self.minutes.pass_time(samples, True, False)

    def interrupt(self, samples: int) -> None:
        """End the stream at a gap of `samples`. The next block starts a new one."""
        self.counted_label = -1
        self._end_stream()
        self.minutes.pass_time(samples, False, False)
        self.asleep = False

    def close(self) -> None:
        """End the last stream, and log the unfinished minute and hour."""
        self.interrupt(0)
        self.minutes.close()

    def _add_frame(self, sample: int) -> None:
        at = self.windows.next_cell()
        movement = self.frames.add(sample, at)
        if self.sets and self.counter.add(self.windows.frames, at):
            self._add_repetitions(self.sets)
        length = self.windows.add(self.frames.count - 1, movement)
        if length:
            self._add_window(length)

    def _add_repetitions(self, sets: "Sets") -> None:
        found = self.counter.found
        for at in range(0, 4 * self.counter.found_count, 4):
            if self.observer:
                self.observer.add_repetition(found[at], found[at + 1], found[at + 2], found[at + 3])
            if sets.add_repetition(found[at], found[at + 1], found[at + 2], found[at + 3]):
                self.counted_label, self.counted = sets.counted_label, sets.counted

    def _add_window(self, length: int) -> None:
        windows, features, classifier = self.windows, self.features, self.classifier
        features.compute_for_gate(windows.frames, length)
        if classifier:
            classifier.apply_gate(features.gate.values, windows.is_moving)
        features.compute_for_scorer(windows.frames, length, classifier is not None and classifier.upside_down)
        if classifier:
            classifier.score(features.scorer.values)
            if self.sets:
                self.sets.add_window(
                    windows.is_moving, classifier.label, classifier.confidence, classifier.distance, classifier.lead
                )
            elif classifier.accepts_motion():
                end = windows.start + length
                motion = self._pack(windows.start, end, classifier.confidence, 1, 0, length * SAMPLES, classifier.label)
                self.records.append((records.MOTION, motion))
                self.counted_label, self.counted = classifier.label, 0
        if self.observer:
            self.observer.add_window(self, windows.start, length)

    def _end_stream(self) -> None:
        if self.sets:
            if self.counter.finish():
                self._add_repetitions(self.sets)
            self.sets.finish()
            self._log_sets(self.sets)
        length = self.windows.finish()
        if length:
            self._add_window(length)
        self.orientation.restart()
        self.frames.restart()
        self.filters.restart()

    def _log_sets(self, sets: "Sets") -> None:
        for figures, is_final in sets.changes:
            self.open_set = self._pack(*figures) if figures else b""
            if is_final and figures:
                self.records.append((records.SET_V1, self.open_set))
                self.open_set = b""
        sets.changes.clear()

    def _pack(self, start: int, end: int, confidence: int, reps: int, degrees: int, samples: int, label: int) -> bytes:
        start, end = max(0, self.origin + start * SAMPLES), self.origin + end * SAMPLES
        return (
            struct.pack(records.MOTION_FIELDS, start, end, confidence, reps, degrees, samples)
            + self._labels[label].encode()
        )
