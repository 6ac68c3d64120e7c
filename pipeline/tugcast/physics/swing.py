"""Whole swings, as arrays over (member, start time, step)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tugcast.arrays import Flags, Floats, Vectors
from tugcast.physics import inertia, loads
from tugcast.physics.balance import (
    TugForces,
    engine_relief_n,
    hold,
    thruster_relief,
    thruster_share,
)
from tugcast.physics.loads import Load
from tugcast.physics.reversal import reverses
from tugcast.physics.ship import Ship
from tugcast.physics.steps import Steps

_NO_FORCES = TugForces(*np.zeros((3, 1)))


@dataclass(frozen=True)
class Method:
    """The constants of the calculation. `published` keeps to the paper; see docs/method.md.

    With `engine_takes_surge` None, the ship's engine takes what it can.
    """

    published: bool
    air_density_kg_m3: float
    water_density_kg_m3: float
    gust_factor: float
    forecast_gust_factor: float
    engine_takes_surge: bool | None
    min_under_keel_fraction: float
    reversal_n: float
    reversal_s: float

    def engine_n(self, ship: Ship) -> float:
        """Give the most fore-and-aft load that a ship's engine takes off her tugs."""
        if self.engine_takes_surge is None:
            return ship.engine_n(self.water_density_kg_m3)
        return math.inf if self.engine_takes_surge and not ship.engine_out else 0.0


@dataclass(frozen=True, eq=False)
class Conditions:
    """The weather at each step, shaped (member, start, step); an axis of length 1 is shared.

    `wind_ms` is the 10-minute mean at 10 m and `current_ms` has one more axis, over
    `loads.STATIONS`; both point where the flow goes. `gust_ms` is the forecast 3 s gust, 0 where
    there is none. NaN anywhere makes that swing's forces NaN.
    """

    wind_ms: Vectors
    gust_ms: Floats
    current_ms: Vectors
    depth_m: Floats


@dataclass(frozen=True, eq=False)
class EndForces:
    """The tugs' force at one end per (member, start, step), and `reversal` per (member, start)."""

    x_n: Floats
    y_n: Floats
    pull_n: Floats
    reversal: Flags


@dataclass(frozen=True, eq=False)
class Swing:
    """The tug forces of one swing, shaped (member, start, step).

    `by_cause` sums to the forces at the ends, which are NaN where the water is too shallow.
    """

    fore: EndForces
    aft: EndForces
    by_cause: dict[str, TugForces]
    too_shallow: Flags
    shallow_water_factor: Floats


@dataclass(frozen=True, eq=False)
class Water:
    """The tug forces that the water calls for, whatever the wind. NaN where it is too shallow.

    `thruster_share` is how much of their force the thrusters keep in the stream.
    """

    current: TugForces
    inertia: TugForces
    rotation_drag: TugForces
    too_shallow: Flags
    shallow_water_factor: Floats
    turning_in_current: TugForces = _NO_FORCES
    sideways_drag: TugForces | None = None
    thruster_share: Floats | float = 1.0

    @cached_property
    def unplanned(self) -> TugForces:
        """All but the inertia, which the pilot sees coming."""
        forces = self.current.plus(self.rotation_drag).plus(self.turning_in_current)
        return forces.plus(self.sideways_drag) if self.sideways_drag else forces


def design_speed_ms(mean_ms: Floats, gust_ms: Floats, method: Method) -> Floats:
    """The 30 s gust, from the mean wind or from the forecast gust, whichever gives more."""
    return np.maximum(method.gust_factor * mean_ms, method.forecast_gust_factor * gust_ms)


def design_wind(conditions: Conditions, method: Method) -> Vectors:
    """The wind that the loads are for, as east + i north in m/s, shaped (member, start, step)."""
    mean_ms = np.abs(conditions.wind_ms)
    speed_ms = design_speed_ms(mean_ms, conditions.gust_ms, method)
    # A gust out of a dead calm has no direction; north gives it one rather than dropping it.
    calm = mean_ms == 0
    wind = np.where(calm, 1j, conditions.wind_ms) * (speed_ms / np.where(calm, 1, mean_ms))
    return np.asarray(wind, dtype=np.complex128)


