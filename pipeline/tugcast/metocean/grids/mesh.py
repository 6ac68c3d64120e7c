"""Grids of any shape, as triangles between the places that hold values."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tugcast.arrays import Floats, Ints, Vectors
from tugcast.metocean.grids.regular import ON_NODE_M

_CANDIDATES = 12


def kd_tree(points_m: Vectors) -> Any:
    """A SciPy tree for finding the nearest of some points, shaped (point,)."""
    from scipy.spatial import KDTree

    return KDTree(as_pairs(points_m))


def as_pairs(points_m: Vectors) -> Floats:
    """Complex positions as real ones, with a last axis of (east, north)."""
    return np.stack([points_m.real, points_m.imag], axis=-1)


def fan(polygons: Ints) -> tuple[Ints, Ints]:
    """Triangles that fill polygons padded with -1, and the polygon that each is in."""
    triangles = np.concatenate(
        [polygons[:, [0, corner, corner + 1]] for corner in range(1, polygons.shape[1] - 1)]
    )
    owners = np.tile(np.arange(len(polygons)), polygons.shape[1] - 2)
    real = (triangles >= 0).all(axis=1)
    return triangles[real], owners[real]


class _Triangles:
    def __init__(self, corners_m: Vectors) -> None:
        self._corners_m = corners_m
        self._tree = kd_tree(corners_m.mean(axis=1)) if len(corners_m) else None

    def locate(self, points_m: Vectors) -> tuple[Ints, Floats]:
        """The triangle that holds each point, or -1, and the weights of its corners."""
        if self._tree is None:
            return np.full(points_m.size, -1), np.zeros((points_m.size, 3))
        count = len(self._corners_m)
        _, near = self._tree.query(as_pairs(points_m), k=range(1, min(_CANDIDATES, count) + 1))
        found, weights = self._among(points_m, near)
        # A long triangle can hold a point and still have its centre far off.
        for lost in np.flatnonzero(found < 0):
            from_point = self._corners_m - points_m[lost]
            around = np.flatnonzero(
                np.all([p.min(1) * p.max(1) <= 0 for p in (from_point.real, from_point.imag)], 0)
            )
            if around.size:
                found[[lost]], weights[[lost]] = self._among(points_m[[lost]], around[None])
        return found, weights

    def _among(self, points_m: Vectors, candidates: Ints) -> tuple[Ints, Floats]:
        spokes = self._corners_m[candidates] - points_m[:, None, None]
        areas = (np.roll(spokes, -1, axis=-1).conj() * np.roll(spokes, -2, axis=-1)).imag
        total = areas.sum(axis=-1, keepdims=True)
        shares = np.where(total == 0, -1.0, areas / np.where(total == 0, 1.0, total))
        best = np.arange(points_m.size), shares.min(axis=-1).argmax(axis=1)
        inside = shares[best].min(axis=-1) > -1e-6
        weights = np.where(shares[best] > 1e-6, shares[best], 0.0) * inside[:, None]
        weights /= np.where(inside, weights.sum(axis=1), 1.0)[:, None]
        return np.where(inside, candidates[best], -1), weights


@dataclass(frozen=True, eq=False)
class Cells:
    """The outline of each cell, as indices of `corners_m` padded with -1."""

    corners_m: Vectors
    polygons: Ints


@dataclass(frozen=True, eq=False)
class MeshGrid:
    """A grid of triangles, shaped (triangle, 3), within each of which values are linear.

    Where values belong to `cells`, the nodes are their centres, and a point between the outermost
    centres and the shore takes the value of its own cell.
    """

    nodes_m: Vectors
    triangles: Ints
    cells: Cells | None = None

    @cached_property
    def spacing_m(self) -> float:
        corners_m = self.nodes_m[self.triangles]
        if not corners_m.size:
            return 0.0
        nearest = corners_m[np.abs(corners_m.mean(axis=1)).argmin()]
        return float(np.median(np.abs(nearest - np.roll(nearest, 1))))

    def stencil(self, points_m: Vectors) -> tuple[Ints, Floats]:
        found, weights = self._between_nodes.locate(points_m)
        nodes = np.vstack([self.triangles, np.zeros(3, dtype=np.intp)])[found]
        alone = np.full(points_m.size, -1)
        if self.cells is not None:
            outlines, owners = self._outlines
            cell = np.append(owners, -1)[outlines.locate(points_m)[0]]
            weights[cell < 0] = 0.0
            alone = np.where(found < 0, cell, -1)
        distance_m, nearest = self._tree.query(as_pairs(points_m))
        alone = np.where(distance_m < ON_NODE_M, nearest, alone)
        nodes[alone >= 0, 0], weights[alone >= 0] = alone[alone >= 0], (1.0, 0.0, 0.0)
        return nodes, weights

    @cached_property
    def _tree(self) -> Any:
        return kd_tree(self.nodes_m)

    @cached_property
    def _between_nodes(self) -> _Triangles:
        return _Triangles(self.nodes_m[self.triangles])

    @cached_property
    def _outlines(self) -> tuple[_Triangles, Ints]:
        assert self.cells is not None
        triangles, owners = fan(self.cells.polygons)
        return _Triangles(self.cells.corners_m[triangles]), owners


@dataclass(frozen=True, eq=False)
class PointGrid:
    """The grid of a series with no position, which holds wherever it is asked for."""

    nodes_m: Vectors = field(default_factory=lambda: np.zeros(1, dtype=np.complex128))
    spacing_m: float = 0.0

    def stencil(self, points_m: Vectors) -> tuple[Ints, Floats]:
        return np.zeros((points_m.size, 1), dtype=np.intp), np.ones((points_m.size, 1))
