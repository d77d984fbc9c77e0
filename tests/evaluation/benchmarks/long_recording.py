"""CPU time and peak memory of `rehaband classify` at two lengths, beside reading alone and a peer. Unix only.

python -m tests.evaluation.benchmarks.long_recording [--hours 2.4 24]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import rehaband
from rehaband._io.writing import write_csv
from tests.evaluation.benchmarks.processes import measure

_RATE_HZ = 50
_PIECE_ROWS = 50_000
_READ = """
import sys
from rehaband._io.sources import gather_sources
for chunk in gather_sources(sys.argv[1], None)[0].chunks():
    pass
"""
_PEER = "import sys, pyarrow.csv as csv; csv.read_csv(sys.argv[1], csv.ReadOptions(use_threads=False))"


def write_recording(path, entries, hours):
    """The shoulder sets end to end, again and again, with no gap."""
    accel_g = np.vstack([entry.recording.accel_g for entry in entries]).round(4)
    gyro_dps = np.vstack([entry.recording.gyro_dps for entry in entries]).round(2)
    count = round(hours * 3600 * _RATE_HZ)

    def pieces():
        for first in range(0, count, _PIECE_ROWS):
            rows = np.arange(first, min(first + _PIECE_ROWS, count))
            at = rows % len(accel_g)
            yield {"t_s": rows / _RATE_HZ, "accel_g": accel_g[at], "gyro_dps": gyro_dps[at]}

    write_csv(path, pieces())


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, nargs=2, default=[2.4, 24], metavar=("SHORT", "LONG"))
    parser.add_argument("--model", type=Path, help="a model file; by default one is trained on the shoulder sets")
    options = parser.parse_args(arguments)
    entries = rehaband.shoulder_sets()
    with tempfile.TemporaryDirectory() as folder:
        model, recording = options.model or Path(folder, "model.json"), Path(folder, "long.csv")
        if not options.model:
            rehaband.train(entries).save(model)
        jobs = {
            "rehaband classify": ("-m", "rehaband", "classify", model, recording, "--json"),
            "its reading and resampling alone": ("-c", _READ, recording),
            "peer: pyarrow.csv.read_csv alone": ("-c", _PEER, recording),
        }
        print(f"{'hours':>6} {'file MB':>8} {'CPU s':>7} {'peak MB':>8}")
        for hours in options.hours:
            write_recording(recording, entries, hours)
            for name, job in jobs.items():
                cpu_s, _, peak_mb = measure(*job)
                size_mb = recording.stat().st_size / 1e6
                print(f"{hours:6g} {size_mb:8.0f} {cpu_s:7.1f} {peak_mb:8.0f}  {name}", flush=True)


if __name__ == "__main__":
    main()
