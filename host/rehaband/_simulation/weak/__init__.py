"""Simulated wearers with a weak arm. docs/simulator.md says what they model, and what they leave out."""

from .replay import count_repetitions, weaken
from .truth import WeakSet
from .weakness import WEARERS, Weakness

__all__ = ["WEARERS", "WeakSet", "Weakness", "count_repetitions", "weaken"]
