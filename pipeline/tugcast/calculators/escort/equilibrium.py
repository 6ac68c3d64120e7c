"""The steady balance of an ASD tug that tows over its bow, astern of a ship.

Axes are the tug's: x forward from midships, y away from the ship. Forces are in tonnes. With
towline pull R at angle a from the ship's centreline, drift b, hull loads X, Y, N and thrust Tx, Ty:

    X + Tx + R cos(a + b) = 0
    Y + Ty - R sin(a + b) = 0
    N + x_thrusters Ty - x_tow R sin(a + b) = 0
"""

import math
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Floats
from tugcast.calculators.escort.hull_forces import HullFactors, MeasuredCoefficients
from tugcast.calculators.seawater import DENSITY_T_M3, GRAVITY_MS2
from tugcast.units import KNOT_MS

TOWLINE_DEG = np.arange(5.0, 91.0)
DRAFT_PER_PROPELLER = 1.7
TOW_POINT_ABOVE_DECK_M = 1.5

_DRIFT_DEG = np.arange(0, 89.6, 0.25)


@dataclass(frozen=True)
class Tug:
    """An escort tug, as the balance needs it. The towing point's height is above the keel."""

    length_m: float
    beam_m: float
    draft_m: float
    bollard_pull_t: float
    propeller_diameter_m: float
    displacement_t: float
    tow_point_height_m: float
    most_lever_m: float
    factors: HullFactors
    measured: MeasuredCoefficients | None = None


def simple_lever_limit_m(gm_m: float, freeboard_m: float, beam_m: float) -> float:
    """The lever that heels a tug by 15 degrees or to its deck edge, whichever comes first."""
    return max(gm_m, 0.0) * math.sin(min(math.radians(15), math.atan(2 * freeboard_m / beam_m)))


