"""Rehearsing the swing of a case file, in its steady conditions."""

from collections.abc import Sequence

from tugcast.physics.ship import Ship
from tugcast.planning.rehearsing.answer import Rehearsal
from tugcast.planning.rehearsing.order import ENDS, numbered_tugs, planned_swing, rehearse, scene_of
from tugcast.port.swing_case import SwingCase
from tugcast.rehearsal.basin import Circle
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.weather import Weather
from tugcast.units import KNOT_MS, vector_towards

_USUAL_BASIN_PER_LOA = 1.5


def case_scene(case: SwingCase, ship: Ship) -> Scene:
    """A case's ship, swing and basin."""
    plan, settings = case.swing, case.rehearsal
    swing = planned_swing(
        plan.start_heading_deg, plan.angle_deg, plan.direction, case.method.pace(plan)
    )
    basin = Circle(settings.basin_diameter_m or _USUAL_BASIN_PER_LOA * ship.hull.loa_m)
    return scene_of(ship, swing, basin, case.method, settings)


def case_weather(case: SwingCase, design_wind_kn: float) -> Weather:
    """A case's conditions, with gusts that reach the design wind."""
    given = case.conditions
    return Weather.steady(
        given.wind_ms,
        design_wind_kn * KNOT_MS,
        vector_towards(given.current_kn * KNOT_MS, given.current_to_deg),
        given.depth_m,
    )


def rehearse_case(
    case: SwingCase, ship: Ship, design_wind_kn: float, required_t: Sequence[float]
) -> Rehearsal:
    """Rehearse a case's own tugs or, at an end where it gives none, the required pull."""
    settings, swl_t = case.rehearsal, case.vessel.bollard_swl_t
    assumptions, tugs = [], []
    given_t = settings.fore_tugs_t, settings.aft_tugs_t
    for end, own_t, end_t in zip(ENDS, given_t, required_t, strict=True):
        if own_t is None:
            own_t = (end_t,) if end_t else ()
            assumptions.append(
                f"No {end}_tugs_t is given, so that end has just its required pull, as one tug."
            )
        elif swl_t and max(own_t, default=0) > swl_t:
            own_t = tuple(min(pull_t, swl_t) for pull_t in own_t)
            assumptions.append(
                f"No {end} tug counts for more than the bollards' safe load of {swl_t:g} t."
            )
        tugs.append(numbered_tugs(end, own_t))
    if settings.basin_diameter_m is None:
        assumptions.append(
            f"No basin_diameter_m is given, so the basin is assumed to be {_USUAL_BASIN_PER_LOA} "
            f"times her length across: {_USUAL_BASIN_PER_LOA * ship.hull.loa_m:.0f} m."
        )
    weather = case_weather(case, design_wind_kn)
    return rehearse(case_scene(case, ship), weather, tugs, assumptions).answer
