"""The peer: the band's fusion and features as a careful MicroPython programmer would write them in floats.

It runs on MicroPython and on CPython, where a test holds it to the firmware's results. Its units are the firmware's.
"""

import math
import struct

RADIANS_A_COUNT = math.pi / 180 / 16.4
STEP_S, KP, KI = 0.02, 0.293, 0.0012
WINDOW, HOP = 50, 25


class Fusion:
    """Mahony's filter, with the gyro's bias learned at rest and the heading steered by the magnetometer."""

    def __init__(self, quaternion):
        self.quaternion = quaternion
        self.bias = (0.0, 0.0, 0.0)
        self.last = None
        self.rest = []

    def update(self, fifo, field):
        rows = []
        w, x, y, z = self.quaternion
        ex = ey = ez = 0.0
        for at in range(0, len(fifo), 12):
            sample = struct.unpack_from(">6h", fifo, at)
            self.learn_bias(sample)
            ax, ay, az, gx, gy, gz = sample
            bx, by, bz = self.bias
            gx, gy, gz = gx - bx, gy - by, gz - bz
            if self.last:
                px, py, pz, ex, ey, ez = self.last
                a = ((gx + px) * (RADIANS_A_COUNT / 2) + KP * ex) * (STEP_S / 2)
                b = ((gy + py) * (RADIANS_A_COUNT / 2) + KP * ey) * (STEP_S / 2)
                c = ((gz + pz) * (RADIANS_A_COUNT / 2) + KP * ez) * (STEP_S / 2)
                w, x, y, z = (
                    w - x * a - y * b - z * c,
                    x + w * a + y * c - z * b,
                    y + w * b - x * c + z * a,
                    z + w * c + x * b - y * a,
                )
                scale = 1 / math.sqrt(w * w + x * x + y * y + z * z)
                w, x, y, z = w * scale, x * scale, y * scale, z * scale
            ux, uy, uz = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
            ex, ey, ez = (ay * uz - az * uy) / 4096, (az * ux - ax * uz) / 4096, (ax * uy - ay * ux) / 4096
            gain = KI * STEP_S / RADIANS_A_COUNT
            self.bias = (bx - gain * ex, by - gain * ey, bz - gain * ez)
            self.last = (gx, gy, gz, ex, ey, ez)
            rows.append((ax, ay, az, gx, gy, gz, ux * 4096, uy * 4096, uz * 4096, w, x, y, z))
        self.quaternion = steered(w, x, y, z, field) if field else (w, x, y, z)
        return rows

    def learn_bias(self, sample):
        rest = self.rest
        for axis in range(6 if rest else 0):
            if abs(sample[axis] - rest[0][axis]) > (123 if axis < 3 else 33):
                rest.clear()
                break
        rest.append(sample)
        if len(rest) == 64:
            self.bias = tuple(sum(one[axis] for one in rest) / 64 for axis in (3, 4, 5))
            rest.clear()


def steered(w, x, y, z, field):
    a, b, c = field
    east = a * (0.5 - y * y - z * z) + b * (x * y - w * z) + c * (x * z + w * y)
    north = a * (x * y + w * z) + b * (0.5 - x * x - z * z) + c * (y * z - w * x)
    half = east / (abs(east) + north) / 16 if north > 0 else math.copysign(1 / 16, east)
    return w - z * half, x - y * half, y + x * half, z + w * half


def zones(pixels):
    rows = [sum(pixels[first : first + 4]) for first in (0, 4, 8, 12)]
    columns = [pixels[at] + pixels[at + 4] + pixels[at + 8] + pixels[at + 12] for at in range(4)]
    quadrants = [pixels[at] + pixels[at + 1] + pixels[at + 4] + pixels[at + 5] for at in (0, 2, 8, 10)]
    return [4 * total for total in rows + columns + quadrants]


def derived(ax, ay, az, wx, wy, wz, ux, uy, uz):
    lx, ly, lz = ax - ux, ay - uy, az - uz
    ux, uy, uz = ux / 4096, uy / 4096, uz / 4096
    tx, ty, tz = wy * uz - wz * uy, wz * ux - wx * uz, wx * uy - wy * ux
    hx, hy, hz = ly * uz - lz * uy, lz * ux - lx * uz, lx * uy - ly * ux
    w_across, l_across = wy * uy + wz * uz, ly * uy + lz * uz
    return [
        math.sqrt(wy * wy + wz * wz),
        math.sqrt(uy * uy + uz * uz) * 4096,
        math.sqrt(tx * tx + ty * ty + tz * tz),
        math.sqrt(hx * hx + hy * hy + hz * hz),
        tx,
        hx,
        (ly * wz - lz * wy) / 4096,
        w_across,
        w_across + wx * ux,
        l_across,
        l_across + lx * ux,
        (ly * wy + lz * wz) / 4096,
        lx,
        wx,
    ]


