"""One quantity out of an open NetCDF dataset."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.errors import InputError
from tugcast.metocean.formats import conversion
from tugcast.metocean.formats.layers import by_elevation, to_fixed_depths, with_top_checked
from tugcast.metocean.formats.netcdf import attributes, places, staggering, water
from tugcast.metocean.formats.netcdf.attributes import attribute
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.positions import Position
from tugcast.metocean.formats.netcdf.times import ModelRun, find_runs
from tugcast.metocean.formats.netcdf.variables import describe, wind_levels
from tugcast.metocean.formats.netcdf.vertical import Layers, find_layers, lone_layer
from tugcast.metocean.formats.recognition import Found, Item, distance_from_10_m, recognise
from tugcast.metocean.reader import Part, Patch, Quantity, Request

ASSUMPTIONS_ATTRIBUTE = "tugcast_assumptions"
TIMELESS_ATTRIBUTE = "tugcast_timeless"

_FIRST = np.zeros(1, dtype=np.intp)
_PERIOD_MAXIMUM = re.compile(r"^(fg10|10fg)|max")


class NetcdfFile:
    """An open NetCDF dataset, from which each quantity is read around the request's area."""

    def __init__(self, dataset: Dataset, request: Request) -> None:
        self._dataset, self._request = dataset, request
        self._places: dict[object, places.Place] = {}

    @cached_property
    def _items(self) -> list[Item]:
        return describe(self._dataset)

    def names(self) -> list[str]:
        variables = (v for v in self._dataset.variables.values() if v.dimensions != (v.name,))
        return [v.name for v in sorted(variables, key=lambda v: -v.ndim) if v.ndim]

    def read(self, quantity: Quantity) -> list[Patch]:
        dataset, request = self._dataset, self._request
        found = recognise(self._items, quantity, request.hints)
        if not found:
            return []
        variables = {part: dataset.variables[item.name] for part, item in found.items()}
        first, *others = variables.values()
        staggered = staggering.is_staggered(dataset, variables, request)
        position: Position | None
        if staggered:
            # Whatever its labels say, flow through a face follows the grid.
            found = {part: replace(item, grid_relative=True) for part, item in found.items()}
            position = staggering.centres(dataset, variables[Part.U], variables[Part.V], request)
        elif any(set(other.dimensions) != set(first.dimensions) for other in others):
            raise InputError(
                f"'{first.name}' and '{others[0].name}' are on different grids. Regrid them to one."
            )
        else:
            position = places.own_position(dataset, first, request)
        return [
            self._patch(quantity, found, position, steady, staggered=staggered)
            for run in find_runs(dataset, first, request.hints)
            for steady in places.steady_parts(position, run)
        ]

    def _place(
        self, variable: Variable, position: Position | None, run: ModelRun, *, staggered: bool
    ) -> places.Place:
        """The cut of a variable's grid. It is kept, since finding it scans the whole grid."""
        dataset, request = self._dataset, self._request
        fixed = {d: indices[:1] for d, indices in run.picks.items()}
        key: object = variable.dimensions
        if position:
            steps = tuple(int(fixed[d][0]) for d in position.dimensions if d in fixed)
            key = position.x.name, position.y.name, staggered, steps
        if key in self._places:
            return self._places[key]
        if position and staggered:
            plane = [d for d in position.dimensions if d not in fixed]
            if len(plane) != 2:
                raise InputError(f"'{position.x.name}' is not a plane grid. Export one grid.")
            place = places.curvilinear_place(dataset, position, plane, fixed, request)
        else:
            place = places.find_place(dataset, variable, position, run, request)
            place = places.oriented(dataset, variable, place, position, request)
        place = replace(place, frame=place.frame or (position.frame if position else None))
        return self._places.setdefault(key, place)

    def _patch(
        self,
        quantity: Quantity,
        found: Found,
        position: Position | None,
        run: ModelRun,
        *,
        staggered: bool,
    ) -> Patch:
        dataset, request = self._dataset, self._request
        variables = {part: dataset.variables[item.name] for part, item in found.items()}
        first = next(iter(variables.values()))
        place = self._place(first, position, run, staggered=staggered)
        fixed = {d: indices[:1] for d, indices in run.picks.items()}
        faces = {
            part: staggering.find_faces(dataset, variable, part, place, fixed, request)
            for part, variable in variables.items()
            if staggered
        }
        span_s = (float(run.times_s[0]), float(run.times_s[-1]))
        run = run.only(request.wants(run.times_s))

        plane = next(iter(faces.values())).dimensions if faces else place.dimensions
        rest = {d: dataset.dimensions[d] for d in first.dimensions if d not in (*plane, *run.picks)}
        members = {
            d: np.arange(rest.pop(d)) for d in list(rest) if attributes.is_member_axis(dataset, d)
        }
        pair = [d for d in rest if d.lower() == "two" and rest[d] == 2 and Part.U in found]
        vertical, layers = self._layers(
            quantity, first, {d: n for d, n in rest.items() if d not in pair}, place, run
        )
        count = math.prod(indices.size for indices in members.values())

        def numbers(part: Part) -> Floats:
            leading: dict[str, Ints] = {**members, **run.picks, vertical: layers.picks}
            leading |= dict.fromkeys(pair, _FIRST + (part is Part.V))
            shape = (count, run.steps.size, layers.picks.size, place.cut.grid.nodes_m.size)
            if not run.steps.size:
                return np.empty(shape)
            values = faces[part].read(leading) if faces else place.read(variables[part], leading)
            return values.reshape(shape)

        patch = conversion.make_patch(
            quantity,
            found,
            {p: numbers(p) for p in found},
            place.cut,
            run.times_s,
            span_s,
            request.hints,
        )
        methods = f"{attribute(first, 'cell_methods')} {attribute(first, 'GRIB_stepType')}"
        if staggered:
            patch = conversion.noting(patch, recognised="staggered")
        patch = replace(
            conversion.noting(patch, assumed=layers.assumed),
            issued_s=run.issued_s,
            ages=not attribute(dataset, TIMELESS_ATTRIBUTE),
            member_ids=attributes.member_ids(dataset, first, count),
            period_maximum=quantity is Quantity.GUST
            and ("max" in methods or bool(_PERIOD_MAXIMUM.search(first.name.lower()))),
        )
        patch = conversion.noting(
            replace(patch, period_s=run.period_s),
            recognised=run.recognised,
            warning=run.warning,
            settings=("timezone", "variables.time", "variables.x", "variables.y"),
        )
        if place.frame and place.frame.setting:
            warning = place.frame.contradiction(request.area)
            patch = conversion.noting(patch, warning=warning, settings=["crs"])
        for assumed in attributes.text(first, ASSUMPTIONS_ATTRIBUTE).splitlines():
            patch = conversion.noting(patch, assumed=assumed)
        if quantity in (Quantity.CURRENT, Quantity.LEVEL):
            patch = self._without_land(patch, first, place, run)
        return _at_depths(patch, layers, request.depth_m)

    def _layers(
        self,
        quantity: Quantity,
        variable: Variable,
        sizes: Mapping[str, int],
        place: places.Place,
        run: ModelRun,
    ) -> tuple[str, Layers]:
        """The vertical dimension, or a name that is none, and what to read of it."""
        layered = [dimension for dimension, size in sizes.items() if size > 1]
        if quantity is Quantity.CURRENT and len(layered) == 1:
            return layered[0], find_layers(
                self._dataset, layered[0], place, run, self._request.depth_m
            )
        if quantity is Quantity.CURRENT and not layered:
            return " ", lone_layer(self._dataset, variable)
        dimension, heights_m = wind_levels(self._dataset, variable)
        if (
            quantity in (Quantity.WIND, Quantity.GUST)
            and layered == [dimension]
            and np.isfinite(heights_m).any()
        ):
            lowest = np.argmin([distance_from_10_m(height_m) for height_m in heights_m])
            return layered[0], Layers(np.array([lowest]), fixed_m=np.zeros(1))
        if layered == [dimension]:
            raise InputError(
                f"'{variable.name}' has no level at a height in metres. Export the 10 m wind."
            )
        if layered:
            raise InputError(
                f"'{variable.name}' has dimensions that are not understood: {', '.join(layered)}. "
                "Export one value of each."
            )
        return " ", Layers(_FIRST, fixed_m=np.zeros(1))

    def _without_land(
        self, patch: Patch, variable: Variable, place: places.Place, run: ModelRun
    ) -> Patch:
        plane = dict(zip(place.dimensions, place.cut.picks, strict=True))
        values = np.where(water.land(self._dataset, plane).ravel(), np.nan, patch.values)
        dries = water.drying(self._dataset, place, run)
        if attribute(variable, "dry_Value"):  # ADCIRC's is a fill value
            dries |= conversion.missing_while_others_are_not(values)
        return replace(patch, values=values, dries=dries)


def _at_depths(patch: Patch, layers: Layers, down_to_m: float) -> Patch:
    if layers.fixed_m is not None:
        recognised = "layers at fixed depths" if layers.fixed_m.size > 1 else ""
        patch = with_top_checked(conversion.noting(patch, recognised=recognised), layers.fixed_m[0])
        return replace(patch, depths_m=layers.fixed_m if layers.fixed_m.size > 1 else np.zeros(1))
    if layers.elevation_m is not None:
        return by_elevation(patch, layers.elevation_m, layers.surface_m, down_to_m)
    assert layers.below_surface_m is not None
    return to_fixed_depths(patch, layers.below_surface_m, down_to_m)
