"""The weather that a swing is sailed in, and what each trial meets of it at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tugcast.arrays import Floats, Ints, Values, Vectors
from tugcast.physics.ship import Hull
from tugcast.rehearsal import gusts

# Gauss's places along the hull, as fractions of Lpp, and the share of it that each stands for.
PLACES, SHARES = (values / 2 for values in np.polynomial.legendre.leggauss(10))


@dataclass(frozen=True, eq=False)
class Weather:
    """The mean weather at times `every_s` apart from the swing's start. The last then holds.

    `wind_ms` is the 10-minute mean and `design_wind_ms` the 30 s gust, shaped (time,) like
    `depth_m`. `current_ms` is shaped (time, north, east), on a square grid that reaches `reach_m`
    each way from the basin's centre. Both flows point where they go. No value may be NaN.
    """

    wind_ms: Vectors
    design_wind_ms: Floats
    depth_m: Floats
    current_ms: Vectors
    every_s: float = 1.0
    reach_m: float = 1.0

    @classmethod
    def steady(
        cls, wind_ms: complex, design_wind_ms: float, current_ms: complex, depth_m: float
    ) -> Self:
        """Weather that is the same everywhere and at all times."""
        return cls(
            np.array([wind_ms], dtype=np.complex128),
            np.array([design_wind_ms], dtype=np.float64),
            np.array([depth_m], dtype=np.float64),
            np.full((1, 1, 1), current_ms, dtype=np.complex128),
        )


class Surroundings(NamedTuple):
    """The mean weather at each trial's ship, shaped (trial,).

    `current_ms` is the mean along the hull. `shear_ms`, shaped (trial, place), is how much more
    than that flows to port at each of `PLACES`. `gustiness_ms` is the design wind less the mean.
    """

    wind_ms: Vectors
    gustiness_ms: Floats
    depth_m: Floats
    current_ms: Vectors
    shear_ms: Floats


class Gust(NamedTuple):
    """What gusts add to the mean wind, shaped (trial,).

    `lever_m` is how far forward they move the wind's side force, being unequal along the hull.
    """

    wind_ms: Vectors
    lever_m: Floats


class WeatherByTrial:
    """Gives each trial the weather that `which` picks, and the gusts of its seed.

    All of `weathers` have the same times and grid.
    """

    def __init__(self, weathers: Sequence[Weather], which: Ints, seed: Ints, hull: Hull) -> None:
        self._which, self._hull, self._first = which, hull, weathers[0]
        self._wind_ms = np.stack([each.wind_ms for each in weathers], axis=1)
        design_ms = np.stack([each.design_wind_ms for each in weathers], axis=1)
        self._gustiness_ms = np.maximum(design_ms - abs(self._wind_ms), 0)
        self._depth_m = np.stack([each.depth_m for each in weathers], axis=1)
        self._current_ms = np.stack([each.current_ms for each in weathers], axis=1)

        seeds, place = np.unique(seed, return_inverse=True)
        means_ms, speed = np.unique(abs(self._wind_ms).mean(axis=0).round(2), return_inverse=True)
        series = [gusts.unit_gusts(mean, hull.loa_m, tuple(seeds.tolist())) for mean in means_ms]
        self._gusts = np.ascontiguousarray(np.hstack(series).transpose(2, 0, 1))
        self._series = speed[which] * seeds.size + place

    def around(self, time_s: float, middle_m: Vectors, bow: Vectors) -> Surroundings:
        """The mean weather at a time, for ships at these places and headings."""
        when, which = time_s / self._first.every_s, self._which
        grids_ms = _between(self._current_ms, when)
        if grids_ms.shape[1] == 1:
            mean_ms, shear_ms = grids_ms[which, 0, 0], np.zeros((1, 1))
        else:
            places_m = middle_m[:, None] + bow[:, None] * (PLACES * self._hull.lpp_m)
            along_ms = _on_grid(grids_ms, which[:, None], places_m / self._first.reach_m)
            mean_ms = (along_ms * SHARES).sum(axis=1)
            shear_ms = ((along_ms - mean_ms[:, None]) * bow.conj()[:, None]).imag
        return Surroundings(
            _between(self._wind_ms, when)[which],
            _between(self._gustiness_ms, when)[which],
            _between(self._depth_m, when)[which],
            mean_ms,
            shear_ms,
        )

    def gusts(self, times_s: Floats, around: Surroundings) -> list[Gust]:
        """The gusts on the mean wind `around`, at each of a few times."""
        sample, share = np.divmod(times_s / gusts.SAMPLE_S, 1)
        before, after = (self._gusts[(sample.astype(np.intp) + n) % gusts.SAMPLES] for n in (0, 1))
        units = (before + share[:, None, None] * (after - before))[..., self._series]
        along_ms, across_ms, turning_ms = units.swapaxes(0, 1) * around.gustiness_ms
        winds_ms = (along_ms + 1j * across_ms) * np.exp(1j * np.angle(around.wind_ms))
        # The lever is linear in the gusts, which fails where they outgrow the mean wind.
        mean_ms = np.maximum(np.maximum(abs(around.wind_ms), around.gustiness_ms), 1e-9)
        return list(map(Gust, winds_ms, 2 * self._hull.loa_m * turning_ms / mean_ms))


def _between(values: Values, index: float) -> Values:
    """Interpolated along the first axis, with the last value held beyond it."""
    before = min(int(index), len(values) - 1)
    after = min(before + 1, len(values) - 1)
    return np.asarray(values[before] + (index - before) * (values[after] - values[before]))


def _on_grid(grids: Vectors, which: Ints, places: Vectors) -> Vectors:
    """Bilinear values at places where the grid spans -1 to 1. Beyond it, its rim's values hold."""
    size = grids.shape[1]
    east, north = (
        (part.clip(-1, 1 - 1e-9) + 1) * ((size - 1) / 2) for part in (places.real, places.imag)
    )
    column, row = east.astype(np.intp), north.astype(np.intp)
    flat, first = grids.ravel(), (which * size + row) * size + column
    south_side, north_side = (
        flat[node] + (east - column) * (flat[node + 1] - flat[node])
        for node in (first, first + size)
    )
    return np.asarray(south_side + (north - row) * (north_side - south_side))
