"""Finding an area's nodes in a grid. Coordinates are scanned in blocks, never held whole."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from tugcast.arrays import Floats, Ints, Vectors
from tugcast.errors import InputError
from tugcast.metocean.grids.frame import Frame, displacement_m, unit
from tugcast.metocean.grids.mesh import Cells, MeshGrid, PointGrid, as_pairs, fan, kd_tree
from tugcast.metocean.grids.regular import cover, cut_grid
from tugcast.metocean.reader import Area, Grid

_BLOCK = 250_000
_NEAREST = 24
_SLACK = 1.05


@dataclass(frozen=True, eq=False)
class Cut:
    """The part of a file's grid around an area, and where its nodes are in the file.

    `picks` holds the file's indices along each horizontal axis; the nodes are their product.
    `x_axis`, shaped (node,), is the way the grid's x points at each node. Where values belong to
    cells, `corners`, shaped (cell, corner), gives the file's nodes around each, padded with -1.
    """

    grid: Grid
    picks: tuple[Ints, ...]
    x_axis: Vectors
    kind: str
    assumptions: tuple[str, ...] = ()
    corners: Ints | None = None


@dataclass(frozen=True)
class Coordinates:
    """The positions of a grid's nodes, read only when asked for.

    `take` gives x and y at the product of one array of indices per axis.
    """

    frame: Frame
    shape: tuple[int, ...]
    take: Callable[..., tuple[Floats, Floats]]

    @classmethod
    def of(cls, frame: Frame, x: Floats, y: Floats) -> Self:
        return cls(frame, x.shape, lambda *picks: (x[np.ix_(*picks)], y[np.ix_(*picks)]))

    def degrees(self, *picks: Ints) -> tuple[Floats, Floats]:
        return self.frame.to_degrees(*self.take(*picks))

    def near(self, area: Area) -> Ints:
        """The flat indices of the nodes in the area, and of the nearest few in any case."""
        width = math.prod(self.shape[1:])
        indices: Ints = np.empty(0, dtype=np.intp)
        distances_m: Floats = np.empty(0)
        for rows in _blocks(self.shape[0], width):
            x, y = self.take(rows, *map(np.arange, self.shape[1:]))
            block_m = np.hypot(*self.frame.offsets_m(area, x, y)).ravel()
            real = np.flatnonzero(np.isfinite(block_m))
            indices = np.append(indices, rows[0] * width + real)
            distances_m = np.append(distances_m, block_m[real])
            if indices.size > _NEAREST:
                reach_m = max(_SLACK * area.radius_m, np.partition(distances_m, _NEAREST)[_NEAREST])
                kept = distances_m <= reach_m
                indices, distances_m = indices[kept], distances_m[kept]
        if not indices.size:
            raise InputError("its coordinates are missing. Export the file again.")
        return indices


def _blocks(length: int, width: int) -> Iterator[Ints]:
    rows = max(_BLOCK // max(width, 1), 1)
    return (np.arange(first, min(first + rows, length)) for first in range(0, length, rows))


def _kind(shape: str, frame: Frame) -> str:
    return f"{shape} in {frame.name}" if frame.name else shape


def _placed(positions_m: Vectors) -> Vectors:
    """The positions as a flat array, with any node that has none put out of everyone's reach."""
    if not np.isfinite(positions_m).any():
        raise InputError("its coordinates are not degrees. If they are x and y, set crs.")
    return np.asarray(np.where(np.isfinite(positions_m), positions_m, 1e9).ravel())


def cut_point() -> Cut:
    """The cut of a series that has no position, and so holds everywhere."""
    assumed = ("one series stands for the whole basin",)
    return Cut(PointGrid(), (), np.ones(1, dtype=np.complex128), "a series at a point", assumed)


def cut_regular(lat_deg: Floats, lon_deg: Floats, area: Area) -> Cut:
    """The cut of a grid of parallels and meridians, whose axes are shaped (y,) and (x,)."""
    grid = cut_grid(lat_deg, lon_deg, area)
    x_axis = np.ones(grid.nodes_m.size, dtype=np.complex128)
    return Cut(grid, (grid.rows, grid.columns), x_axis, "a regular grid")


def cut_projected(frame: Frame, x: Floats, y: Floats, area: Area) -> Cut:
    """The cut of a grid with straight axes in a projection, or about a rotated pole."""
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("its coordinates are missing. Export the file again.")
    along_x_m, along_y_m = frame.offsets_m(area, x, y)
    rows, columns = (cover(along_m, _SLACK * area.radius_m) for along_m in (along_y_m, along_x_m))
    x, y = np.meshgrid(x[columns], y[rows])
    grid = _lattice(area.positions_m(*frame.to_degrees(x, y)))
    return Cut(grid, (rows, columns), frame.x_axis(x, y).ravel(), _kind("a grid", frame))


def cut_curvilinear(coordinates: Coordinates, area: Area) -> Cut:
    """The cut of a grid whose coordinates are shaped (y, x)."""
    near = np.unravel_index(coordinates.near(area), coordinates.shape)
    picks = tuple(
        np.arange(max(indices.min() - 1, 0), min(indices.max() + 2, size))
        for indices, size in zip(near, coordinates.shape, strict=True)
    )
    degrees = coordinates.degrees(*picks)
    x_axis = unit(lattice_steps_m(*degrees)).ravel()
    kind = _kind("a curvilinear grid", coordinates.frame)
    return Cut(_lattice(area.positions_m(*degrees)), picks, x_axis, kind)


