"""Renders a study as one HTML file, with no scripts and nothing to fetch."""

from collections.abc import Sequence

from ..._charts.environment import create_environment
from . import published
from .experiments import OURS
from .results import Accuracy, Study

_Series = dict[int, float]  # percent, by slot on a chart's x axis


def render(study: Study) -> str:
    environment = create_environment(__package__)
    environment.filters |= {"percent": _percent, "p_value": _p_value}
    environment.globals["curve_series"] = _curve_series
    variance = {count: 100 * share for count, share in enumerate([0, *study.explained_variance])}
    return environment.get_template("study.html").render(study=study, variance=variance, published=published, ours=OURS)


def _curve_series(points: Sequence[Accuracy]) -> tuple[dict[int, str], _Series, dict[str, _Series]]:
    """Lay a learning curve out in slots: the x axis's labels, the means, and each person's accuracies."""
    by_slot = {int(point.name) - 1: point for point in points}
    return (
        {slot: point.name for slot, point in by_slot.items()},
        {slot: 100 * point.mean for slot, point in by_slot.items()},
        {name: {slot: 100 * point.people[name] for slot, point in by_slot.items()} for name in points[0].people},
    )


def _percent(share: float | None, spec: str = ".1f") -> str:
    return "" if share is None else f"{100 * share:{spec}}\N{NARROW NO-BREAK SPACE}%"


def _p_value(p: float | None) -> str:
    return "" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"
