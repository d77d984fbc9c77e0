"""Writes a patient's page or the overview, from the database to one HTML file."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from ..._errors import RehabandError
from ..._io.files import PathLike
from ..database.connection import DEFAULT_DATABASE
from ..database.days import check_order
from ..database.patients import read_patients
from ..database.private import private_file
from .overview import overview_rows
from .pages import render
from .patient import assess


@dataclass(frozen=True)
class Report:
    """What `write_report` wrote.

    `patients` are in the page's order. `answers` are the three of a patient's page; an overview has none.
    """

    path: str
    patients: list[str]
    answers: dict[str, str]


def write_report(
    path: PathLike,
    *,
    database: PathLike = DEFAULT_DATABASE,
    patient: str | None = None,
    note: str | None = None,
    since: date | None = None,
    until: date | None = None,
    now: datetime | None = None,
) -> Report:
    """Write a patient's page, or an overview if none is named and the database has several.

    `since` and `until` are local days, both included; the default is the year up to the last sync.
    `note` is shown at the top. `now` stands in for the time of writing.
    """
    if Path(path).suffix.casefold() in (".pdf", ".docx", ".png", ".csv"):
        raise RehabandError(f"The report is a web page. Name it {Path(path).stem}.html; a browser can print it to PDF.")
    check_order(since, until)
    now = now or datetime.now(UTC)
    with read_patients(database, patient) as (db, patients):
        if len(patients) == 1:
            findings = assess(db, patients[0], since, until)
            page = render("patient.html", notes=[note], written=now.astimezone(patients[0].zone), **vars(findings))
            report = Report(str(path), [patients[0].id], findings.answers.in_words())
        elif since:
            raise RehabandError("The overview covers each patient's last two weeks. Give --patient, or drop --from.")
        else:
            rows = overview_rows(db, patients, until, now)
            page = render(
                "overview.html", notes=[note], written=now.astimezone(patients[0].zone), rows=rows, until=until
            )
            report = Report(str(path), [row.patient.id for row in rows], {})
    with private_file(Path(path)) as file:
        file.write(page.encode(errors="replace"))
    return report
