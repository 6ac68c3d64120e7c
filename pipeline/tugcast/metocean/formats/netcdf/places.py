"""Where a NetCDF variable's values lie, and the cut of them around an area."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.metocean.formats import units
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.meshes import cut_connected
from tugcast.metocean.formats.netcdf.positions import Position, find_position, stated_frame
from tugcast.metocean.formats.netcdf.times import ModelRun
from tugcast.metocean.formats.netcdf.values import Picks, read, read_flow
from tugcast.metocean.grids import cutting
from tugcast.metocean.grids.cutting import Coordinates, Cut
from tugcast.metocean.grids.frame import Frame
from tugcast.metocean.reader import Request

_X_NAMES = re.compile(r"n?x|n?i|mc?|xi(_\w+)?|west_east\w*|r?lon|projection_x_coordinate")


@dataclass(frozen=True, eq=False)
class Place:
    """The cut of a variable's grid, and the dimensions that it is read along.

    `dimensions` go with the cut's picks. `corner_dimension` is that of a mesh's nodes.
    """

    cut: Cut
    dimensions: tuple[str, ...]
    corner_dimension: str | None = None
    coordinates: Coordinates | None = None
    frame: Frame | None = None

    def holds(self, variable: Variable) -> bool:
        """Whether the variable has a value for each node."""
        on_nodes = bool(self.dimensions) and set(self.dimensions) <= set(variable.dimensions)
        return on_nodes or self.corner_dimension in variable.dimensions

    def read(self, variable: Variable, leading: Picks) -> Floats:
        """A variable's values in the cut, with an axis for each of `leading` and then the node."""
        corners = self.cut.corners
        if (
            corners is not None
            and self.corner_dimension
            and self.corner_dimension in variable.dimensions
        ):
            around = read(variable, {**leading, self.corner_dimension: corners[corners >= 0]})
            counts = (corners >= 0).sum(axis=1)
            return np.asarray(np.add.reduceat(around, counts.cumsum() - counts, axis=-1) / counts)
        plane = dict(zip(self.dimensions, self.cut.picks, strict=True))
        values = read_flow(variable, {**leading, **plane})
        nodes = self.cut.grid.nodes_m.size if self.holds(variable) else 1
        return values.reshape(*values.shape[: len(leading)], nodes)


def own_position(dataset: Dataset, variable: Variable, request: Request) -> Position | None:
    """The coordinates that lie along the variable's own dimensions, if there are any."""
    nearby = [c for c in attributes.within(dataset, variable.dimensions) if c.name != variable.name]
    return find_position(dataset, variable, nearby, request.hints)


def steady_parts(position: Position | None, run: ModelRun) -> Iterator[ModelRun]:
    """The run, split where its grid moves, as a nest that follows a storm does."""
    if position is None or run.dimension not in position.dimensions:
        yield run
        return
    corner = read(position.x, run.picks).ravel() + 1j * read(position.y, run.picks).ravel()
    stay = np.cumsum(np.append(False, np.diff(np.nan_to_num(corner)) != 0))
    yield from (run.only(stay == number) for number in np.unique(stay))