class Balance:
    """The balance of forces on a tug at one speed, at each of many drift angles.

    The last two equations fix the side forces and the heel from the drift alone. The towline angle
    then sets Tx, so nothing has to be solved by iteration.
    """

    def __init__(self, tug: Tug, speed_kn: float, drift_deg: Floats | None = None) -> None:
        if drift_deg is None:
            drift_deg = _DRIFT_DEG
            if tug.measured:
                first, *_, last = tug.measured.drift_deg
                drift_deg = np.unique(drift_deg.clip(first, min(last, _DRIFT_DEG[-1])))
        self.tug, self.speed_kn, self.drift_deg = tug, speed_kn, drift_deg
        self._drift: Floats = np.radians(drift_deg)
        speed_ms, factors = speed_kn * KNOT_MS, tug.factors
        if tug.measured:
            cx, cy, cm = tug.measured.at(drift_deg)
        else:
            cx, cy, cm = factors.at(drift_deg, tug.length_m, tug.beam_m, tug.draft_m)
        scale_t = DENSITY_T_M3 * speed_ms**2 * tug.length_m * tug.draft_m / (2 * GRAVITY_MS2)
        spacing = factors.tow_position - factors.thruster_position
        self.hull_x_t: Floats = scale_t * cx
        self.line_y_t: Floats = scale_t * (cm - factors.thruster_position * cy) / spacing
        self.thrust_y_t = self.line_y_t - scale_t * cy
        moment_tm = self.line_y_t * (tug.tow_point_height_m - tug.draft_m / 2)
        moment_tm += self.thrust_y_t * (tug.draft_m - tug.propeller_diameter_m) / 2
        self.lever_m = np.abs(moment_tm) / tug.displacement_t

        flow, jet_ms = _jet(tug, speed_ms)
        self._jet_t = flow * jet_ms
        # The nozzles must first overcome the momentum of the water that they swallow.
        self._intake_x_t = flow * speed_ms * np.cos(self._drift)
        self._gross_y_t = self.thrust_y_t - flow * speed_ms * np.sin(self._drift)

    def line_t(self, towline_deg: float) -> Floats:
        return self.line_y_t / np.sin(self._off_the_bow(towline_deg))

    def thrust_x_t(self, towline_deg: float) -> Floats:
        return -self.hull_x_t - self.line_y_t / np.tan(self._off_the_bow(towline_deg))

    def thruster_deg(self, towline_deg: float) -> Floats:
        gross_x_t = self.thrust_x_t(towline_deg) + self._intake_x_t
        return np.degrees(np.arctan2(self._gross_y_t, gross_x_t))

    def utilisation(self, towline_deg: float) -> Floats:
        """The share of the thrusters' capacity that is in use."""
        thrust_x_t = self.thrust_x_t(towline_deg)
        return np.maximum(
            np.hypot(thrust_x_t + self._intake_x_t, self._gross_y_t) / self._jet_t,
            np.hypot(thrust_x_t, self.thrust_y_t) / self.tug.bollard_pull_t,
        )

    def hardest_pull(self, towline_deg: float) -> tuple[float, float] | None:
        """The largest towline pull in t that the tug can hold at this angle, and its drift."""
        spare = np.minimum(1 - self.utilisation(towline_deg), self._spare_lever_m())
        return self._largest(self.line_t(towline_deg), spare)

    def most_steering(self) -> tuple[float, float] | None:
        """The largest steering force in t at any towline angle, and its drift."""
        thrust_x_t, spare = self._most_thrust_x_t()
        sin, cos = np.sin(self._drift), np.cos(self._drift)
        steering_t = self.line_y_t * cos + (thrust_x_t + self.hull_x_t) * sin
        return self._largest(steering_t, np.minimum(spare, self._spare_lever_m()))

    def steepest_towline_deg(self) -> Floats:
        """The towline angle that gives most steering at each drift."""
        line_x_t = -self.hull_x_t - self._most_thrust_x_t()[0]
        return np.degrees(np.arctan2(self.line_y_t, line_x_t)) - self.drift_deg

    def _off_the_bow(self, towline_deg: float) -> Floats:
        return math.radians(towline_deg) + self._drift

    def _most_thrust_x_t(self) -> tuple[Floats, Floats]:
        """The highest Tx, which steers hardest, and the room that it has."""
        jet_room = 1 - (self._gross_y_t / self._jet_t) ** 2
        net_room = 1 - (self.thrust_y_t / self.tug.bollard_pull_t) ** 2
        jet_x_t = self._jet_t * np.sqrt(jet_room.clip(0))
        net_x_t = self.tug.bollard_pull_t * np.sqrt(net_room.clip(0))
        high = np.minimum(jet_x_t - self._intake_x_t, net_x_t)
        high = np.minimum(high, self.thrust_x_t(TOWLINE_DEG[-1]))
        low = np.maximum(-jet_x_t - self._intake_x_t, -net_x_t)
        low = np.maximum(low, self.thrust_x_t(TOWLINE_DEG[0]))
        between = (high - low) / self.tug.bollard_pull_t
        return high, np.minimum(np.minimum(jet_room, net_room), between)

    def _spare_lever_m(self) -> Floats:
        return self.tug.most_lever_m - self.lever_m

    def _largest(self, force_t: Floats, spare: Floats) -> tuple[float, float] | None:
        """Edges of the feasible drifts are interpolated, so the result is continuous."""
        feasible = spare >= 0
        edge = np.flatnonzero(feasible[:-1] != feasible[1:])
        share = spare[edge] / (spare[edge] - spare[edge + 1])
        forces_t, drifts_deg = (
            np.concatenate([each[feasible], each[edge] + share * (each[edge + 1] - each[edge])])
            for each in (force_t, self.drift_deg)
        )
        # A towline cannot push.
        if not forces_t.size or forces_t.max() <= 1e-6:
            return None
        return float(forces_t.max()), float(drifts_deg[forces_t.argmax()])


def _jet(tug: Tug, speed_ms: float) -> tuple[float, float]:
    """Force per m/s of two nozzles' flow, and the jet's speed: momentum theory at fixed power."""
    flow_per_ms = DENSITY_T_M3 * math.pi * tug.propeller_diameter_m**2 / 2 / GRAVITY_MS2
    at_rest_ms = math.sqrt(tug.bollard_pull_t / flow_per_ms)
    jet_ms = at_rest_ms + speed_ms
    # Newton's method on v (v^2 - V^2) = v0^3 falls steadily from this upper bound.
    for _ in range(12):
        excess = jet_ms * (jet_ms**2 - speed_ms**2) - at_rest_ms**3
        jet_ms -= excess / (3 * jet_ms**2 - speed_ms**2)
    return flow_per_ms * jet_ms, jet_ms
