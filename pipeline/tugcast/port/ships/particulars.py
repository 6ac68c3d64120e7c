"""A hull from what the register knows, with every estimate said. See docs/method.md."""

from dataclasses import replace

import numpy as np

from tugcast.errors import InputError
from tugcast.physics.ship import Hull
from tugcast.port.records import RegisteredShip
from tugcast.port.ships.types import PROPORTIONS, ShipType

_LPP_PER_LOA = 0.96
_LOADED_DRAFT_PER_BEAM = 0.37


def hull_at(
    vessel: RegisteredShip, draft_m: float | None, water_density_kg_m3: float
) -> tuple[Hull, list[str]]:
    """The hull at a booking's draft, or at the register's without one, and the assumptions."""
    register_draft_m = vessel.draft_m or draft_m
    if register_draft_m is None:
        raise InputError("no draft is known. Give draft_m in the register or the booking.")
    hull, assumptions = _complete(vessel, register_draft_m, water_density_kg_m3)
    _check_plausible(hull)
    if draft_m and draft_m != hull.draft_m:
        hull = _redraft(hull, draft_m, keeps_windage=vessel.type is ShipType.CONTAINER)
        _check_plausible(hull)
        assumptions.append(
            f"Estimated for the booked draft of {draft_m:g} m from the register's "
            f"{register_draft_m:g} m: displacement "
            f"{hull.volume_m3 * water_density_kg_m3 / 1000:,.0f} t, lateral windage "
            f"{hull.lateral_windage_m2:,.0f} m2."
        )
    return hull, assumptions


def _complete(
    vessel: RegisteredShip, draft_m: float, density_kg_m3: float
) -> tuple[Hull, list[str]]:
    usual = PROPORTIONS[vessel.known_type]
    estimates = []

    def known_or(value: float | None, estimate: float, label: str) -> float:
        if value is None:
            estimates.append(label.format(estimate))
        return value or estimate

    loa_m = vessel.loa_m
    lpp_m = known_or(vessel.lpp_m, _LPP_PER_LOA * loa_m, "Lpp {:.0f} m")
    beam_m = known_or(vessel.beam_m, loa_m / usual.length_per_beam, "beam {:.1f} m")
    displacement_t = known_or(
        vessel.displacement_t,
        usual.block_coefficient * lpp_m * beam_m * draft_m * density_kg_m3 / 1000,
        "displacement {:,.0f} t",
    )
    heights_m = usual.side_height_m
    height_m = float(np.interp(loa_m, list(heights_m), list(heights_m.values())))
    if usual.ballast_wind:
        height_m += max(_LOADED_DRAFT_PER_BEAM * beam_m - draft_m, 0.0)
    hull = Hull(
        loa_m=loa_m,
        lpp_m=lpp_m,
        beam_m=beam_m,
        draft_m=draft_m,
        volume_m3=1000 * displacement_t / density_kg_m3,
        lateral_windage_m2=known_or(
            vessel.lateral_windage_m2, height_m * loa_m, "lateral windage {:,.0f} m2"
        ),
        frontal_windage_m2=known_or(
            vessel.frontal_windage_m2,
            (height_m + usual.front_extra_m) * beam_m,
            "frontal windage {:,.0f} m2",
        ),
        midship_coefficient=vessel.midship_coefficient,
    )
    text = (
        f"Estimated from type ({vessel.type}) and size, on the high side: {', '.join(estimates)}."
    )
    return hull, [text] if estimates else []


def _redraft(hull: Hull, draft_m: float, *, keeps_windage: bool) -> Hull:
    """The hull at another draft.

    `keeps_windage`: a deeper container ship has more boxes on deck, so it shows no less side.
    """
    waterplane = (1 + 2 * hull.block_coefficient) / 3
    growth = (draft_m / hull.draft_m) ** (waterplane / hull.block_coefficient)
    rise_m = hull.draft_m - draft_m
    if keeps_windage:
        rise_m = max(rise_m, 0.0)
    return replace(
        hull,
        draft_m=draft_m,
        volume_m3=min(hull.volume_m3 * growth, 0.99 * hull.lpp_m * hull.beam_m * draft_m),
        lateral_windage_m2=hull.lateral_windage_m2 + rise_m * hull.loa_m,
        frontal_windage_m2=hull.frontal_windage_m2 + rise_m * hull.beam_m,
    )


def _check_plausible(hull: Hull) -> None:
    """Wide bounds, to catch feet for metres, a lost digit or a shifted column."""
    for ratio, value, least, most in (
        ("lpp_m / loa_m", hull.lpp_m / hull.loa_m, 0.7, 1.0),
        ("loa_m / beam_m", hull.loa_m / hull.beam_m, 2.0, 15.0),
        ("draft_m / beam_m", hull.draft_m / hull.beam_m, 0.08, 0.65),
        ("the block coefficient, from displacement_t,", hull.block_coefficient, 0.25, 1.0),
        ("lateral_windage_m2 / loa_m", hull.lateral_windage_m2 / hull.loa_m, 2.0, 80.0),
        ("frontal_windage_m2 / beam_m", hull.frontal_windage_m2 / hull.beam_m, 2.0, 100.0),
        (
            "frontal_windage_m2 / lateral_windage_m2",
            hull.frontal_windage_m2 / hull.lateral_windage_m2,
            0.0,
            1.0,
        ),
    ):
        if not least <= value <= most:
            raise InputError(
                f"at a draft of {hull.draft_m:g} m {ratio} is {value:.3g}, where ships have "
                f"{least:g} to {most:g}. Check those figures and their units."
            )
