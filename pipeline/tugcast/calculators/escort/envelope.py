"""What an escort tug can hold at one speed: its best state, and its forces by towline angle."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from tugcast.calculators.answers import Chart, Figures, Series, amount
from tugcast.calculators.cases import described
from tugcast.calculators.escort.equilibrium import TOWLINE_DEG, Balance, Tug

SOURCE = "After Yastreba 2018, doi:10.15589/SMI20180203"
SUBSTITUTE = (
    "The paper's hull equations are lost, and these are a substitute, uncertain by about 35%. "
    "For the paper's hull with 60 t of pull, they give 54 t of steering force at 10 kn, "
    "where it reports 69.9 t."
)


class BestState(Figures):
    """The forces and angles at which a tug steers hardest, at one speed."""

    speed_kn: Annotated[float, amount("Speed", "kn")]
    steering_t: Annotated[float, amount("Steering", "t")]
    braking_t: Annotated[float, amount("Braking", "t")]
    towline_deg: Annotated[float, amount("Towline", "deg")]
    drift_deg: Annotated[float, amount("Drift", "deg")]
    thruster_deg: Annotated[float, described("Thrusters", "deg")]
    heeling_lever_m: Annotated[float, amount("Lever", "m")]
    limited_by: Annotated[Literal["thrust", "heel", "hull"], described("Limit")]


def best_state(tug: Tug, speed_kn: float) -> BestState | None:
    """The state of most steering force, or None if the tug can hold no pull."""
    found = Balance(tug, speed_kn).most_steering()
    if not found:
        return None
    steering_t, drift_deg = found
    there = Balance(tug, speed_kn, np.array([drift_deg]))
    towline_deg = float(there.steepest_towline_deg().clip(TOWLINE_DEG[0], TOWLINE_DEG[-1])[0])
    lever_m = float(there.lever_m[0])
    at_full_thrust = there.utilisation(towline_deg)[0] > 0.995
    return BestState(
        speed_kn=speed_kn,
        steering_t=steering_t,
        braking_t=steering_t / math.tan(math.radians(towline_deg)),
        towline_deg=towline_deg,
        drift_deg=drift_deg,
        thruster_deg=float(there.thruster_deg(towline_deg)[0]),
        heeling_lever_m=lever_m,
        limited_by=(
            "heel" if lever_m > 0.995 * tug.most_lever_m else "thrust" if at_full_thrust else "hull"
        ),
    )


def force_chart(tug: Tug, speeds_kn: Sequence[float]) -> Chart:
    """A chart of the forces that the tug can hold against towline angle, for each speed.

    Angles at which the tug can hold no pull are left out.
    """
    series = []
    for speed_kn in sorted(speeds_kn, reverse=True):
        balance = Balance(tug, speed_kn)
        held = {angle: found[0] for angle in TOWLINE_DEG if (found := balance.hardest_pull(angle))}
        angles, pulls_t = np.radians(list(held)), np.array(list(held.values()))
        series += [
            Series.of(f"Steering, {speed_kn:g} kn", held, pulls_t * np.sin(angles)),
            Series.of(f"Braking, {speed_kn:g} kn", held, pulls_t * np.cos(angles)),
        ]
    return Chart(
        title="Escort forces by towline angle",
        x_label="Towline angle from the ship's centreline (deg)",
        y_label="Force (t)",
        series=series,
    )
