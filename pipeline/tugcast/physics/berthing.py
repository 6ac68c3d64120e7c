"""A ship that is held parallel to a quay while she comes alongside, or is lifted off it.

The sources are second-hand, and the speeds and the stopping distance are assumed. See
docs/method.md.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats
from tugcast.physics import loads
from tugcast.physics.balance import hold
from tugcast.physics.loads import Load
from tugcast.physics.ship import Hull, Ship
from tugcast.physics.steps import Direction, Steps
from tugcast.physics.swing import Conditions, Method, Water

_STOPS_WITHIN_M = 30.0


class State(NamedTuple):
    """One thing that the tugs must be able to do at the berth.

    She moves toward the quay at `speed_ms`, and `change_ms` is the speed that is being taken off
    her or given to her. The gust and her own motion are alternatives, so she is `in_gust` only
    while she is held still.
    """

    name: str
    in_gust: bool
    speed_ms: float
    change_ms: float


_HOLD = State("hold", in_gust=True, speed_ms=0.0, change_ms=0.0)
BERTHING_STATES = (
    _HOLD,
    State("move", in_gust=False, speed_ms=0.25, change_ms=0.0),
    State("stop", in_gust=False, speed_ms=0.0, change_ms=0.25),
)
LIFT_OFF_STATES = (_HOLD, State("lift", in_gust=False, speed_ms=-0.15, change_ms=0.15))


def heading_alongside_deg(faces_deg: float, side: Direction) -> float:
    """Give the heading of a ship with this side to a quay that faces out over the water so."""
    return (faces_deg + (-90 if side is Direction.PORT else 90)) % 360


def steps_alongside(heading_deg: Floats | float, seconds: Floats | float) -> Steps:
    """Make the steps of a ship that does not turn: one for each heading, or for each moment."""
    headings_deg, moments_s = (np.array(a) for a in np.broadcast_arrays(heading_deg, seconds))
    still = np.zeros(moments_s.shape)
    return Steps(still, moments_s, headings_deg, still, still)


def sideways_inertia_n(hull: Hull, depth_m: Floats, change_ms: float, density: float) -> Floats:
    """Give the force that changes a ship's sideways speed by `change_ms` within 30 m.

    F = Cm D V^2 / (2 S), where D is her displacement. Cm = 1.875 - 0.75 (h - T) / T, kept within
    1.5 to 1.8, allows for the water that moves with her (PIANC 2002).
    """
    added = np.clip(1.875 - 0.75 * (depth_m - hull.draft_m) / hull.draft_m, 1.5, 1.8)
    return np.asarray(added * density * hull.volume_m3 * change_ms**2 / (2 * _STOPS_WITHIN_M))


def water_in_state(
    at_rest: Water,
    ship: Ship,
    steps: Steps,
    conditions: Conditions,
    method: Method,
    side: Direction,
    state: State,
) -> Water:
    """Add the loads of a state to those of the water on a ship `at_rest`, with `side` to the quay.

    With c the current toward the quay and v her own speed, the drag toward it changes by
    rho Cy(90) Lpp T ((c - v)|c - v| - c|c|) / 2. That and her inertia act at midships.
    """
    if state is _HOLD:
        return at_rest
    hull, density, nothing = ship.hull, method.water_density_kg_m3, np.zeros(1)
    to_quay = 1.0 if side is Direction.PORT else -1.0
    current_ms = to_quay * (loads.mean_along_hull(conditions.current_ms) * steps.bow.conj()).imag
    relative_ms = current_ms - state.speed_ms
    beam_drag = ship.current_table.at(np.array([np.pi / 2]), conditions.depth_m / hull.draft_m).cy
    drag_n = (0.5 * density * hull.lpp_m * hull.draft_m * beam_drag) * (
        relative_ms * np.abs(relative_ms) - current_ms * np.abs(current_ms)
    )
    inertia_n = sideways_inertia_n(hull, conditions.depth_m, state.change_ms, density)
    drag, inertia = (
        hold(Load(nothing, to_quay * load_n, nothing), ship.fore, ship.aft)
        for load_n in (drag_n, inertia_n)
    )
    return replace(at_rest, sideways_drag=drag, inertia=inertia)
