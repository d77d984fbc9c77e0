"""Decodes the stream of a band or of Lui's original device, live or from a capture file, into samples."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from .._errors import RehabandError
from .._io.files import READ_BYTES, PathLike
from .._io.pieces import FIELDS, Piece, concatenate
from .._io.recording import Recording
from .._progress import notes
from .frames import BandDecoder, Decoder
from .original import OriginalDecoder

_LARGEST_CAPTURE_BYTES = 25 * 10**6  # six hours of the band's stream
_FIRST_SAMPLE_WITHIN_BYTES = READ_BYTES


class Receiver:
    """Tries both decoders on a stream, and keeps whichever first finds samples."""

    def __init__(self) -> None:
        self._decoders = [BandDecoder(), OriginalDecoder()]

    @property
    def decoder(self) -> Decoder:
        return self._decoders[0]

    def feed(self, data: bytes | None) -> list[Piece]:
        """Decode the next bytes, and return the pieces that they complete. None ends the stream."""
        for decoder in self._decoders:
            if pieces := decoder.finish() if data is None else decoder.feed(data):
                self._decoders = [decoder]
                return pieces
        return []


def to_recording(samples: Piece, without: Collection[str] = ()) -> Recording:
    """Return the samples as a Recording, leaving out the sensors that gave no reading and those in `without`."""
    names = [name for name in ("t_s", *FIELDS.values()) if name not in without and not np.isnan(samples[name]).all()]
    return Recording(**{name: samples[name] for name in names}, labels=samples.get("labels"), side="left", name="")


def read_capture(path: PathLike) -> tuple[Recording, Decoder]:
    """Read a file of the bytes that a serial port received."""
    receiver, size = Receiver(), 0
    pieces: list[Piece] = []
    try:
        with Path(path).open("rb") as file:
            while (pieces or size < _FIRST_SAMPLE_WITHIN_BYTES) and (data := file.read(READ_BYTES)):
                size += len(data)
                if max(size, Path(path).stat().st_size) > _LARGEST_CAPTURE_BYTES:
                    raise RehabandError(f"{path} is over {_LARGEST_CAPTURE_BYTES // 10**6} MB, the limit. Split it.")
                pieces += receiver.feed(data)
    except OSError as error:
        raise RehabandError(f"Cannot read the capture {path}: {error.strerror}. Check the path.") from None
    pieces += receiver.feed(None)
    if sum(len(piece["t_s"]) for piece in pieces) < 2:
        raise RehabandError(
            f"{path} holds no samples from a band or from Lui's original device. "
            "Capture the port's bytes unchanged, at 115200 baud. For a table of samples, use `rehaband convert`."
        )
    for warning in sorted(receiver.decoder.warnings):
        notes.warning("%s", warning)
    return to_recording(concatenate(pieces)), receiver.decoder
