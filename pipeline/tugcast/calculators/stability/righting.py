"""A loading condition's righting levers, from its table, the cross curves or the hull."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tugcast.arrays import Floats
from tugcast.calculators.seawater import DENSITY_T_M3
from tugcast.calculators.stability.case import Loading, StabilityCase
from tugcast.calculators.stability.flotation import HEELS_DEG, float_hull, outward
from tugcast.calculators.stability.mesh import Mesh
from tugcast.errors import InputError

GzSource = Literal["table", "cross_curves", "hull"]

_METRES = {"m": 1.0, "mm": 0.001, "ft": 0.3048}


@dataclass(frozen=True)
class Righting:
    """A loading condition's GZ by heel and its GM, with where they came from."""

    source: GzSource
    heel_deg: Floats
    gz_m: Floats
    gm_m: float
    warnings: list[str]


def righting(case: StabilityCase, loading: Loading) -> Righting:
    """The righting levers from the condition's table, else the cross curves, else the hull."""
    source: GzSource
    if loading.gz:
        source, heel_deg, gz_m = "table", np.array(loading.gz.heel_deg), np.array(loading.gz.gz_m)
    elif case.cross_curves:
        source = "cross_curves"
        heel_deg, gz_m = case.cross_curves.levers(loading.displacement_t, _given(loading.kg_m))
    else:
        assert case.hull
        return _from_hull(case, case.hull, loading)
    gm_m, warnings = _given(loading.gm_m), []
    if (step_deg := np.diff(heel_deg)[heel_deg[:-1] < 40].max()) > 10:
        warnings.append(f"its levers are up to {step_deg:g} deg apart, so the areas are coarse.")
    if 0.1 <= heel_deg[1] <= 10:
        warnings += _disagreement(gm_m, (gz_m[1] - gz_m[0]) / math.sin(math.radians(heel_deg[1])))
    return Righting(source, heel_deg, gz_m, gm_m, warnings)


def _given(value: float | None) -> float:
    assert value is not None, "StabilityCase checks what each source of GZ needs"
    return value


def _disagreement(stated_m: float, implied_m: float) -> list[str]:
    if abs(stated_m - implied_m) <= 0.1 + 0.15 * abs(stated_m):
        return []
    return [
        f"gm_m is {stated_m:g} m, but its levers imply {implied_m:.2f} m. "
        "Check that both are for this condition, and in metres."
    ]


def _from_hull(case: StabilityCase, hull: Mesh, loading: Loading) -> Righting:
    triangles = np.array(hull.vertices)[np.array(hull.faces)] * _METRES[case.hull_unit]
    _check_axes(case, triangles)
    triangles, enclosed_m3 = outward(triangles)
    if loading.displacement_t >= 0.99 * DENSITY_T_M3 * enclosed_m3:
        raise InputError(
            f"the hull floats at most {DENSITY_T_M3 * enclosed_m3:,.0f} t, and would sink. "
            "Check displacement_t, and that the mesh reaches the deck."
        )
    afloat = float_hull(
        triangles, loading.displacement_t / DENSITY_T_M3, _given(loading.kg_m), loading.lcg_m
    )
    drafts = f"the hull floats at z = {afloat.draft_m:.2f} m, but draft_m is {loading.draft_m:g}."
    remedy = "Check displacement_t, and that z = 0 is the baseline of kg_m."
    mismatch = abs(afloat.draft_m / loading.draft_m - 1)
    if mismatch > 0.3:
        raise InputError(f"{drafts} {remedy}")
    warnings = [f"{drafts} {remedy}"] if mismatch > 0.05 else []
    if loading.gm_m is not None:
        warnings += _disagreement(loading.gm_m, afloat.gm_m)
    gm_m = afloat.gm_m if loading.gm_m is None else min(afloat.gm_m, loading.gm_m)
    return Righting("hull", HEELS_DEG, afloat.gz_m, gm_m, warnings)


def _check_axes(case: StabilityCase, triangles: Floats) -> None:
    """Refuse a hull that is not the tug's size.

    STL files state neither unit nor axes, and a wrong one gives plausible levers.
    """
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    length_m, beam_m, height_m = high - low
    if not (0.8 < length_m / case.lpp_m < 1.4 and 0.85 < beam_m / case.beam_m < 1.15):
        raise InputError(
            f"the hull measures {length_m:,.5g} by {beam_m:,.5g} by {height_m:,.5g} m, which does "
            "not fit lpp_m and beam_m. Set hull_unit, or export it with x along and z up."
        )
    if abs(middle_m := (low[1] + high[1]) / 2) > 0.01 * beam_m:
        raise InputError(
            f"the hull's centreline is at y = {middle_m:.3g} m. Export it centred on y = 0."
        )
