"""A free ship in surge, sway and yaw: her inertia, the loads on her, and one step in time.

In the ship's axes a vector is forward + i port, and a moment or a rate turns the bow to port.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tugcast.arrays import Floats, Vectors
from tugcast.rehearsal.scene import Scene
from tugcast.rehearsal.weather import PLACES, SHARES, Gust, Surroundings

_ON_THE_BEAM = np.array([np.pi / 2])


class Push(NamedTuple):
    """A force in the ship's axes, and a moment about midships, each shaped (trial,)."""

    force_n: Vectors
    moment_nm: Floats

    def plus(self, other: "Push") -> "Push":
        return Push(self.force_n + other.force_n, self.moment_nm + other.moment_nm)


class State(NamedTuple):
    """Where each trial's ship is and how she moves, shaped (trial,).

    `middle_m` is east + i north of the basin's centre. `bow_rad` is anticlockwise from east, and
    `bow` is its unit vector. `speed_ms` is through the water, in the ship's axes.
    """

    middle_m: Vectors
    bow_rad: Floats
    bow: Vectors
    speed_ms: Vectors
    rate_rad_s: Floats

    def over_ground_ms(self, around: Surroundings) -> Vectors:
        """Her velocity over the ground, east + i north."""
        return self.speed_ms * self.bow + around.current_ms


@dataclass(frozen=True, eq=False)
class Afloat:
    """The ship in each trial's surroundings. Her inertias include the water that moves with her."""

    scene: Scene
    around: Surroundings
    surge_kg: Floats
    sway_kg: Floats
    yaw_kg_m2: Floats
    depth_ratio: Floats
    beam_drag: Floats

    @classmethod
    def of(cls, scene: Scene, around: Surroundings) -> "Afloat":
        hull, density = scene.ship.hull, scene.constants.water_density_kg_m3
        length_m, beam_m, draft_m = hull.lpp_m, hull.beam_m, hull.draft_m
        depth_ratio, flatness = around.depth_m / draft_m, beam_m / draft_m
        # Eq. 3 of Suhr, Womersley and Bhautoo is for yaw. Using it for surge and sway is assumed.
        shallow = (
            1 + (0.413 + 0.0192 * flatness + 0.00554 * flatness**2) / (depth_ratio - 1) ** 0.82
        )
        surge_m3 = 2.7 * hull.volume_m3 ** (5 / 3) / length_m**2  # Söding 1982
        shape = 1 + 0.16 * hull.block_coefficient * flatness - 5.1 * (beam_m / length_m) ** 2
        # Clarke 1983. The fit goes negative for a stubby hull, which no water does.
        sway_m3 = max(math.pi / 2 * length_m * draft_m**2 * shape, surge_m3)
        yaw_m5 = math.pi / 120 * length_m * beam_m * draft_m * (length_m**2 + beam_m**2)
        return cls(
            scene,
            around,
            density * (hull.volume_m3 + shallow * surge_m3),
            density * (hull.volume_m3 + shallow * sway_m3),
            density * (hull.volume_m3 * length_m**2 / 16 + shallow * yaw_m5),
            depth_ratio,
            scene.ship.current_table.at(_ON_THE_BEAM, depth_ratio).cy,
        )

    def load(self, state: State, gust: Gust | None = None) -> Push:
        """All that acts on her but the tugs, thrusters and engine. Without `gust`, its mean."""
        turning_n = -1j * state.rate_rad_s * self.force_for(state.speed_ms)
        force_n, moment_nm = self._wind(state, gust).plus(self._water(state))
        return Push(force_n + turning_n, moment_nm)

    def force_for(self, gain_ms2: Vectors) -> Vectors:
        """Her masses times a vector in her own axes."""
        return self.surge_kg * gain_ms2.real + 1j * (self.sway_kg * gain_ms2.imag)

    def step(self, state: State, push: Push, step_s: Floats | float) -> State:
        """The state a step later, by semi-implicit Euler: speeds first, then position."""
        force_n = push.force_n
        gain_ms2 = force_n.real / self.surge_kg + 1j * (force_n.imag / self.sway_kg)
        speed_ms = state.speed_ms + step_s * gain_ms2
        rate = state.rate_rad_s + step_s * push.moment_nm / self.yaw_kg_m2
        bow_rad = state.bow_rad + step_s * rate
        bow = np.exp(1j * bow_rad)
        middle_m = state.middle_m + step_s * (speed_ms * bow + self.around.current_ms)
        return State(middle_m, bow_rad, bow, speed_ms, rate)

    def _wind(self, state: State, gust: Gust | None) -> Push:
        ship, hull = self.scene.ship, self.scene.ship.hull
        over_water_ms = self.around.wind_ms - self.around.current_ms + (gust.wind_ms if gust else 0)
        apparent_ms = over_water_ms * state.bow.conj() - state.speed_ms
        pressure_pa = self.scene.constants.air_density_kg_m3 / 2 * abs(apparent_ms) ** 2
        cx, cy, cxy = ship.wind_table.at(np.angle(apparent_ms))
        lateral_n = pressure_pa * hull.lateral_windage_m2
        return Push(
            pressure_pa * hull.frontal_windage_m2 * cx + 1j * (lateral_n * cy),
            lateral_n * (hull.lpp_m * cxy + (gust.lever_m * cy if gust else 0)),
        )

    def _water(self, state: State) -> Push:
        """The tables' load for the flow past the hull, and what turning and shear add to it."""
        hull, constants = self.scene.ship.hull, self.scene.constants
        flow_ms = -state.speed_ms
        cx, cy, cxy = self.scene.ship.current_table.at(np.angle(flow_ms), self.depth_ratio)
        mean_ms = flow_ms.imag
        across_ms = mean_ms[:, None] + self.around.shear_ms
        swept_ms = state.rate_rad_s[:, None] * (hull.lpp_m * PLACES)
        for_force = across_ms - swept_ms
        for_moment = across_ms - math.sqrt(constants.rotation_factor) * swept_ms
        side = (for_force * abs(for_force)) @ SHARES - mean_ms * abs(mean_ms)
        turning = (for_moment * abs(for_moment)) @ (SHARES * PLACES)
        scale = constants.water_density_kg_m3 / 2 * hull.lpp_m * hull.draft_m
        squared = abs(flow_ms) ** 2
        return Push(
            np.asarray(scale * (squared * cx + 1j * (squared * cy + self.beam_drag * side))),
            scale * hull.lpp_m * (squared * cxy + self.beam_drag * turning),
        )
