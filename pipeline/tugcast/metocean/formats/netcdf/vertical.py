"""How deep each layer of a NetCDF current lies."""

from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats, Ints
from tugcast.errors import InputError
from tugcast.metocean.formats.layers import DEEPEST_KEEL_M, too_deep
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.netcdf.places import Place
from tugcast.metocean.formats.netcdf.times import ModelRun
from tugcast.metocean.formats.netcdf.water import surface_m, water_depth_m
from tugcast.metocean.formats.recognition import EXPORT_SURFACE
from tugcast.metocean.formats.units import LENGTH, si_factor

_SIGMA_NAMES = ("ocean_s", "s_rho", "siglay", "sigma", "zz")
_OCEAN_AXES = ("depth", "ocean_s", "s_rho", "siglay")
_ELEVATION_NAMES = {"zcor", "zcoordinates", "z_rho", "mesh2d_flowelem_zcc", "altitude"}


@dataclass(frozen=True, eq=False)
class Layers:
    """The layers to read. Exactly one way of placing them is set.

    Heights and depths by node are shaped (time, layer, node), with 1 for what does not vary.
    """

    picks: Ints
    fixed_m: Floats | None = None
    below_surface_m: Floats | None = None
    elevation_m: Floats | None = None
    surface_m: Floats | float = np.nan
    assumed: str = ""


def find_layers(
    dataset: Dataset, dimension: str, place: Place, run: ModelRun, down_to_m: float
) -> Layers:
    """The layers of a current to read along `dimension`, and how deep each lies."""
    every = np.arange(dataset.dimensions[dimension])

    def by_layer(variable: Variable) -> Floats:
        values = place.read(variable, {**run.picks, dimension: every})
        return np.asarray(values[(0,) * len(run.fixed)])

    allowed = filter(None, (dimension, *place.dimensions, place.corner_dimension, *run.picks))
    along = [v for v in attributes.within(dataset, allowed) if dimension in v.dimensions]
    along.sort(key=lambda v: v.name not in ("zz", dimension))
    if elevation := [v for v in along if attributes.labels(v) & _ELEVATION_NAMES]:
        elevation_m = by_layer(max(elevation, key=lambda v: v.ndim))
        rise_m = surface_m(dataset, place, run)[:, None]
        under_m = np.nan_to_num(rise_m) - elevation_m
        highest = np.nan_to_num(np.where(np.abs(under_m) < 12_000, under_m, np.nan), nan=np.inf)
        if np.inf > (top_m := highest.min(initial=np.inf)) > DEEPEST_KEEL_M:
            raise too_deep(top_m)
        return Layers(every, elevation_m=elevation_m, surface_m=rise_m)
    sigma = next((v for v in along if any(map(_is_sigma, attributes.labels(v)))), None)
    if sigma is not None:
        fraction = _fraction_of_depth(by_layer(sigma), attribute(sigma, "positive"))
    elif fixed := next(filter(None, (_fixed(v, down_to_m) for v in along if v.ndim == 1)), None):
        return fixed
    else:
        even = ((every + 0.5) / every.size)[None, :, None]
        fraction = {"s_rho": even[:, ::-1], "siglay": even}.get(dimension)
    if fraction is None:
        raise InputError(
            f"its dimension '{dimension}' is not depth below the surface. Export the depths, or "
            "set variables.current_u and variables.current_v to a depth-averaged current."
        )

    lacking = _check_top(fraction)
    depth = water_depth_m(dataset, place, run)
    if depth is None:
        top = np.nan_to_num(fraction, nan=1.0).mean(axis=(0, 2)).argmin(keepdims=True)
        return Layers(
            top, fixed_m=np.zeros(1), assumed="it gives no depth, so its top layer is used"
        )
    still_m, rise_m = (part[:, None] for part in depth)
    stretched = _stretch(dataset, sigma, dimension, fraction, still_m)
    assumed = ""
    if stretched is None and down_to_m:
        assumed = "its stretching is not given, so layers are evenly spaced"
    below_m = (fraction if stretched is None else stretched) * np.maximum(still_m + rise_m, 0.0)
    return Layers(every, below_surface_m=below_m, assumed=lacking or assumed)


