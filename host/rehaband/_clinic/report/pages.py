"""Figures into HTML. The templates escape everything that they are given."""

import shlex
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..._measures.histograms import STEADY
from .charts import Frame, date_ticks
from .trends import LEAST_DAYS
from .wear import LEAST_WEAR_H


def render(template: str, **figures: Any) -> str:
    return _environment().get_template(template).render(figures)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "at": _percent,
        "css_text": _css_text,
        "day": _day,
        "number": _number,
        "quote": shlex.quote,
        "spaced": lambda name: name.replace("_", " "),
    }
    environment.globals |= {
        "Frame": Frame,
        "date_ticks": date_ticks,
        "BINS_CM": STEADY.edges_cm,
        "LEAST_DAYS": LEAST_DAYS,
        "LEAST_WEAR_H": LEAST_WEAR_H,
    }
    return environment


def _day(day: date, year: bool = False) -> str:
    return f"{day.day}\xa0{day:%b}" + (f"\xa0{day.year}" if year else "")


def _number(value: float, decimals: int = 0) -> str:
    """A small value gets one more of its decimals."""
    return f"{value:,.{decimals + bool(decimals and 0 < value < 1)}f}"


def _css_text(text: str) -> str:
    return "".join(f"\\{ord(letter):06x}" for letter in text)


def _percent(value: float) -> str:
    return f"{round(value, 2):g}%"
