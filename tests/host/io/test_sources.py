"""A recording played in chunks is the recording played whole."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband import RehabandError
from rehaband._io import stream
from rehaband._io.sources import gather_sources
from rehaband._io.stream import BLOCK_SAMPLES, RATE_HZ, to_streams
from tests.support import synthetic


def awkward(rate_hz):
    """Jitter, a repeated time, a gap, a lone sample, a step back, and slow sensors that start late."""
    recording = synthetic.recording(1, seconds=1500 / rate_hz, rate_hz=rate_hz)
    t_s = recording.t_s + np.random.default_rng(0).uniform(0, 0.3 / rate_hz, 1500) + 1000
    t_s[300] = t_s[299]
    t_s[700:] += 5
    t_s[701:] += 5
    t_s[1200:] -= 500
    for slow in (recording.field_ut, recording.pixels_c):
        slow[(np.arange(1500) % 7 > 0) | (np.arange(1500) < 250)] = np.nan
    return replace(recording, t_s=t_s, labels=np.array(["a", "b", "c"], dtype=object).repeat(500))


@pytest.mark.parametrize("rate_hz", [12.5, 50, 62.5, 95.24, 400])
def test_chunks_joined_are_the_streams(tmp_path, small_blocks, monkeypatch, rate_hz):
    awkward(rate_hz).save(tmp_path / "a.csv")
    recording = rehaband.read_recording(tmp_path / "a.csv", side="right")
    expected = to_streams(recording, uses_field=True, uses_thermal=True)
    assert len(expected) == 4
    small_blocks(5000)
    monkeypatch.setattr(stream, "_CHUNK_SAMPLES", 3 * BLOCK_SAMPLES)

    for source in gather_sources([tmp_path / "a.csv", recording], "right"):
        assert source.has_thermal
        stretches = []
        for chunk, continues in source.chunks(uses_field=True, uses_thermal=True):
            stretches += [] if continues else [[]]
            done = sum(map(len, stretches[-1]))
            assert chunk.start_s == expected[len(stretches) - 1].start_s + done / RATE_HZ
            assert done % BLOCK_SAMPLES == 0 and 0 < len(chunk) <= 3 * BLOCK_SAMPLES and chunk.mirrored
            stretches[-1].append(chunk)
        for whole, chunks in zip(expected, stretches, strict=True):
            for name in ("imu", "field", "pixels", "labels"):
                assert np.array_equal(getattr(whole, name), np.concatenate([getattr(part, name) for part in chunks]))
        assert source.duration_s == recording.duration_s


def test_nothing_is_read_until_it_is_needed(tmp_path):
    (tmp_path / "a.csv").write_text("nothing of use")
    (tmp_path / "index.csv").write_text("file,side,label\na.csv,R,x\n")
    (source,) = gather_sources(tmp_path, None)
    assert (source.name, source.side) == (str(tmp_path / "a.csv"), "right")
    with pytest.raises(RehabandError, match="has no column"):
        next(source.chunks())


def test_a_missing_sensor_is_named():
    plain = synthetic.recording(1, sensors=False)
    with_gyro, without = gather_sources([plain, replace(plain, gyro_dps=None)], None)
    assert not with_gyro.has_thermal
    with pytest.raises(RehabandError, match="uses the thermal array"):
        next(with_gyro.chunks(uses_thermal=True))
    with pytest.raises(RehabandError, match="has no gyroscope"):
        next(without.chunks())


def test_memory_does_not_grow_with_length(tmp_path, small_blocks):
    small_blocks(50_000)
    peaks = []
    for seconds in (600, 2400):
        synthetic.still(seconds).save(tmp_path / "a.csv")
        tracemalloc.start()
        assert sum(len(chunk) for chunk, _ in gather_sources(tmp_path / "a.csv", None)[0].chunks()) == seconds * 50 + 1
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
