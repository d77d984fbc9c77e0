"""How long the report takes at full size: `python -m tests.evaluation.benchmarks.report FOLDER`.

It builds its databases in FOLDER, about 3 GB, and uses them again the next time.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

from rehaband._clinic.database.connection import open_database, transaction
from tests.support.journals import Life, store

PATIENTS = 500


def build_year(path):
    plan = {f"exercise {number}": (3, 10) for number in range(7)}
    store(path, Life(days=366, plan=plan).band(), Life(days=366, affected=False, keenness=0).band())


def build_motions(path):
    store(path, Life(days=366, motions=True, plan={f"motion {number}": (1, 10) for number in range(24)}).band())


def build_clinic(path):
    """One patient's 90 days, and copies of their rows."""
    store(path, Life(days=90).band())
    with open_database(path) as db:
        db.execute("PRAGMA synchronous = OFF")
        for boot in range(2, PATIENTS + 1):
            with transaction(db):
                db.execute("INSERT INTO patients SELECT ?, zone FROM patients LIMIT 1", (f"C{boot}",))
                kept = "number, model, side, affected, start_utc, end_utc, firmware_release, firmware_digest"
                db.execute(f"INSERT INTO boots SELECT ?1, 'C' || ?1, ?1, {kept} FROM boots WHERE id = 1", (boot,))
                for table in ("plans", "sets", "minutes", "hours"):
                    columns = ", ".join(row["name"] for row in db.execute(f"PRAGMA table_info({table})") if row["cid"])
                    db.execute(f"INSERT INTO {table} SELECT ?, {columns} FROM {table} WHERE boot = 1", (boot,))


def main(folder):
    for name, build in (
        ("A year, two bands, 7 exercises", build_year),
        ("A year, 24 motions", build_motions),
        (f"Overview of {PATIENTS} patients with 90 days each", build_clinic),
    ):
        database = folder / f"{build.__name__.removeprefix('build_')}.db"
        page = database.with_suffix(".html")
        if not database.exists():
            build(database)
        start, before = time.perf_counter(), os.times()
        command = [sys.executable, "-m", "rehaband", "report", "--db", database, "-o", page]
        subprocess.run(command, check=True, capture_output=True)
        elapsed, after = time.perf_counter() - start, os.times()
        busy = after.children_user + after.children_system - before.children_user - before.children_system
        print(f"| {name} | {elapsed:.1f} s | {busy:.1f} s | {page.stat().st_size / 1e6:.1f} MB |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
