"""Simulated wearers with a weak arm. docs/simulator.md says what they model, and what they leave out."""

from .performing import perform
from .programme import PROGRAMME
from .replay import count_repetitions, weaken
from .truth import WeakSet
from .weakness import WEARERS, Weakness

__all__ = ["PROGRAMME", "WEARERS", "WeakSet", "Weakness", "count_repetitions", "perform", "weaken"]
