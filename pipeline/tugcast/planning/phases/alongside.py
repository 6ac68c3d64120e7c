"""Berthing and lift-off: a ship brought to a quay, or taken off it."""

from dataclasses import dataclass

import numpy as np

from tugcast.physics.berthing import (
    BERTHING_STATES,
    LIFT_OFF_STATES,
    State,
    heading_alongside_deg,
    steps_alongside,
)
from tugcast.physics.steps import Direction, Steps
from tugcast.port.bookings.booked import BerthCall, BookedMovement, BookedSwing, PhaseKind
from tugcast.port.settings.port_file import Basin, PortSettings

_SAMPLED_EVERY_S = 300.0


@dataclass(frozen=True)
class BerthPhase:
    """A berthing or a lift-off, with one side to the quay, in the weather of one `place`."""

    booked: BookedMovement
    call: BerthCall
    side: Direction
    place: Basin
    fits = True

    @property
    def kind(self) -> PhaseKind:
        return self.call.kind

    @property
    def is_known(self) -> bool:
        """Whether the port says how the berth lies. If not, she lies the worst way to the wind."""
        return self.call.berth is not None

    @property
    def states(self) -> tuple[State, ...]:
        return BERTHING_STATES if self.kind == "berthing" else LIFT_OFF_STATES

    @property
    def span_s(self) -> tuple[float, float]:
        """The time in which it can fall, in seconds from the movement's start."""
        times, swing_s = self.booked.attendance, self.booked.duration_s
        if not swing_s:
            return -times.before_s, times.after_s
        if self.kind == "berthing":
            return swing_s, swing_s + times.after_s
        return -times.before_s, 0.0

    @property
    def steps(self) -> Steps:
        """The moments at which its weather is sampled: on round marks, and at either end."""
        first_s, last_s = self.span_s
        marks = np.arange(np.ceil(first_s / _SAMPLED_EVERY_S), last_s / _SAMPLED_EVERY_S)
        faces_deg = self.call.berth.faces_deg if self.call.berth else 0.0
        seconds = np.union1d(_SAMPLED_EVERY_S * marks, [first_s, last_s])
        return steps_alongside(heading_alongside_deg(faces_deg, self.side), seconds)


def berth_phases(booked: BookedMovement, settings: PortSettings) -> list[BerthPhase]:
    """List all that a movement may have to do at its berths.

    With no side given she takes the harder. At a berth that the port does not describe, a ship that
    swings is ordered for her swing alone, and any other is worked in the weather of every basin.
    """
    phases = []
    for call in booked.calls:
        if call.berth:
            sides = [call.side] if call.side else list(Direction)
            phases += [BerthPhase(booked, call, s, settings.place_of(call.berth)) for s in sides]
        elif not isinstance(booked, BookedSwing):
            phases += [BerthPhase(booked, call, Direction.PORT, each) for each in settings.basin]
    return phases
