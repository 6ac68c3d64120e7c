"""C-grids (ROMS, POM, WRF), where u and v lie on the faces of a cell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.errors import InputError
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.places import Place, own_position, y_then_x
from tugcast.metocean.formats.netcdf.positions import Position, find_position
from tugcast.metocean.formats.netcdf.values import Picks, read_flow
from tugcast.metocean.formats.netcdf.water import land
from tugcast.metocean.grids.cutting import lattice_steps_m
from tugcast.metocean.grids.frame import displacement_m
from tugcast.metocean.reader import Part, Request

_ON_FACES = re.compile(r"_(u|v|psi|c)$", re.IGNORECASE)


def is_staggered(dataset: Dataset, variables: Mapping[Part, Variable], request: Request) -> bool:
    """Whether u and v lie on different faces of each cell."""
    if not (Part.U in variables and Part.V in variables):
        return False
    u, v = variables[Part.U], variables[Part.V]
    if set(u.dimensions) != set(v.dimensions):
        return True
    if attributes.listed(u) == attributes.listed(v):
        return False
    # POM gives all three grids the same dimensions.
    at_u, at_v = (own_position(dataset, face, request) for face in (u, v))
    return bool(at_u and at_v and at_u.x.name != at_v.x.name)


def centres(dataset: Dataset, u: Variable, v: Variable, request: Request) -> Position:
    """The position of the cells' centres."""
    taken = {*attributes.listed(u), *attributes.listed(v)}
    gridded = [
        c
        for c in dataset.variables.values()
        if c.ndim >= 2
        and attributes.is_numeric(c)
        and not _ON_FACES.search(c.name)
        and c.name not in taken
    ]
    if position := find_position(dataset, u, gridded, request.hints):
        return position
    at_u, at_v = (own_position(dataset, face, request) for face in (u, v))
    if at_u and at_v and at_u.y.ndim == at_v.x.ndim == 1 and at_u.y.dimensions != at_v.x.dimensions:
        return Position(at_v.x, at_u.y, at_u.frame, at_u.is_lat_lon, at_u.scale)
    raise InputError(
        f"'{u.name}' and '{v.name}' are on different grids, and the cells' centres are not given. "
        "Export their coordinates too, such as lon_rho and lat_rho."
    )


@dataclass(frozen=True, eq=False)
class Faces:
    """The faces either side of each cell in a cut: one more than the cells, along `axis`."""

    variable: Variable
    dimensions: tuple[str, ...]
    picks: tuple[Ints, ...]
    axis: int
    in_file: Flags
    ashore: Flags

    def read(self, leading: Picks) -> Floats:
        """Each cell's mean over its open faces, with an axis for each of `leading`, then node."""
        values = read_flow(
            self.variable, {**leading, **dict(zip(self.dimensions, self.picks, strict=True))}
        )
        others = tuple(range(len(leading)))
        closed = self.ashore | ~(np.abs(values) > 0).any(axis=others)
        is_open = self.in_file & ~closed
        if not is_open.any() and not self.ashore.any():
            is_open = self.in_file  # a blank component is damage, not a wall

        def both_sides(faces: Floats) -> Floats:
            along = np.moveaxis(faces, self.axis - 2, 0)
            return np.moveaxis(along[:-1] + along[1:], 0, self.axis - 2)

        means = both_sides(np.where(is_open, values, 0.0)) / np.maximum(
            both_sides(is_open.astype(float)), 1
        )
        means = np.where(both_sides(self.in_file.astype(float)) > 0, means, np.nan)
        return means.reshape(*means.shape[:-2], means.shape[-2] * means.shape[-1])


def find_faces(
    dataset: Dataset, variable: Variable, part: Part, place: Place, fixed: Picks, request: Request
) -> Faces:
    """The faces that hold one component, u or v, either side of each cell in the cut."""
    assert place.coordinates is not None
    axis = 1 if part is Part.U else 0
    position = own_position(dataset, variable, request)
    plane = position.dimensions if position else variable.dimensions
    dimensions = y_then_x(dataset, [d for d in plane if d not in fixed][-2:])
    sizes = [dataset.dimensions[d] for d in dimensions]
    # u is staggered along x, so it can share only y with the centres.
    crossed = (
        len(sizes) == 2
        and dimensions[axis] in place.dimensions
        and dimensions[1 - axis] not in place.dimensions
    )
    if crossed or len(sizes) < 2 or np.abs(np.subtract(sizes, place.coordinates.shape)).max() > 2:
        raise InputError(
            f"'{variable.name}' does not fit the grid of cell centres. Export it whole."
        )

    # ROMS's face i follows cell i. With one face more than cells, it comes before it.
    first = [0, 0]
    first[axis] = 0 if sizes[axis] > place.coordinates.shape[axis] else -1
    if position:
        first = _measured_first(position, dimensions, fixed, place, axis) or first
    cells = list(place.cut.picks)
    cells[axis] = np.append(cells[axis], cells[axis][-1] + 1)
    picks = [indices + shift for indices, shift in zip(cells, first, strict=True)]
    inside = [(indices >= 0) & (indices < size) for indices, size in zip(picks, sizes, strict=True)]
    picks = [np.clip(indices, 0, size - 1) for indices, size in zip(picks, sizes, strict=True)]

    # Land may unpack to any number, so a face is closed if a cell beside it is masked.
    beside = list(place.cut.picks)
    beside[axis] = np.clip(
        np.append(cells[axis][0] - 1, cells[axis]), 0, place.coordinates.shape[axis] - 1
    )
    dry = np.moveaxis(land(dataset, dict(zip(place.dimensions, beside, strict=True))), axis, 0)
    ashore = np.moveaxis(dry[:-1] | dry[1:], 0, axis)
    if dimensions != place.dimensions:
        ashore = ashore | land(dataset, dict(zip(dimensions, picks, strict=True)))
    return Faces(variable, dimensions, tuple(picks), axis, inside[0][:, None] & inside[1], ashore)


def _measured_first(
    position: Position, dimensions: tuple[str, ...], fixed: Picks, place: Place, axis: int
) -> list[int] | None:
    """What to add to a cell's indices to get the face before it, from where the faces lie."""
    assert place.coordinates is not None
    lon, lat = place.coordinates.degrees(*place.cut.picks)
    faces = position.coordinates(dimensions, fixed)
    at = tuple(
        min(indices.size // 2, size - 1 - int(indices[0]))
        for indices, size in zip(place.cut.picks, faces.shape, strict=True)
    )
    if min(at) < 0:
        return None
    face = faces.degrees(*(indices[[i]] for indices, i in zip(place.cut.picks, at, strict=True)))
    offset_m = displacement_m((lon[at], lat[at]), face).item()
    steps_m = (lattice_steps_m(lon.T, lat.T).T[at], lattice_steps_m(lon, lat)[at])
    if not all(abs(step_m) > 0 for step_m in steps_m):
        return None
    cells = np.array([(offset_m / step_m).real for step_m in steps_m])
    cells[axis] += 0.5
    if not (np.abs(cells) < 2.5).all() or np.abs(cells - cells.round()).max() > 0.3:
        return None
    return [-round(shift) for shift in cells]
