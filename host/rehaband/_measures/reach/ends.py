"""Checks the starts and ends of reaches that the user gives, and finds their samples."""

import math
from collections.abc import Iterable

from ..._errors import RehabandError
from ..._io.recording import Recording
from ..inertial.samples import Samples, Span

Ends = list[tuple[float, float]]

_SHORTEST_S = 0.2


def check_ends(ends: Iterable[tuple[float, float]]) -> Ends:
    """Return the pairs of a start and an end, in seconds, in order. Refuse any that cannot be a reach."""
    try:
        pairs = [(float(start_s), float(end_s)) for start_s, end_s in ends]
    except (TypeError, ValueError):
        raise RehabandError("The ends must be pairs of a start and an end in seconds, as in [(1.0, 2.5)].") from None
    for start_s, end_s in pairs:
        if not _SHORTEST_S <= round(end_s - start_s, 6) < math.inf:
            raise RehabandError(
                f"A reach cannot run from {start_s:g} to {end_s:g} s. "
                f"Give its start, then an end at least {_SHORTEST_S:g} s later."
            )
    return sorted(pairs)


def spans_by_stretch(ends: Ends, recording: Recording, stretches: list[Samples]) -> list[list[Span]]:
    """Return, for each stretch, the first and last samples of the given reaches that lie in it."""
    spans: list[list[Span]] = [[] for _ in stretches]
    for start_s, end_s in ends:
        for samples, own in zip(stretches, spans, strict=True):
            first, last = (round((t_s - samples.start_s) * samples.rate_hz, 0) for t_s in (start_s, end_s))
            if first >= -1 and last <= len(samples):
                own.append((max(int(first), 0), min(int(last), len(samples) - 1)))
                break
        else:
            raise RehabandError(
                f"{recording.name} does not cover {start_s:g} to {end_s:g} s: it runs from {recording.t_s.min():.2f} "
                f"to {recording.t_s.max():.2f} s. Give ends within that, with no gap in the recording between them."
            )
    return spans