def water_forces(ship: Ship, steps: Steps, conditions: Conditions, method: Method) -> Water:
    """The tug forces that hold the hull against the water and its own inertia, by cause."""
    hull, density = ship.hull, method.water_density_kg_m3
    depth_ratio = conditions.depth_m / hull.draft_m
    too_shallow = depth_ratio < 1 + method.min_under_keel_fraction - 1e-9
    depth_ratio = np.where(too_shallow, np.nan, depth_ratio)

    to_ship_axes = steps.bow.conj()
    factor = inertia.shallow_water_factor(hull, depth_ratio, full_hull_branch=method.published)
    inertia_kg_m2 = inertia.ship_inertia_kg_m2(hull, density) + factor * (
        inertia.deep_added_inertia_kg_m2(hull, density)
    )

    nothing = np.zeros(1)
    mean = loads.mean_along_hull(conditions.current_ms) * to_ship_axes
    rotation_drag = turning = Load(nothing, nothing, nothing)
    # Both vanish for a ship that does not turn, in a stream that is the same all along her.
    is_uniform = conditions.current_ms.strides[-1] == 0
    if not method.published and (steps.rate_rad_s.any() or not is_uniform):
        beam_drag = ship.current_table.at(np.array([np.pi / 2]), depth_ratio).cy
        rotation_drag = loads.cross_flow_load(
            hull, beam_drag, conditions.current_ms, steps, density
        )
        lengthways_kg, sideways_kg = inertia.deep_added_masses_kg(hull, density)
        turning = loads.turning_in_current_load(factor * (sideways_kg - lengthways_kg), mean, steps)
    flow = loads.current_load(hull, ship.current_table, mean, depth_ratio, density)
    yawing = Load(nothing, nothing, -inertia_kg_m2 * steps.acceleration_rad_s2)
    has_thruster = ship.fore.thruster_n or ship.aft.thruster_n
    return Water(
        current=hold(flow, ship.fore, ship.aft),
        inertia=hold(yawing, ship.fore, ship.aft),
        rotation_drag=hold(rotation_drag, ship.fore, ship.aft),
        too_shallow=np.asarray(too_shallow.any(axis=-1)),
        shallow_water_factor=factor,
        turning_in_current=hold(turning, ship.fore, ship.aft),
        thruster_share=thruster_share(mean.real) if has_thruster and not method.published else 1.0,
    )


def simulate(ship: Ship, steps: Steps, conditions: Conditions, method: Method) -> Swing:
    """The tug forces that make the ship follow `steps`."""
    water = water_forces(ship, steps, conditions, method)
    return balance(ship, steps, water, design_wind(conditions, method), method)


def balance(ship: Ship, steps: Steps, water: Water, wind_ms: Vectors, method: Method) -> Swing:
    """The tug forces that hold a wind, east + i north, on top of the water's forces."""
    wind = wind_ms * steps.bow.conj()
    wind_load = loads.wind_load(ship.hull, ship.wind_table, wind, method.air_density_kg_m3)
    by_cause = {
        "wind": hold(wind_load, ship.fore, ship.aft),
        "current": water.current,
        "inertia": water.inertia,
        "rotation_drag": water.rotation_drag,
        "turning_in_current": water.turning_in_current,
    }
    if water.sideways_drag:
        by_cause["sideways_drag"] = water.sideways_drag
    unplanned = water.unplanned.plus(by_cause["wind"])
    total = unplanned.plus(water.inertia)
    by_cause["thrusters"] = thruster_relief(total, ship.fore, ship.aft, water.thruster_share)
    total = total.plus(by_cause["thrusters"])
    if engine_n := method.engine_n(ship):
        by_cause["engine"] = _NO_FORCES._replace(x_n=engine_relief_n(total.x_n, engine_n))
        total = total.plus(by_cause["engine"])
    surprises = unplanned.plus(
        thruster_relief(unplanned, ship.fore, ship.aft, water.thruster_share)
    )

    def end_forces(y_n: Floats, surprise_y_n: Floats) -> EndForces:
        reversal = reverses(surprise_y_n, steps.seconds, method.reversal_n, method.reversal_s)
        return EndForces(total.x_n, y_n, np.sqrt(total.x_n**2 + y_n**2), reversal)

    return Swing(
        fore=end_forces(total.fore_y_n, surprises.fore_y_n),
        aft=end_forces(total.aft_y_n, surprises.aft_y_n),
        by_cause=by_cause,
        too_shallow=water.too_shallow,
        shallow_water_factor=water.shallow_water_factor,
    )
