"""What everyday movement looks like in the gate's features. Every model carries some of this.

`python -m rehaband._learning.background DATA` remakes the shipped files from the public datasets in that folder.
"""

import csv
import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import RehabandError
from .._io.dataset import Entry, read_dataset
from .._io.files import write_whole
from .._io.stream import COUNTS_PER_DPS, Stream, to_streams
from .._progress import notes, track
from .recipe import Recipe
from .windows import extract

_FOLDER = Path(__file__).parent / "background_statistics"
_CREDITS = {
    "daily-life": "the WISDM Smartphone and Smartwatch Activity and Biometrics Dataset (CC BY 4.0), collected and "
    "labelled by Gary M. Weiss and the WISDM Lab, Fordham University",
    "tasks-and-chores": "the CaRa dataset, collected and labelled by Duc Duy Nguyen, Lam Thanh Nguyen, Yifeng Huang, "
    "Cuong Pham and Minh Hoai",
    "getting-about": "Daily and Sports Activities, collected and labelled by Billur Barshan and Kerem Altun",
}
_RECIPES = {
    "repetition": Recipe("set", "default"),
    "window": Recipe("set", "default", version=1),
    "motion": Recipe("motion", "default", version=1),
}
_FILES = {"repetition": "repetition.json", "window": "set.json", "motion": "motion.json"}
# The arm hardly moves in these, so their timed windows would claim slow exercises.
_QUIET_ACTIVITIES = ("sitting", "standing", "typing", "writing")
_EXERCISE_KINDS = ("gym", "sport")  # of tasks-and-chores
_FEWEST_EXAMPLES = 40
_MOST_OF_A_RUN = 12  # repetitions, so that one long walk does not outweigh ten people's gestures
_REPETITION_CENTRES = 128
_LEAST_RATE = 15 * COUNTS_PER_DPS * 16  # the mean of |w across| and the spread of w along, in sixteenths
_ACROSS, _ALONG = map(_RECIPES["window"].feature_names.index, ("w_across.mean", "w_along.root_spread"))


@dataclass(frozen=True, eq=False)
class Background:
    """The centres of everyday movement, each with the activity that it mostly is, and their pooled covariance."""

    activities: list[str]
    means: NDArray[np.float64]
    covariance: NDArray[np.float64]


def moving_examples(stream: Stream, recipe: Recipe) -> NDArray[np.int32]:
    """Return the gate's features of everyday movement, cut as a band with this recipe would cut it."""
    found = extract(_RECIPES[recipe.example], stream, precut=False)
    features = found.gate_features
    if not recipe.is_retraced:
        return features[features[:, _ACROSS] + features[:, _ALONG].astype(np.int64) ** 2 / 1024 >= _LEAST_RATE]
    runs = np.split(features, np.flatnonzero(found.repetitions["is_first"])[1:])
    return np.vstack([run[:: -(-len(run) // _MOST_OF_A_RUN) or 1] for run in runs])


def everyday_examples(entries: Sequence[Entry], recipe: Recipe) -> NDArray[np.int32]:
    """Return the examples in a user's own everyday recordings."""
    streams = [one for entry in entries for one in to_streams(entry.recording)]
    found = (moving_examples(one, recipe) for one in track(streams, "Reading everyday movement"))
    examples = np.vstack([np.empty((0, len(recipe.gate_feature_names)), np.int32), *found])
    if entries and not len(examples):
        if not (recipe.is_retraced and any(len(moving_examples(one, _RECIPES["window"])) for one in streams)):
            raise RehabandError("The --other recordings hold no movement. Record some minutes of everyday activity.")
        notes.warning("The --other recordings hold no repetitions, so the band takes them for no set as it is.")
    return examples


def summarise(examples: Iterable[tuple[str, NDArray[np.int32]]], recipe: Recipe) -> Background:
    """Summarise activities' examples: timed windows by activity, and repetitions, which vary more, by cluster."""
    parts = defaultdict(list)
    for activity, features in examples:
        if recipe.is_retraced or activity not in _QUIET_ACTIVITIES:
            parts[activity].append(features)
    groups = {name: np.vstack(parts[name]) for name in sorted(parts)}
    if recipe.is_retraced:
        return _clustered(groups)
    groups = {name: group for name, group in groups.items() if len(group) >= _FEWEST_EXAMPLES}
    return Background(list(groups), *pool(list(groups.values())))


def _clustered(groups: dict[str, NDArray[np.int32]]) -> Background:
    from sklearn.cluster import KMeans

    features = np.vstack(list(groups.values())).astype(np.float64)
    names = np.repeat(list(groups), [len(group) for group in groups.values()])
    cluster = KMeans(_REPETITION_CENTRES, n_init=2, random_state=0).fit_predict(features / features.std(axis=0))
    members = [cluster == number for number in np.unique(cluster)]
    activities = [Counter(names[rows].tolist()).most_common(1)[0][0] for rows in members]
    return Background(activities, *pool([features[rows] for rows in members]))


def pool(groups: Sequence[NDArray[Any]]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the groups' means, and the mean of their covariances."""
    means = np.array([group.mean(axis=0) for group in groups])
    centred = (group - mean for group, mean in zip(groups, means, strict=True))
    return means, np.mean([group.T @ group / len(group) for group in centred], axis=0)


def load_background(recipe: Recipe) -> Background:
    """Return the shipped statistics for a recipe's windows."""
    return _load(recipe.example)


@cache
def _load(example: str) -> Background:
    content = json.loads((_FOLDER / _FILES[example]).read_text(encoding="utf-8"))
    correlation = np.zeros((len(content["spread"]),) * 2)
    correlation[np.tril_indices(len(correlation))] = np.concatenate(content["correlation_in_10000ths"]) / 10_000
    correlation += np.tril(correlation, -1).T
    spread = np.array(content["spread"])
    return Background(content["activities"], np.array(content["means"], float), correlation * np.outer(spread, spread))


def as_text(background: Background, datasets: Sequence[str]) -> str:
    spread = np.sqrt(np.diag(background.covariance))
    correlation = np.rint(background.covariance / np.outer(spread, spread) * 10_000).astype(int)
    content = {
        "version": 1,
        "credit": f"Computed from {'; '.join(_CREDITS[name] for name in datasets)}.",
        "activities": background.activities,
        "means": np.rint(background.means).astype(int).tolist(),
        "spread": spread.round(1).tolist(),
        "correlation_in_10000ths": [row[: at + 1].tolist() for at, row in enumerate(correlation)],
    }
    return json.dumps(content, separators=(",", ":")).replace("],", "],\n") + "\n"


def everyday_streams(data: Path, dataset: str) -> Iterator[tuple[str, str, Stream]]:
    """Yield the person, the activity and the samples of each everyday stretch of a public dataset."""
    with (data / dataset / "index.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row, entry in zip(rows, read_dataset(data / dataset), strict=True):
        for stream in to_streams(entry.recording):
            activity = row.get("activity") or row["label"] or (stream.labels[0] if stream.labels is not None else "")
            if row.get("kind") not in _EXERCISE_KINDS:
                yield entry.subject, activity, stream


def remake(data: Path) -> None:
    streams = {name: list(everyday_streams(data, name)) for name in _CREDITS}
    for example, recipe in _RECIPES.items():
        datasets = list(_CREDITS) if recipe.is_retraced else ["daily-life"]
        found = ((activity, moving_examples(one, recipe)) for name in datasets for _, activity, one in streams[name])
        write_whole(_FOLDER / _FILES[example], as_text(summarise(found, recipe), datasets))


if __name__ == "__main__":
    remake(Path(sys.argv[1]))
