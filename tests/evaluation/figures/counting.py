"""The repetition counter's figures on public recordings. `python -m tests.evaluation.figures.counting` prints them.

Settings were chosen on the `development` part of each dataset; `held_out` is the rest. The yardstick prints the counts
of whole, unchanged files of `gym-sets` and `shoulder-sets`.
"""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean
from typing import Literal

import numpy as np

from rehaband._io.recording import read_recording
from rehaband._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, RATE_HZ, Stream, to_counts, to_streams
from rehaband._learning.variations import at_speed, turned
from rehaband._measures.repetitions import Repetition, count_runs, without_strays
from tests.support.data import DATA

Part = Literal["development", "held_out", "all"]
Change = Callable[[Stream], Stream]
Row = dict[str, str]


def measured(stream: Stream) -> list[Repetition]:
    """As `rehaband measure reps` counts."""
    return without_strays(count_runs([stream]))


def unchanged(stream: Stream) -> Stream:
    return stream


def with_tremor(stream: Stream, hertz: float = 5, size: float = 1) -> Stream:
    """A tremor of `size` times 50 deg/s and 0.15 g, along no axis of the sensor."""
    phase = 2 * np.pi * hertz * np.arange(len(stream)) / RATE_HZ
    push = np.outer(np.cos(phase), [0.36, 0.8, 0.48]) * 0.15 * COUNTS_PER_G
    rate = np.outer(np.sin(phase), [0.8, 0.48, 0.36]) * 50 * COUNTS_PER_DPS
    return replace(stream, imu=to_counts(stream.imu + size * np.hstack([push, rate])))


CHANGES: dict[str, Change] = {
    "turned 70 degrees": lambda stream: turned(stream, 0, 70),
    "upside down": lambda stream: turned(stream, 2, 180),
    "half speed": lambda stream: at_speed(stream, 0.5),
    "5 Hz tremor": with_tremor,
    "4 Hz tremor, tripled": lambda stream: with_tremor(stream, 4, 3),
}


def gym_errors(data: Path, part: Part = "all", change: Change = unchanged, *, cut: bool = False) -> list[int]:
    """Counted less written. With `cut`, the unstructured movement before and after each set is left out."""
    errors = []
    for row in _gym_rows(data, part):
        (stream,) = _streams(data / "gym-sets" / row["file"], row["side"])
        if cut:
            stream = _between(stream, row["active_start_s"], row["active_end_s"])
        errors.append(len(measured(change(stream))) - int(row["reps"]))
    return errors


def gym_within_one(data: Path, part: Part = "all", change: Change = unchanged, *, cut: bool = False) -> float:
    return mean(abs(error) <= 1 for error in gym_errors(data, part, change, cut=cut))


def arm_within_one(data: Path, part: Part = "all", change: Change = unchanged) -> float:
    return mean(abs(len(measured(change(block))) - 10) <= 1 for _, block in _arm_blocks(data, part))


def arm_file_counts(data: Path, part: Part = "all") -> list[int]:
    """The count of each whole recording of 30 repetitions."""
    rows = [row for row in _arm_rows(data, part) if row["execution"] == "correct"]
    return [len(measured(_arm_stream(data, row))) for row in rows]


def arm_range_and_tempo(data: Path, part: Part = "all") -> tuple[float, float]:
    """The shares of recordings whose low block has less range, and fast block more tempo, than the correct.

    Both are means. Tempo is taken from each repetition's own start and end, so rests between them play no part.
    """
    ranges: dict[str, list[float]] = defaultdict(list)
    durations: dict[str, list[float]] = defaultdict(list)
    for row, block in _arm_blocks(data, part):
        found = measured(block)
        ranges[row["execution"]].append(mean([one.range_deg for one in found] or [np.nan]))
        durations[row["execution"]].append(mean([one.end_s - one.start_s for one in found] or [np.nan]))
    return (
        float(np.less(ranges["low_amplitude"], ranges["correct"]).mean()),
        float(np.less(durations["fast"], durations["correct"]).mean()),
    )


def shoulder_18_to_21(data: Path, part: Part = "all", change: Change = unchanged) -> float:
    return mean(18 <= len(measured(change(stream))) <= 21 for stream in _shoulder_sets(data, part))


