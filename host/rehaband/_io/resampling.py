"""Resamples from any rate onto an even grid, a piece at a time. Where the pieces are cut changes nothing."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .pieces import Piece, concatenate, take

_SAME_INSTANT_S = 1e-4


def interpolate(at: NDArray[Any], times: NDArray[Any], values: NDArray[Any]) -> NDArray[np.float64]:
    """Interpolate each column of `values`, which were taken at `times`, linearly at the times `at`."""
    return np.column_stack([np.interp(at, times, column) for column in values.T])


class Resampler:
    """Resamples one stretch with no gap to `rate_hz`. `step_s` is the usual time between its samples.

    A piece's `imu` is resampled, and every other array gives its latest row.
    """

    def __init__(self, start_s: float, step_s: float, rate_hz: int) -> None:
        self.start_s = start_s
        self._rate_hz = rate_hz
        self._averages = step_s * rate_hz <= 0.8
        self._held: list[Piece] = []
        self._done = 0
        self._area = np.zeros(6)  # under `imu`, up to the first held row

    def feed(self, piece: Piece, is_last: bool) -> Piece:
        """Take the next rows, and return those samples of the grid that later rows cannot change."""
        rate_hz = self._rate_hz
        rows = concatenate([*self._held, piece | {"t_s": piece["t_s"] - self.start_s}])
        t_s, imu = rows["t_s"], rows["imu"]
        end = int(t_s[-1] * rate_hz + 0.01) + 1 if is_last else max(self._done, int(t_s[-1] * rate_hz) - 1)
        grid = np.arange(self._done, end + 1) / rate_hz
        keep = max(int(np.searchsorted(t_s, (end - 1) / rate_hz)) - 1, 0)
        if self._averages and not (is_last and end < 2):
            # The mean over each new sample's interval filters out what would alias, and keeps every angle.
            areas = np.cumsum(np.vstack([self._area, (imu[1:] + imu[:-1]) / 2 * np.diff(t_s)[:, None]]), axis=0)
            edges = np.clip(grid - 0.5 / rate_hz, 0, t_s[-1])
            samples = np.diff(interpolate(edges, t_s, areas), axis=0) / np.diff(edges)[:, None]
            self._area = areas[keep]
        else:
            samples = interpolate(grid[:-1], t_s, imu)
        self._held, self._done = [take(rows, slice(keep, None))], end
        if not (slow := {name: values for name, values in rows.items() if name not in ("t_s", "imu")}):
            return {"imu": samples}
        return take(slow, np.searchsorted(t_s, grid[:-1] + _SAME_INSTANT_S, side="right") - 1) | {"imu": samples}
