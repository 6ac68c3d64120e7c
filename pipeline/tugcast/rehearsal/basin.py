"""The edge of a basin, and how far a hull is from it.

Places are metres from the basin's centre, east + i north. A hull is its Loa by beam rectangle,
given by its middle and a unit vector along its bow.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.physics.ship import Hull

# An outline is cut into pieces no longer than this, so that most can be ruled out by their middle.
_PIECE_M = 40.0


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
        middles_m = starts_m[side] + (2 * along + 1) * halves_m
        order = abs(middles_m).argsort()
        self._middles_m, self._halves_m = middles_m[order], halves_m[order]
        self._ranges_m = abs(self._middles_m)

    def clearance_m(self, hull: Hull, middle_m: Vectors, bow: Vectors, up_to_m: Floats) -> Floats:
        """The gap from each hull to the edge: 0 if it touches, and at most `up_to_m`.

        A hull that is wholly ashore has a gap too, so ask at every step of its way there.
        """
        gaps_m = np.minimum(up_to_m, abs(middle_m - self._middles_m[0]))
        reach_m = (abs(middle_m) + gaps_m).max() + abs(_corners_m(hull)[0]) + _PIECE_M / 2
        count = int(self._ranges_m.searchsorted(reach_m)) + 1
        middles_m = (self._middles_m[:count] - middle_m[:, None]) * bow.conj()[:, None]
        rough_m = abs(middles_m - _onto_hull(hull, middles_m))
        gaps_m = np.minimum(gaps_m, rough_m.min(axis=1))
        trial, piece = np.nonzero(rough_m - abs(self._halves_m[:count]) < gaps_m[:, None])
        shore_m = _closest(hull, middles_m[trial, piece], self._halves_m[piece] * bow.conj()[trial])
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
