"""What all the trials of a rehearsal share: the ship, her swing, the basin and the constants."""

import math
from dataclasses import dataclass

from tugcast.physics.ship import Ship
from tugcast.rehearsal.basin import Edge
from tugcast.units import TONNE_FORCE_N

_LEAST_SPARE_S = 180.0


@dataclass(frozen=True)
class PlannedSwing:
    """The swing that the pilot intends. `turn_deg` is positive to port."""

    start_heading_deg: float
    turn_deg: float
    rate_deg_min: float
    acceleration_deg_min2: float

    @property
    def duration_s(self) -> float:
        angle_deg, acceleration = abs(self.turn_deg), self.acceleration_deg_min2
        top_deg_min = min(self.rate_deg_min, math.sqrt(angle_deg * acceleration))
        return 60 * (angle_deg / top_deg_min + top_deg_min / acceleration)

    @property
    def allowed_s(self) -> float:
        """The time in which she must be round. A short swing needs room for the pilot's own lag."""
        return self.duration_s + max(self.duration_s / 2, _LEAST_SPARE_S)

    @property
    def start_rad(self) -> float:
        """The bow's direction at the start, anticlockwise from east."""
        return math.radians(90 - self.start_heading_deg)

    @property
    def end_rad(self) -> float:
        return self.start_rad + math.radians(self.turn_deg)


@dataclass(frozen=True)
class Constants:
    """The densities, and the settings of docs/rehearsal.md. With no `engine_t`, it is estimated."""

    air_density_kg_m3: float
    water_density_kg_m3: float
    rotation_factor: float
    build_s: float
    change_over_s: float
    notice_s: float
    engine_t: float | None
    seeds: int
    step_s: float


@dataclass(frozen=True)
class Scene:
    """One ship's swing in one basin, whatever the weather and the tugs."""

    ship: Ship
    swing: PlannedSwing
    edge: Edge
    constants: Constants

    @property
    def engine_n(self) -> float:
        """The most that the ship's own engine gives, ahead or astern."""
        if self.constants.engine_t is None or self.ship.engine_out:
            return self.ship.engine_n(self.constants.water_density_kg_m3)
        return TONNE_FORCE_N * self.constants.engine_t
