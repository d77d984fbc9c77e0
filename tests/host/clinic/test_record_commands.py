import io
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rehaband._clinic.database.connection import open_database
from tests.support.journals import Band, Life, store, utc

COMMANDS = [
    ("report",),
    ("export-records",),
    ("confirm-arm", "--patient", "P017", "--affected"),
    ("remove-patient", "P017", "--yes"),
]


@pytest.fixture
def clinic(cli):
    store(Path("rehaband.db"), Life(days=1).band(), Life("P2", days=1).band())


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    assert f"Example: rehaband {command[0]} " in cli(command[0], "--help").out


def test_json_and_words(cli, clinic):
    assert set(cli("report", "-o", "all.html", "--json").json["patients"]) == {"P017", "P2"}
    assert set(cli("report", "--patient", "P2", "--json").json["answers"]) == {"exercise", "quality", "use"}
    assert "Did they exercise?" in cli("report", "--patient", "P2", "--from", "2026-01-01", "--note", "Hello").out
    assert cli("export-records", "--json").json["minutes"] == 720
    assert cli("remove-patient", "P2", "--yes", "--json").json["minutes"] == 360
    assert cli("report", "--json").json["answers"], "the only patient gets their own page"


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_outputs_are_for_their_owner_only(cli, clinic):
    Path("report.html").touch(0o644)
    cli("report")
    cli("export-records")
    for name in ("report.html", "records/sets.csv", "records/minutes.csv", "records/doubtful_sets.csv"):
        assert Path(name).stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("report", "--patient", "p17"), "It has P017, P2"),
        (("export-records", "--patient", "x"), "It has P017, P2"),
        (("remove-patient", "%", "--yes"), "It has P017, P2"),
        (("report", "-o", "rehaband.db"), "is a database"),
        (("report", "-o", "."), "Cannot write"),
        (("export-records", "-o", "rehaband.db"), "is a file"),
        (("report", "--from", "1/3/26"), "is not a date"),
        (("report", "--from", "2026-03-02", "--to", "2026-03-01"), "Swap them"),
        (("report", "--from", "2026-03-02"), "Give --patient"),
        (("report", "--patient", "P2", "--to", "0001-01-01"), "from 2026-03-16 to 2026-03-16 only"),
        (("report", "--patient", "P2", "--from", "9999-12-31"), "from 2026-03-16 to 2026-03-16 only"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(cli, clinic, arguments, words):
    before = Path("rehaband.db").read_bytes()
    result = cli(*arguments)
    assert (result.code, result.out, result.err.count("error:")) == (2, "", 1)
    assert words in result.err
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"rehaband.db": before}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_missing_or_empty_database(cli, command):
    assert "There is no database" in cli(*command).err
    Path("rehaband.db").touch()
    assert "has no patients yet" in cli(*command).err
    with open_database("rehaband.db", create=True):
        pass
    assert "has no patients yet" in cli(*command).err


@pytest.mark.parametrize(("answer", "code"), [("y\n", 0), ("\n", 1), ("no\n", 1), ("", 2)])
def test_removal_asks_first(cli, clinic, monkeypatch, answer, code):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    result = cli("remove-patient", "P017")
    assert (result.code, "360 minutes" in result.err) == (code, True)
    assert (b"P017" in Path("rehaband.db").read_bytes()) == bool(code)


def test_removal_leaves_no_trace_and_spares_the_others(cli):
    path, at = Path("rehaband.db"), utc("2026-06-01")
    shared = Band("shared").boot(at, "Secret-7").set(at + 9, "secret lift").boot(at + 99, "Secret-7")
    shared.blocks[-1] = shared.blocks[-1][:-1]  # damaged, and so filed under the next wearer
    shared.boot(at + 200, "Kept").set(at + 300, "lift")
    secret = Life("Secret-7", days=3, plan={"secret lift": (3, 10)}, doubted=0.3, other_wrist_days=(1,)).band()
    store(path, Life("Kept", days=2).band(), secret, shared, Life("Kept too", days=2).band())

    def others():
        return [cli("export-records", "--patient", name) and Path("records/minutes.csv").read_bytes() for name in kept]

    kept = ("Kept", "Kept too")
    before = others()
    assert cli("confirm-arm", "--patient", "Secret-7", "--affected", "--reason", "a secret").code == 0
    assert cli("remove-patient", "Secret-7", "--yes").code == 0
    left = b"".join(file.read_bytes() for file in Path().glob("rehaband.db*"))
    assert b"ecret" not in left
    assert not any(block in left for block in secret.blocks)
    assert others() == before
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert not db.execute("PRAGMA foreign_key_check").fetchall()
    assert os.name != "posix" or path.stat().st_mode & 0o777 == 0o600
