"""Runs every command with --json, on inputs that fill its lists, and asks each local page for its routes.

This runs on the release too, so it uses the public API and the command line alone.
"""

import io
import json
import re
import shlex
import subprocess
import sys
from contextlib import chdir, contextmanager, redirect_stdout
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path

import numpy as np

import rehaband
from rehaband._cli.app import main
from tests.host.capture.streams import original_stream
from tests.support import limb, walker

_EXERCISES = ("abduction", "external_rotation", "upright_row")
_PROTOCOL = 'version = 1\ntitle = "Kitchen"\nkind = "motion"\nrounds = 1\nready_s = 1\n\n[[exercise]]\nname = "lift"\n'


class Runs:
    """`printed` has each run's JSON, by the run's name. `routes` has the requests that the pages answered."""

    def __init__(self, folder):
        self.printed, self.routes = {}, set()
        with chdir(folder):
            _write_shoulder_sets()
            Path("kitchen.toml").write_text(_PROTOCOL, encoding="utf-8")
            for part in (self._learn, self._wear, self._read_database, self._record, self._serve, self._measure):
                part()

    def run(self, name, arguments="", status=0):
        with redirect_stdout(io.StringIO()) as out:
            try:
                main([*shlex.split(f"{name} {arguments}"), "--json"])
            except SystemExit as ended:
                assert (ended.code or 0) == status, f"rehaband {name} {arguments} printed {out.getvalue()}"
        self.printed[name] = json.loads(out.getvalue())

    def _learn(self):
        self.run("train", "twins -o twins.json")
        self.run("adapt", "twins.json twins -o personal.json")
        rehaband.train("sets").save("model.json")
        self.run("evaluate", "sets")
        self.run("classify", "model.json sets/s01_abduction.csv")
        self.run("export", "model.json -o firmware")
        self.run("study", "short -o study.html --jobs 1 --unit set")

    def _wear(self):
        with _started("virtual --model model.json --replay sets/s01_abduction.csv sets/s01_upright_row.csv") as band:
            self.printed["virtual"] = json.loads(band.stdout.readline())
            assert any("replay is over" in line for line in band.stderr)
            port = f"--port {self.printed['virtual']['port']}"
            self.run("doctor", port)  # first: a band that has just restarted may be caught with its IMU in reset
            self.run("log", f"{port} --minutes")
            self.run("sync", f"{port} --zone UTC")
            self.run("verify", f"twins.json short/s01_abduction.csv {port}", status=1)  # not the model that it runs
            self.run("flash", f"model.json {port}")
        self.run("calibrate", "--port virtual --only gyro")

    def _read_database(self):
        self.run("report")
        self.run("export-records")
        self.run("remove-patient", f"{shlex.quote(self.printed['report']['patients'][0])} --yes")

    def _record(self):
        Path("lui.bin").write_bytes(b"".join(original_stream()[0]))
        self.run("record --capture", "lui.bin -o lui.csv")
        self.run("record --list", "kitchen.toml")
        self.run("record --seconds", "2 -o free --port virtual")
        self.run("simulate", "doshi -o tracks --people 1 --rounds 1")
        limb.recording(limb.moving(4)).save("gap.csv")
        lines = Path("gap.csv").read_text(encoding="utf-8").splitlines(keepends=True)
        Path("gap.csv").write_text("".join(lines[:50] + lines[150:]), encoding="utf-8")
        self.run("inspect", "gap.csv")
        self.run("convert", "gap.csv -o converted.csv")

    def _serve(self):
        with _started("label sets/s01_abduction.csv -o labelled.csv") as process:
            stretch = {"start_s": 1, "end_s": 2, "label": "lift"}
            requests = {"/": None, "/recording": None, "/traces?start_s=0&end_s=1": None}
            self._ask("label", process, requests | {"/save": {"saves": 0, "stretches": [stretch]}, "/finish": {}})
        with _started("record kitchen.toml -o recorded --port virtual --web") as process:
            self._ask("record", process, {"/": None, "/state?after_s=0": None, "/command": "stop"})

    def _ask(self, name, process, requests):
        """`requests` has the body to post to each path, or None to get it. The last one ends the command."""
        port = next(int(found[1]) for line in process.stderr if (found := re.search(r"127\.0\.0\.1:(\d+)", line)))
        for path, body in requests.items():
            method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
            connection = HTTPConnection("127.0.0.1", port, timeout=30)
            connection.request(method, path, content, {"Content-Type": "application/json"})
            if connection.getresponse().status == 200:
                self.routes.add(f"{name}: {method} {path.partition('?')[0]}")
            connection.close()
        self.printed[name] = json.loads(process.communicate(timeout=60)[0])

    def _measure(self):
        for measure in ("orientation", "reps", "use", "progress"):
            self.run(f"measure {measure}", "sets/s01_abduction.csv")
        self.run("measure reach", str(next(Path("tracks").glob("*straight*"))))
        self.run("measure joints", "short/s01_abduction.csv short/s01_upright_row.csv")

        for name, delay_s in (("left", 0), ("right", 0.55)):
            walker.walk([walker.stride()] * 6, "shank", delay_s=delay_s).save(f"{name}.csv")
        self.run("measure gait", "left.csv right.csv --placement shank --pair")

        limb.TEMPLATE.save("template.csv")
        limb.recording(limb.resting(10), limb.worn(limb.moving(40), [0, 0, 60]), limb.resting(10)).save("day.csv")
        self.run("measure mounting", "day.csv --template template.csv")
        self.run("measure walking", "day.csv --template template.csv")


@contextmanager
def _started(arguments):
    """A command that goes on until something ends it, as a process of its own."""
    command = [sys.executable, "-m", "rehaband", *arguments.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def _write_shoulder_sets():
    """Real sets of three people: whole, cut short, and with one exercise under two labels, which no model can tell."""
    sets = {
        (entry.subject, entry.label): entry.recording
        for entry in rehaband.shoulder_sets()
        if entry.subject in ("s01", "s02", "s03") and entry.label in _EXERCISES and entry.recording.side == "left"
    }
    _write_dataset("sets", sets)
    _write_dataset("short", {key: _first_seconds(recording, 20) for key, recording in sets.items()})
    twins = {(subject, "abduction_too"): one for (subject, label), one in sets.items() if label == "abduction"}
    _write_dataset("twins", sets | twins)


def _first_seconds(recording, seconds):
    rows = np.flatnonzero(recording.t_s < seconds)
    return replace(recording, **{name: getattr(recording, name)[rows] for name in ("t_s", "accel_g", "gyro_dps")})


def _write_dataset(folder, recordings):
    index = ["file,subject,side,label\n"]
    for (subject, label), recording in recordings.items():
        recording.save(Path(folder, f"{subject}_{label}.csv"))
        index.append(f"{subject}_{label}.csv,{subject},left,{label}\n")
    Path(folder, "index.csv").write_text("".join(index), encoding="utf-8")
