"""What a NetCDF file says of each variable, filled in from the habits of known models."""

import re
from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.metocean.formats.names import plain, quantity_of
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.recognition import Item, distance_from_10_m
from tugcast.metocean.formats.units import LENGTH, si_factor

# SCHISM writes SI and says nothing. Its older files hold u and v in one variable.
_SCHISM = {
    "hvel": ("sea_water_x_velocity", "sea_water_y_velocity"),
    "dahv": ("barotropic_sea_water_x_velocity", "barotropic_sea_water_y_velocity"),
    "wind_speed": ("x_wind", "y_wind"),
    "horizontalvelx": ("sea_water_x_velocity",),
    "horizontalvely": ("sea_water_y_velocity",),
    "depthaveragevelx": ("barotropic_sea_water_x_velocity",),
    "depthaveragevely": ("barotropic_sea_water_y_velocity",),
    "windspeedx": ("x_wind",),
    "windspeedy": ("y_wind",),
    "elev": ("sea_surface_height",),
    "elevation": ("sea_surface_height",),
}
# In an ocean model, and only there, these bare letters are the current.
_OCEAN = {
    "u": "sea_water_x_velocity",
    "v": "sea_water_y_velocity",
    "ua": "barotropic_sea_water_x_velocity",
    "va": "barotropic_sea_water_y_velocity",
}
_OCEAN_SIGNS = {"s_rho", "lon_rho", "mask_rho", "siglay", "lonc", "elb", "fsm", "east_e"}
_OCEAN_WORDS = re.compile(r"current|water|ocean|u-momentum|v-momentum")
_HEIGHT_IN_WORDS = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ -]?(?:m|met(?:er|re)s?)\b(?! ?[/s])")
_DATUM_KEY = re.compile(r"^(?!.*horizontal).*(datum|vertical_(crs|reference))")
_NO_HEIGHT = re.compile(r"^(p?lev(el)?s?|isobaric.*|pressure.*|hybrid.*|bottom_top.*|.*sigma.*)$")


def describe(dataset: Dataset) -> list[Item]:
    """What the file says of each numeric variable, with what its model's habits imply."""
    known = {name.lower() for name in (*dataset.variables, *dataset.dimensions)}
    is_schism = any("schism" in name for name in known)
    is_ocean, is_wrf = bool(known & _OCEAN_SIGNS), "MAP_PROJ" in dataset.attrs
    items = []
    for variable in dataset.variables.values():
        if not (variable.ndim and attributes.is_numeric(variable)):
            continue
        item, name = _as_stated(dataset, variable), variable.name.lower()
        unnamed = quantity_of(item.standard_name) is None
        if is_schism and name in _SCHISM:
            units = item.units or ("m" if name.startswith("elev") else "m/s")
            item = replace(item, units=units, grid_relative=True)
            items += [replace(item, standard_name=standard) for standard in _SCHISM[name]]
            continue
        in_words = _OCEAN_WORDS.search(attribute(variable, "long_name"))
        if name in _OCEAN and unnamed and (is_ocean or in_words):
            item = replace(item, standard_name=_OCEAN[name])
        if is_wrf and name in ("u10", "v10") and item.grid_relative is None:
            item = replace(item, grid_relative=True)
        items.append(item)
    return items


def _as_stated(dataset: Dataset, variable: Variable) -> Item:
    standard_name = plain(attribute(variable, "standard_name"))
    long_name = attribute(variable, "long_name")
    if not standard_name and quantity_of(plain(long_name)):
        standard_name = plain(long_name)
    # GrADS servers put the units in the long name.
    bracketed = re.findall(r"[(\[]([^()\[\]]+)[)\]]", long_name)
    words = set(plain(f"{standard_name} {variable.name}").split("_"))
    described = set(plain(long_name).split("_"))
    heights_m = wind_levels(dataset, variable)[1]
    return Item(
        name=variable.name,
        units=attribute(variable, "units") or (bracketed[-1] if bracketed else ""),
        standard_name=standard_name,
        height_m=float(min(heights_m, key=distance_from_10_m)) if heights_m.size else None,
        grid_relative=_follows_grid(variable, standard_name, words | described),
        flow=_flow(standard_name, words, described),
        description=" ".join([long_name, *_datums(variable)]),
        title=" ".join(_datums(dataset)),
    )


def _datums(owner: Variable | Dataset) -> list[str]:
    """What its attributes say of a vertical datum."""
    keys = (key for key in owner.attrs if _DATUM_KEY.search(key.lower()))
    return [f"datum {attribute(owner, key)}" for key in keys]


def _flow(standard_name: str, words: set[str], described: set[str]) -> str | None:
    """Whether a direction is 'from' or 'to'. A description's 'from north' proves nothing."""
    if "from" in words:
        return "from"
    stated = "to" in words or standard_name == "direction_of_sea_water_velocity"
    return "to" if stated or described & {"toward", "towards"} else None


def _follows_grid(variable: Variable, standard_name: str, words: set[str]) -> bool | None:
    """Whether a component follows the grid, if stated. Models use 'zonal' for both kinds."""
    if flag := attribute(variable, "GRIB_uvRelativeToGrid"):
        return flag == "1"
    if {"x", "y", "grid"} & set(standard_name.split("_")):
        return True
    return False if words & {"eastward", "northward"} else None


def wind_levels(dataset: Dataset, variable: Variable) -> tuple[str | None, Floats]:
    """The dimension of height, if any, and each level's: NaN if no height, none if unsaid."""
    for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
        axis = dataset.variables.get(dimension)
        if axis is not None and axis.ndim == 1 and _is_height(axis):
            return dimension, _heights_m(axis)
        if _NO_HEIGHT.match(dimension.lower()) and (size > 1 or not _named_height_m(variable)):
            return dimension, np.full(size, np.nan)
    if named_m := _named_height_m(variable):
        return None, np.array([named_m])
    heights_m = []
    for name in attributes.listed(variable):
        axis = dataset.variables.get(name)
        if axis is not None and not axis.ndim and attributes.is_numeric(axis):
            # A lone altitude is the station's, not the instrument's above it.
            if _is_height(axis) and not any(n.startswith("alt") for n in attributes.labels(axis)):
                heights_m += _heights_m(axis).tolist()
            elif _NO_HEIGHT.match(name.lower()):
                heights_m.append(np.nan)
    # xarray lends a variable the heights of all the others, and then none is known to be its own.
    return None, np.array(heights_m[:1] if len(set(heights_m)) < 2 else [np.nan])


def _is_height(axis: Variable) -> bool:
    units = attribute(axis, "units")
    named = any(label.startswith(("height", "alt")) for label in attributes.labels(axis))
    upward = bool(units) and attribute(axis, "positive") == "up"
    return (named or upward) and si_factor(units or "m", LENGTH) is not None


def _heights_m(axis: Variable) -> Floats:
    factor = si_factor(attribute(axis, "units") or "m", LENGTH)
    return np.atleast_1d(axis[...]) * (factor or np.nan)


def _named_height_m(variable: Variable) -> float | None:
    for key in ("height", "sensor_height", "height_above_ground", "level", "long_name"):
        if match := _HEIGHT_IN_WORDS.search(attribute(variable, key)):
            return float(match[1])
        if "height" in key and re.fullmatch(r"\d+\.?\d*", attribute(variable, key)):
            return float(attribute(variable, key)) or None
    pattern = r"(?<![a-z])(?:[uv]|si|wdir)(\d{2,3})m?$|^(\d+)[uv]$|(\d+)m(?!b)"
    match = re.search(pattern, variable.name.lower())
    return float(next(filter(None, match.groups()))) if match else None
