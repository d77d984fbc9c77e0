"""The recording page's side of a session."""

import queue
import threading
from collections import deque
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._band.block import Block
from ..._band.kernels import ZERO16, fusion
from ..._band.recognition.orientation import Orientation
from ..._errors import RehabandError
from ..._io.pieces import Piece
from ..._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, to_counts
from ..._runtime.loader import interpreted
from ..frames import Decoder
from ..prompter import COMMANDS, Prompter
from ..terminal import call_to_go, how_it_ends
from .server import Page, number

_ROWS_KEPT = 600
_LABEL_SHOWN_S = 6
_FAREWELL_S = 1


class LivePage(Page):
    attending = True

    def __init__(self, title: str, port: int) -> None:
        super().__init__("record", port, {"/state": self._get_state}, {"/command": self._post_command})
        self.wearer = ""
        self._state: dict[str, Any] = {"protocol": title, "phase": "starting"}
        self._rows: deque[list[float]] = deque(maxlen=_ROWS_KEPT)  # time, six axes, quaternion
        self._commands: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._has_told_the_end = threading.Event()
        self._is_watched = False
        self._orientation = interpreted().own(Orientation)(False, False)  # numba would hold the stream up

    def __exit__(self, *raised: object) -> None:
        error = raised[1] if isinstance(raised[1], RehabandError) else None
        with self._lock:
            self._state |= {"phase": "stopped", "message": str(error or ""), "failed": bool(error)}
        if self._is_watched:
            self._has_told_the_end.wait(_FAREWELL_S)
        super().__exit__()

    def commands(self) -> list[str]:
        return [self._commands.get() for _ in range(self._commands.qsize())]

    def show(self, prompter: Prompter, piece: Piece | None, decoder: Decoder) -> None:
        trial, label = prompter.trial, decoder.label
        state = {
            **{name: getattr(prompter, name) for name in ("phase", "step", "message", "at", "began_s", "length_s")},
            "wearer": self.wearer,
            "count": len(prompter.trials),
            "trial": trial and asdict(trial.exercise) | {"round": trial.round, "call": call_to_go(trial.exercise)},
            "ending": trial and how_it_ends(trial.exercise, "Done"),
            "lost_frames": decoder.lost_frames,
            "model": decoder.model_id,
            "label": label[:2] if label and prompter.now_s - label[2] < _LABEL_SHOWN_S else None,
        }
        rows = []
        if piece:
            parts = [piece["t_s"][:, None], piece["accel_g"], piece["gyro_dps"], self._quaternions(piece)]
            rows = np.hstack(parts).round(3).tolist()
            if len(frames := piece["pixels_c"][~np.isnan(piece["pixels_c"][:, 0])]):
                state["pixels_c"] = frames[-1].tolist()
        with self._lock:
            self._state |= state
            self._rows += rows

    def _quaternions(self, piece: Piece) -> NDArray[Any]:
        """The original device sends its own. A frame of the band's is one block for the band's fusion."""
        if "quaternions" in piece:
            return piece["quaternions"]
        block = Block()
        counts = to_counts(np.hstack([piece["accel_g"] * COUNTS_PER_G, piece["gyro_dps"] * COUNTS_PER_DPS]))
        block.count, block.fifo[:] = len(counts), counts.astype(">i2").tobytes()
        self._orientation.update(block)
        cells = np.array(self._orientation.rows, np.int32).reshape(-1, fusion.ROW)[:, fusion.QUATERNION :]
        return np.asarray((cells - ZERO16) / (1 << 14))

    def _get_state(self, query: dict[str, str]) -> dict[str, Any]:
        after_s = number(query, "after_s")
        with self._lock:
            self._is_watched = True
            if self._state["phase"] == "stopped":
                self._has_told_the_end.set()
            return self._state | {"rows": [row for row in self._rows if row[0] > after_s]}

    def _post_command(self, command: Any) -> None:
        if command not in COMMANDS:
            raise RehabandError(f"A command is one of {', '.join(COMMANDS)}.")
        self._commands.put(command)