def find_place(
    dataset: Dataset, variable: Variable, position: Position | None, run: ModelRun, request: Request
) -> Place:
    """The cut of a variable around the request's area, on whatever kind of grid it has."""
    area = request.area
    dimensions = [d for d in position.dimensions if d not in run.picks] if position else []
    if len(dimensions) < 2 and (mesh := cut_connected(dataset, variable, position, request)):
        cut, dimension, nodes = mesh
        return Place(
            cut,
            (dimension,),
            None if cut.corners is None else nodes.dimensions[0],
            frame=nodes.frame,
        )
    if position is None:
        if any(
            size > 1
            for d, size in zip(variable.dimensions, variable.shape, strict=True)
            if d not in run.picks and not attributes.is_member_axis(dataset, d)
        ):
            raise InputError(
                f"'{variable.name}' has no coordinates that Tugcast knows. Set variables.x and "
                "variables.y, and crs unless they are degrees."
            )
        return Place(cutting.cut_point(), ())

    fixed = {d: indices[:1] for d, indices in run.picks.items()}
    if len(dimensions) > 2:
        raise InputError(f"'{position.x.name}' has too many dimensions. Export one grid.")
    if len(dimensions) == 2 and position.x.ndim == 1:
        x, y = (axis[...] * position.scale for axis in (position.x, position.y))
        if position.is_lat_lon:
            return Place(cutting.cut_regular(y, x, area), tuple(dimensions))
        return Place(cutting.cut_projected(position.frame, x, y, area), tuple(dimensions))
    if len(dimensions) == 2:
        return curvilinear_place(dataset, position, dimensions, fixed, request)
    if not dimensions:
        x, y = (read(axis, fixed).ravel() * position.scale for axis in (position.x, position.y))
        station = cutting.cut_nodes(Coordinates.of(position.frame, x, y), area, stations=True)
        return Place(replace(station, picks=()), ())
    stations = (
        "station" in dimensions[0].lower() or attribute(dataset, "featureType") == "timeseries"
    )
    cut = cutting.cut_nodes(position.coordinates(dimensions, fixed), area, stations=stations)
    return Place(cut, tuple(dimensions))


def oriented(
    dataset: Dataset, variable: Variable, place: Place, position: Position | None, request: Request
) -> Place:
    """The place with the way that its grid runs, where its own nodes cannot show that.

    Points cut out of a grid keep its components, so the angle comes from elsewhere in the file.
    """
    cut = place.cut
    loose = position is None or (position.is_lat_lon and len(place.dimensions) < 2)
    if not (loose or np.isnan(cut.x_axis).all()) or "mesh" in cut.kind:
        return place
    angle = dataset.variables.get("angle")
    if angle is not None and set(angle.dimensions) <= set(place.dimensions):
        factor = units.si_factor(attribute(angle, "units") or "rad", units.ANGLE) or np.nan
        x_axis = np.exp(1j * factor * place.read(angle, {})) * np.ones(cut.x_axis.size)
    elif (frame := stated_frame(dataset, variable, request.hints)) and position:
        x_axis = frame.x_axis(*frame.from_degrees(*request.area.degrees(cut.grid.nodes_m)))
        place = replace(place, frame=frame)
    elif frame or "s_rho" in dataset.dimensions:
        x_axis = cut.x_axis * np.nan
    else:
        return place
    return replace(place, cut=replace(cut, x_axis=x_axis))


def curvilinear_place(
    dataset: Dataset, position: Position, dimensions: Sequence[str], fixed: Picks, request: Request
) -> Place:
    """The cut of a grid whose coordinates vary along both of `dimensions`."""
    ordered = y_then_x(dataset, dimensions)
    coordinates = position.coordinates(ordered, fixed)
    cut = cutting.cut_curvilinear(coordinates, request.area)
    x_line = dataset.variables.get(ordered[1])
    if (
        x_line is not None
        and x_line.ndim == 1
        and attributes.is_numeric(x_line)
        and x_line[0] > x_line[-1]
    ):
        cut = replace(cut, x_axis=-cut.x_axis)
    return Place(cut, ordered, coordinates=coordinates)


def y_then_x(dataset: Dataset, dimensions: Sequence[str]) -> tuple[str, ...]:
    """A plane's two dimensions, y first: as stored, unless the first is marked as x."""

    def is_x(dimension: str) -> bool:
        axis = dataset.variables.get(dimension)
        labels = (
            {dimension.lower()}
            if axis is None
            else {*attributes.labels(axis), attribute(axis, "axis")}
        )
        return any(map(_X_NAMES.fullmatch, labels))

    return tuple(sorted(dimensions, key=is_x))
