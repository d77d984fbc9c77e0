"""Both kinds of stream, whole and damaged."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rehaband
from rehaband._capture.decoding import Receiver
from rehaband._io.pieces import concatenate
from tests.host.capture.streams import band_stream, frame, original_stream


def decode(data, chunk=97):
    receiver = Receiver()
    chunks = [*(data[at : at + chunk] for at in range(0, len(data), chunk)), None]
    pieces = [piece for one in chunks for piece in receiver.feed(one)]
    return concatenate(pieces) if pieces else None, receiver.decoder


def damaged(data, seed, kinds, every):
    random, data = np.random.default_rng(seed), bytearray(data)
    for at in range(len(data) - every, 600, -every):
        at -= random.integers(every // 2)
        byte = data[at : at + 1]
        changes = {"drop": b"", "double": byte * 2, "corrupt": bytes([byte[0] ^ random.integers(1, 256)])}
        data[at : at + 1] = changes[random.choice(kinds)]
    return bytes(data)


def counts_of(samples):
    return np.hstack([samples["accel_g"] * 4096, samples["gyro_dps"] * 16.4]).round()


@pytest.mark.parametrize("seed", range(8))
def test_dropped_doubled_and_corrupted_bytes_become_gaps(seed):
    lines, counts = band_stream()
    lines[20:22] *= 2
    samples, decoder = decode(damaged(b"".join(lines), seed, ["drop", "double", "corrupt"], 1200))
    rows = np.rint(samples["t_s"] * 50).astype(int)
    assert (counts_of(samples) == counts[rows]).all() and (np.diff(rows) > 0).all()
    assert len(rows) > 400 and 0 < decoder.lost_frames == (rows[-1] + 1 - len(rows)) // 20
    assert (np.rint(samples["pixels_c"][19::20, 0] * 10) == 200 + rows[19::20] // 20).all()


def test_the_bands_calibration_is_applied_even_when_joining_late():
    part = {"offsets": [10, -20, 30], "gains": [16384] * 3}
    lines, counts = band_stream(calibration=json.dumps({"version": 1, "gyro": part, "magnetometer": part}))
    samples, decoder = decode(b"".join(lines)[200:])
    assert (counts_of(samples) == counts - [0, 0, 0, 10, -20, 30]).all()
    assert samples["field_ut"][19] == pytest.approx([13.5, -27, 40.5]) and not decoder.warnings
    samples, decoder = decode(b"".join(band_stream(calibration="damaged")[0]))
    assert np.isnan(samples["field_ut"]).all() and len(decoder.warnings) == 2


def test_a_restart_is_a_gap_and_a_newer_stream_is_refused():
    samples, _ = decode(b"".join(band_stream(3)[0] + band_stream(3, run=8)[0]))
    assert len(samples["t_s"]) == 120 and np.diff(samples["t_s"])[59] > 1
    with pytest.raises(rehaband.RehabandError, match="Upgrade"):
        decode(frame(0, 0, b"{}", version=2))


def test_a_capture_of_the_original_device(cli, tmp_path):
    packets, words, frames = original_stream()
    (tmp_path / "lui.bin").write_bytes(b"".join(packets))
    assert cli("record", "--capture", "lui.bin", "-o", "lui.csv", "--json").json["lost_frames"] == 0
    recording = rehaband.read_recording(tmp_path / "lui.csv")
    assert recording.accel_g == pytest.approx((words[:, :3] - 800) / 100)
    assert recording.gyro_dps == pytest.approx((words[:, 3:6] - 32500) / 10)
    assert recording.t_s == pytest.approx((words[:, 10] - 60_000) % 65536 / 1000)
    assert recording.pixels_c[4::4] == pytest.approx(frames[:-1] / 10 + 15)
    assert "one of the inputs" in cli("record", "--capture", "lui.bin", "-o", "lui.bin").err
    assert "holds no samples" in cli("record", "--capture", "lui.csv", "-o", "again.csv").err


@pytest.mark.parametrize("seed", range(24))
def test_the_original_stream_from_any_byte_with_dropped_and_doubled_ones(seed):
    packets, words, frames = original_stream()
    samples, decoder = decode(damaged(b"".join(packets)[seed:], seed, ["drop", "double"], 300))
    read = np.rint(np.hstack([samples["accel_g"] * 100 + 800, samples["gyro_dps"] * 10 + 32500]))
    rows = [words[:, :6].tolist().index(row) for row in read.tolist()]
    assert np.rint(samples["t_s"] * 1000).tolist() == ((words[rows, 10] - words[rows[0], 10]) % 65536).tolist()
    seen = samples["pixels_c"][~np.isnan(samples["pixels_c"][:, 0])]
    assert all(one in frames.tolist() for one in np.rint(seen * 10 - 150).tolist())
    assert len(rows) > 240 and decoder.lost_frames


FRAMES = st.builds(frame, st.integers(0, 4), st.integers(0, 2**32 - 1), st.binary(), st.integers(6, 8))
PARTS = st.sampled_from([*band_stream(3)[0], *original_stream(8)[0], frame(0, 0, b"[]"), frame(0, 0, b"1e999")])


@given(st.lists(st.binary() | FRAMES | PARTS, max_size=30), st.integers(1, 500))
def test_any_bytes_give_samples_in_order_or_nothing(parts, chunk):
    samples, _ = decode(b"".join(parts), chunk)
    assert samples is None or (np.diff(samples["t_s"]) > 0).all()
