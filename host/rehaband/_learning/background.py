"""What everyday movement looks like in the gate's features. Every model carries some of this.

`python -m rehaband._learning.background FOLDER` remakes the shipped files from the daily-life dataset.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from .._errors import RehabandError
from .._io.dataset import Entry, read_dataset
from .._io.files import write_whole
from .._io.stream import COUNTS_PER_DPS, Stream, to_streams
from .._progress import track
from .recipe import GATE_RECIPE, Recipe, Unit
from .windows import GATE_FEATURES, extract

_FOLDER = Path(__file__).parent / "background_statistics"
_CREDIT = (
    "Computed from the WISDM Smartphone and Smartwatch Activity and Biometrics Dataset (CC BY 4.0), "
    "collected and labelled by Gary M. Weiss and the WISDM Lab, Fordham University."
)
# The arm hardly moves in these, so they make no repetitions, but they would claim slow exercises.
_QUIET_ACTIVITIES = ("sitting", "standing", "typing", "writing")
_FEWEST_EXAMPLES = 40
_LEAST_RATE = 15 * COUNTS_PER_DPS * 16  # the mean of |w across| and the spread of w along, in sixteenths
_ACROSS, _ALONG = (GATE_RECIPE.feature_names.index(name) for name in ("w_across.mean", "w_along.root_spread"))


@dataclass(frozen=True, eq=False)
class Background:
    """Each activity's mean, and their pooled covariance."""

    activities: list[str]
    means: NDArray[np.float64]
    covariance: NDArray[np.float64]


def moving_examples(stream: Stream, unit: Unit) -> NDArray[np.int32]:
    features = extract(Recipe(unit, "default"), stream, precut=False).gate_features
    return features[features[:, _ACROSS] + features[:, _ALONG].astype(np.int64) ** 2 / 1024 >= _LEAST_RATE]


def everyday_examples(entries: Sequence[Entry], unit: Unit) -> NDArray[np.int32]:
    """A user's own everyday recordings, cut as the band would cut them."""
    streams = (
        stream for entry in track(entries, "Reading everyday movement") for stream in to_streams(entry.recording)
    )
    examples = np.vstack([np.empty((0, GATE_FEATURES), np.int32), *(moving_examples(one, unit) for one in streams)])
    if entries and not len(examples):
        raise RehabandError("The --other recordings hold no movement. Record some minutes of everyday activity.")
    return examples


def summarise(examples: Iterable[tuple[str, NDArray[np.int32]]]) -> Background:
    """From activities' examples. Each activity weighs the same."""
    parts = defaultdict(list)
    for activity, features in examples:
        if activity not in _QUIET_ACTIVITIES:
            parts[activity].append(features)
    groups = {name: np.vstack(parts[name]) for name in sorted(parts) if sum(map(len, parts[name])) >= _FEWEST_EXAMPLES}
    return Background(list(groups), *pool(list(groups.values())))


def pool(groups: Sequence[NDArray[Any]]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The groups' means, and the mean of their covariances."""
    means = np.array([group.mean(axis=0) for group in groups])
    centred = (group - mean for group, mean in zip(groups, means, strict=True))
    return means, np.mean([group.T @ group / len(group) for group in centred], axis=0)


@cache
def load_background(unit: Unit) -> Background:
    content = json.loads((_FOLDER / f"{unit}.json").read_text(encoding="utf-8"))
    correlation = np.zeros((GATE_FEATURES, GATE_FEATURES))
    correlation[np.tril_indices(GATE_FEATURES)] = np.concatenate(content["correlation_in_10000ths"]) / 10_000
    correlation += np.tril(correlation, -1).T
    spread = np.array(content["spread"])
    return Background(content["activities"], np.array(content["means"], float), correlation * np.outer(spread, spread))


def as_text(background: Background) -> str:
    spread = np.sqrt(np.diag(background.covariance))
    correlation = np.rint(background.covariance / np.outer(spread, spread) * 10_000).astype(int)
    content = {
        "version": 1,
        "credit": _CREDIT,
        "activities": background.activities,
        "means": np.rint(background.means).astype(int).tolist(),
        "spread": spread.round(1).tolist(),
        "correlation_in_10000ths": [row[: at + 1].tolist() for at, row in enumerate(correlation)],
    }
    return json.dumps(content, separators=(",", ":")).replace("],", "],\n") + "\n"


def remake(folder: str) -> None:
    streams = [stream for entry in read_dataset(folder) for stream in to_streams(entry.recording)]
    for unit in get_args(Unit):
        examples = ((one.labels[0], moving_examples(one, unit)) for one in streams if one.labels is not None)
        write_whole(_FOLDER / f"{unit}.json", as_text(summarise(examples)))


if __name__ == "__main__":
    remake(sys.argv[1])
