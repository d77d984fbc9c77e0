"""Lists a release's public surface: `RELEASE/.venv/bin/python -m tests.released.make tests/released/VERSION`.

Run it from this checkout, with the Python in which that release is installed. A release's lists are never edited.
"""

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.released import surface
from tests.released.runs import Runs


def main(folder):
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        runs = Runs(scratch)
        runs.run("demo", "--days 2")
    parts = {
        "python": surface.python_names(),
        "commands": surface.commands(),
        "json": {line for name, printed in runs.printed.items() for line in surface.json_keys(name, printed)},
        "routes": runs.routes,
    }
    folder.mkdir(exist_ok=True)
    for part, lines in parts.items():
        (folder / f"{part}.txt").write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
