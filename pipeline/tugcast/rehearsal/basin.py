"""The edge of a basin, and how far a hull is from it.

Places are metres from the basin's centre, east + i north. A hull is its Loa by beam rectangle,
given by its middle and a unit vector along its bow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.physics.ship import Hull

# An outline is cut into pieces no longer than this, so that most of a long side can be ruled out.
_PIECE_M = 40.0
# Neighbouring pieces are grouped so many at a time, and those groups likewise, until few are left.
# A far stretch of shore is then ruled out whole, however many corners it has.
_GROUP, _MOST_AT_THE_TOP = 4, 20


def _corners_m(hull: Hull) -> Vectors:
    corner_m = complex(hull.loa_m, hull.beam_m) / 2
    return np.array([corner_m, corner_m.conjugate(), -corner_m, -corner_m.conjugate()])


@dataclass(frozen=True)
class Circle:
    """A round basin."""

    diameter_m: float

    def clearance_m(self, hull: Hull, middle_m: Vectors, bow: Vectors, up_to_m: Floats) -> Floats:
        """The gap from each hull to the edge: 0 if it touches, and at most `up_to_m`."""
        offset_m = middle_m * bow.conj()
        reach_m = np.hypot(
            abs(offset_m.real) + hull.loa_m / 2, abs(offset_m.imag) + hull.beam_m / 2
        )
        return np.minimum(np.maximum(self.diameter_m / 2 - reach_m, 0), up_to_m)

    def nearest_m(self, hull: Hull, middle_m: complex, bow: complex) -> tuple[complex, complex]:
        """The point of one hull and the point of the edge that are closest together."""
        corners_m = middle_m + bow * _corners_m(hull)
        corner_m = complex(corners_m[abs(corners_m).argmax()])
        return corner_m, corner_m / abs(corner_m) * self.diameter_m / 2


class _Groups(NamedTuple):
    """Stretches of shore, each inside a box. Every field is shaped (group,).

    `shore_m` is the stretch's nearest point to the basin's centre. The box has its middle at
    `middles_m` and its length `along` a unit vector. `halves_m` is half its length + i its width.
    """

    shore_m: Vectors
    middles_m: Vectors
    along: Vectors
    halves_m: Vectors

    @classmethod
    def of(cls, middles_m: Vectors, halves_m: Vectors, size: int) -> "_Groups":
        """From pieces of shore, so many to a group."""
        pieces = np.arange(0, middles_m.size, size)[:, None] + np.arange(size)
        pieces = np.minimum(pieces, middles_m.size - 1)
        ends_m = np.hstack([(middles_m - halves_m)[pieces], (middles_m + halves_m)[pieces]])
        spread_m = ends_m - ends_m.mean(axis=1, keepdims=True)
        along = np.exp(0.5j * np.angle((spread_m**2).sum(axis=1)))  # their principal axis
        own_m = ends_m * along.conj()[:, None]
        low_m = own_m.real.min(axis=1) + 1j * own_m.imag.min(axis=1)
        high_m = own_m.real.max(axis=1) + 1j * own_m.imag.max(axis=1)
        shore_m = ends_m[np.arange(len(ends_m)), abs(ends_m).argmin(axis=1)]
        return cls(shore_m, along * (low_m + high_m) / 2, along, (high_m - low_m) / 2)

    def gaps_m(self, hull: Hull, middle_m: Vectors, turn: Vectors) -> tuple[Floats, Floats]:
        """The least and the most that each gap can be. `turn` brings it into the ship's axes.

        A hull is convex, so no part of a box is nearer than it is along the line from its middle.
        """
        box_m, shore_m = (self.middles_m - middle_m) * turn, (self.shore_m - middle_m) * turn
        away_m = box_m - _onto_hull(hull, box_m)
        gap_m: Floats = np.abs(away_m)
        way = away_m * (self.along * turn).conj() / np.maximum(gap_m, 1e-9)
        nearer_m = abs(way.real) * self.halves_m.real + abs(way.imag) * self.halves_m.imag
        return gap_m - nearer_m, np.abs(shore_m - _onto_hull(hull, shore_m))


class Outline:
    """A basin of any shape around its centre.

    Each of `rings_m` ends on its first point. The first is the shore, and any others are islands.
    """

    def __init__(self, rings_m: Sequence[Vectors]) -> None:
        self.rings_m = rings_m
        starts_m = np.concatenate([ring[:-1] for ring in rings_m])
        sides_m = np.concatenate([np.diff(ring) for ring in rings_m])
        counts = np.ceil(abs(sides_m) / _PIECE_M).astype(np.intp)
        side = np.repeat(np.arange(counts.size), counts)
        along = np.arange(side.size) - (counts.cumsum() - counts)[side]
        halves_m = sides_m[side] / (2 * counts[side])
        self._middles_m, self._halves_m = starts_m[side] + (2 * along + 1) * halves_m, halves_m
        sizes = [1]
        while side.size / sizes[0] > _MOST_AT_THE_TOP:
            sizes.insert(0, _GROUP * sizes[0])
        self._levels = [_Groups.of(self._middles_m, halves_m, size) for size in sizes]

    def clearance_m(self, hull: Hull, middle_m: Vectors, bow: Vectors, up_to_m: Floats) -> Floats:
        """The gap from each hull to the edge: 0 if it touches, and at most `up_to_m`.

        A hull that is wholly ashore has a gap too, so ask at every step of its way there.
        """
        top, *finer = self._levels
        turn = bow.conj()
        least_m, most_m = top.gaps_m(hull, middle_m[:, None], turn[:, None])
        gaps_m = np.minimum(up_to_m, most_m.min(axis=1))
        trial, near = np.nonzero(least_m < gaps_m[:, None])
        for level in finer:
            if not trial.size:
                return np.asarray(gaps_m)
            trial, near = trial.repeat(_GROUP), _GROUP * near[:, None] + np.arange(_GROUP)
            near = np.minimum(near.ravel(), level.shore_m.size - 1)
            groups = _Groups(*(each[near] for each in level))
            least_m, most_m = groups.gaps_m(hull, middle_m[trial], turn[trial])
            np.minimum.at(gaps_m, trial, most_m)
            may_be_nearer = least_m < gaps_m[trial]
            trial, near = trial[may_be_nearer], near[may_be_nearer]
        middles_m = (self._middles_m[near] - middle_m[trial]) * turn[trial]
        shore_m = _closest(hull, middles_m, self._halves_m[near] * turn[trial])
        np.minimum.at(gaps_m, trial, abs(shore_m - _onto_hull(hull, shore_m)).min(axis=1))
        return np.asarray(gaps_m)

    def nearest_m(self, hull: Hull, middle_m: complex, bow: complex) -> tuple[complex, complex]:
        """The point of one hull and the point of the edge that are closest together."""
        shore_m = _closest(hull, (self._middles_m - middle_m) / bow, self._halves_m / bow).ravel()
        own_m = _onto_hull(hull, shore_m)
        best = abs(shore_m - own_m).argmin()
        return middle_m + bow * complex(own_m[best]), middle_m + bow * complex(shore_m[best])


Edge = Circle | Outline


def _onto_hull(hull: Hull, points_m: Vectors) -> Vectors:
    """The hull's nearest point to each of these, which are in the ship's axes."""
    length_m, side_m = hull.loa_m / 2, hull.beam_m / 2
    forward_m = points_m.real.clip(-length_m, length_m)
    return np.asarray(forward_m + 1j * points_m.imag.clip(-side_m, side_m))


def _closest(hull: Hull, middles_m: Vectors, halves_m: Vectors) -> Vectors:
    """Points on each piece of shore, shaped (piece, 8), among which is its closest to the hull.

    They are its ends, its nearest to each corner, and where it crosses the hull's two axes. A
    piece that cuts the hull has one of them inside it.
    """
    middles_m, halves_m = middles_m[:, None], halves_m[:, None]
    shares = [np.broadcast_to([-1.0, 1.0], (len(middles_m), 2))]
    shares.append(((_corners_m(hull) - middles_m) / halves_m).real)
    for part in (np.real, np.imag):
        shares.append(-part(middles_m) / np.where(part(halves_m) == 0, 1, part(halves_m)))
    return np.asarray(middles_m + np.hstack(shares).clip(-1, 1) * halves_m)
