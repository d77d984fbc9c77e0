import pytest

import rehaband
from rehaband._io import files, recording
from rehaband._io.importing import sheet


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="recording.csv", **layout):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rehaband.read_recording(path, layout=rehaband.Layout(**layout))

    return write_and_read


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a short file cross many borders between blocks."""

    def shrink(block_bytes=1000):
        monkeypatch.setattr(files, "READ_BYTES", block_bytes)
        monkeypatch.setattr(sheet, "_HEAD_ROWS", 200)
        monkeypatch.setattr(recording, "_PIECE_ROWS", 61)

    return shrink
