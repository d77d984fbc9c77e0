"""What the D6T sees: rays from the band to a body of ellipsoids, behind a table as cool as the room."""

import numpy as np

from .lui import TABLE_EDGE_M, TABLE_HEIGHT_M
from .people import Person
from .skeleton import Array, Placement, torso_attitude

_VIEW_DEGREES = (44.2, 45.7)
_RAYS_A_SIDE = 3  # of a pixel
_SKIN_C = 33.5
# Centre and half-axes for a person of size 1. The first two lean with the torso.
_TORSO = np.array([[0, 0, 0.28], [0.18, 0.11, 0.33]])
_HEAD = np.array([[0, 0.01, 0.7], [0.08, 0.1, 0.115]])
_THIGHS = np.array([[0, 0.2, 0.06], [0.18, 0.28, 0.075]])


def _rays() -> Array:
    """On the band's axes, by pixel. It looks half way between the elbow and the palm's side; row 0 is the thumb's."""
    ahead, up = np.array([-1, 0, -1]) / np.sqrt(2), np.array([0, -1, 0])
    steps = (np.arange(4 * _RAYS_A_SIDE) + 0.5) / (4 * _RAYS_A_SIDE) - 0.5
    across, down = (np.tan(np.radians(view * steps)) for view in _VIEW_DEGREES)
    rays = ahead + across[None, :, None] * np.cross(ahead, up) - down[:, None, None] * up
    return np.asarray(rays.reshape(4, _RAYS_A_SIDE, 4, _RAYS_A_SIDE, 3).swapaxes(1, 2).reshape(-1, 3))


_RAYS = _rays()


def see(person: Person, joints: Array, band: Placement) -> Array:
    """The 16 pixels in degrees Celsius, a row a moment, with no noise."""
    origin, rays = band.position_m[:, None], _RAYS @ band.attitude.swapaxes(1, 2)
    torso, size = torso_attitude(joints), person.skeleton.size
    distances = [
        _to_table(origin, rays),
        _to_ellipsoid(origin @ torso, rays @ torso, *size * _TORSO),
        _to_ellipsoid(origin @ torso, rays @ torso, *size * _HEAD),
        _to_ellipsoid(origin, rays, *size * _THIGHS),
    ]
    # A ray that meets nothing falls to the first, which is the room's temperature too.
    seen = np.array([person.room_c, person.clothes_c, _SKIN_C, person.clothes_c])[np.argmin(distances, axis=0)]
    return np.asarray(seen.reshape(len(joints), 16, -1).mean(axis=2))


def _to_ellipsoid(origin: Array, rays: Array, centre: Array, half_axes: Array) -> Array:
    start, step = (origin - centre) / half_axes, rays / half_axes
    a, b, c = np.sum(step**2, axis=-1), np.sum(start * step, axis=-1), np.sum(start**2, axis=-1) - 1
    root = np.sqrt(np.maximum(b**2 - a * c, 0))
    return np.where(root > np.maximum(b, 0), np.maximum((-b - root) / a, 0), np.inf)


def _to_table(origin: Array, rays: Array) -> Array:
    distance = (TABLE_HEIGHT_M - origin[..., 2]) / np.where(rays[..., 2] == 0, 1e-12, rays[..., 2])
    return np.where((distance > 0) & (origin[..., 1] + distance * rays[..., 1] > TABLE_EDGE_M), distance, np.inf)
