"""The swing: a ship turned on the spot in a basin."""

from dataclasses import dataclass
from typing import ClassVar

from tugcast.physics.steps import Direction, Steps, plan_steps
from tugcast.port.bookings.booked import BookedSwing, PhaseKind
from tugcast.port.settings.port_file import Basin


@dataclass(frozen=True)
class SwingPhase:
    """A booked swing in one direction."""

    booked: BookedSwing
    direction: Direction
    kind: ClassVar[PhaseKind] = "swing"

    @property
    def span_s(self) -> tuple[float, float]:
        return 0.0, self.booked.duration_s

    @property
    def place(self) -> Basin:
        return self.booked.basin

    @property
    def steps(self) -> Steps:
        """The steps come at the same seconds in either direction."""
        booked = self.booked
        pace = booked.rate_deg_min, booked.acceleration_deg_min2
        return plan_steps(booked.start_heading_deg, booked.angle_deg, self.direction, *pace)

    @property
    def fits(self) -> bool:
        return self.booked.vessel.loa_m < self.place.diameter_m


def swing_phases(booked: BookedSwing) -> list[SwingPhase]:
    """List a swing in its booked direction, or else in both."""
    directions = [booked.direction] if booked.direction else list(Direction)
    return [SwingPhase(booked, direction) for direction in directions]
