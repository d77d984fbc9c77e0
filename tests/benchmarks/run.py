"""`make bench`. Speeds are ratios beside a peer in the same run."""

import platform
import sys

import rehaband
from rehaband._learning.model import design_of
from rehaband._virtual.runtime import find_runtime
from tests.benchmarks import battery, long_recording, scoring
from tests.support import synthetic
from tests.support.bands import session


def main():
    runtime = find_runtime()
    if not runtime.is_micropython:
        sys.exit("The benchmarks need MicroPython, and there is none for this platform.")
    print(f"{runtime.name} on {platform.machine()}\n")
    shoulder = rehaband.shoulder_sets()
    default, full = rehaband.train(shoulder), synthetic.full_model()
    names = ("Shoulder model, 180 features x 7", "All three sensors, 154 features x 24 (made-up data)")
    made_up = synthetic.recording(1, seconds=240)
    scoring.report(names[0], default, shoulder[0].recording)
    scoring.report(names[1], full, synthetic.recording(1, seconds=40))
    print()
    battery.report(names[0], default, session(shoulder[:7]))
    battery.report(names[1], full, design_of(full).recipe.streams(made_up)[0])
    print(flush=True)
    long_recording.main()


if __name__ == "__main__":
    main()
