"""Each end's peak pull and reversal, in many winds over the same water.

This gives the answers of `swing.simulate` without keeping each step's forces by cause, and is where
a run spends most of its time. Inside, the step is the middle axis, and the longer of member and
start the innermost: NumPy is several times faster at reducing an outer axis than a short inner one.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from tugcast.arrays import Flags, Floats, blocks
from tugcast.physics import loads
from tugcast.physics.balance import after_thrusters, engine_relief_n, hold
from tugcast.physics.reversal import reverses
from tugcast.physics.ship import Ship
from tugcast.physics.steps import Steps
from tugcast.physics.swing import Conditions, Method, Water, design_speed_ms

# An angle of attack is not wrapped: this many turns are added, and the table holds twice as many.
_TURNS = 2


class Wind(NamedTuple):
    """The design wind, shaped (member, start, step); an axis of length 1 is shared.

    `towards_rad` is anticlockwise from east, and within one turn of it. The forces of a wind are
    worked in its own precision. Single precision is twice as quick, and good to a few millionths.
    """

    speed_ms: Floats
    towards_rad: Floats

    @classmethod
    def of(
        cls, conditions: Conditions, method: Method, precision: DTypeLike = np.float64
    ) -> "Wind":
        wind_ms, gust_ms = np.broadcast_arrays(conditions.wind_ms, conditions.gust_ms)
        speed_ms, towards_rad = (np.empty_like(wind_ms, dtype=precision) for _ in cls._fields)
        for block in blocks(len(wind_ms), wind_ms[0].size):
            mean_ms = np.abs(wind := wind_ms[block])
            speed_ms[block] = design_speed_ms(mean_ms, gust_ms[block], method)
            np.arctan2(wind.imag, wind.real, out=towards_rad[block], dtype=speed_ms.dtype)
            if (calm := mean_ms == 0).any():
                # As in `swing.design_wind`, a gust out of a dead calm blows to the north.
                towards_rad[block][calm] = np.where(speed_ms[block][calm] > 0, np.pi / 2, 0)
        return cls(speed_ms, towards_rad)


class Extremes(NamedTuple):
    """Each end's peak pull, and whether it reverses.

    Shaped (member, start, end). The peak is NaN where anything in the swing is unknown.
    """

    peak_n: Floats
    reversal: Flags


class WindForces:
    """The tug forces that hold a wind of 1 m/s, tabulated by angle of attack.

    The balance is linear in the load, so it is struck once for each row of the ship's table.
    """

    def __init__(self, ship: Ship, method: Method, precision: DTypeLike = np.float64) -> None:
        angle_rad, density = ship.wind_table.angle_rad, method.air_density_kg_m3
        load = loads.wind_load_of(ship.hull, ship.wind_table.rows, np.array(0.5 * density))
        held = hold(load, ship.fore, ship.aft)
        starboard = np.array(held)
        port = starboard[:, ::-1] * np.array([[1], [-1], [-1]])
        turn_rad = np.append(angle_rad[:-1], 2 * np.pi - angle_rad[:0:-1])
        self._from_rad = (turn_rad + 2 * np.pi * np.arange(2 * _TURNS)[:, None]).ravel()
        self._is_even = np.ptp(widths_rad := np.diff(angle_rad)) < 1e-12
        # Each side is differenced alone, as a table need not give zero side force from ahead.
        slopes = np.hstack([np.diff(starboard) / widths_rad, np.diff(port) / widths_rad[::-1]])
        slopes = np.tile(slopes, 2 * _TURNS)
        values = np.tile(np.hstack([starboard[:, :-1], port[:, :-1]]), 2 * _TURNS)
        self._slopes = slopes.astype(precision)
        self._intercepts = (values - self._slopes * self._from_rad).astype(precision)

    def plus(self, others: Iterable[Floats], angle_rad: Floats, speed_ms: Floats) -> list[Floats]:
        """The three `TugForces` with `others` added. The angle is from 0 to twice `_TURNS`."""
        if self._is_even:
            with np.errstate(invalid="ignore"):  # NaN picks any row, and stays NaN
                row = (angle_rad * float(1 / self._from_rad[1])).astype(np.intp)
        else:
            row = np.searchsorted(self._from_rad, angle_rad, side="right") - 1
        squared, forces = speed_ms**2, []
        for slopes, intercepts, other_n in zip(self._slopes, self._intercepts, others, strict=True):
            force_n = slopes.take(row, mode="clip")
            force_n *= angle_rad
            force_n += intercepts.take(row, mode="clip")
            force_n *= squared
            force_n += other_n
            forces.append(force_n)
        return forces


# A booking's ship is swung several times running.
_wind_forces = lru_cache(maxsize=16)(WindForces)


def extremes(
    ship: Ship, steps: Steps, water: Water, wind: Wind, method: Method, margin: float = 0.0
) -> Extremes:
    """Each end's peak pull and reversal, for every member of `wind` and every start time.

    For the peak, every load is raised by `margin` before the thrusters and engine take their
    share. Taken after them, it would vanish just where a thruster is at its limit.
    """
    precision = np.result_type(*wind)
    table = _wind_forces(ship, method, precision)
    # Weakening the thrusters and engine and raising the answer comes to the same.
    weak_fore, weak_aft = (
        replace(end, thruster_n=end.thruster_n / (1 + margin)) for end in (ship.fore, ship.aft)
    )
    bow_rad = (np.angle(steps.bow)[:, None] - 2 * np.pi * _TURNS).astype(precision)
    engine_n = method.engine_n(ship) / (1 + margin)
    loads_on_her = *wind, water.thruster_share, *water.inertia[1:], *water.unplanned
    given = [np.array(values, copy=None, ndmin=3) for values in loads_on_her]
    members, starts, _ = np.broadcast_shapes(*(values.shape for values in given))
    axes = (0, 2, 1) if starts >= members else (1, 2, 0)
    given = [np.ascontiguousarray(values.transpose(axes), precision) for values in given]
    shape = sorted([members, starts])
    peak_n, reversal = np.empty((2, *shape)), np.zeros((2, *shape), dtype=bool)
    for block in blocks(shape[0], shape[1] * bow_rad.size):
        speed_ms, towards_rad, share, fore_inertia_n, aft_inertia_n, *of_water = (
            values[block] if len(values) > 1 else values for values in given
        )
        angle_rad = np.empty((len(peak_n[0, block]), bow_rad.size, shape[1]), precision)
        np.subtract(towards_rad, bow_rad, out=angle_rad)
        surge_n, fore_n, aft_n = table.plus(of_water, angle_rad, speed_ms)
        if math.isfinite(method.reversal_n):
            surprises_n = after_thrusters(fore_n, aft_n, ship.fore, ship.aft, share)
            for end, surprise_n in enumerate(surprises_n):
                reversal[end, block] = reverses(
                    surprise_n.swapaxes(1, 2), steps.seconds, method.reversal_n, method.reversal_s
                )
        if engine_n:
            surge_n += engine_relief_n(surge_n, engine_n)
        fore_n += fore_inertia_n
        aft_n += aft_inertia_n
        surge_n *= surge_n
        for end, squared in enumerate(after_thrusters(fore_n, aft_n, weak_fore, weak_aft, share)):
            squared *= squared
            squared += surge_n
            peak_n[end, block] = squared.max(axis=1)
    back = (1, 2, 0) if starts >= members else (2, 1, 0)
    peak_n = (1 + margin) * np.sqrt(peak_n)
    return Extremes(peak_n.transpose(back), reversal.transpose(back))
