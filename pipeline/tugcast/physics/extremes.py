"""Each end's peak pull and reversal, in many winds over the same water.

This gives the answers of `swing.simulate` without keeping each step's forces by cause, and is where
a run spends most of its time. Inside, arrays are shaped (member, step, start): NumPy is several
times faster at reducing an outer axis than a short inner one.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Flags, Floats, blocks
from tugcast.physics import loads
from tugcast.physics.balance import TugForces, after_thrusters, hold
from tugcast.physics.reversal import reverses
from tugcast.physics.steps import Steps
from tugcast.physics.swing import Conditions, Method, Ship, Water, design_speed_ms, design_wind

# An angle of attack is not wrapped, so the table goes this many turns either way.
_TURNS = 2


class Wind(NamedTuple):
    """The design wind, shaped (member, start, step); an axis of length 1 is shared.

    `towards_rad` is anticlockwise from east, and within one turn of it.
    """

    speed_ms: Floats
    towards_rad: Floats

    @classmethod
    def of(cls, conditions: Conditions, method: Method) -> "Wind":
        mean_ms = np.abs(conditions.wind_ms)
        pointing = design_wind(conditions, method) if (mean_ms == 0).any() else conditions.wind_ms
        return cls(design_speed_ms(mean_ms, conditions.gust_ms, method), np.angle(pointing))


class Extremes(NamedTuple):
    """Shaped (member, start, end). The peak is NaN where anything in the swing is unknown."""

    peak_n: Floats
    reversal: Flags


class WindForces:
    """The tug forces that hold a wind of 1 m/s, tabulated by angle of attack.

    The balance is linear in the load, so it is struck once for each row of the ship's table.
    """

    def __init__(self, ship: Ship, method: Method) -> None:
        angle_rad, density = ship.wind_table.angle_rad, method.air_density_kg_m3
        load = loads.wind_load_of(ship.hull, ship.wind_table.rows, np.array(0.5 * density))
        held = hold(load, ship.fore, ship.aft, engine_takes_surge=method.engine_takes_surge)
        starboard = np.array(held)
        port = starboard[:, ::-1] * np.array([[1], [-1], [-1]])
        # Each side is differenced alone, as a table need not give zero side force from ahead.
        self._values = np.tile(np.hstack([starboard[:, :-1], port[:, :-1]]), 2 * _TURNS)
        self._slopes = np.tile(np.hstack([np.diff(starboard), np.diff(port)]), 2 * _TURNS)
        turn_rad = np.append(angle_rad[:-1], 2 * np.pi - angle_rad[:0:-1])
        starts_rad = turn_rad + 2 * np.pi * np.arange(-_TURNS, _TURNS)[:, None]
        self._angle_rad = np.append(starts_rad, 2 * np.pi * _TURNS)
        self._is_even = np.ptp(np.diff(angle_rad)) < 1e-12

    def at(self, angle_rad: Floats, speed_ms: Floats) -> TugForces:
        if self._is_even:
            place = angle_rad - self._angle_rad[0]
            place *= self._values.shape[1] / (4 * np.pi * _TURNS)
        else:
            place = np.interp(angle_rad, self._angle_rad, np.arange(self._angle_rad.size))
        whole = np.floor(place)
        share, squared = place - whole, speed_ms**2
        with np.errstate(invalid="ignore"):  # NaN picks any row, and its share keeps it NaN
            row = whole.astype(np.intp)

        def force_n(values: Floats, slopes: Floats) -> Floats:
            per_unit: Floats = slopes.take(row, mode="clip")
            per_unit *= share
            per_unit += values.take(row, mode="clip")
            return np.asarray(per_unit * squared)

        return TugForces(*map(force_n, self._values, self._slopes))


# A booking's ship is swung several times running.
_wind_forces = lru_cache(maxsize=16)(WindForces)


def extremes(ship: Ship, steps: Steps, water: Water, wind: Wind, method: Method) -> Extremes:
    table, bow_rad = _wind_forces(ship, method), np.angle(steps.bow)[:, None]
    of_wind, unplanned, inertia = map(_by_step, (wind, water.unplanned, water.inertia))
    members, _, starts = np.broadcast_shapes(*(values.shape for values in (*of_wind, *unplanned)))
    found = Extremes(np.empty((members, starts, 2)), np.empty((members, starts, 2), dtype=bool))
    for block in blocks(members, starts * bow_rad.size):
        speed_ms, towards_rad = _of_members(of_wind, block)
        forces = table.at(towards_rad - bow_rad, speed_ms)
        forces = forces.plus(TugForces(*_of_members(unplanned, block)))
        _, fore_n, aft_n = _of_members(inertia, block)
        total_n = after_thrusters(
            forces.fore_y_n + fore_n, forces.aft_y_n + aft_n, ship.fore, ship.aft
        )
        surprise_n = after_thrusters(forces.fore_y_n, forces.aft_y_n, ship.fore, ship.aft)
        surge_squared = forces.x_n**2
        for end in (0, 1):
            found.peak_n[block, :, end] = np.sqrt((total_n[end] ** 2 + surge_squared).max(axis=1))
            found.reversal[block, :, end] = reverses(
                surprise_n[end].swapaxes(1, 2), steps.seconds, method.reversal_n, method.reversal_s
            )
    return found


def _by_step(arrays: Iterable[Floats]) -> list[Floats]:
    return [np.ascontiguousarray(np.array(a, copy=None, ndmin=3).swapaxes(1, 2)) for a in arrays]


def _of_members(arrays: list[Floats], block: slice) -> list[Floats]:
    return [values[block] if len(values) > 1 else values for values in arrays]
