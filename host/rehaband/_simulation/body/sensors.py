"""A move as the columns of a recording, with its truth."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from .doshi import TableSlide
from .people import Move, Person
from .skeleton import JOINTS, Array, Placement
from .thermal import see

RATE_HZ = 50
GRAVITY = 9.80665
EARTH_FIELD_UT = np.array([0.0, 18.0, -48.0])
IMU_NOISE = np.repeat([0.004, 0.1, 0.6], 3)  # g, deg/s, uT
IMU_BIAS = np.repeat([0.008, 0.3, 0.5], 3)

_STEP_S = 1e-4  # of the differences that give rate and acceleration
_THERMAL_EVERY = 10
_PIXEL_NOISE_C, _PIXEL_OFFSET_C = 0.053, 0.34  # with steps of 0.1, a pixel spreads by 0.06; a frame spans 1.2
_IMU_NAMES = [f"{sensor}{axis}_{unit}" for sensor, unit in (("a", "g"), ("g", "dps"), ("m", "uT")) for axis in "xyz"]


@dataclass(frozen=True)
class Flaws:
    """The fixed errors of one person's sensors."""

    band_bias: Array
    arm_bias: Array
    pixel_offsets_c: Array


def make_flaws(random: np.random.Generator) -> Flaws:
    return Flaws(random.normal(0, IMU_BIAS), random.normal(0, IMU_BIAS), random.normal(0, _PIXEL_OFFSET_C, 16))


def record(person: Person, move: Move, flaws: Flaws | None, random: np.random.Generator) -> dict[str, Array]:
    """With no `flaws` the sensors are perfect. The truth is in the world's axes: y to magnetic north, z up."""
    t_s = np.arange(round(move.duration_s * RATE_HZ) + 1) / RATE_HZ
    joints = move.joints(t_s)
    before, after = (person.skeleton.place(move.joints(t_s + step)) for step in (-_STEP_S, _STEP_S))
    now = person.skeleton.place(joints)
    facing = Rotation.from_euler("z", person.facing).as_matrix()
    band, arm = (_imu(*moments, EARTH_FIELD_UT @ facing) for moments in zip(before, now, after, strict=True))

    frames = slice(None, None, _THERMAL_EVERY)
    seen = see(person, joints[frames], Placement(now[0].position_m[frames], now[0].attitude[frames]))
    if flaws:
        band, arm = band + flaws.band_bias, arm + flaws.arm_bias
        band, arm = ((one + random.normal(0, IMU_NOISE, one.shape)).round(4) for one in (band, arm))
        seen = (seen + flaws.pixel_offsets_c + random.normal(0, _PIXEL_NOISE_C, seen.shape)).round(1)
    thermal = np.full((len(t_s), 17), np.nan)
    thermal[frames, 0], thermal[frames, 1:] = round(person.room_c + 2, 1), seen

    columns = {"t_s": t_s, **dict(zip(_IMU_NAMES, band.T, strict=True))}
    columns |= dict(zip(["ref_c", *(f"p{pixel:02}_c" for pixel in range(16))], thermal.T, strict=True))
    columns |= {f"upper_{name}": values for name, values in zip(_IMU_NAMES, arm.T, strict=True)}
    for prefix, sensor in zip(("true_", "true_upper_"), now, strict=True):
        columns |= _truth(prefix, sensor, facing)
    columns |= {f"true_{name}_deg": one.round(3) for name, one in zip(JOINTS, np.degrees(joints).T, strict=True)}
    return columns | {"true_moving": move.moving(t_s)}


def record_track(track: TableSlide, flaws: Flaws | None, random: np.random.Generator) -> dict[str, Array]:
    """The band's IMU alone, since no body is there."""
    t_s = np.arange(round(track.duration_s * RATE_HZ) + 1) / RATE_HZ
    before, now, after = (track.place(t_s + step) for step in (-_STEP_S, 0, _STEP_S))
    band = _imu(before, now, after, EARTH_FIELD_UT)
    if flaws:
        band = (band + flaws.band_bias + random.normal(0, IMU_NOISE, band.shape)).round(4)
    columns = {"t_s": t_s, **dict(zip(_IMU_NAMES, band.T, strict=True))}
    return columns | _truth("true_", now, np.eye(3)) | {"true_moving": track.moving(t_s)}


def _imu(before: Placement, now: Placement, after: Placement, field_ut: Array) -> Array:
    acceleration = (before.position_m - 2 * now.position_m + after.position_m) / _STEP_S**2
    turn = before.attitude.swapaxes(1, 2) @ after.attitude
    rate = (turn - turn.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / (4 * _STEP_S)
    force = np.einsum("ni,nij->nj", acceleration / GRAVITY + np.array([0, 0, 1]), now.attitude)
    return np.hstack([force, np.degrees(rate), field_ut @ now.attitude])


def _truth(prefix: str, sensor: Placement, facing: Array) -> dict[str, Array]:
    quaternion = Rotation.from_matrix(facing @ sensor.attitude).as_quat()[:, [3, 0, 1, 2]]
    flips = np.sign(np.sum(quaternion[1:] * quaternion[:-1], axis=1))
    quaternion[1:] *= np.cumprod(flips)[:, None]  # q and -q are one attitude; keep the column continuous
    values = np.hstack([sensor.position_m @ facing.T, quaternion])
    return {
        prefix + name: one for name, one in zip(("x_m", "y_m", "z_m", "qw", "qx", "qy", "qz"), values.T, strict=True)
    }
