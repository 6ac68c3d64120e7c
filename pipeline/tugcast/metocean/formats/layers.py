"""A current's layers: bringing them to fixed depths, and refusing those far below any keel."""

import math
from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.metocean.formats.conversion import noting
from tugcast.metocean.formats.recognition import EXPORT_SURFACE
from tugcast.metocean.reader import Patch

DEEPEST_KEEL_M = 25.0
_NEAR_SURFACE_M = 6.0


def too_deep(top_m: float) -> InputError:
    """The refusal of a current whose top layer is that far down."""
    return InputError(f"its top layer is {top_m:.0f} m down, far below the draft. {EXPORT_SURFACE}")


def with_top_checked(patch: Patch, top_m: float) -> Patch:
    """The current, with a note if its top layer is well down. Refuses one under any keel."""
    if top_m > DEEPEST_KEEL_M:
        raise too_deep(top_m)
    if top_m > _NEAR_SURFACE_M:
        assumed = f"its top layer is {top_m:.0f} m down, and stands for the water above"
        return noting(patch, assumed=assumed)
    return patch


def to_fixed_depths(patch: Patch, below_surface_m: Floats, down_to_m: float) -> Patch:
    """The patch with its layers interpolated to every metre from the surface to `down_to_m`.

    `below_surface_m` broadcasts against the values, shaped (member, time, layer, node), and is NaN
    where there is no such layer.

    Under a column's deepest layer its mean holds: the slow water on the model's bed says nothing
    of a basin that is dredged deeper than the model knows.
    """
    fixed_m = np.arange(math.ceil(down_to_m) + 1.0)
    depths_m = np.broadcast_to(below_surface_m, patch.values.shape)
    order = np.argsort(depths_m, axis=2)
    last = np.maximum(np.isfinite(depths_m).sum(axis=2, keepdims=True) - 1, 0)
    # Absent layers sort last, and repeat the deepest so as to add nothing.
    held = np.take_along_axis(order, np.minimum(np.arange(order.shape[2])[:, None], last), axis=2)
    depths_m = np.take_along_axis(depths_m, held, axis=2)
    values = np.take_along_axis(patch.values, held, axis=2)

    top, bed_m = values[:, :, :1], depths_m[:, :, -1:]
    flux = top * depths_m[:, :, :1] + np.expand_dims(np.trapezoid(values, depths_m, axis=2), 2)
    mean = np.where(bed_m > 0, flux * (1 / np.where(bed_m > 0, bed_m, np.nan)), top)
    levels = []
    for depth_m in fixed_m:
        under = np.minimum((depths_m < depth_m).sum(axis=2, keepdims=True), last)
        pair = (np.maximum(under - 1, 0), under)
        upper_m, lower_m = (np.take_along_axis(depths_m, index, axis=2) for index in pair)
        upper, lower = (np.take_along_axis(values, index, axis=2) for index in pair)
        share = (depth_m - upper_m) / np.where(lower_m > upper_m, lower_m - upper_m, np.inf)
        levels.append(np.where(depth_m > bed_m, mean, upper + (lower - upper) * share))

    fixed = replace(patch, values=np.concatenate(levels, axis=2), depths_m=fixed_m)
    fixed = noting(fixed, recognised=f"{values.shape[2]} layers that follow the bed or surface")
    wet = np.isfinite(top).any(axis=(0, 1, 2))
    nearest = np.where(wet, np.abs(patch.grid.nodes_m), np.inf).argmin()
    if wet.any() and np.nanmax(bed_m[..., nearest], initial=0) < 0.8 * down_to_m:
        assumed = "its layers stop short of the deepest draft, and their mean is used below them"
        return noting(fixed, assumed=assumed)
    return fixed


def by_elevation(
    patch: Patch, elevation_m: Floats, surface_m: Floats | float, down_to_m: float
) -> Patch:
    """As `to_fixed_depths`, for layers at heights above a datum.

    Layers that are out of the water have no value.
    """
    wet_m = np.where(np.isnan(patch.values), np.nan, elevation_m)
    top_m = np.fmax(surface_m, np.fmax.reduce(wet_m, axis=2, keepdims=True))
    return to_fixed_depths(patch, top_m - wet_m, down_to_m)
