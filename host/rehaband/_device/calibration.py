"""Guides the calibration of a band's sensors, and stores the result on the band."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from .._band import calibration
from .._build.boards import load_board
from .._errors import RehabandError
from .._io.files import PathLike
from .._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, COUNTS_PER_UT
from .._simulation.band.tumbling import tumbling
from .._simulation.band.virtual_band import Simulation
from .chips import Chips, Reading
from .connection import VIRTUAL, connect
from .link import BoardError, Link

Vector = NDArray[np.float64]
Say = Callable[[str], None]

SENSORS = ("gyro", "accelerometer", "magnetometer")
_UNITS = {"gyro": COUNTS_PER_DPS, "accelerometer": COUNTS_PER_G, "magnetometer": COUNTS_PER_UT}
_FACES = {
    (2, 1): "face up",
    (2, -1): "face down",
    (0, 1): "3 o'clock edge up",
    (0, -1): "9 o'clock edge up",
    (1, 1): "12 o'clock edge up",
    (1, -1): "6 o'clock edge up",
}
_PATIENCE = 400  # readings a step: about three minutes
_STILL_READINGS = 4
_STILL = np.repeat([0.02 * COUNTS_PER_G, 1.0 * COUNTS_PER_DPS], 3)  # standard deviations
_LARGEST_BIAS = 30 * COUNTS_PER_DPS
_FEWEST_FIELDS = 40


@dataclass(frozen=True)
class SensorCalibration:
    """One sensor's correction: (reading - offset) * gain, for x, y and z. Offsets are in deg/s, g or uT."""

    sensor: str
    offsets: list[float]
    gains: list[float]


def calibrate(
    *,
    port: str | None = None,
    board: PathLike | None = None,
    sensors: Sequence[str] = SENSORS,
    say: Say = lambda line: None,
) -> list[SensorCalibration]:
    """Calibrate the sensors one by one, and store each result on the band.

    `say` gets each instruction; the band notices by itself when it has been followed.
    """
    if unknown := set(sensors) - set(SENSORS):
        raise RehabandError(f"There is no sensor {min(unknown)!r}. Choose among: {', '.join(SENSORS)}.")
    wanted = load_board(board) if board else None
    with ExitStack() as stack:
        if port == VIRTUAL:
            virtual = stack.enter_context(Simulation(wanted))
            virtual.hardware.wrist.play(tumbling())
            port = virtual.port
        chips = Chips(stack.enter_context(connect(port, wanted)), board)
        chips.start_imu()
        steps = {"gyro": _gyro, "accelerometer": _accelerometer, "magnetometer": _magnetometer}
        results = []
        for sensor in (sensor for sensor in SENSORS if sensor in sensors):
            if sensor == "magnetometer" and not chips.has_magnetometer:
                say("This IMU has no magnetometer, so that step is left out.")
                continue
            offsets, gains = steps[sensor](chips, say)
            entry = {
                "offsets": np.rint(offsets).astype(int).tolist(),
                "gains": np.rint(gains * calibration.ONE).astype(int).tolist(),
            }
            content = stored_calibration(chips.link) | {"version": calibration.VERSION, sensor: entry}
            chips.link.replace_file(calibration.PATH, json.dumps(content).encode())
            results.append(
                SensorCalibration(sensor, (offsets / _UNITS[sensor]).round(3).tolist(), gains.round(4).tolist())
            )
        return results