def lone_layer(dataset: Dataset, variable: Variable) -> Layers:
    """The one layer of a current that has no others, at its depth if the file gives that."""
    first = np.zeros(1, dtype=np.intp)
    for axis in (a for a in attributes.within(dataset, variable.dimensions) if a.size == 1):
        # A scalar may belong to other variables, such as a weather model's in the same file.
        labels = attributes.labels(axis)
        is_own = axis.ndim or any(label.startswith(_OCEAN_AXES) for label in labels)
        if is_own and any(map(_is_sigma, labels)):
            fraction = _fraction_of_depth(axis[...].reshape(1, 1, 1), attribute(axis, "positive"))
            if fraction is not None:
                return Layers(first, fixed_m=np.zeros(1), assumed=_check_top(fraction))
        elif is_own and (layers := _fixed(axis, 0.0)):
            return layers
    return Layers(first, fixed_m=np.zeros(1))


def _check_top(fraction: Floats) -> str:
    """What to say of layers whose upper ones were cut away. Refuses those of the lower half.

    `fraction` is of the depth, shaped (time, layer, node).
    """
    known = np.ma.masked_invalid(fraction).mean(axis=(0, 2)).compressed()
    top, second = np.sort(np.append(known, [np.nan, np.nan]))[:2]
    if top > 0.51:
        raise InputError(f"its only layers are near the bed, far below the draft. {EXPORT_SURFACE}")
    if top > 0.1 and top > second - top:
        return f"its top layer is {top:.0%} of the way to the bed, and stands for the water above"
    return ""


def _is_sigma(label: str) -> bool:
    return label.startswith(_SIGMA_NAMES) or label.endswith("_sigma")


def _fraction_of_depth(sigma: Floats, positive: str) -> Floats | None:
    """A sigma coordinate as a fraction of the depth: 0 at the surface and 1 at the bed."""
    if (np.abs(sigma) > 1.001).any():
        return None
    if not (sigma > 0).any() or positive == "down":
        return np.abs(sigma)
    return 1 - sigma if positive == "up" else None


def _stretch(
    dataset: Dataset, sigma: Variable | None, dimension: str, fraction: Floats, still_m: Floats
) -> Floats | None:
    """The fraction of the depth by CF's s-coordinate formulas; None if their terms are absent."""
    kind = "" if sigma is None else attribute(sigma, "standard_name")
    if not (kind.startswith("ocean_s_") or dimension == "s_rho"):
        return fraction
    words = (
        [] if sigma is None else attributes.text(sigma, "formula_terms").replace(":", " ").split()
    )
    names = {"C": "Cs_r", "depth_c": "hc", "a": "theta_s", "b": "theta_b", "form": "Vtransform"}
    names |= dict(zip(words[::2], words[1::2], strict=False))
    terms = {
        term: dataset.variables[name][...].reshape(1, -1, 1)
        for term, name in names.items()
        if name in dataset.variables
        and dataset.variables[name].ndim <= 1
        and term not in ("depth", "eta")
    }
    if "C" in terms:
        curve = -terms["C"]
    elif kind == "ocean_s_coordinate" and {"a", "b"} <= set(terms) and terms["a"].all():
        a, b = terms["a"], terms["b"]
        curve = (1 - b) * np.sinh(a * fraction) / np.sinh(a) - b * (
            np.tanh(a * (0.5 - fraction)) / (2 * np.tanh(a / 2)) - 0.5
        )
    else:
        return None
    if "depth_c" not in terms or not np.isfinite(curve + terms["depth_c"]).all():
        return None
    critical_m, still_m = terms["depth_c"], np.maximum(still_m, 0.1)
    if kind.endswith("g2") or (not kind.endswith("g1") and np.any(terms.get("form") == 2)):
        return np.asarray((critical_m * fraction + still_m * curve) / (critical_m + still_m))
    critical_m = np.minimum(critical_m, still_m)
    return np.asarray((critical_m * fraction + (still_m - critical_m) * curve) / still_m)


def _fixed(axis: Variable, down_to_m: float) -> Layers | None:
    """The layers from the top to the first at or below `down_to_m`, if the axis is depth."""
    units, positive = attribute(axis, "units"), attribute(axis, "positive")
    depths_m = axis[...].ravel() * (si_factor(units or "m", LENGTH) or np.nan)
    named = any(label.startswith("depth") for label in attributes.labels(axis))
    measured = units and (positive or "z" in {*attributes.labels(axis), attribute(axis, "axis")})
    one_sign = (depths_m >= 0).all() or (depths_m <= 0).all()
    above_bed = positive == "up" and (depths_m > 0).any()
    if not ((named or measured) and one_sign) or above_bed:
        return None
    depths_m, order = np.unique(np.abs(depths_m), return_index=True)
    count = int(np.searchsorted(depths_m, down_to_m)) + 1
    return Layers(order[:count], fixed_m=depths_m[:count])
