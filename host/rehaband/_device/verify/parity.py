"""Host against device, stage by stage."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ..._build.boards import load_board
from ..._io.dataset import Recordings, gather_recordings
from ..._io.files import PathLike, write_whole
from ..._io.recording import Side
from ..._io.stream import Stream
from ..._learning.model import Design, Model, design_of
from ..._learning.plan import Plan, read_plan
from ..._progress import notes, track
from .comparison import Mismatch, Window, differences, split_windows
from .targets import OlderFirmwareError, Target, open_target, trace_in_process

_JUNIT_CLASS = "rehaband.verify"
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class RecordingParity:
    file: str
    windows: int
    mismatches: int
    first_mismatch: Mismatch | None


@dataclass(frozen=True)
class Parity:
    """What `verify` found. `mismatches` counts the windows in which any bit of any stage differs.

    `float_agreement` is the share of windows in which the device's label is scikit-learn's, and
    `largest_score_error` the widest gap between their scores where no feature was clamped. Both are
    None if there was no window.
    """

    device: str
    windows: int
    mismatches: int
    first_mismatch: Mismatch | None
    float_agreement: float | None
    largest_score_error: float | None
    recordings: list[RecordingParity]

    def write_junit(self, path: PathLike) -> None:
        """Write the result as JUnit XML, with one test case a recording."""
        failures = sum(bool(result.mismatches) for result in self.recordings)
        root = ElementTree.Element("testsuites")
        counts = {"tests": str(len(self.recordings)), "failures": str(failures), "errors": "0"}
        suite = ElementTree.SubElement(root, "testsuite", counts, name=f"rehaband verify on {self.device}")
        for result in self.recordings:
            case = ElementTree.SubElement(suite, "testcase", classname=_JUNIT_CLASS, name=result.file)
            if result.mismatches:
                failure = ElementTree.SubElement(case, "failure", message=str(result.first_mismatch))
                failure.text = f"{result.mismatches} mismatches in {result.windows} windows"
        ElementTree.indent(root)
        text = ElementTree.tostring(root, "unicode")
        write_whole(Path(path), '<?xml version="1.0" encoding="UTF-8"?>\n' + _NOT_XML.sub("\ufffd", text) + "\n")


def forget_junit(path: Path) -> None:
    """Remove an earlier run's JUnit file, whose passes must not stand for a run that ends in an error."""
    with suppress(OSError):
        if path.is_file() and f'classname="{_JUNIT_CLASS}"'.encode() in path.read_bytes():
            path.unlink()


def verify(
    model: Model | PathLike,
    recordings: Recordings,
    *,
    port: str | None = None,
    board: PathLike | None = None,
    side: Side | None = None,
    plan: PathLike | None = None,
) -> Parity:
    """Run recordings on the host and on a device, and compare every stage bit for bit.

    `port` is a serial port, whose installed firmware is fed the samples; or "virtual", a fresh virtual
    band that reads them through its drivers; or "cortex-m0". None finds the band that is plugged in.
    With a `plan`, both sides follow it, and so time its holds.
    """
    design = design_of(model)
    planned = read_plan(plan, design.labels) if plan else {}
    work = [(recording.name, design.recipe.streams(recording)) for recording in gather_recordings(recordings, side)]
    seen: list[tuple[Window, Window]] = []
    try:
        with open_target(port, design, load_board(board) if board else None) as target:
            results = [_verify_one(design, target, planned, *one, seen) for one in track(work, "Comparing")]
    except OlderFirmwareError as error:
        results = [RecordingParity(name, 0, 1, Mismatch(name, 0, 0.0, "firmware", str(error))) for name, _ in work]
        return Parity("a band with older firmware", 0, len(results), results[0].first_mismatch, None, None, results)
    windows = sum(result.windows for result in results)
    if not windows:
        notes.warning("The recordings hold no whole %s, so no features were compared.", design.recipe.example)
    return Parity(
        target.description,
        windows,
        sum(result.mismatches for result in results),
        next((result.first_mismatch for result in results if result.first_mismatch), None),
        *_against_floats(design, seen),
        results,
    )


def _verify_one(
    design: Design, target: Target, plan: Plan, name: str, streams: list[Stream], seen: list[tuple[Window, Window]]
) -> RecordingParity:
    expected = trace_in_process(design.on_host(), streams, plan)
    host, device = split_windows(expected), split_windows(target.trace(streams, plan, expected))
    starts = [window.start_s for window in host[:-1]] or [0.0]
    mismatches = [
        Mismatch(name, number, round(streams[0].start_s + (starts[min(number, len(starts) - 1)] or 0), 3), *difference)
        for number, *difference in differences(host, device, design)
    ]
    seen += zip(host[:-1], device[:-1], strict=False)
    return RecordingParity(name, len(host) - 1, len(mismatches), mismatches[0] if mismatches else None)


def _against_floats(design: Design, seen: list[tuple[Window, Window]]) -> tuple[float | None, float | None]:
    if not seen:
        return None, None
    classifier = design.float_classifier()
    inputs = design.linear.standardise(np.array([host.features for host, _ in seen]))
    agreement = np.mean(design.label_of_rows(classifier.predict(inputs)) == [device.label for _, device in seen])
    exact = classifier.decision_function(inputs).reshape(len(seen), -1)
    rounded = np.array([host.scores[-exact.shape[1] :] for host, _ in seen]) / 2.0**design.table.fraction_bits
    centres, shifts = np.array(design.table.lines)[:, 1:3].T
    unclamped = (np.abs([host.features - centres for host, _ in seen]) <= 4096 * 2.0**shifts).all(axis=1)
    return float(agreement), float(np.abs(rounded - exact)[unclamped].max(initial=0))
