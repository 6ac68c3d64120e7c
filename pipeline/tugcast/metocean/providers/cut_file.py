"""A patch as a small CF NetCDF file, which reads back as the same patch."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from tugcast.arrays import Ints, Vectors
from tugcast.metocean.formats.netcdf.reading import ASSUMPTIONS_ATTRIBUTE, TIMELESS_ATTRIBUTE
from tugcast.metocean.grids.mesh import MeshGrid
from tugcast.metocean.grids.regular import RegularGrid
from tugcast.metocean.reader import DEGREE_M, Area, Grid, Patch, Quantity

_EPOCH = "seconds since 1970-01-01"
_VARIABLES = {
    Quantity.WIND: {"u10": "eastward_wind", "v10": "northward_wind"},
    Quantity.GUST: {"gust": "wind_speed_of_gust"},
    Quantity.CURRENT: {"uo": "eastward_sea_water_velocity", "vo": "northward_sea_water_velocity"},
    Quantity.LEVEL: {"level": "sea_surface_height_above_{datum}"},
}


def write_cut(path: Path, quantity: Quantity, patch: Patch, area: Area) -> None:
    """Write one patch of one quantity as a NetCDF file."""
    with netCDF4.Dataset(path, "w") as dataset:
        _add(dataset, "member", np.array(patch.member_ids), standard_name="realization")
        _add(dataset, "time", patch.times_s, standard_name="time", units=_EPOCH)
        _add(dataset, "depth", patch.depths_m, units="m", positive="down")
        if not patch.ages:
            dataset.setncattr(TIMELESS_ATTRIBUTE, "true")
        if patch.issued_s is not None:
            _add(dataset, "forecast_reference_time", np.array(patch.issued_s), (), units=_EPOCH)
        plane = _write_grid(dataset, patch.grid, area)
        shape = [len(dataset.dimensions[dimension]) for dimension in plane]
        if patch.dries is not None and plane:
            _add(dataset, "wetdry_mask", (~patch.dries).astype(np.int8).reshape(shape), plane)
        values = patch.values.reshape(*patch.values.shape[:3], *shape)
        datum = "chart_datum" if patch.above_chart_datum else "mean_sea_level"
        for (name, standard_name), part in zip(
            _VARIABLES[quantity].items(), (values.real, values.imag), strict=False
        ):
            _add(
                dataset,
                name,
                np.where(np.isnan(values), np.nan, part).astype(np.float32),
                ("member", "time", "depth", *plane),
                standard_name=standard_name.format(datum=datum),
                units="m" if quantity is Quantity.LEVEL else "m s-1",
                cell_methods=f"time: {'maximum' if patch.period_maximum else 'point'}",
                **{ASSUMPTIONS_ATTRIBUTE: "\n".join(patch.assumptions + patch.warnings)},
            )


def _add(
    dataset: Any,
    name: str,
    values: Any,
    dimensions: tuple[str, ...] | None = None,
    **attributes: Any,
) -> None:
    dimensions = (name,) if dimensions is None else dimensions
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in dataset.dimensions:
            dataset.createDimension(dimension, size)
    variable = dataset.createVariable(name, values.dtype, dimensions)
    variable.setncatts(attributes)
    variable[...] = values


def _write_grid(dataset: Any, grid: Grid, area: Area) -> tuple[str, ...]:
    """Write the grid's coordinates, and return the dimensions that the values lie along."""

    def positions(suffix: str, positions_m: Vectors, dimension: str) -> tuple[str, ...]:
        lon_deg, lat_deg = area.degrees(positions_m)
        _add(dataset, f"lon{suffix}", lon_deg, (dimension,), units="degrees_east")
        _add(dataset, f"lat{suffix}", lat_deg, (dimension,), units="degrees_north")
        return (dimension,)

    def polygons(table: Ints) -> None:
        role = "face_node_connectivity"
        _add(dataset, "corners", table, ("cell", "corner"), cf_role=role, start_index=0)

    if isinstance(grid, RegularGrid):
        _add(
            dataset,
            "lat",
            area.lat_deg + grid.north_m / DEGREE_M,
            units="degrees_north",
        )
        _add(dataset, "lon", area.lon_deg + grid.east_m / area.east_m_per_deg, units="degrees_east")
        return "lat", "lon"
    if not isinstance(grid, MeshGrid):
        return ()
    if grid.cells is not None:
        positions("", grid.cells.corners_m, "node")
        polygons(grid.cells.polygons)
        return positions("c", grid.nodes_m, "cell")
    if not grid.triangles.size:
        return positions("", grid.nodes_m, "station")
    polygons(grid.triangles)
    return positions("", grid.nodes_m, "node")
