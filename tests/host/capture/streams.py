"""Streams written from docs/recording.md and from the thesis, without the product's code."""

import base64
import json
import struct
import zlib

import numpy as np


def frame(kind, number, body, run=7, version=1):
    data = struct.pack(">BBHI", version, kind, run, number) + body
    return b"$" + base64.b64encode(data + struct.pack(">I", zlib.crc32(data))) + b"\r\n"


def band_stream(frames=40, calibration="", run=7):
    """Its lines, and the IMU's counts."""
    counts = np.random.default_rng(run).integers(-20000, 20000, (frames * 20, 6))
    lines = []
    for number, block in enumerate(np.split(counts, frames)):
        if number % 5 == 0:
            lines.append(frame(0, number, json.dumps({"calibration": calibration}).encode(), run))
        slow = struct.pack(">B19h", 3, 100, -200, 300, *range(200 + number, 216 + number))
        lines.append(frame(1, number, block.astype(">i2").tobytes() + slow, run))
    return lines, counts


def original_stream(count=300):
    """Its packets, each IMU packet's words, and the thermal frames. One low byte in four is a newline."""
    random = np.random.default_rng(0)
    low, high = [700] * 3 + [30000] * 3 + [770] * 4, [1000] * 3 + [35000] * 3 + [900] * 4
    words = random.integers(low, high, (count, 10))
    words = np.where((random.random(words.shape) < 0.25) & (words > 767), words & 0xFF00 | 0x0A, words)
    clock = 60_000 + 67 * (np.arange(count) + np.arange(count) // 4)
    words = np.column_stack([words, clock & 0xFFFF])
    frames = random.integers(40, 200, (count // 4, 16))
    packets = []
    for number, row in enumerate(words):
        packets.append(row.astype(">u2").tobytes() + b"\n")
        if number % 4 == 3:
            packets.append(frames[number // 4].astype(np.uint8).tobytes() + b"\n")
    return packets, words, frames