def stored_calibration(link: Link) -> dict[str, Any]:
    """Read the band's calibration. It is empty if there is none, or it is damaged."""
    try:
        content = json.loads(link.read_file(calibration.PATH))
    except (BoardError, ValueError):
        return {}
    version = content.get("version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > calibration.VERSION:
        raise RehabandError(f"The band's calibration is from a newer Rehaband (format {version}). Upgrade to use it.")
    return content if version == calibration.VERSION else {}


def _readings(chips: Chips, failure: Callable[[], str]) -> Iterator[Reading]:
    for _ in range(_PATIENCE):
        yield chips.read()
    raise RehabandError(f"{failure()} That step was not stored. Run `rehaband calibrate` again.")


def _rests(readings: Iterator[Reading]) -> Iterator[Vector]:
    """Yield the mean of each stretch in which the band lies still."""
    recent: list[Vector] = []
    for reading in readings:
        recent = [*recent, reading.imu][-_STILL_READINGS:]
        samples = np.vstack(recent)
        mean = samples.mean(axis=0)
        if (
            len(recent) == _STILL_READINGS
            and (samples.std(axis=0) < _STILL).all()
            and max(abs(mean[3:])) < _LARGEST_BIAS
        ):
            yield mean


def _gyro(chips: Chips, say: Say) -> tuple[Vector, Vector]:
    say("Gyro: put the band on a table and let go of it.")
    return next(_rests(_readings(chips, lambda: "The band never lay still.")))[3:], np.ones(3)


def _accelerometer(chips: Chips, say: Say) -> tuple[Vector, Vector]:
    say("Accelerometer: rest the band on each of its six sides for 3 s, in any order. Prop it up if need be.")
    found: dict[tuple[int, int], Vector] = {}

    def missing() -> str:
        return ", ".join(name for face, name in _FACES.items() if face not in found)

    for rest in _rests(_readings(chips, lambda: f"The band never lay still with: {missing()}.")):
        axis = int(np.argmax(np.abs(rest[:3])))
        face = axis, int(np.sign(rest[axis]))
        if face in _FACES and face not in found and abs(rest[axis]) > 0.9 * np.linalg.norm(rest[:3]):
            found[face] = rest[:3]
            say(f"  Got {_FACES[face]}.{f' Still to do: {missing()}.' if missing() else ''}")
            if not missing():
                break
    # Each pose needs only to read 1 g, so none has to be exactly level.
    offsets, radii, _ = _fit_ellipsoid(np.array(list(found.values())))
    gains = COUNTS_PER_G / radii
    if np.abs(offsets).max() > 0.5 * COUNTS_PER_G or np.abs(gains - 1).max() > 0.2:
        raise RehabandError("The accelerometer is further off than any sound chip. That was not stored. Replace it.")
    return offsets, gains


def _magnetometer(chips: Chips, say: Say) -> tuple[Vector, Vector]:
    say("Magnetometer: away from steel and magnets, turn the band slowly to point every way, until this ends.")
    fields: list[Vector] = []
    failure = "The field was not seen from every side, or was not steady. Move away from steel and magnets."
    for reading in _readings(chips, lambda: failure):
        if reading.field.any() and all(np.linalg.norm(reading.field - one) > 3 * COUNTS_PER_UT for one in fields):
            fields.append(reading.field)
            if len(fields) >= _FEWEST_FIELDS:
                offsets, radii, error = _fit_ellipsoid(np.array(fields))
                directions = (np.array(fields) - offsets) / radii
                all_round = np.linalg.eigvalsh(np.cov(directions.T)).min() > 0.2  # a whole sphere gives 1/3
                storable = np.abs(offsets).max() < calibration.LARGEST_OFFSET
                if all_round and storable and error < 0.05 and radii.max() < 1.4 * radii.min():
                    break
    return offsets, radii.mean() / radii


def _fit_ellipsoid(points: Vector) -> tuple[Vector, Vector, float]:
    """Fit an ellipsoid. Returns its centre, its radii, and the points' RMS distance from it as a share of those."""
    low, high = points.min(axis=0), points.max(axis=0)
    fitted = least_squares(
        lambda guess: np.linalg.norm((points - guess[:3]) / guess[3:], axis=1) - 1,
        np.concatenate([(high + low) / 2, (high - low) / 2 + 1]),
    )
    return fitted.x[:3], np.abs(fitted.x[3:]), float(np.sqrt(np.mean(fitted.fun**2)))
