"""A swing's peaks and reversals in plain Python, one number at a time, for the engine to race.

It takes the engine's 17 points along the hull, so that both do the same sums and must agree to
rounding. Only the ship, the steps and the default current's table come from the package.
"""

import cmath
import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tugcast.physics.coefficients import Coefficients
from tugcast.physics.ship import Ship
from tugcast.physics.steps import Steps
from tugcast.physics.swing import Conditions, Method

_SIMPSON = [(n / 16 - 0.5, (1 if n in (0, 16) else 4 if n % 2 else 2) / 48) for n in range(17)]


class Moment(NamedTuple):
    """The weather at one step. Vectors are east + i north, and the current is at nine stations."""

    wind_ms: complex
    gust_ms: float
    current_ms: Sequence[complex]
    depth_m: float

    @classmethod
    def along(cls, conditions: Conditions, member: int, start: int) -> list["Moment"]:
        by_step = (a[member % len(a), start].tolist() for a in vars(conditions).values())
        return [cls(*step) for step in zip(*by_step, strict=True)]


class Table:
    def __init__(self, angles_rad: list[float], coefficients: Coefficients) -> None:
        self._angles_rad = angles_rad
        self._rows: list[list[float]] = np.transpose(coefficients).tolist()

    def at(self, flow: complex) -> tuple[float, float, float]:
        angle = cmath.phase(flow)
        row = min(bisect_right(self._angles_rad, abs(angle)), len(self._rows) - 1)
        low, high = self._angles_rad[row - 1 : row + 1]
        share, side = (abs(angle) - low) / (high - low), math.copysign(1, angle)
        (x0, y0, n0), (x1, y1, n1) = self._rows[row - 1 : row + 1]
        return (
            x0 + (x1 - x0) * share,
            side * (y0 + (y1 - y0) * share),
            side * (n0 + (n1 - n0) * share),
        )


