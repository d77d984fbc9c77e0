"""Recognises other devices' exports. An entry says only what the table reader cannot find out by itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from .header import TableShape
from .units import Unit


@dataclass(frozen=True)
class Format:
    """One device's export, known by the pattern `signature`.

    The patterns are searched for in the title rows, the header and the first row, with commas between cells.
    """

    name: str
    signature: str
    positions: Mapping[int, str] = field(default_factory=dict)  # roles where there is no header, by width; 0: any
    prefer: str = ""  # in the name of the column to take, where two would do
    units: Mapping[str, str] = field(default_factory=dict)  # where the header has none
    counts: Unit | None = None  # what acceleration is in, if it is not in g
    rate: str = ""  # captures the rate in Hz
    date_order: str = ""  # captures a date pattern such as M/d/yyyy
    ticks: tuple[str, str, int] | None = None  # a clock's column, its unit, and where it wraps to 0
    counter: tuple[str, int] | None = None  # a column that numbers the samples, and where it wraps to 0
    increment: str = ""  # a column that holds ax times the sample interval
    blank: bytes = b""  # characters to read as spaces
    has_gravity: bool = False  # so weak readings are worth a note, not a refusal
    refusal: str = ""


OURS = Format("Rehaband recording", "", has_gravity=True)
TABLE = Format("table", "")
_NO_HEADER = "no header"
_XYZ = "ax ay az"
_FORMATS = (
    Format(
        "ActiGraph counts",
        r"Created By ActiGraph[\s\S]*Epoch Period \(hh:mm:ss\)\W*(?!0?0:00:00)\d",
        refusal="holds ActiGraph activity counts per epoch, not acceleration. In ActiLife, export the raw data",
    ),
    Format(
        "ActiGraph raw",
        "Created By ActiGraph",
        positions={3: _XYZ, 4: f"t {_XYZ}"},
        units={"accel": "g", "gyro": "deg/s", "field": "uT"},
        rate=r"at (\d+) Hz",
        date_order=r"date format (\S+)",
        has_gravity=True,
    ),
    Format("GENEActiv", "Device Type,GENEActiv", positions={7: f"t {_XYZ}"}, units={"accel": "g"}, has_gravity=True),
    Format(
        "Xsens DOT",
        r"DeviceTag:[\s\S]*SampleTimeFine",
        units={"accel": "m/s^2", "gyro": "deg/s", "field": "arbitrary units"},
        ticks=("SampleTimeFine", "us", 1 << 32),
    ),
    Format(
        "Xsens MT Manager",
        r"^// *(MT Manager|General information|Start Time|Update Rate)[\s\S]*Acc.?X",
        units={"accel": "m/s^2", "gyro": "rad/s", "field": "arbitrary units"},
        rate=r"(?:Update|Sample) Rate: *([\d.]+) *Hz",
        ticks=("SampleTimeFine", "10000/s", 1 << 32),
        counter=("PacketCounter", 1 << 16),
        increment="VelInc_X",
    ),
    # The low-noise accelerometer stops at 2 g, which exercise exceeds.
    Format("Shimmer", r"(Accel.(LN|WR)|Gyro).X.CAL\b", prefer=r"(Accel.WR..|Gyro..|Timestamp.*)[_ ]CAL"),
    Format("x-IMU3", r"^Timestamp \(us\),(Gyroscope X \(deg/s\)|X Axis)"),
    Format("NGIMU", r"^Time \(s\),Gyroscope X \(deg/s\).*Barometer"),
    Format("phyphox", r"^Time \(s\),(|Acceleration |Gyroscope |Magnetic field )X \(.*,\1Z \([^,]*(,Absolute.*)?$"),
    Format(
        "WiTilt",
        r"^X *=.*Y *=.*Z *=",
        positions={0: "- ax - ay - az"},
        blank=b"=",
        counts=Unit("10-bit counts", 1 / 256, 512),
    ),
    Format(
        "Axivity",
        rf"^{_NO_HEADER}\n([^,]+\d:\d\d:\d\d|1(\D?\d{{3}}){{3}}\b|1[.,]\d+e\+?0*9,)",
        positions={4: f"t {_XYZ}", 7: f"t {_XYZ} gx gy gz"},
        units={"time": "s", "accel": "g", "gyro": "deg/s"},
        has_gravity=True,
    ),
)


def describe(shape: TableShape) -> str:
    """Return the text that a format's patterns are searched in."""
    titles = [re.sub(r'"? *[;\t,|] *"?', ",", title).strip('" ') for title in shape.titles]
    rows = [",".join(row) for row in (shape.names or [_NO_HEADER], *shape.sample[:1])]
    return "\n".join(line[:2000] for line in (*titles, *rows) if line.strip(","))


def search(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.IGNORECASE | re.MULTILINE) if pattern else None


def recognise(text: str) -> Format:
    return next((known for known in _FORMATS if search(known.signature, text)), TABLE)
