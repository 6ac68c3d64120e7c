"""One swing in given conditions."""

from pathlib import Path
from typing import Any

import numpy as np

from tugcast.errors import InputError
from tugcast.inputs.schema import read_toml
from tugcast.inputs.text_file import read_saved
from tugcast.physics import inertia
from tugcast.physics.extremes import Wind, extremes
from tugcast.physics.loads import STATIONS
from tugcast.physics.steps import plan_steps
from tugcast.physics.swing import Conditions, design_wind, simulate, water_forces
from tugcast.planning.explain.caveats import basis, model_limits
from tugcast.planning.phases.peaks import find_peak, rounded_up_t, tonnes
from tugcast.planning.rehearsing.case import rehearse_case
from tugcast.planning.results import DISCLAIMER
from tugcast.port.ships.model import model_ship
from tugcast.port.swing_case import SwingCase
from tugcast.units import KNOT_MS, vector_towards


def swing_file(path: Path, *, rehearse: bool = False) -> dict[str, Any]:
    """The answer of `tugcast swing` for a case file, as JSON.

    With `rehearse` it has a `rehearsal`, which is null in water too shallow.
    """
    return swing_answer(str(path), *read_toml(read_saved(path), SwingCase), rehearse=rehearse)


def swing_answer(
    name: str, case: SwingCase, warnings: list[str], *, rehearse: bool
) -> dict[str, Any]:
    """The same for a case that has been read. A fault is said to be in `name`."""
    try:
        answer = swing_case(case) | {"warnings": warnings}
    except InputError as error:
        raise InputError(f"{name}: vessel: {error}") from None
    try:
        return answer | {"rehearsal": _rehearsal(case, answer)} if rehearse else answer
    except InputError as error:
        raise InputError(f"{name}: swing: {error}") from None


def _rehearsal(case: SwingCase, answer: dict[str, Any]) -> dict[str, Any] | None:
    if answer["too_shallow"]:
        return None
    ship, _ = model_ship(case.vessel, case.method, case.coefficients.own())
    required_t = [answer[end]["required_pull_t"] for end in ("fore", "aft")]
    return rehearse_case(case, ship, answer["design_wind_kn"], required_t).model_dump()


def swing_case(case: SwingCase) -> dict[str, Any]:
    """The answer as JSON. In water too shallow, `too_shallow` is true and the forces are null."""
    ship, assumptions = model_ship(case.vessel, case.method, case.coefficients.own())
    plan, given, method = case.swing, case.conditions, case.method.for_physics()
    steps = plan_steps(
        plan.start_heading_deg, plan.angle_deg, plan.direction, *case.method.pace(plan)
    )
    conditions = Conditions(
        wind_ms=np.full((1, 1, 1), given.wind_ms),
        gust_ms=np.full((1, 1, 1), given.gust_kn * KNOT_MS),
        current_ms=np.full(
            (1, 1, 1, STATIONS.size),
            vector_towards(given.current_kn * KNOT_MS, given.current_to_deg),
        ),
        depth_m=np.full((1, 1, 1), given.depth_m),
    )
    swing = simulate(ship, steps, conditions, method)
    hull, density = ship.hull, method.water_density_kg_m3
    answer: dict[str, Any] = {
        "vessel": case.vessel.name,
        "basis": basis(case.method),
        "disclaimer": DISCLAIMER,
        "too_shallow": bool(swing.too_shallow.any()),
        "design_wind_kn": round(abs(design_wind(conditions, method).item()) / KNOT_MS, 2),
        "ship_inertia_kg_m2": inertia.ship_inertia_kg_m2(hull, density),
        "deep_added_inertia_kg_m2": inertia.deep_added_inertia_kg_m2(hull, density),
        "duration_s": round(float(steps.seconds[-1]), 2),
        "assumptions": assumptions
        + model_limits(ship, given.current_kn * KNOT_MS, given.depth_m, "in this swing"),
    }
    if answer["too_shallow"]:
        unknown = ("shallow_water_factor", "fore_peak_t", "aft_peak_t", "fore", "aft")
        return answer | dict.fromkeys(unknown) | {"steps": []}

    answer["shallow_water_factor"] = round(swing.shallow_water_factor.item(), 4)
    ends = {"fore": swing.fore, "aft": swing.aft}
    water, wind = water_forces(ship, steps, conditions, method), Wind.of(conditions, method)
    required_n = extremes(ship, steps, water, wind, method, case.method.safety_margin).peak_n[0, 0]
    peaks = [find_peak(swing, steps, end, 0) for end in (0, 1)]
    for (name, end), peak, end_n in zip(ends.items(), peaks, required_n, strict=True):
        answer[f"{name}_peak_t"] = peak.pull_t
        answer[name] = {
            "required_pull_t": float(rounded_up_t(end_n)),
            "reversal": bool(end.reversal.any()),
            "peak": peak.model_dump(),
        }
    answer["steps"] = [
        {
            "turned_deg": round(float(steps.turned_deg[i]), 2),
            "seconds": round(float(steps.seconds[i]), 2),
            "heading_deg": round(float(steps.heading_deg[i]), 2),
            "x_t": tonnes(swing.fore.x_n[0, 0, i]),
            **{f"{name}_y_t": tonnes(end.y_n[0, 0, i]) for name, end in ends.items()},
            **{f"{name}_pull_t": tonnes(end.pull_n[0, 0, i]) for name, end in ends.items()},
        }
        for i in range(steps.seconds.size)
    ]
    return answer
