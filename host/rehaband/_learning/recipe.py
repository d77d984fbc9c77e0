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
_UNTURNED = ("ux", *_DERIVED)
_ZONES = tuple(f"{zone}{index}" for zone in ("row", "column", "quadrant") for index in range(4))
CHANNELS = (*_RAW, *_QUATERNION, *_DERIVED, *_ZONES)  # a frame, as band/kernels/frames.py writes it

_DEFAULT_FIGURES = ("mean", "root_spread", "lowest", "highest", "roughness")
# Of a repetition, before its retraced frames' features; see _band/recognition/retracing.py.
_SIZE_AND_TIME = tuple(f"repetition.{name}" for name in ("range", "stroke", "time", "winding", "vigour", "miss"))
_THESIS_FIGURES = ("mean", "spread", "duration", "energy", "peak_power", "peak_frequency", "mean_power")


@dataclass(frozen=True)
class Group:
    channels: tuple[str, ...]
    cosines: int = 0
    paired: bool = False


@dataclass(frozen=True)
class Recipe:
    """How samples become features.

    A released model keeps the `version` of its default features. In version 1 a set's windows are 4 s long, and a
    motion's features depend on how the band is turned round the wrist.
    """

    unit: Unit
    features: FeatureSet
    uses_field: bool = False
    uses_thermal: bool = False
    version: int = 2

    def __post_init__(self) -> None:
        check_choice("unit", self.unit, get_args(Unit))
        check_choice("feature set", self.features, get_args(FeatureSet))
        if self.version not in (1, 2):
            raise ValueError("its features are of an unknown version")

    @property
    def ignores_turns(self) -> bool:
        """Whether a turn of the band round the wrist leaves the IMU's features as they are."""
        return self.features == "default" and (self.unit == "set" or self.version > 1)

    @property
    def is_retraced(self) -> bool:
        """Whether each window is one repetition."""
        return (self.unit, self.features) == ("set", "default") and self.version > 1

    @property
    def example(self) -> str:
        """What one window is, in a word."""
        return "repetition" if self.is_retraced else "window" if self.unit == "set" else "motion"

    @property
    def groups(self) -> list[Group]:
        if self.features == "thesis":
            return [Group((*_RAW[:6], *_QUATERNION, *(_ZONES if self.uses_thermal else ())))]
        if self.is_retraced:  # the cosines tell the stroke out from the stroke back
            groups = [Group(_UNTURNED, 2, paired=True)]
        elif self.unit == "set":  # a window starts anywhere in a repetition, so order says nothing
            groups = [Group(_UNTURNED, paired=True)]
        elif self.version > 1:
            groups = [Group(_UNTURNED, 5, paired=True)]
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
        names = [*_SIZE_AND_TIME] * self.is_retraced
        for group in self.groups:
            figures = _THESIS_FIGURES if self.features == "thesis" else _DEFAULT_FIGURES
            cosines = [f"cosine{order + 1}" for order in range(group.cosines)]
            names += [f"{channel}.{figure}" for channel in group.channels for figure in (*figures, *cosines)]
            if group.paired:
                names += [f"{one}*{other}" for one, other in combinations(group.channels, 2)]
        return names

    @cached_property
    def gate_feature_names(self) -> list[str]:
        """The gate has the IMU's default features of a set, whatever the model's own unit and features."""
        return Recipe("set", "default", version=1 + self.is_retraced).feature_names

    def arguments(self) -> dict[str, Any]:
        """Return the arguments of the firmware's Recipe."""
        return {
            "unit": self.unit,
            "feature_set": "repetition" if self.is_retraced else self.features,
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