def shoulder_in_proportion(data: Path, part: Part = "all") -> float:
    """The share of sets, cut at 25 to 90 % of their length, that count within 2 of that share of 20."""
    random = np.random.default_rng(0)
    hits = []
    for stream in _shoulder_sets(data, part):
        share = random.uniform(0.25, 0.9)
        hits.append(abs(len(measured(stream.take(slice(int(share * len(stream)))))) - 20 * share) <= 2)
    return mean(hits)


def daily_life_per_hour(data: Path) -> dict[str, float]:
    """Everything that the counter reports, short runs included."""
    counts: dict[str, int] = defaultdict(int)
    hours: dict[str, float] = defaultdict(float)
    for row in _rows(data / "daily-life/index.csv", "all", bool):
        for stream in to_streams(read_recording(data / "daily-life" / row["file"], side=row["side"])):
            counts[stream.labels[0]] += sum(map(len, count_runs([stream])))
            hours[stream.labels[0]] += len(stream) / RATE_HZ / 3600
    return {activity: counts[activity] / hours[activity] for activity in counts}


def _rows(index: Path, part: Part, for_development: Callable[[Row], bool]) -> list[Row]:
    with index.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if part == "all" or for_development(row) == (part == "development")]


@cache
def _streams(path: Path, side: str) -> list[Stream]:
    return to_streams(read_recording(path, side=side))


def _between(stream: Stream, start_s: str, end_s: str) -> Stream:
    return stream.take(slice(max(0, round(float(start_s) * RATE_HZ)), round(float(end_s) * RATE_HZ)))


def _gym_rows(data: Path, part: Part) -> list[Row]:
    """Odd and even days share no exercise, so development also has every second even-day file of each."""
    index = data / "gym-sets/index.csv"
    even_days: dict[str, list[str]] = defaultdict(list)
    for row in _rows(index, "all", bool):
        if int(row["day"]) % 2 == 0:
            even_days[row["label"]].append(row["file"])
    held_out = {file for files in even_days.values() for file in files[1::2]}
    return _rows(index, part, lambda row: row["file"] not in held_out)


def _arm_rows(data: Path, part: Part) -> list[Row]:
    return _rows(data / "arm-two-sensor/blocks.csv", part, lambda row: int(row["subject"]) <= 3)


def _arm_stream(data: Path, row: Row) -> Stream:
    name = f"s{row['subject']}_{row['exercise']}_test_forearm.csv.gz"
    (stream,) = _streams(data / "arm-two-sensor" / name, "right")
    return stream


def _arm_blocks(data: Path, part: Part) -> Iterator[tuple[Row, Stream]]:
    for row in _arm_rows(data, part):
        yield row, _between(_arm_stream(data, row), row["start_s"], row["end_s"])


def _shoulder_sets(data: Path, part: Part) -> Iterator[Stream]:
    for row in _rows(data / "shoulder-sets/index.csv", part, lambda row: row["subject"] <= "s05"):
        yield from _streams(data / "shoulder-sets" / row["file"], row["side"])


def main() -> None:
    for part in ("development", "held_out", "all"):
        errors = np.abs(gym_errors(DATA, part, cut=True))
        print(f"{part}:")
        print(f"  {len(errors)} gym sets, cut: {np.mean(errors <= 1):.1%} within one, {np.mean(errors == 0):.1%} exact")
        print(f"  arm blocks within one: {arm_within_one(DATA, part):.1%}")
        print("  arm, range lower: {:.1%}, tempo higher: {:.1%}".format(*arm_range_and_tempo(DATA, part)))
        print(f"  arm, whole recordings: {arm_file_counts(DATA, part)}")
        print(f"  shoulder sets cut short, in proportion: {shoulder_in_proportion(DATA, part):.1%}")
    added = np.subtract(gym_errors(DATA), gym_errors(DATA, cut=True))
    print(f"movement around a gym set adds one in {np.mean(added == 1):.1%}, and more in {np.mean(added > 1):.1%}")
    for name, change in CHANGES.items():
        print(
            f"all, {name} (simulated): gym cut {gym_within_one(DATA, change=change, cut=True):.1%},",
            f"arm {arm_within_one(DATA, change=change):.1%}, shoulder {shoulder_18_to_21(DATA, change=change):.1%}",
        )
    for activity, rate in sorted(daily_life_per_hour(DATA).items(), key=lambda item: item[1]):
        print(f"{activity}: {rate:.0f} an hour")


if __name__ == "__main__":
    main()
