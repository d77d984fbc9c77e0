"""Remakes the figures of docs/recording.md, which are all simulated. Run it with `make figures`."""

import logging
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np

import rehaband
from rehaband._build.boards import load_board
from rehaband._capture.alignment import ClockAlignment
from rehaband._capture.performer import Performer
from rehaband._simulation.band.chips.wrist import VirtualWrist
from rehaband._simulation.band.hardware import Hardware
from rehaband._simulation.band.virtual_band import Simulation

LINKS = {  # mean delay, the share of frames held up by as much as 0.3 s, the share lost
    "USB": {"delay_s": 0.003, "stalled": 0.02, "lost": 0.0},
    "USB, a fifth lost": {"delay_s": 0.003, "stalled": 0.02, "lost": 0.2},
    "USB, warming": {"delay_s": 0.003, "stalled": 0.02, "lost": 0.0, "drift": 0.001},
    "USB, one overflow": {"delay_s": 0.003, "stalled": 0.02, "lost": 0.0, "overflows": True},
    "radio": {"delay_s": 0.02, "stalled": 0.05, "lost": 0.05},
}
_TICK_S = 1e-4


def modelled_error(random, seconds, delay_s, stalled, lost, drift=0.0, overflows=False):
    """One band's true times, and how far off the fitted ones are. Its rate changes by `drift` in ten minutes."""
    band_s = np.arange(round(seconds / 0.4) * 20) / 50
    rate, bend = 1 + random.uniform(-0.02, 0.02), random.choice([-1, 1]) * drift / 600
    true_s = random.uniform(-1, 0) + band_s / rate + bend * band_s**2 / 2
    restarts_s = [random.integers(len(band_s) // 20) * 0.4 - 0.01] if overflows else []
    for restart_s in restarts_s:
        true_s[band_s > restart_s] += random.uniform(0.1, 0.4)
    count = len(band_s) // 20
    delays_s = random.uniform(0, 0.001, count) + random.exponential(delay_s, count)
    delays_s += (random.random(count) < stalled) * random.uniform(0, 0.3, count)
    arrived = random.random(count) >= lost
    clock, rows = ClockAlignment(), arrived.repeat(20)
    for heard in np.column_stack([band_s[19::20], np.maximum.accumulate(true_s[19::20] + delays_s)])[arrived]:
        clock.add_arrival(*heard)
    return true_s[rows], clock.to_host(band_s[rows], restarts_s) - true_s[rows]


def worst_ms(one, other):
    """The largest difference between two bands' errors at the same true time."""
    return 1000 * np.abs(one[1] - np.interp(one[0], *other)).max()


def modelled(seconds, link, pairs, seed=0):
    random = np.random.default_rng(seed)
    return np.array([worst_ms(*(modelled_error(random, seconds, **link) for _ in "ab")) for _ in range(pairs)])


def telling_the_time(t_s):
    """IMU counts that spell when they were taken."""
    counts = np.zeros((len(t_s), 6), np.int16)
    counts[:, 2] = 4096
    counts[:, 0], counts[:, 1] = np.divmod(np.rint(t_s / _TICK_S), 1000)
    return counts


def told_error(file):
    recording = rehaband.read_recording(file)
    true_s = np.rint(recording.accel_g[:, :2] * 4096) @ [1000, 1] * _TICK_S
    return true_s, recording.t_s - true_s


def virtual_files(folder, protocol=None, **options):
    """From `--port virtual --port virtual`, with samples that spell their true time."""
    with patch.object(Performer, "imu", lambda self, times_us: telling_the_time(self.world_s(times_us))):
        return rehaband.record(protocol, folder, port=["virtual"] * 2, say=len, **options).files


class _RealTimeWrist(VirtualWrist):
    """Keeps a virtual band to this computer's clock from the moment that it samples."""

    def __init__(self, zero_s):
        super().__init__()
        self._zero_s, self._ahead_s = zero_s, None

    def sampling_began(self, now_us):
        if self._ahead_s is None:
            self._ahead_s = time.perf_counter() - self._zero_s - now_us / 1e6
            self.played.clear()

    def advance(self, now_us):
        if self._ahead_s is not None:
            time.sleep(max(0, self._zero_s + self._ahead_s + now_us / 1e6 - time.perf_counter()))

    def imu(self, times_us):
        return telling_the_time(times_us / 1e6 + (self._ahead_s or 0))


def real_time_files(folder, seconds, errors):
    """Two virtual bands as ordinary serial ports, so that frames are timed by the host's own threads and clock."""
    with ExitStack() as stack:
        ports, zero_s = [], time.perf_counter()
        for error in errors:
            hardware = Hardware(load_board("pico"), wrist=_RealTimeWrist(zero_s))
            hardware.imu.clock_error = error
            ports.append(stack.enter_context(Simulation(hardware=hardware)).port)
        return rehaband.record(None, folder, port=ports, seconds=seconds, say=len).files


def main():
    logging.getLogger("rehaband").setLevel(logging.ERROR)
    print("Modelled links, 200 pairs: each pair's worst error in ms, as median / 95th percentile / share over 10 ms")
    for name, link in LINKS.items():
        errors = {seconds: modelled(seconds, link, 200, seed=1) for seconds in (8, 60, 600)}
        cells = (
            f"{s} s: {np.median(e):.1f} / {np.percentile(e, 95):.1f} / {np.mean(e > 10):.1%}" for s, e in errors.items()
        )
        print(f"  {name:20}", "   ".join(cells))
    with tempfile.TemporaryDirectory() as scratch:
        errors = list(map(told_error, virtual_files(Path(scratch), seconds=120)))
        print(f"--port virtual twice, 120 s: {worst_ms(*errors):.1f} ms at worst")
        for rates in ((0.02, -0.02), (0.0003, -0.01)):
            errors = list(map(told_error, real_time_files(Path(scratch), 60, rates)))
            print(f"Virtual bands in real time, 60 s, IMUs off by {rates}: {worst_ms(*errors):.1f} ms at worst")


if __name__ == "__main__":
    main()
