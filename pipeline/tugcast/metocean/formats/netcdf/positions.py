"""The variables that give positions in a NetCDF file, and their coordinate system."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.errors import InputError
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute, text
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.values import Picks, read
from tugcast.metocean.formats.units import LENGTH, si_factor
from tugcast.metocean.grids.cutting import Coordinates
from tugcast.metocean.grids.frame import NO_CRS, Frame
from tugcast.metocean.hints import Hints

_ANGLES = {
    "east": re.compile(r"(longitude|(nav_|x)?long?c?(_\w+)?|longitude_\w+|east_[euv])"),
    "north": re.compile(r"(latitude|(nav_|x)?latc?(_\w+)?|latitude_\w+|north_[euv])"),
}
_LENGTHS = {
    "east": re.compile(r"projection_x_coordinate|grid_longitude|rlon|easting|xc?|x_rho|\w+_x"),
    "north": re.compile(r"projection_y_coordinate|grid_latitude|rlat|northing|yc?|y_rho|\w+_y"),
}
# Not grid_latitude_at_cell_center, which is ROMS's name for a true latitude.
_OF_A_PROJECTION = re.compile(r"grid_(latitude|longitude)|projection_\w+")
_CRS_TEXTS = ("crs_wkt", "spatial_ref", "wkt", "proj4", "proj4_string", "proj4text", "proj4_params")


@dataclass(frozen=True)
class Position:
    """Two variables that hold x and y, or longitude and latitude. `scale` gives the CRS's unit."""

    x: Variable
    y: Variable
    frame: Frame
    is_lat_lon: bool = True
    scale: float = 1.0

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.y.dimensions + self.x.dimensions))

    def coordinates(self, dimensions: Sequence[str], fixed: Picks) -> Coordinates:
        """Over `dimensions`, at one index of each of `fixed`."""
        sizes = {d: n for v in (self.x, self.y) for d, n in zip(v.dimensions, v.shape, strict=True)}

        def take(*indices: Ints) -> tuple[Floats, Floats]:
            picks = {**fixed, **dict(zip(dimensions, indices, strict=True))}
            x, y = (read(v, picks)[(0,) * len(fixed)] * self.scale for v in (self.x, self.y))
            return np.broadcast_arrays(x, y)  # type: ignore[return-value]

        return Coordinates(self.frame, tuple(sizes[d] for d in dimensions), take)


def find_position(
    dataset: Dataset, variable: Variable, candidates: Sequence[Variable], hints: Hints
) -> Position | None:
    """The best pair of coordinate variables among the candidates, if there is one.

    Stated latitudes and longitudes come before a projection, whose parameters are often wrong.
    """
    listed = attributes.listed(variable)
    candidates = sorted(candidates, key=lambda c: (c.name not in listed, -c.ndim))
    mapping = _mapping(dataset, variable)
    rotated = mapping is not None and attribute(mapping, "grid_mapping_name").startswith("rotated")
    if "x" in hints.variables and "y" in hints.variables:
        x, y = (attributes.named(dataset, key, hints.variables[key]) for key in "xy")
        if {x.name, y.name} <= {candidate.name for candidate in candidates}:
            in_degrees = not hints.crs and si_factor(attribute(x, "units"), LENGTH) is None
            return Position(x, y, Frame()) if in_degrees else _projected(x, y, mapping, hints)

    angles = _pair(candidates, _is_angle)
    if angles and not _is_blank(*angles) and not (rotated and angles[0].ndim < 2):
        if not (hints.crs and np.abs(_corners(angles[1])).max() > 90):
            return Position(*angles, Frame())
        return _projected(*angles, mapping, hints)
    lengths = _pair(candidates, _is_length) or (angles if rotated else None)
    return _projected(*lengths, mapping, hints) if lengths else None


def stated_frame(dataset: Dataset, variable: Variable, hints: Hints) -> Frame | None:
    """The projection that the file or the port names, if it can be used."""
    try:
        return _frame(_mapping(dataset, variable), hints)
    except InputError:
        return None


def _pair(
    candidates: Sequence[Variable], test: Callable[[Variable, str], bool]
) -> tuple[Variable, Variable] | None:
    for x in (c for c in candidates if test(c, "east")):
        for y in (c for c in candidates if test(c, "north")):
            if x.dimensions == y.dimensions or x.ndim == y.ndim == 1:
                return x, y
    return None


def _is_angle(axis: Variable, towards: str) -> bool:
    standard_name, units = attribute(axis, "standard_name"), attribute(axis, "units")
    if _OF_A_PROJECTION.fullmatch(standard_name) or not (not units or "deg" in units):
        return False
    by_units = re.fullmatch(rf"degrees?[_ ]?({towards}|{towards[0]})", units)
    return bool(by_units or any(map(_ANGLES[towards].fullmatch, attributes.labels(axis))))


def _is_length(axis: Variable, towards: str) -> bool:
    units = attribute(axis, "units")
    measured = not units or "deg" in units or si_factor(units, LENGTH)
    return bool(
        axis.ndim and measured and any(map(_LENGTHS[towards].fullmatch, attributes.labels(axis)))
    )


def _corners(variable: Variable) -> Floats:
    ends = {
        d: np.array([0, n // 2, n - 1])
        for d, n in zip(variable.dimensions, variable.shape, strict=True)
        if n
    }
    return np.nan_to_num(read(variable, ends), nan=1.0) if variable.size else np.zeros(1)


def _is_blank(x: Variable, y: Variable) -> bool:
    """Whether coordinates are all zero, as the longitudes of a model in metres can be."""
    return bool(x.size > 1 and not _corners(x).any() and not _corners(y).any())


def _mapping(dataset: Dataset, variable: Variable) -> Variable | None:
    """The variable that describes the CRS: the one named, else the only one in the file."""
    name = text(variable, "grid_mapping").partition(":")[0]
    if name in dataset.variables:
        return dataset.variables[name]
    marks = {"grid_mapping_name", "epsg", *_CRS_TEXTS}
    found = [v for v in dataset.variables.values() if v.size <= 1 and marks & set(v.attrs)]
    return found[0] if len(found) == 1 else None


def _projected(x: Variable, y: Variable, mapping: Variable | None, hints: Hints) -> Position:
    frame = _frame(mapping, hints)
    unit_m = si_factor(attribute(x, "units"), LENGTH)
    if frame.in_degrees and (unit_m or np.abs(_corners(y)).max() > 90):
        raise InputError(NO_CRS)
    scale = unit_m / frame.unit_m if unit_m else 1.0
    # 'ft' may be the CRS's own survey foot.
    return Position(x, y, frame, False, 1.0 if abs(scale - 1) < 1e-4 else scale)


def _frame(mapping: Variable | None, hints: Hints) -> Frame:
    try:
        return Frame(_stated_crs(mapping), hints.crs)
    except InputError:
        if not hints.crs:
            raise
        return Frame(setting=hints.crs)


def _stated_crs(mapping: Variable | None) -> str:
    if mapping is None:
        raise InputError(NO_CRS)
    import pyproj

    if (code := attribute(mapping, "epsg").removeprefix("epsg:")).isdigit() and int(code):
        return f"EPSG:{code}"
    stated = next(filter(None, (text(mapping, name) for name in _CRS_TEXTS)), "")
    # PROJ strings for a rotated pole come in radians and in degrees; the CF form is certain.
    if stated and "ob_tran" not in stated:
        return stated
    try:
        return pyproj.CRS.from_cf(dict(mapping.attrs)).to_wkt()
    except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError):
        raise InputError(NO_CRS) from None
