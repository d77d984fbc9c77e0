"""Serves the recording page: it sends a session's prompts and live traces, and takes the buttons' commands."""

import queue
import threading
from collections import deque
from dataclasses import asdict
from typing import Any

import numpy as np
from flask import Response, jsonify, render_template
from numpy.typing import NDArray

from ..._band.block import Block
from ..._band.kernels import ZERO16, fusion
from ..._band.recognition.orientation import Orientation
from ..._errors import RehabandError
from ..._io.pieces import Piece
from ..._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, to_counts
from ..._runtime.loader import interpreted
from ..._web.app import json_body, query_number
from ..._web.server import LocalServer
from ..frames import Decoder
from ..prompter import COMMANDS, Prompter
from ..terminal import call_to_go, how_it_ends

_ROWS_KEPT = 600  # 12 s at 50 Hz, a little more than the page shows
_LABEL_SHOWN_S = 6
_LAST_POLL_WAIT_S = 1  # an open page polls every 0.1 s, and should learn why the session ended


class LivePage(LocalServer):
    """The recording page. The session's thread calls `show` and `commands`, and the server's threads the routes."""

    attending = True

    def __init__(self, title: str, port: int) -> None:
        super().__init__(__name__, port)
        self.app.get("/")(lambda: render_template("page.html", name="record"))
        self.app.get("/state")(self._get_state)
        self.app.post("/command")(self._post_command)
        self.wearer = ""
        self._state: dict[str, Any] = {"protocol": title, "phase": "starting"}
        self._rows: deque[list[float]] = deque(maxlen=_ROWS_KEPT)  # time, six axes, quaternion
        self._commands: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._has_sent_last_state = threading.Event()
        self._has_been_polled = False
        self._orientation = interpreted().own(Orientation)(False, False)  # numba would hold the stream up

    def __exit__(self, *raised: object) -> None:
        error = raised[1] if isinstance(raised[1], RehabandError) else None
        with self._lock:
            self._state |= {"phase": "stopped", "message": str(error or ""), "failed": bool(error)}
        if self._has_been_polled:
            self._has_sent_last_state.wait(_LAST_POLL_WAIT_S)
        super().__exit__()

    def commands(self) -> list[str]:
        """Take the commands that the page has sent since the last call."""
        return [self._commands.get() for _ in range(self._commands.qsize())]

    def show(self, prompter: Prompter, piece: Piece | None, decoder: Decoder) -> None:
        """Store the prompt and any new samples, for the page's next poll."""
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
        """Give each sample's orientation: the original device's own, or else what the firmware's fusion computes."""
        if "quaternions" in piece:
            return piece["quaternions"]
        block = Block()
        counts = to_counts(np.hstack([piece["accel_g"] * COUNTS_PER_G, piece["gyro_dps"] * COUNTS_PER_DPS]))
        block.count, block.fifo[:] = len(counts), counts.astype(">i2").tobytes()
        self._orientation.update(block)
        cells = np.array(self._orientation.rows, np.int32).reshape(-1, fusion.ROW)[:, fusion.QUATERNION :]
        return np.asarray((cells - ZERO16) / (1 << 14))

    def _get_state(self) -> dict[str, Any]:
        after_s = query_number("after_s")
        with self._lock:
            self._has_been_polled = True
            if self._state["phase"] == "stopped":
                self._has_sent_last_state.set()
            return self._state | {"rows": [row for row in self._rows if row[0] > after_s]}

    def _post_command(self) -> Response:
        command = json_body()
        if command not in COMMANDS:
            raise RehabandError(f"A command is one of {', '.join(COMMANDS)}.")
        self._commands.put(command)
        return jsonify(None)
