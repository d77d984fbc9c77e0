"""The `measure reps` command."""

import rehaband

from .. import options
from ..output import print_json, print_table
from .common import format_number


def reps(recordings: options.Recordings, side: options.RecordedSide = None, json: options.Json = False) -> None:
    """Count repetitions with the band's counter, and no model.

    Example: rehaband measure reps set1.csv set2.csv
    """
    results = rehaband.measure_reps(recordings, side=side.value if side else None)
    if json:
        print_json({"recordings": results})
    else:
        rows = [(one.file, one.reps, format_number(one.range_deg, 1), format_number(one.rep_s)) for one in results]
        print_table(("file", "reps", "range (deg)", "s a rep"), rows)
