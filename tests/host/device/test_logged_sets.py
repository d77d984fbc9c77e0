"""What `log` and `sync` say of each record of a journal, which is put on a virtual band as bytes."""

from pathlib import Path

import pytest

import rehaband
from rehaband._cli.output import print_bouts
from rehaband._clinic.database.connection import open_database
from rehaband._device.link import Link
from tests.support.journals import Band, utc

AT = utc("2026-06-01T09:00")


@pytest.fixture
def port(virtual):
    band = Band().boot(AT, "P 1", {"lift": (3, 10), "stretch": (1, 3, 20, 0b10101)}, firmware=(2, 0xABC))
    band.set(AT + 60, "lift", 30, seen="left").set(AT + 180, "stretch", 3, 45, 22, held_s=58.5)
    band.set(AT + 300, "slide", cm=30, seen="right").set(AT + 420, "lift", 4, doubt=5, seen="left")
    with Link(virtual.port) as link:
        link.run("import os\nos.mkdir('/journal')")
        link.write_file("/journal/0000000001", band.files["0000000001"])
    return virtual.port


def test_log(cli, port):
    records = cli("log", "--port", port, "--json").json["records"]
    assert [(one["kind"], one["text"]) for one in records[1:]] == [
        ("firmware", "release 2, source 0000000000000abc"),
        ("plan", "lift, 3 x 10 a day"),
        ("plan", "stretch, 1 x 3 a day, each held for 20 s, on Mon Wed Fri"),
        ("bout", "lift x 30"),
        ("bout", "stretch x 3, held for 58.5 s in all"),
        ("bout", "slide x 10, 30 cm of travel, seen on the right wrist"),
        ("doubtful", "lift x 4: outside the exercise's range"),
    ]
    assert [one["bout"]["reps"] for one in records if one["bout"]] == [30, 3, 10]
    assert [one["doubtful"]["reps"] for one in records if one["doubtful"]] == [4]


def test_sync_prints_each_figure_that_a_set_has(cli, port):
    assert cli("sync", "--port", port, "--zone", "UTC").out.splitlines()[1:-1] == [
        "  start             exercise  reps  range (deg)  travel (cm)  s a rep  held (s)  confidence  wrist seen",
        "  2026-06-01 08:01  lift        30           60                   2.0                   90%",
        "  2026-06-01 08:03  stretch      3           45                  22.0      58.5         90%",
        "  2026-06-01 08:05  slide       10                        30      2.0                   90%  right",
        "Doubtful sets, which the band was unsure of and does not count: 1",
        "  start             exercise  reps  range (deg)  s a rep  confidence  reason",
        "  2026-06-01 08:07  lift         4           60      2.0         90%  outside the exercise's range",
        "The band was set for the left wrist, and saw the right. Those records are in no trend until you run",
        "  rehaband confirm-arm --db rehaband.db --patient 'P 1' --affected (or --unaffected)",
    ]


def test_sync_stores_version_2_and_keeps_doubtful_sets_apart(cli, port):
    result = cli("sync", "--port", port, "--json").json
    assert [(one["held_s"], one["travel_cm"], one["side"], one["side_seen"]) for one in result["sets"]] == [
        (0, None, "left", "left"),
        (58.5, None, "left", None),
        (0, 30, "left", "right"),
    ]
    assert [(one["reps"], one["reason"]) for one in result["doubtful"]] == [(4, "outside the exercise's range")]
    with open_database(Path("rehaband.db")) as db:
        stored = db.execute("SELECT firmware_release, firmware_digest, hold_s, weekdays FROM plans, boots")
        assert list(map(tuple, stored)) == [(2, "0000000000000abc", 0, 127), (2, "0000000000000abc", 20, 0b10101)]
    assert rehaband.remove_patient("P 1", dry_run=True).sets == 3


def test_a_table_of_bouts_has_only_the_columns_that_it_needs(capsys):
    print_bouts([rehaband.Bout("lift", 2, 32, 12, 0.98, 95, 2.5, held_s=0)])
    print_bouts([rehaband.Bout("slide", 2, 32, 3, 0.5, None, 10, 21.5, 30, reason="too fast")])
    assert capsys.readouterr().out.splitlines() == [
        "  exercise  from (s)  to (s)  reps  range (deg)  s a rep  confidence",
        "  lift           2.0    32.0    12           95      2.5         98%",
        "  exercise  from (s)  to (s)  reps  range (deg)  travel (cm)  s a rep  held (s)  confidence  reason",
        "  slide          2.0    32.0     3                        30     10.0      21.5         50%  too fast",
    ]