class ScalarSwing:
    """The full method, with the default current coefficients."""

    def __init__(self, ship: Ship, steps: Steps, method: Method) -> None:
        self._ship, self._method, self._seconds = ship, method, steps.seconds.tolist()
        motion = np.transpose([steps.heading_deg, steps.rate_rad_s, steps.acceleration_rad_s2])
        self._motion: list[list[float]] = motion.tolist()
        self._wind = Table(ship.wind_table.angle_rad.tolist(), ship.wind_table.rows)
        angles_rad = np.radians(np.arange(0, 181, 10))
        in_deep_water = ship.current_table.at(angles_rad, np.array(np.inf))
        self._current = Table(angles_rad.tolist(), in_deep_water)
        self._deep_drag = self._current.at(1j)[1]
        hull = ship.hull
        length, beam, draft, volume = hull.lpp_m, hull.beam_m, hull.draft_m, hull.volume_m3
        fullness = 1 + 0.16 * volume / (length * draft**2) - 5.1 * (beam / length) ** 2
        extra_m3 = math.pi / 2 * length * draft**2 * fullness - 2.7 * volume ** (5 / 3) / length**2
        self._extra_mass_kg = method.water_density_kg_m3 * extra_m3
        weight_n = 9.80665 * method.water_density_kg_m3 * volume
        engines_n = {None: max(196_133, 0.0003 * weight_n), True: math.inf, False: 0.0}
        self._engine_n = engines_n[method.engine_takes_surge]

    def extremes(self, moments: Sequence[Moment]) -> tuple[list[float], list[bool]]:
        """The peak pull in newtons, and whether it reverses, fore and aft."""
        peaks_n, sides_n = [0.0, 0.0], []
        for (heading_deg, rate, acceleration), now in zip(self._motion, moments, strict=True):
            x_n, y_n, moment_nm, ahead_ms = self._loads(heading_deg, rate, now)
            surge_n = max(abs(x_n) - self._engine_n, 0) / 2
            share = max(1 - abs(ahead_ms) / (4 * 1852 / 3600), 0)
            sides_n.append(self._side_forces(y_n, moment_nm, share))
            moment_nm -= self._inertia_kg_m2(now.depth_m) * acceleration
            for end, side_n in enumerate(self._side_forces(y_n, moment_nm, share)):
                peaks_n[end] = max(peaks_n[end], math.hypot(surge_n, side_n))
        return peaks_n, [self._reverses(end_n) for end_n in zip(*sides_n, strict=True)]

    def _loads(self, heading_deg: float, rate: float, now: Moment) -> tuple[float, ...]:
        """Give the force forward and to port, the moment, and the stream along the hull."""
        hull, method = self._ship.hull, self._method
        to_ship = cmath.rect(1, math.radians(heading_deg - 90))
        speed = max(
            method.gust_factor * abs(now.wind_ms), method.forecast_gust_factor * now.gust_ms
        )
        q = 0.5 * method.air_density_kg_m3 * speed**2
        cx, cy, cxy = self._wind.at((now.wind_ms or 1j) * to_ship)
        x_n, y_n = q * cx * hull.frontal_windage_m2, q * cy * hull.lateral_windage_m2
        moment_nm = q * cxy * hull.lateral_windage_m2 * hull.lpp_m

        flows = [flow * to_ship for flow in now.current_ms]
        mean = (sum(flows) - (flows[0] + flows[-1]) / 2) / 8
        drag = self._deep_drag + (3.2 - self._deep_drag) * (hull.draft_m / now.depth_m) ** 2
        half_kg_m = 0.5 * method.water_density_kg_m3 * hull.lpp_m * hull.draft_m
        q, growth = half_kg_m * abs(mean) ** 2, drag / self._deep_drag
        cx, cy, cxy = self._current.at(mean)
        x_n, y_n = x_n + q * cx, y_n + q * cy * growth
        moment_nm += q * cxy * growth * hull.lpp_m

        for n, (place, weight) in enumerate(_SIMPSON):
            x_m = place * hull.lpp_m
            across = (flows[n // 2].imag + flows[(n + 1) // 2].imag) / 2 - rate * x_m
            part_n = half_kg_m * drag * weight * (across * abs(across) - mean.imag * abs(mean.imag))
            y_n, moment_nm = y_n + part_n, moment_nm + x_m * part_n
        turning_kg_s = self._extra_mass_kg * self._shallow_factor(now.depth_m) * rate
        return x_n - turning_kg_s * mean.imag, y_n - turning_kg_s * mean.real, moment_nm, mean.real

    def _shallow_factor(self, depth_m: float) -> float:
        beam, draft = self._ship.hull.beam_m, self._ship.hull.draft_m
        shape = 0.413 + 0.0192 * beam / draft + 0.00554 * (beam / draft) ** 2
        return 1 + shape / math.pow(depth_m / draft - 1, 0.82)

    def _inertia_kg_m2(self, depth_m: float) -> float:
        hull = self._ship.hull
        length, beam, draft = hull.lpp_m, hull.beam_m, hull.draft_m
        added = math.pi / 120 * length * beam * draft * (length**2 + beam**2)
        added *= self._shallow_factor(depth_m)
        return self._method.water_density_kg_m3 * (hull.volume_m3 * (length / 4) ** 2 + added)

    def _side_forces(self, y_n: float, moment_nm: float, share: float) -> tuple[float, float]:
        """Each thruster in turn takes what it can, until neither can do more."""
        fore, aft = self._ship.fore, self._ship.aft
        bow_n = stern_n = 0.0
        most_bow_n, most_stern_n = share * fore.thruster_n, share * aft.thruster_n
        while True:
            total_n = y_n + bow_n + stern_n
            turning_nm = moment_nm + bow_n * fore.thruster_x_m + stern_n * aft.thruster_x_m
            fore_n = (total_n * aft.tug_x_m - turning_nm) / (fore.tug_x_m - aft.tug_x_m)
            aft_n = -total_n - fore_n
            next_bow_n = max(-most_bow_n, min(most_bow_n, bow_n + fore_n))
            next_stern_n = max(-most_stern_n, min(most_stern_n, stern_n + aft_n))
            if abs(next_bow_n - bow_n) + abs(next_stern_n - stern_n) < 1e-6:
                return fore_n, aft_n
            bow_n, stern_n = next_bow_n, next_stern_n

    def _reverses(self, side_n: Sequence[float]) -> bool:
        limit_n = self._method.reversal_n
        if max(side_n) < limit_n or min(side_n) > -limit_n:
            return False
        for side in (1, -1):
            left_s = -math.inf
            forces_n = [side * force_n for force_n in side_n]
            for (t0, f0), (t1, f1) in pairwise(zip(self._seconds, forces_n, strict=True)):
                if f0 >= limit_n > f1:
                    left_s = t0 + (t1 - t0) * (f0 - limit_n) / (f0 - f1)
                if f0 > -limit_n >= f1:
                    arrived_s = t0 + (t1 - t0) * (f0 + limit_n) / (f0 - f1)
                    if arrived_s - left_s <= self._method.reversal_s:
                        return True
        return False
