"""The therapist's report. `pages` and the templates draw it; the other modules compute the figures."""

from .writing import Report, write_report

__all__ = ["Report", "write_report"]
