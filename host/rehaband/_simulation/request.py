"""What `simulate` is asked for."""

from dataclasses import dataclass
from pathlib import Path

Row = dict[str, str | int]  # of a dataset's index


@dataclass(frozen=True)
class Request:
    """The arguments of `simulate`, checked, and with their defaults filled in."""

    name: str
    folder: Path
    seed: int
    people: int
    rounds: int
    wearer: str | None
    weakness: float
    tremor: float
    noise: bool
