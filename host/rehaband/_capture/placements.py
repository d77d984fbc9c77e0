"""Works out which band is worn where."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from .._device.connection import VIRTUAL
from .._errors import RehabandError
from .._io.recording import Side, check_side

Placement = Literal["wrist", "upper-arm", "shank", "foot"]

_OPPOSITE: dict[Side, Side] = {"left": "right", "right": "left"}


@dataclass(frozen=True)
class Place:
    """Where on the body a band is worn."""

    side: Side
    placement: str

    def __str__(self) -> str:
        return f"{self.side} {self.placement.replace('-', ' ')}"


class BandSetup:
    """The ports, sides and placements that the user stated, checked and made one of each for a band.

    A wrist comes first, since the first band's movement ends a trial.
    """

    def __init__(
        self,
        port: str | Sequence[str] | None,
        side: Side | Sequence[Side] | None,
        placement: Placement | Sequence[Placement] | None,
    ) -> None:
        ports: list[str | None] = [port] if isinstance(port, str) else [*(port or ())] or [None]
        sides: list[Side] = [side] if isinstance(side, str) else list(side or ())
        placements: list[str] = [placement] if isinstance(placement, str) else list(placement or ())
        _check(ports, sides, placements)
        if not placements:
            placements = ["wrist"] if len(set(sides)) == 2 else ["wrist", "upper-arm"]
        sides, placements = (sides * 2)[: len(ports)], (placements * 2)[: len(ports)]
        if len(ports) == 2 and len(set(sides)) == len(set(placements)) == 1:
            raise RehabandError(
                f"Both bands would be on the {Place(sides[0], placements[0])}. "
                "Give --side or --placement twice, in the order of the ports."
            )
        order = slice(None, None, -1 if placements[0] != "wrist" and "wrist" in placements else 1)
        self.ports, self._sides, self._placements = ports[order], sides[order], placements[order]
        self.is_virtual = VIRTUAL in ports

    def places(self, flashed: Sequence[Side | None]) -> list[Place]:
        """Return each band's place, given the sides that the bands were flashed for.

        Unless sides were stated, two like placements are on opposite sides, and two others on the same.
        """
        second = flashed[-1]
        if len(set(self._placements)) < len(self._placements):
            first = flashed[0] or (_OPPOSITE[second] if second else "left")
            guessed = [first, _OPPOSITE[first]]
        else:
            guessed = [flashed[0] or "left"] * len(flashed)
        return list(map(Place, self._sides or guessed, self._placements))


def _check(ports: list[str | None], sides: list[Side], placements: list[str]) -> None:
    if len(ports) > 2:
        raise RehabandError(f"{len(ports)} ports were given. Record from one band or two.")
    if len(ports) == 2 and ports.count(VIRTUAL) == 1:
        raise RehabandError("A virtual band keeps a time of its own. Give two real ports, or --port virtual twice.")
    if len(ports) == 2 and ports[0] == ports[1] != VIRTUAL:
        raise RehabandError(f"{ports[0]} was given twice. Give each band's port; `mpremote connect list` shows them.")
    for option, values in (("--side", sides), ("--placement", placements)):
        if len(values) > len(ports):
            raise RehabandError(f"{option} was given more often than --port. Give it once, or once for each port.")
    for side in sides:
        check_side(side)
    for placement in placements:
        if placement not in get_args(Placement):
            raise RehabandError(f"The placement is {placement!r}. Choose from {', '.join(get_args(Placement))}.")
