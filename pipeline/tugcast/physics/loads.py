"""Loads of air and water on the hull.

Flows here are in the ship's axes, forward + i port, in m/s and in the direction they go to.
"""

from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats, Vectors, blocks
from tugcast.physics.coefficients import AngleTable, Coefficients, CurrentCoefficients
from tugcast.physics.ship import Hull
from tugcast.physics.steps import Steps

# Where the current is sampled, as fractions of Lpp. It is taken as linear in between.
STATIONS = np.linspace(-0.5, 0.5, 9)

# Simpson's rule on each length between stations: exact unless the cross flow changes sign in it.
_POINTS = np.linspace(-0.5, 0.5, 2 * STATIONS.size - 1)
_POINT_WEIGHTS = np.array([1, *[4, 2] * (STATIONS.size - 2), 4, 1]) / (6 * (STATIONS.size - 1))
_TO_POINTS = np.array([np.interp(_POINTS, STATIONS, one) for one in np.eye(STATIONS.size)])
_STATION_WEIGHTS = _TO_POINTS @ _POINT_WEIGHTS


class Load(NamedTuple):
    """Force forward, force to port, and moment about midships that turns the bow to port."""

    x_n: Floats
    y_n: Floats
    moment_nm: Floats


def mean_along_hull(at_stations: Vectors) -> Vectors:
    """The mean over the last axis, which runs over `STATIONS`.

    As a complex matrix product it would wake BLAS's threads, which then spin through the whole run.
    """
    ends = (at_stations[..., 0] + at_stations[..., -1]) * 0.5
    return np.asarray((at_stations.sum(axis=-1) - ends) * (1 / (STATIONS.size - 1)))


def wind_load(hull: Hull, table: AngleTable, wind: Vectors, air_density_kg_m3: float) -> Load:
    """The wind's load on the ship.

    Fx = q Cx A_frontal, Fy = q Cy A_lateral, M = q Cxy A_lateral Lpp; q = rho V^2 / 2.
    """
    pressure_pa = 0.5 * air_density_kg_m3 * (wind.real**2 + wind.imag**2)
    return wind_load_of(hull, table.at(np.angle(wind)), pressure_pa)


def wind_load_of(hull: Hull, coefficients: Coefficients, pressure_pa: Floats) -> Load:
    """The wind's load from its coefficients and its dynamic pressure."""
    cx, cy, cxy = coefficients
    lateral_n = pressure_pa * hull.lateral_windage_m2
    return Load(
        pressure_pa * hull.frontal_windage_m2 * cx, lateral_n * cy, lateral_n * hull.lpp_m * cxy
    )


def current_load(
    hull: Hull,
    table: CurrentCoefficients,
    current: Vectors,
    depth_ratio: Floats,
    water_density_kg_m3: float,
) -> Load:
    """A uniform current's load on a hull at rest.

    Fx = q Cx, Fy = q Cy, M = q Cxy Lpp; q = rho V^2 Lpp T / 2.
    """
    scale_n = 0.5 * water_density_kg_m3 * np.abs(current) ** 2 * hull.lpp_m * hull.draft_m
    cx, cy, cxy = table.at(np.angle(current), depth_ratio)
    return Load(scale_n * cx, scale_n * cy, scale_n * hull.lpp_m * cxy)


def turning_in_current_load(extra_mass_kg: Floats, current: Vectors, steps: Steps) -> Load:
    """The load on a ship that is held in place while it turns in a stream.

    `extra_mass_kg` is how much more water moves with the hull sideways than lengthways.
    """
    scale = -extra_mass_kg * steps.rate_rad_s
    return Load(scale * current.imag, scale * current.real, np.zeros(1))


def cross_flow_load(
    hull: Hull,
    beam_drag: Floats,
    current_ms: Vectors,
    steps: Steps,
    water_density_kg_m3: float,
) -> Load:
    """What turning, and current that varies along the hull, add to the mean current's load.

    `current_ms` alone is east + i north, shaped (member, start, step, station). With w the flow
    across the moving hull and m the mean current across it, the force is rho Cd T / 2 times the
    integral of w|w| - m|m| along Lpp, and the moment is its first moment. Not checked against
    rotation tests.
    """
    x_m = _POINTS * hull.lpp_m
    weights = np.array([_POINT_WEIGHTS, _POINT_WEIGHTS * x_m])
    turning_ms = (steps.rate_rad_s[:, None] * x_m)[..., None]
    to_ship_axes = steps.bow.conj()[:, None, None]
    # With the start innermost, each step is one matrix product.
    (members, starts, *_), count = current_ms.shape, steps.seconds.size
    shape = (members, count, STATIONS.size, starts)
    by_station = np.broadcast_to(np.moveaxis(current_ms, 1, -1), shape)
    side, moment = np.empty((2, members, count, starts))
    for block in blocks(count, members * starts * x_m.size):
        across = np.ascontiguousarray((by_station[:, block] * to_ship_axes[block]).imag)
        mean, relative = _STATION_WEIGHTS @ across, _TO_POINTS.T @ across
        relative -= turning_ms[block]
        relative *= np.abs(relative)
        integrals = weights @ relative
        side[:, block] = integrals[:, :, 0] - mean * np.abs(mean)
        moment[:, block] = integrals[:, :, 1]
    scale = 0.5 * water_density_kg_m3 * hull.draft_m * hull.lpp_m * beam_drag
    return Load(np.zeros(1), scale * side.swapaxes(1, 2), scale * moment.swapaxes(1, 2))
