"""Lists the cross-validation runs of a study, and carries out their folds in parallel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config
from numpy.typing import NDArray

from ..._io.dataset import Entry
from ..._progress import track
from ..examples import Examples, choose_recipe, collect, collect_for_training
from ..recipe import Recipe, Unit
from . import splits
from .classifiers import AFTER_PCA, COMPARED, SHRUNK, predict_folds
from .splits import Folds

OURS = "Rehaband"
ALL_SENSORS = "all"
RunKey = tuple[str, str, str]  # the split, the part of its findings, and the name in that part
Predictions = dict[str, tuple[NDArray[np.intp], NDArray[np.intp]]]  # by person: true classes, and predicted ones

_SENSORS = {"accelerometer": ("a",), "gyroscope": ("w",), "quaternion": ("q",), "thermal": ("row", "col", "quad")}


@dataclass(frozen=True)
class Run:
    """One classifier on one set of features, with each person's folds."""

    classifier: str
    features: NDArray[np.int32]
    label: NDArray[np.object_]
    folds: Folds


def plan_runs(entries: Sequence[Entry], unit: Unit) -> tuple[Examples, dict[RunKey, Run]]:
    """Compute the thesis's features of the examples, and list every run that the data allows."""
    recipe = choose_recipe(entries, unit, "thesis")
    examples = collect(entries, recipe, varied=False)
    ours = collect_for_training(entries, Recipe(unit, "default", uses_thermal=recipe.uses_thermal))[1]
    subsets = _sensor_subsets(examples, recipe)
    if recipe.uses_field:
        subsets["without magnetometer"] = collect(entries, replace(recipe, uses_field=False), varied=False).features
    runs: dict[RunKey, Run] = {}
    for split, folds, our_folds, curve in (
        ("personal", splits.personal(examples, unit), splits.personal(ours, unit), splits.by_own_data(examples, unit)),
        ("unseen", splits.unseen(examples), splits.unseen(ours), splits.by_people(examples)),
    ):
        if not folds:
            continue
        usual = Run(SHRUNK, examples.features, examples.label, folds)
        runs |= {(split, "classifiers", name): replace(usual, classifier=name) for name in COMPARED}
        runs[split, "classifiers", OURS] = Run(SHRUNK, ours.features, ours.label, our_folds)
        runs |= {(split, "sensors", name): replace(usual, features=subset) for name, subset in subsets.items()}
        runs |= {(split, "learning_curve", str(count)): replace(usual, folds=some) for count, some in curve.items()}
        runs[split, "after_pca", AFTER_PCA] = replace(usual, classifier=AFTER_PCA)
    return examples, runs


def _sensor_subsets(examples: Examples, recipe: Recipe) -> dict[str, NDArray[np.int32]]:
    """Select the features of all sensors, of each alone, and of all but each."""
    columns = {sensor: np.array([_sensor(name) == sensor for name in recipe.feature_names]) for sensor in _SENSORS}
    present = {sensor: own for sensor, own in columns.items() if own.any()}
    return {
        ALL_SENSORS: examples.features,
        **{f"{sensor} alone": examples.features[:, own] for sensor, own in present.items()},
        **{f"without {sensor}": examples.features[:, ~own] for sensor, own in present.items()},
    }


def _sensor(feature: str) -> str:
    """Name the sensor that a feature comes from. The last match wins, since "quad" begins with the quaternion's "q"."""
    return [sensor for sensor, starts in _SENSORS.items() if feature.startswith(starts)][-1]


def run_all(
    runs: dict[RunKey, Run], labels: list[str], shrinkage: float, seed: int, jobs: int
) -> dict[RunKey, Predictions]:
    """Carry out the runs in `jobs` processes, a person's folds at a time. The results do not depend on `jobs`."""
    classes = {key: np.searchsorted(np.array(labels, dtype=object), run.label) for key, run in runs.items()}
    work = [(key, run, person) for key, run in runs.items() for person in run.folds]
    calls = (
        delayed(predict_folds)(run.classifier, run.features, classes[key], run.folds[person], shrinkage, seed)
        for key, run, person in work
    )
    found: dict[RunKey, Any] = {key: {} for key in runs}
    with parallel_config("loky", inner_max_num_threads=1):
        results = Parallel(jobs, return_as="generator")(calls)
        for (key, run, person), predicted in zip(track(work, "Training and testing"), results, strict=True):
            tested = np.concatenate([testing for _, testing in run.folds[person]])
            found[key][person] = classes[key][tested], predicted
    return found
