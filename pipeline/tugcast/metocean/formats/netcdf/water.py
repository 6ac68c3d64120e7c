"""What a NetCDF file says of land, drying and the depth of water."""

import re

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.places import Place
from tugcast.metocean.formats.netcdf.times import ModelRun
from tugcast.metocean.formats.netcdf.values import Picks, read

_ONE_ON_LAND = {"land_binary_mask", "land_mask", "landmask", "lsm"}
_ZERO_ON_LAND = {
    *("sea_binary_mask", "sea_mask", "mask", "tmask", "fsm"),
    *("mask_rho", "mask_u", "mask_v"),
}
_LEGENDS = (
    re.compile(r"\b(?P<value>[01]) ?(=|:|for|is|over) ?(?P<meaning>land|sea|water|ocean)"),
    re.compile(r"(?P<meaning>land|sea|water|ocean) ?[=:(] ?(?P<value>[01])\b"),
)
_ONE_WHEN_DRY = {"wetdry_node", "wetdry_elem", "dryflagnode", "dryflagelement"}
_ZERO_WHEN_DRY = {"wetdry_mask_rho", "wetdry_mask", "wet_cells", "wet_nodes"}
_SURFACE_NAMES = {"zeta", "elev", "elevation", "elb", "ssh", "mesh2d_s1"}
_BED_HEIGHTS = {"mesh2d_flowelem_bl", "flowelem_bl", "bedlevel", "bed_level"}
_DRY_BELOW_M = 0.15


def land(dataset: Dataset, plane: Picks) -> Flags:
    """Where a mask over these dimensions marks land. Of a mask in layers, the first counts."""
    for variable in dataset.variables.values():
        labels = attributes.labels(variable)
        fits = plane and set(plane) <= set(variable.dimensions) and attributes.is_numeric(variable)
        if fits and labels & (_ONE_ON_LAND | _ZERO_ON_LAND):
            values = read(variable, plane)
            return values > 0.5 if _is_one_on_land(variable) else np.abs(values) < 0.5
    return np.zeros([indices.size for indices in plane.values()], dtype=bool)


def _is_one_on_land(mask: Variable) -> bool:
    """By the mask's own legend, else by a model's name for it, else by its standard name."""
    legend = " ".join(attribute(mask, name) for name in ("long_name", "comment", "description"))
    for pattern in _LEGENDS:
        if match := pattern.search(legend):
            return (match["value"] == "1") == (match["meaning"] == "land")
    meanings = attribute(mask, "flag_meanings").split()
    if attribute(mask, "flag_values").lstrip("[ ").startswith("1"):
        meanings.reverse()
    at_zero = attribute(mask, "option_0") or next(iter(meanings), "")
    if at_zero.startswith(("land", "sea", "water", "ocean")):
        return not at_zero.startswith("land")
    # ROMS's masks are often published as land_binary_mask, which means the opposite.
    by_model = mask.name.lower() in _ZERO_ON_LAND - {"mask"}
    return not by_model and bool(attributes.labels(mask) & _ONE_ON_LAND)


def over_time(variable: Variable, place: Place, run: ModelRun) -> Floats:
    """A variable in the cut, shaped (time, node), or (1, node) if it does not vary."""
    return np.asarray(place.read(variable, run.picks)[(0,) * len(run.fixed)])


def water_depth_m(dataset: Dataset, place: Place, run: ModelRun) -> tuple[Floats, Floats] | None:
    """The still depth and the height of the surface over it, each shaped (time, node)."""
    flat = _flat_variables(dataset, place, run)
    for variable in flat:
        if attribute(variable, "standard_name") == "sea_floor_depth_below_sea_surface":
            return over_time(variable, place, run), np.zeros((1, 1))
    if (bed := next((v for v in flat if v.name.lower() in _BED_HEIGHTS), None)) is not None:
        return -over_time(bed, place, run), np.nan_to_num(surface_m(dataset, place, run))
    bed = next(filter(_is_bed, flat), None)
    if bed is None or not ((still_m := over_time(bed, place, run)) > 0).any():
        return None
    return still_m, np.nan_to_num(surface_m(dataset, place, run))


def surface_m(dataset: Dataset, place: Place, run: ModelRun) -> Floats:
    """The height of the surface, shaped (time, node); NaN if the file does not give it."""
    for variable in _flat_variables(dataset, place, run):
        if variable.name.lower() in _SURFACE_NAMES and (
            run.dimension in variable.dimensions or not run.dimension
        ):
            rise_m = over_time(variable, place, run)
            return np.where(np.abs(rise_m) < 900, rise_m, np.nan)
    return np.full((1, 1), np.nan)


def _flat_variables(dataset: Dataset, place: Place, run: ModelRun) -> list[Variable]:
    allowed = filter(None, (*place.dimensions, place.corner_dimension, *run.picks))
    return [variable for variable in attributes.within(dataset, allowed) if place.holds(variable)]


def _is_bed(variable: Variable) -> bool:
    stated = attribute(variable, "standard_name").startswith("sea_floor_depth")
    named = variable.name.lower() in ("h", "depth", "bathymetry", "mesh2d_bldepth")
    return (stated or named) and attribute(variable, "positive") != "up"


def drying(dataset: Dataset, place: Place, run: ModelRun) -> Flags:
    """The nodes that the file marks as dry at some step, or that have next to no water."""
    dries = np.zeros(place.cut.grid.nodes_m.size, dtype=bool)
    for variable in attributes.within(dataset, (*place.dimensions, *run.picks)):
        name = variable.name.lower()
        if name in _ONE_WHEN_DRY | _ZERO_WHEN_DRY and place.holds(variable):
            flags = over_time(variable, place, run)
            dries |= (flags > 0.5 if name in _ONE_WHEN_DRY else flags < 0.5).any(axis=0)
    if depth := water_depth_m(dataset, place, run):
        dries |= (depth[0] + depth[1] < _DRY_BELOW_M).any(axis=0)
    return dries
