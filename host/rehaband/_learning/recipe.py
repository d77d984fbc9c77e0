"""The feature sets: which figures of which channels, and their names."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Literal, get_args

from .._band.recognition import model as firmware
from .._errors import RehabandError
from .._io.recording import Recording
from .._io.stream import Stream, to_streams

Unit = Literal["set", "motion"]
FeatureSet = Literal["default", "thesis"]

_RAW = ("ax", "ay", "az", "wx", "wy", "wz", "ux", "uy", "uz")
_QUATERNION = ("qw", "qx", "qy", "qz")
_DERIVED = (
    *("w_across", "u_across", "tilt_rate", "level_acceleration"),
    *("w_cross_u", "l_cross_u", "l_cross_w"),
    *("w_dot_u_across", "w_dot_u", "l_dot_u_across", "l_dot_u", "l_dot_w_across", "lx", "w_along"),
)
_ZONES = tuple(f"{zone}{index}" for zone in ("row", "column", "quadrant") for index in range(4))
CHANNELS = (*_RAW, *_QUATERNION, *_DERIVED, *_ZONES)  # a frame, as band/kernels/frames.py writes it

_DEFAULT_FIGURES = ("mean", "root_spread", "lowest", "highest", "roughness")
_THESIS_FIGURES = ("mean", "spread", "duration", "energy", "peak_power", "peak_frequency", "mean_power")


@dataclass(frozen=True)
class Group:
    channels: tuple[str, ...]
    cosines: int = 0
    paired: bool = False


@dataclass(frozen=True)
class Recipe:
    """How samples become features."""

    unit: Unit
    features: FeatureSet
    uses_field: bool = False
    uses_thermal: bool = False

    def __post_init__(self) -> None:
        check_choice("unit", self.unit, get_args(Unit))
        check_choice("feature set", self.features, get_args(FeatureSet))

    @property
    def groups(self) -> list[Group]:
        if self.features == "thesis":
            return [Group((*_RAW[:6], *_QUATERNION, *(_ZONES if self.uses_thermal else ())))]
        if self.unit == "set":  # a window starts anywhere in a repetition, so order says nothing
            groups = [Group(("ux", *_DERIVED), paired=True)]
        else:
            unturned = ("lx", "w_across", "l_dot_u", "w_dot_u", "w_cross_u", "l_cross_u")
            groups = [Group(_RAW, 5, paired=True), Group(unturned, 5, paired=True)]
        return [*groups, Group(_ZONES, 0 if self.unit == "set" else 2)] if self.uses_thermal else groups

    @property
    def channels(self) -> list[str]:
        return [channel for group in self.groups for channel in group.channels]

    @property
    def sensors(self) -> list[str]:
        return ["imu", *["magnetometer"] * self.uses_field, *["thermal"] * self.uses_thermal]

    @property
    def feature_names(self) -> list[str]:
        names = []
        for group in self.groups:
            figures = _THESIS_FIGURES if self.features == "thesis" else _DEFAULT_FIGURES
            cosines = [f"cosine{order + 1}" for order in range(group.cosines)]
            names += [f"{channel}.{figure}" for channel in group.channels for figure in (*figures, *cosines)]
            if group.paired:
                names += [f"{one}*{other}" for one, other in combinations(group.channels, 2)]
        return names

    def arguments(self) -> dict[str, Any]:
        """Return the arguments of the firmware's Recipe."""
        return {
            "unit": self.unit,
            "feature_set": self.features,
            "groups": tuple(
                (tuple(map(CHANNELS.index, group.channels)), group.cosines, group.paired) for group in self.groups
            ),
            "uses_field": self.uses_field,
            "uses_thermal": self.uses_thermal,
        }

    @cached_property
    def on_host(self) -> firmware.Recipe:
        return firmware.Recipe(**self.arguments())

    def streams(self, recording: Recording) -> list[Stream]:
        return to_streams(recording, uses_field=self.uses_field, uses_thermal=self.uses_thermal)


def check_choice(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise RehabandError(f"There is no {what} {value!r}. Choose one of: {', '.join(choices)}.")


GATE_RECIPE = Recipe("set", "default")  # whatever the model's own unit and features; see band/recognition/gate.py
