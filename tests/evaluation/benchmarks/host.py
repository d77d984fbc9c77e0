"""The host's speed, each figure beside a peer in the same run: `python -m tests.evaluation.benchmarks.host`. Unix only.

Each is the best of a few runs, since other work on the machine only ever adds time.
"""

import tempfile
import time
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path

import rehaband
from rehaband._learning.recipe import Recipe
from rehaband._learning.windows import extract
from tests.evaluation.benchmarks import host_peers
from tests.evaluation.benchmarks.processes import measure
from tests.support import synthetic
from tests.support.data import DATA

_RUNS = 3
_COMMAND = ("-m", "rehaband")


def band_features(recipe, recording):
    return [extract(recipe, stream) for stream in recipe.streams(recording)]


def times_real_time(compute, recordings):
    compute(recordings[0])  # loads what it needs
    runs_s = timeit.repeat(lambda: list(map(compute, recordings)), timer=time.process_time, number=1, repeat=_RUNS)
    return sum(recording.duration_s for recording in recordings) / min(runs_s)


def features(entries):
    recordings = [entry.recording for entry in entries]
    print("Samples to features, fusion included, on the 140 shoulder sets: times real time, by CPU time")
    for name, peer in (("default", host_peers.default_features), ("thesis", host_peers.thesis_features)):
        ours = times_real_time(partial(band_features, Recipe("set", name)), recordings)
        theirs = times_real_time(lambda one, peer=peer: peer(one.accel_g, one.gyro_dps), recordings)
        print(f"  {name:8} {ours:7,.0f}   peer: vqf and NumPy, in floats, {theirs:,.0f}", flush=True)


def show(name, *arguments, runs=_RUNS, **variables):
    costs = [measure(*arguments, **variables) for _ in range(runs)]
    print(f"  {min(cost.cpu_s for cost in costs):6.2f} {min(cost.wall_s for cost in costs):6.2f}  {name}", flush=True)


def training(entries, folder):
    dataset = DATA / "shoulder-sets"
    if not dataset.is_dir():
        dataset = synthetic.write_dataset(folder / "shoulder-sets", entries)
    train = (*_COMMAND, "train", dataset, "-o", folder / "shoulder.json")
    show("rehaband train shoulder-sets", *train)
    show("  its first run, in which numba compiles", *train, runs=1, NUMBA_CACHE_DIR=str(folder / "numba"))
    show("  peer: NumPy and scikit-learn, with no varied copies and no gate", host_peers.__file__, dataset)


def adapting(folder):
    if not (DATA / "single-motions").is_dir():
        print("  rehaband adapt needs the single-motions dataset; see docs/results.md")
        return
    entries = rehaband.read_dataset(DATA / "single-motions")
    rehaband.train([entry for entry in entries if entry.subject != "s5"], unit="motion").save(folder / "all.json")
    own = [entry for entry in entries if (entry.subject, entry.trial) == ("s5", "1")]
    named = [replace(entry, recording=replace(entry.recording, name=entry.label)) for entry in own]
    files = (folder / "all.json", synthetic.write_dataset(folder / "own", named), "-o", folder / "own.json")
    show(f"rehaband adapt, to {len(own)} motions", *_COMMAND, "adapt", *files)
    show("  peer: only importing its libraries", "-c", "import m2cgen, numba, pyarrow.csv, scipy.linalg, typer")


def main():
    entries = rehaband.shoulder_sets()
    features(entries)
    print("Whole processes: seconds of CPU, and in all")
    with tempfile.TemporaryDirectory() as folder:
        training(entries, Path(folder))
        adapting(Path(folder))
    show("rehaband --help", *_COMMAND, "--help")
    show("  peer: python -c 'import typer'", "-c", "import typer")
    show("  peer: python -c pass", "-c", "pass")


if __name__ == "__main__":
    main()
