"""A study as one HTML file, with no scripts and nothing to fetch."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from . import published
from .experiments import OURS
from .results import Study


def render(study: Study) -> str:
    templates = Environment(
        loader=PackageLoader("rehaband._learning.study"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"percent": _percent, "as_published": _as_published, "p_value": _p_value}
    return templates.get_template("study.html").render(study=study, published=published, ours=OURS)


def _percent(share: float | None, digits: int = 1) -> str:
    return "" if share is None else f"{100 * share:.{digits}f}\N{NARROW NO-BREAK SPACE}%"


def _as_published(share: float | None) -> str:
    return "" if share is None else f"{100 * share:g}\N{NARROW NO-BREAK SPACE}%"


def _p_value(p: float | None) -> str:
    return "" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"