def lattice_steps_m(lon_deg: Floats, lat_deg: Floats) -> Vectors:
    """The step from each node to the next column, as the mean of the steps either side of it."""
    between = displacement_m((lon_deg[:, :-1], lat_deg[:, :-1]), (lon_deg[:, 1:], lat_deg[:, 1:]))
    padded = np.pad(between, ((0, 0), (1, 1)), constant_values=np.nan)
    sides = np.stack([padded[:, :-1], padded[:, 1:]])
    return np.asarray(np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1))


def _lattice(positions_m: Vectors) -> MeshGrid:
    index = np.arange(positions_m.size).reshape(positions_m.shape)
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
    triangles, _ = fan(quads.reshape(-1, 4))
    longest_m = np.abs(_sides_m(positions_m.ravel(), triangles)).max(axis=1)
    real = np.isfinite(longest_m)
    # Some models give their land nodes made-up coordinates.
    limit_m = 20 * np.median(longest_m[real]) if real.any() else 0.0
    return MeshGrid(_placed(positions_m), triangles[longest_m <= limit_m])


def _sides_m(nodes_m: Vectors, triangles: Ints) -> Vectors:
    return nodes_m[triangles] - nodes_m[np.roll(triangles, 1, axis=1)]


def cut_nodes(coordinates: Coordinates, area: Area, *, stations: bool = False) -> Cut:
    """The cut of nodes with no connectivity. `stations` are too far apart to interpolate."""
    indices = coordinates.near(area)
    nodes_m = _placed(area.positions_m(*coordinates.degrees(indices)))
    x_axis = coordinates.frame.x_axis(*coordinates.take(indices))
    triangles = np.empty((0, 3), dtype=np.intp) if stations else _delaunay(nodes_m)
    if not triangles.size:
        return Cut(MeshGrid(nodes_m, triangles), (indices,), x_axis, "separate points")
    # A triangle much longer than the gaps around its corners spans land or the open edge.
    gap_m = kd_tree(nodes_m).query(as_pairs(nodes_m), k=[min(4, nodes_m.size)])[0][:, 0]
    short = np.abs(_sides_m(nodes_m, triangles)).max(axis=1) <= 2.5 * gap_m[triangles].max(axis=1)
    return Cut(
        MeshGrid(nodes_m, triangles[short]),
        (indices,),
        x_axis,
        _kind("bare nodes", coordinates.frame),
        ("its nodes are joined by distance, so a breakwater between two would not be seen",),
    )


def _delaunay(nodes_m: Vectors) -> Ints:
    from scipy.spatial import Delaunay, QhullError

    try:
        return np.asarray(Delaunay(as_pairs(nodes_m)).simplices, dtype=np.intp)
    except QhullError:  # fewer than three nodes, or all in a line
        return np.empty((0, 3), dtype=np.intp)


def cut_mesh(
    nodes: Coordinates,
    cell_count: int,
    polygons: Callable[[Ints], Ints],
    area: Area,
    *,
    on_cells: bool,
    centres: Coordinates | None = None,
) -> Cut | None:
    """The cut of an unstructured mesh, with values on its nodes or on its cells.

    `polygons` gives the nodes of some cells, shaped (cell, corner), counted from 0 and padded with
    -1. The result is None if they do not belong to these nodes, as after careless subsetting.
    """
    is_near = np.zeros(nodes.shape[0] + 1, dtype=bool)
    is_near[nodes.near(area)] = True
    touching = []
    for block in _blocks(cell_count, 4):
        corners = polygons(block)
        if corners.max() >= nodes.shape[0] or (corners[:, :3] < 0).any():
            return None
        touching.append(block[is_near[corners].any(axis=1)])
    cells = np.concatenate([np.empty(0, dtype=np.intp), *touching])
    if not cells.size:
        return None
    corners = polygons(cells)
    used = np.unique(corners[corners >= 0])
    local = np.where(corners >= 0, np.searchsorted(used, corners), -1)
    corners_m = _placed(area.positions_m(*nodes.degrees(used)))
    x_axis = nodes.frame.x_axis(*nodes.take(used))
    if not on_cells:
        kind = _kind("a mesh with values on nodes", nodes.frame)
        return Cut(MeshGrid(corners_m, fan(local)[0]), (used,), x_axis, kind)

    centres_m = np.where(local >= 0, corners_m[local], 0).sum(axis=1) / (local >= 0).sum(axis=1)
    if centres is not None:
        stated_m = area.positions_m(*centres.degrees(cells))
        if not (
            np.abs(stated_m - centres_m) <= np.abs(corners_m[local[:, 0]] - centres_m) * 2
        ).all():
            return None
        centres_m = stated_m
    # Only cells that touch are joined, so that no value crosses a pier.
    triangles = _delaunay(centres_m)
    mine, next_ones = (
        local[triangles][..., None],
        local[np.roll(triangles, 1, axis=1)][..., None, :],
    )
    touch = ((mine == next_ones) & (mine >= 0)).any(axis=(2, 3)).all(axis=1)
    return Cut(
        MeshGrid(centres_m, triangles[touch], Cells(corners_m, local)),
        (cells,),
        x_axis[local[:, 0]],
        _kind("a mesh with values on cells", nodes.frame),
        corners=corners,
    )
