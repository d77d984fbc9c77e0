"""A recording session: a source, the prompter, a screen and a folder, put together."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from .._device.connection import VIRTUAL
from .._errors import RehabandError
from .._files import PathLike
from .._progress import notes
from .._recordings.dataset import clean_label
from .._recordings.pieces import Piece
from .._recordings.recording import Side, check_side
from .._web.live import LivePage
from .decoding import to_recording
from .folder import Folder
from .prompter import Prompter
from .protocol import Trial, check_name, load_protocol
from .sources import Source, open_source
from .terminal import Terminal, keyboard

_VIRTUAL_NOTE = (
    "The virtual wrist plays real sets from shoulder_sets() for the shoulder exercises, and makes up a movement for "
    "any other name. Only its IMU is recorded."
)


@dataclass(frozen=True)
class RecordResult:
    """`files` were written this time. `remaining` of the `trials` are still not in the folder."""

    folder: str
    subject: str
    side: Side
    trials: int
    remaining: int
    files: list[str]
    lost_frames: int


def record(
    protocol: PathLike,
    folder: PathLike,
    *,
    port: str | None = None,
    board: PathLike | None = None,
    listen: bool = False,
    subject: str = "s01",
    side: Side | None = None,
    rounds: int | None = None,
    seed: int = 0,
    thermal: bool = True,
    web: bool = False,
    web_port: int = 0,
    speed: float | None = None,
    say: Callable[[str], None] = print,
) -> RecordResult:
    """Prompt a protocol (`lui`, `shoulder` or a file), and add each trial to a dataset folder as it ends.

    Trials that the folder has for this subject and side are not asked again. The side is the one that the band was
    flashed for, or else the left, unless given. `listen` is for Bluetooth and for Lui's original device.
    `web` prompts in a local page, whose address goes to `say`. `speed` is the virtual wrist's: by default as fast as
    it can, and real time in the page.
    """
    plan = load_protocol(protocol)
    trials = plan.trials(rounds, seed)
    subject = clean_label(subject)
    check_name(subject, "The subject")
    check_side(side or "left")
    if speed is not None and (port != VIRTUAL or not speed >= 1):
        raise RehabandError("--speed is for --port virtual, and must be 1 or more.")
    dataset = Folder(Path(folder), subject)
    without = ["field_ut", "pixels_c"] if port == VIRTUAL else [] if thermal else ["pixels_c"]

    def save(trial: Trial, samples: Piece, lost_frames: int) -> None:
        dataset.save(trial, to_recording(samples, without), lost_frames)

    with ExitStack() as stack:
        page = stack.enter_context(LivePage(plan.title, web_port)) if web else None
        _make(dataset.path)
        source = stack.enter_context(open_source(port, board, listen, speed or (1 if web else math.inf)))
        while not (first := source.read()):
            pass
        dataset.side = side or source.decoder.side or "left"
        for doubt in sorted(source.decoder.doubts) + [_VIRTUAL_NOTE] * (port == VIRTUAL):
            notes.warning("%s", doubt)
        left = [trial for trial in trials if not dataset.has(trial)]
        wearer = f"{subject}, {dataset.side} wrist"
        say(f"{plan.title}: {len(left)} of {len(trials)} trials to record ({wearer}).")
        screen = page or Terminal(say, stack.enter_context(keyboard()) if left else None)
        prompter = Prompter(left, plan.ready_s, save, screen.attending)
        if page:
            prompter.command("pause")
            page.wearer = wearer
            page.show(prompter, None, source.decoder)
            page.announce(say)
        try:
            _run(source, prompter, screen, dataset.side, first)
        except KeyboardInterrupt:
            pass
        except RehabandError as error:
            kept = sum(map(dataset.has, trials))
            raise RehabandError(f"{error} {folder} has {kept} of the trials. The same command resumes.") from None
        lost_frames = source.decoder.lost_frames
    remaining = sum(not dataset.has(trial) for trial in trials)
    files = list(map(str, dataset.written))
    return RecordResult(str(folder), subject, dataset.side, len(trials), remaining, files, lost_frames)


def _make(folder: Path) -> None:
    """Before anyone has moved."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RehabandError(f"Cannot make {folder}: {error.strerror}. Choose another place.") from None


def _run(source: Source, prompter: Prompter, screen: Terminal | LivePage, side: Side, pieces: list[Piece]) -> None:
    screen.show(prompter, None, source.decoder)
    while True:
        for piece in pieces:
            prompter.feed(piece, source.decoder.lost_frames)
            screen.show(prompter, piece, source.decoder)
        for command in screen.commands():
            prompter.command(command)
            screen.show(prompter, None, source.decoder)
        if prompter.phase == "stopped":
            return
        source.follow(prompter, side)
        pieces = source.read()
