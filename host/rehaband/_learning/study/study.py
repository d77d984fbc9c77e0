"""Runs a study on a dataset, and writes it as a page and as JSON. docs/study.md has the method."""

import json
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from itertools import groupby
from pathlib import Path

import numpy as np
from joblib import cpu_count

from ..._errors import RehabandError
from ..._io.dataset import Datasets, Entry, gather_entries
from ..._io.files import PathLike, refuse_overwriting, write_whole
from ..._progress import notes
from ..discriminant import SHRINKAGE
from ..recipe import Unit
from . import published
from .classifiers import LDA, SHRUNK, components, count_kept
from .experiments import ALL_SENSORS, Predictions, RunKey, plan_runs, run_all
from .page import render
from .results import Accuracy, Findings
from .results import Study as Study
from .significance import FEWEST_PEOPLE, Comparison, compare_many, compare_pair, with_holm

_SHORTEST_SET_S = 10
_MISSING = {
    "personal": "There are no personal models: they need two of each motion by one person, or sets of 12 s.",
    "unseen": "Nobody could be left out: that needs two people in the index's subject column.",
}


def study(
    datasets: Datasets, path: PathLike, *, unit: Unit | None = None, seed: int = 0, jobs: int | None = None
) -> Study:
    """Compare classifiers, sensors and amounts of training data, as chapter 5 of Lui's thesis does.

    The page goes to `path`, and the same findings beside it as JSON. `unit` is "motion" by default if most labelled
    stretches are under 10 s. `jobs` is one a core by default.
    """
    page, sources = Path(path), [datasets] if isinstance(datasets, str | os.PathLike) else list(datasets)
    _check(page, seed, jobs)
    data, entries = page.with_suffix(".json"), gather_entries(sources)
    if not entries:
        raise RehabandError("No recordings were given. Name at least one dataset folder.")
    inputs = [
        *(Path(one) for one in sources if not isinstance(one, Entry)),
        *(Path(one.recording.name) for one in entries),
    ]
    for output in (page, data):
        refuse_overwriting(output, inputs)
    _refuse_other_json(data)

    unit = unit or _likely_unit(entries)
    with _each_note_once():
        examples, runs = plan_runs(entries, unit)
    labels, people = sorted(set(examples.label)), sorted(set(examples.subject))
    if len(labels) < 2:
        raise RehabandError(f"The dataset has one label only, {labels[0]!r}. A study needs at least two.")
    if not runs:
        raise RehabandError("There is too little data to leave some out. Record more rounds, or a second person.")
    if not (varies := np.ptp(examples.features, axis=0) > 0).any():
        raise RehabandError("Every feature is constant: the recordings are all alike. Check the sensor and the files.")
    predictions = run_all(runs, labels, SHRINKAGE[unit], seed, min(jobs or cpu_count(), cpu_count()))
    splits = {
        split: _findings(predictions, split, len(labels), unit) for split in dict.fromkeys(key[0] for key in runs)
    }
    features = examples.features[:, varies]
    shares, _ = components((features - features.mean(axis=0)) / features.std(axis=0))
    tests = _tests(splits)
    result = Study(
        page=str(page),
        json=str(data),
        unit=unit,
        labels=labels,
        people=people,
        examples=len(examples.label),
        features=examples.features.shape[1],
        simulated=any(name.startswith("simulated-") for name in people),
        seed=seed,
        splits=splits,
        components=count_kept(shares),
        explained_variance=shares.round(6).tolist(),
        tests=tests,
        notes=_caveats(splits, people, tests),
    )
    write_whole(page, render(result).encode(errors="replace"))
    write_whole(data, json.dumps({"format": "rehaband-study", "version": 1, **asdict(result)}) + "\n")
    for caveat in result.notes:
        notes.warning("%s", caveat)
    return result


def _check(page: Path, seed: int, jobs: int | None) -> None:
    if page.suffix.casefold() not in (".html", ".htm") or page.is_dir():
        raise RehabandError(f"{page} cannot be the page. Give a file name that ends in .html; the JSON goes beside it.")
    if not 0 <= seed < 2**32:
        raise RehabandError(f"The seed is {seed}. Give a whole number from 0 to {2**32 - 1}.")
    if jobs is not None and jobs < 1:
        raise RehabandError(f"The number of jobs is {jobs}. Give 1 or more.")


