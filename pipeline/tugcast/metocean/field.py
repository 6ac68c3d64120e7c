"""One quantity on one grid: telling land from damage, and interpolating in space and depth."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce

import numpy as np

from tugcast.arrays import Flags, Floats, Ints, Values, Vectors
from tugcast.metocean.reader import Grid, Quantity

# Beyond anything measured, in m/s or metres.
_POSSIBLE = {
    Quantity.WIND: 90.0,
    Quantity.GUST: 120.0,
    Quantity.CURRENT: 10.0,
    Quantity.LEVEL: 15.0,
}
# Values such as -999 and 1e20 are fill, even where the file does not declare them.
_FILL_FROM = 999.0


class Fault(IntEnum):
    """What is wrong with a value, from nothing to the worst."""

    NONE = 0
    MISSING = 1
    ALL_ZERO = 2
    IMPOSSIBLE = 3


@dataclass(frozen=True, eq=False)
class Placement:
    """The nodes and weights, shaped (point, corner), that give the value at some points.

    `moved_m` is how far off the furthest stand-in for a point on land is: 0 if there is none.
    """

    nodes: Ints
    weights: Floats
    moved_m: float = 0.0
    beside_land: bool = False


class Field:
    """One quantity's values on one grid, shaped (member, time, layer, node).

    A node that never has a value is land. One that only sometimes lacks it is damaged, and spoils
    every point that leans on it.
    """

    def __init__(
        self,
        quantity: Quantity,
        grid: Grid,
        depths_m: Floats,
        values: Vectors,
        *,
        zeros_are_real: bool,
    ) -> None:
        self._grid, self._depths_m = grid, depths_m
        self._keeps_speed = quantity is Quantity.WIND
        size = np.abs(values)
        impossible = size > _POSSIBLE[quantity]
        if quantity is Quantity.GUST:
            impossible |= values.real < 0
        # One impossible value at every step, beside nodes with real ones, is how land is filled.
        filled = (impossible & (values == values[:1, :1])).all(axis=(0, 1))
        if (values.shape[1] > 1 or quantity is Quantity.CURRENT) and (size[..., ~filled] > 0).any():
            size, impossible = np.where(filled, np.nan, size), impossible & ~filled
        missing = ~(size < _FILL_FROM)
        blank = missing if zeros_are_real else missing | (size == 0)
        dry = np.asarray(blank.all(axis=(0, 1)))
        self.wet: Flags = ~dry[0]
        self.only_zeros = bool(not self.wet.any() and (size == 0).any())

        faults = np.where(missing, Fault.MISSING, Fault.NONE).astype(np.int8)
        if quantity is not Quantity.LEVEL:
            # A step that a model never wrote is zero everywhere; real air and water never are.
            faults[blank.all(axis=-1, keepdims=True) & ~missing] = Fault.ALL_ZERO
        faults[impossible] = Fault.IMPOSSIBLE
        self.has_impossible = bool(impossible.any())

        # Under the model's sea bed the deepest wet layer holds, so the bed drags nothing to zero.
        layers = np.arange(depths_m.size)[:, None]
        source = np.maximum.accumulate(np.where(dry, 0, layers), axis=0)[None, None]
        self._faults = np.take_along_axis(faults, source, axis=2)
        self._values = np.where(self._faults, np.nan, np.take_along_axis(values, source, axis=2))

    def nearest_wet_m(self) -> float:
        """The distance from the area's centre to the cell that serves it: 0 if its own is wet."""
        if not self.wet.any():
            return np.inf
        return self.place(np.zeros(1, dtype=np.complex128)).moved_m

    def place(self, points_m: Vectors) -> Placement:
        """The nodes and weights for some points, leaving land out. There must be a wet node."""
        points_m = np.append(points_m, 0)
        nodes, weights = self._grid.stencil(points_m)
        wet_weights = weights * self.wet[nodes]
        total = wet_weights.sum(axis=1)
        in_wet_cell = (total > 0) & (wet_weights.max(axis=1) == weights.max(axis=1))
        centre_is_wet = in_wet_cell[-1]
        stranded = total == 0 if centre_is_wet else ~in_wet_cell
        beside_land = bool((wet_weights != weights)[~stranded].any())
        weights = wet_weights / np.where(stranded, 1.0, total)[:, None]

        moved_m = 0.0
        if stranded.any():
            # With the centre on land all take one cell: several, far apart, would fake a shear.
            origins_m = points_m[stranded] if centre_is_wet else points_m[-1:]
            wet_nodes = np.flatnonzero(self.wet)
            distances_m = np.abs(self._grid.nodes_m[wet_nodes] - origins_m[:, None])
            nodes[stranded, 0] = wet_nodes[distances_m.argmin(axis=1)]
            weights[stranded] = np.eye(1, weights.shape[1])
            moved_m = float(distances_m.min(axis=1).max())
        # A corner with no weight must not pass on its NaN, so it repeats the heaviest corner.
        heaviest = np.take_along_axis(nodes, weights.argmax(axis=1)[:, None], axis=1)
        nodes = np.where(weights > 0, nodes, heaviest)
        return Placement(nodes[:-1], weights[:-1], moved_m, beside_land)

    def at(self, placement: Placement, draft_m: float) -> Vectors:
        """Values shaped (member, time, point), averaged from the surface to `draft_m`."""
        used, corners = np.unique(placement.nodes, return_inverse=True)
        shares = layer_shares(self._depths_m, draft_m)
        at_nodes = (self._values[:, :, : shares.size, used] * shares[:, None]).sum(axis=2)
        corners = corners.reshape(placement.nodes.shape).T

        def weighted(known: Values) -> Values:
            parts = zip(corners, placement.weights.T, strict=True)
            return np.asarray(reduce(np.add, (known.take(n, axis=2) * w for n, w in parts)))

        values: Vectors = weighted(at_nodes)
        if not self._keeps_speed:
            return values
        return with_speed(values, weighted(np.abs(at_nodes)), lambda: at_nodes[:, :, corners[0]])

    def faults(self, placement: Placement, draft_m: float) -> Ints:
        """For each time, the worst `Fault` among the values that `at` uses."""
        layers = layer_shares(self._depths_m, draft_m).size
        used = self._faults[:, :, :layers, np.unique(placement.nodes)]
        return np.asarray(used.max(axis=(0, 2, 3)), dtype=np.intp)


def with_speed(vectors: Vectors, speed: Floats, fallback: Callable[[], Vectors]) -> Vectors:
    """The vectors stretched to a speed, since a mean of winds from two directions is too short.

    Where they cancel altogether, the direction is that which `fallback` gives.
    """
    size = np.abs(vectors)
    if not (clear := size > 1e-9).all():
        vectors = np.where(clear, vectors, np.where((other := fallback()) == 0, 1j, other))
        size = np.abs(vectors)
    return np.asarray(vectors * (speed / size), dtype=np.complex128)


def layer_shares(depths_m: Floats, draft_m: float) -> Floats:
    """Each layer's share of the mean over the draft, down to the last layer that has one.

    The profile is linear between layers, and constant above the first and below the last.
    """
    if draft_m <= depths_m[0]:
        return np.ones(1)
    knots_m = np.concatenate([[0.0], depths_m[depths_m < draft_m], [draft_m]])
    profiles = [np.interp(knots_m, depths_m, only_this) for only_this in np.eye(depths_m.size)]
    return np.asarray(np.trim_zeros(np.asarray(np.trapezoid(profiles, knots_m)) / draft_m, "b"))