def moments(series):
    mean = sum(series) / len(series)
    centred = [value - mean for value in series]
    return mean, math.sqrt(dot(centred, centred) / len(series)), centred


def dot(ones, others):
    total = 0.0
    for at in range(len(ones)):
        total += ones[at] * others[at]
    return total


def default_features(frames, channels):
    features, standard = [], []
    for channel in channels:
        series = [frame[channel] for frame in frames]
        mean, spread, centred = moments(series)
        scale = 1 / (spread + 40)
        steps = 0.0
        for at in range(1, WINDOW):
            steps += abs(series[at] - series[at - 1])
        roughness = steps * scale * 16384 / (WINDOW - 1)
        features += [16 * mean, 128 * math.sqrt(spread), min(series), max(series), roughness]
        standard.append((centred, scale))
    for first, (one, scale) in enumerate(standard):
        features += [
            dot(one, other) * scale * its_scale * (16384 / WINDOW) for other, its_scale in standard[first + 1 :]
        ]
    return features


TURNS = [complex(math.cos(math.pi * step / 32), -math.sin(math.pi * step / 32)) for step in range(32)]
REVERSED = [sum((at >> bit & 1) << (5 - bit) for bit in range(6)) for at in range(64)]


def powers(centred):
    """The one-sided spectrum by a 64-point FFT, in MicroPython's own complex numbers."""
    bins = [centred[at] if at < WINDOW else 0.0 for at in REVERSED]
    for span in (1, 2, 4, 8, 16, 32):
        for first in range(span):
            turn = TURNS[first * 32 // span]
            for at in range(first, 64, 2 * span):
                turned = bins[at + span] * turn
                bins[at + span] = bins[at] - turned
                bins[at] += turned
    found = [abs(value) ** 2 for value in bins[:33]]
    found[0] /= 2
    found[32] /= 2
    return found


def thesis_features(frames, channels):
    features = []
    for channel in channels:
        raw = [frame[channel] for frame in frames]
        series = [raw[0]] + [sorted(raw[at : at + 3])[1] for at in range(WINDOW - 2)] + [raw[-1]]
        mean, spread, centred = moments(series)
        low, run, longest = sorted(series)[(WINDOW - 1) // 5], 0, 0
        for value in series:
            run = run + 1 if value > low else 0
            longest = max(longest, run)
        spectrum = powers(centred)
        peak = max(spectrum)
        energy = WINDOW * (mean * mean + spread * spread) / 512
        features += [16 * mean, 16 * spread, longest, energy, peak / (64 * WINDOW), 4 * spectrum.index(peak)]
        features.append(spread * spread * (64 / 33 / 8))
    return features


class Band:
    """Blocks in; calls `on_window(features, gate_features)`. It counts no repetitions, and measures no arm use."""

    def __init__(self, quaternion, gate_channels, thesis_channels, on_window):
        self.fusion = Fusion(quaternion)
        self.gate_channels, self.thesis_channels, self.on_window = gate_channels, thesis_channels, on_window
        self.frames = []

    def feed(self, fifo, field, pixels):
        rows, frames = self.fusion.update(fifo, field), self.frames
        thermal = zones(pixels) if pixels else []
        for first in range(0, len(rows), 4):
            a, b, c, d = rows[first : first + 4]
            frame = [(a[at] + b[at] + c[at] + d[at]) * (0.25 if at < 9 else 4096) for at in range(13)]
            last = frames[-1] if frames else frame
            before = frames[-2] if len(frames) > 1 else last
            frames.append(frame + derived(*[(frame[at] + 2 * last[at] + before[at]) / 4 for at in range(9)]) + thermal)
            if len(frames) == WINDOW:
                gate = default_features(frames, self.gate_channels)
                self.on_window(thesis_features(frames, self.thesis_channels) if self.thesis_channels else gate, gate)
                del frames[:HOP]