def _refuse_other_json(path: Path) -> None:
    """Refuse to replace a JSON file that is not a study's: the user did not name it, and it could be a model."""
    if path.is_file():
        with path.open("rb") as file:
            if b'"rehaband-study"' not in file.read(100):
                raise RehabandError(f"The study's JSON would replace {path}. Give the page another name.")


def _likely_unit(entries: Sequence[Entry]) -> Unit:
    lengths_s = []
    for entry in entries:
        recording = entry.recording
        if recording.labels is None:
            lengths_s.append(recording.duration_s)
        else:
            step_s = float(np.median(np.diff(recording.t_s)))
            lengths_s += [len(list(rows)) * step_s for label, rows in groupby(recording.labels) if label]
    return "motion" if lengths_s and np.median(lengths_s) < _SHORTEST_SET_S else "set"


@contextmanager
def _each_note_once() -> Iterator[None]:
    """Drop repeated warnings, which come because the recordings are read once for each feature set."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        count = len(seen)
        seen.add(record.getMessage())
        return len(seen) > count

    notes.addFilter(is_new)
    try:
        yield
    finally:
        notes.removeFilter(is_new)


def _findings(predictions: dict[RunKey, Predictions], split: str, classes: int, unit: Unit) -> Findings:
    def part(wanted: str, figures: dict[str, float]) -> list[Accuracy]:
        return [_accuracy(key[2], own, figures) for key, own in predictions.items() if key[:2] == (split, wanted)]

    def confusion(name: str) -> list[list[int]]:
        by_person = predictions[split, "classifiers", name]
        cells = np.concatenate([true * classes + predicted for true, predicted in by_person.values()])
        return list(np.bincount(cells, minlength=classes**2).reshape(classes, classes).tolist())

    classifiers = part("classifiers", published.ACCURACY[split])
    return Findings(
        classifiers,
        {one.name: confusion(one.name) for one in classifiers},
        part("sensors", published.SENSORS.get(split, {})),
        part("learning_curve", published.ROUNDS if (split, unit) == ("personal", "motion") else {}),
        part("after_pca", {})[0],
    )


def _accuracy(name: str, predictions: Predictions, figures: dict[str, float]) -> Accuracy:
    people = {person: float(np.mean(true == predicted)) for person, (true, predicted) in predictions.items()}
    shares = np.array(list(people.values()))
    spread = float(shares.std(ddof=1)) if len(shares) > 1 else None
    return Accuracy(name, float(shares.mean()), spread, people, figures.get(name))


def _tests(splits: dict[str, Findings]) -> list[Comparison]:
    overall, pairs = [], []
    for split, found in splits.items():
        named = {one.name: one for one in (*found.classifiers, *found.sensors)}
        if len(named[LDA].people) >= FEWEST_PEOPLE:
            groups = [list(one.people.values()) for one in found.classifiers[:5]]
            overall.append(compare_many(f"{split}: the thesis's five classifiers differ", groups))
        pairs += [(f"{split}: {one.name} against LDA", one, named[LDA]) for one in found.classifiers[1:]]
        without = (one for one in found.sensors if one.name.startswith("without"))
        pairs += [(f"{split}: {one.name} against all sensors", one, named[ALL_SENSORS]) for one in without]
        pairs.append((f"{split}: after PCA against all features", found.after_pca, named[SHRUNK]))
    if len(splits) == 2:
        own, unseen = (found.classifiers[0] for found in splits.values())
        pairs.append(("LDA: personal against unseen", own, unseen))
    compared = []
    for question, *both in pairs:
        if len(people := [name for name in both[0].people if name in both[1].people]) >= FEWEST_PEOPLE:
            compared.append(compare_pair(question, *([one.people[name] for name in people] for one in both)))
    return [*overall, *with_holm(compared)]


def _caveats(splits: dict[str, Findings], people: list[str], tests: list[Comparison]) -> list[str]:
    caveats = [text for split, text in _MISSING.items() if split not in splits]
    for split, found in splits.items():
        if lacking := [name for name in people if name not in found.classifiers[0].people]:
            caveats.append(f"The {split} figures leave out {', '.join(lacking)}, for lack of data.")
    if not tests:
        caveats.append(f"There are no statistical tests: they need {FEWEST_PEOPLE} people.")
    return caveats
