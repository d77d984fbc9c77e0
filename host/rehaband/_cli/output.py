"""Prints results to stdout, and notes and progress to stderr."""

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

_FIGURES = ("reps", "range (deg)", "s a rep", "confidence")


def print_json(result: Any) -> None:
    print(json.dumps(result, default=_plain), flush=True)


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else asdict(value)


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Escape control characters, so that a label or a file's name cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: Sequence[int] = (0,)) -> None:
    """Print aligned columns: the `text_columns`, counted from 0, to the left, and the rest to the right."""
    from rich.cells import cell_len

    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = []
        for column, cell in enumerate(line):
            padding = " " * (widths[column] - cell_len(cell))
            cells.append(cell + padding if column in text_columns else padding + cell)
        print("  " + "  ".join(cells).rstrip())


def print_bouts(bouts: Sequence[Any]) -> None:
    if not bouts:
        print("  nothing recognised")
        return
    rows = [(bout.label, f"{bout.start_s:.1f}", f"{bout.end_s:.1f}", *_figures(bout)) for bout in bouts]
    print_table(("exercise", "from (s)", "to (s)", *_FIGURES), rows)


def print_sets(sets: Sequence[Any]) -> None:
    rows = [(f"{one.start:%Y-%m-%d %H:%M}" if one.start else "unknown", one.label, *_figures(one)) for one in sets]
    print_table(("start", "exercise", *_FIGURES), rows, text_columns=(0, 1))


def _figures(bout: Any) -> tuple[Any, ...]:
    return bout.reps, "" if bout.range_deg is None else bout.range_deg, f"{bout.rep_s:.1f}", f"{bout.confidence:.0%}"


def print_parity(parity: Any) -> None:
    print(f"{parity.mismatches} mismatches in {parity.windows} windows on {parity.device}")
    if parity.first_mismatch:
        print(f"  first: {printable(str(parity.first_mismatch))}")
    if parity.float_agreement is not None:
        print(
            f"  labels agree with scikit-learn's floats in {parity.float_agreement:.2%} of windows; "
            f"rounding moved a score by at most {parity.largest_score_error:.2g}"
        )


def show_progress(items: Sequence[Any], doing: str) -> Iterable[Any]:
    """Return the items, with a progress bar on a terminal, or else with one line that says what is being done."""
    if not sys.stderr.isatty():
        note(f"{doing} ({len(items)})")
        return items
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import track

    return track(items, escape(doing), console=Console(stderr=True), transient=True)
