"""The therapist's pages. `charts`, `pages` and the templates draw; the other modules compute the figures."""

from .writing import Report, write_report

__all__ = ["Report", "write_report"]
