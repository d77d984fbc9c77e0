"""How a weak arm differs from a healthy one, and the named wearers."""

from dataclasses import dataclass, replace

from ..._errors import RehabandError

LONGEST_PAUSE_S = 120

_LIMITS = {
    "range_share": (0.05, 1.2),
    "speed_share": (0.05, 2),
    "hold_s": (0, LONGEST_PAUSE_S),
    "rest_s": (0, LONGEST_PAUSE_S),
    "scatter": (0, 0.3),
    "tremor": (0, 1),
    "fatigue": (0, 0.9),
    "flexed_deg": (0, 60),
    "trunk_deg": (0, 30),
    "sway_deg": (0, 3),
}


@dataclass(frozen=True, kw_only=True)
class Weakness:
    """The defaults are a healthy arm. A stroke is half a repetition: the way out, or the way back."""

    range_share: float = 1.0  # of the healthy turn and travel
    speed_share: float = 1.0  # at 0.5 a stroke takes twice as long, whatever its range
    repetitions: int | None = None  # None: all
    hold_s: float = 0.0  # at the top of each repetition
    rest_s: float = 0.0  # between repetitions
    surges: tuple[int, int] = (1, 1)  # the fewest and the most in a stroke
    scatter: float = 0.0  # of ranges and times from one repetition to the next: standard deviation over mean
    tremor: float = 0.0  # at 1 the forearm shakes by 4 degrees either way, and the elbow by 1.5
    fatigue: float = 0.0  # the share of range and speed that is lost by the last repetition
    flexed_deg: float = 0.0  # the elbow stays bent by this much more, and the palm turned down by half as much
    trunk_deg: float = 0.0  # how far the trunk has moved at the top, to help the arm
    sway_deg: float = 0.25  # of a raised arm that is held still: the standard deviation about each axis

    def __post_init__(self) -> None:
        for name, (least, most) in _LIMITS.items():
            if not least <= (value := getattr(self, name)) <= most:
                raise RehabandError(f"A wearer's {name} is {value}. Give a number from {least} to {most}.")
        if self.repetitions is not None and self.repetitions < 1:
            raise RehabandError(f"A wearer's repetitions are {self.repetitions}. Give 1 or more, or None for all.")
        if not 1 <= self.surges[0] <= self.surges[1]:
            raise RehabandError(f"A wearer's surges are {self.surges}. Give the fewest and the most, such as (2, 4).")

    @property
    def is_halting(self) -> bool:
        return self.surges[1] > 1


_NEARLY_HEALTHY = Weakness(repetitions=16)  # every real set has as many
_MODERATE = Weakness(range_share=0.6, speed_share=1 / 2, repetitions=8, hold_s=1, rest_s=3, surges=(2, 3), scatter=0.1)
_SEVERE = Weakness(range_share=0.35, speed_share=1 / 3, repetitions=5, hold_s=2, rest_s=8, surges=(3, 4), scatter=0.15)

WEARERS = {
    "healthy": Weakness(),
    "half-range": Weakness(range_share=0.5),
    "rests": Weakness(rest_s=15),
    "holds": Weakness(hold_s=15),
    "moderate": _MODERATE,
    "severe": _SEVERE,
    "moderate-plus": replace(_MODERATE, tremor=0.15, fatigue=0.15, flexed_deg=15, trunk_deg=5),
    "severe-plus": replace(_SEVERE, tremor=0.3, fatigue=0.3, flexed_deg=30, trunk_deg=10),
}


def graded(level: float) -> Weakness:
    """A wearer on the way from healthy (0) over moderate (0.5) to severe (1)."""
    if not level:
        return WEARERS["healthy"]
    weaker, stronger = (_SEVERE, _MODERATE) if level > 0.5 else (_MODERATE, _NEARLY_HEALTHY)
    share = 2 * level - (level > 0.5)

    def between(name: str) -> float:
        return float((1 - share) * getattr(stronger, name) + share * getattr(weaker, name))

    return Weakness(
        range_share=between("range_share"),
        speed_share=between("speed_share"),
        repetitions=round(between("repetitions")),
        hold_s=between("hold_s"),
        rest_s=between("rest_s"),
        surges=(weaker if share >= 0.5 else stronger).surges,
        scatter=between("scatter"),
    )
