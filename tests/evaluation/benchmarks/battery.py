"""An estimate of battery life on a Pico. Times are counted here; currents are datasheet figures or assumptions."""

from rehaband._simulation.band.virtual_band import Simulation
from tests.support.bands import at, live

CAPACITY_MAH, USABLE = 1200, 0.85
AWAKE_HOURS = 14  # never still for 30 s in all its wear, which is the worst case
ACTIVE_MA = 25  # assumed for a Pico at 125 MHz
CURRENT_MA = {
    "light sleep": 1.2,
    "waiting": ACTIVE_MA,
    "bus": ACTIVE_MA,
    "flash": ACTIVE_MA + 20,
    "imu on": 3.4,
    "imu watching": 0.02,
    "thermal_power": 5 * 5 / 3.7 / 0.85,  # 5 mA at 5 V, through a boost converter
    "led": 3,
    "motor": 80,
}
STANDING_MA = 0.1  # divider, pull-ups, clock and charger
WAKING_US = 1000  # assumed


def shares(model, stream):
    """Of the time for which each part draws current: during the stream, and during an hour asleep."""
    with Simulation() as virtual:
        hardware, marks = virtual.hardware, []
        awake_s = len(stream) / 50
        for seconds in (awake_s + 3700, awake_s + 100, awake_s, 1):
            at(hardware, seconds, lambda: marks.append((hardware.time.now_us, hardware.spent_us.copy())))
        live(virtual, model, [(0, stream), (awake_s + 3800, stream.take(slice(1)))])
    return [
        {part: spent_us / (end[0] - start[0]) for part, spent_us in (end[1] - start[1]).items()}
        for start, end in (marks[:2], marks[2:])
    ]


def estimate(model, stream, busy):
    """`busy` is the share of time spent computing."""
    awake, asleep = shares(model, stream)
    # The motor runs only in sets: half an hour a day, of which the stream is typical.
    awake |= {part: awake.get(part, 0) * 0.5 / AWAKE_HOURS for part in ("led", "motor")}
    awake_ma, asleep_ma = (
        STANDING_MA + sum(CURRENT_MA[part] * share for part, share in state.items()) + ACTIVE_MA * working
        for state, working in ((awake, busy + 2.5 * WAKING_US / 1e6), (asleep, WAKING_US / 5e6))
    )
    days = CAPACITY_MAH * USABLE / (AWAKE_HOURS * awake_ma + (24 - AWAKE_HOURS) * asleep_ma)
    return {"bus": awake["bus"], "awake_ma": awake_ma, "asleep_ma": asleep_ma, "days": days}


def report(model, stream, busy):
    print(
        "  estimate for a Pico: on the bus {bus:.1%} of the time; {awake_ma:.1f} mA awake, {asleep_ma:.1f} mA asleep; "
        "{days:.1f} days on 1200 mAh".format(**estimate(model, stream, busy))
    )
