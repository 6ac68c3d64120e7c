"""A port's movements, each with the time for which it wants tugs and what it needs of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tugcast.metocean.forecast import Forecast
from tugcast.physics.steps import swing_duration_s
from tugcast.planning.fleet.roster import Roster, Slot
from tugcast.planning.horizon import Horizon, When
from tugcast.planning.phases.escort import EscortNeed, escort_need
from tugcast.planning.phases.work import PhaseWorker
from tugcast.planning.results import Cause
from tugcast.planning.state.movement_needs import (
    MovementNeeds,
    hardest_possible,
    is_near,
    needs_over,
    when_of,
    why_outside,
)
from tugcast.port.bookings.booked import (
    USUAL_PRIORITY,
    Attendance,
    BookedMovement,
    BookedSwing,
    ListedFacts,
    UnusableMovement,
)
from tugcast.port.loading import Port
from tugcast.units import DAY_S

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, eq=False)
class PortWeather:
    """The forecasts by place, and the horizon for which they were read."""

    forecasts: Mapping[str, Forecast]
    horizon: Horizon


@dataclass(frozen=True, eq=False)
class WorkedMovement:
    """A movement with all that it needs, before any tug is named.

    It has no `slot` if its time cannot be read, and no `needs` unless worked from the weather.
    `outside` says why its time is not in the run. `shown` numbers the swing that `booked` is, among
    those that the list leaves possible.
    """

    booked: BookedMovement | UnusableMovement
    slot: Slot | None
    priority: int
    outside: Cause | None = None
    needs: MovementNeeds | None = None
    escort: EscortNeed | None = None
    shown: int = 0
    # All that its needs were worked from, besides the port's settings, fleet and weather.
    worked_from: object = None

    @property
    def listed(self) -> ListedFacts:
        return self.booked.listed

    @property
    def is_usable(self) -> bool:
        return isinstance(self.booked, BookedMovement)


def work_movements(
    port: Port,
    weather: PortWeather,
    horizon: Horizon,
    roster: Roster,
    earlier: Mapping[str, WorkedMovement],
    progress: Progress,
) -> dict[str, WorkedMovement]:
    """Work every movement of a port, by id. One that has not changed keeps its `earlier` needs."""
    booked_s = np.array(
        [each.time.timestamp() for each in port.movements if isinstance(each, BookedMovement)]
    )
    shared_s = np.union1d(weather.horizon.starts_s, booked_s.clip(horizon.at_s, horizon.end_s))
    worker = PhaseWorker(weather.forecasts, port.settings, roster.rated_t, shared_s)
    found = {}
    for booked in sorted(port.movements, key=_shared_wind):
        name = booked.listed.id
        if isinstance(booked, UnusableMovement):
            found[name] = _unusable(booked, port, horizon)
        else:
            worked = _worked(booked, worker, weather, horizon, earlier.get(name))
            if booked.listed.escorted:
                escort = escort_need(booked.vessel, roster.tugs, port.settings.escort)
                worked = replace(worked, escort=escort)
            found[name] = worked
        progress("Swinging ships", len(found), len(port.movements))
    return {booked.listed.id: found[booked.listed.id] for booked in port.movements}


def slot_of(booked: BookedMovement) -> Slot:
    """Give the time for which a movement wants tugs, whichever swing it turns out to be."""
    all_times = []
    for each in booked.possible:
        later_s, times = (each.time - booked.time).total_seconds(), each.attendance
        after_s = times.after_s + (later_s + each.duration_s - booked.duration_s)
        all_times.append(Attendance(times.before_s - later_s, after_s, times.transit_s))
    attendance = Attendance.longest(all_times)
    listed = booked.listed
    return Slot(listed.id, when_of(booked), booked.duration_s, attendance, listed.placed_names)


def _shared_wind(booked: BookedMovement | UnusableMovement) -> tuple[str, float, float, float]:
    """Sort together the swings whose steps come at the same seconds in one basin."""
    if not isinstance(booked, BookedSwing):
        return "", 0, 0, 0
    return booked.basin.id, booked.angle_deg, booked.rate_deg_min, booked.acceleration_deg_min2


def _worked(
    booked: BookedMovement,
    worker: PhaseWorker,
    weather: PortWeather,
    horizon: Horizon,
    earlier: WorkedMovement | None,
) -> WorkedMovement:
    worked_from = [_worked_from(possible, horizon) for possible in booked.possible]
    if earlier and earlier.worked_from == worked_from:
        shown, needs = earlier.shown, earlier.needs
    else:
        shown, needs = hardest_possible(booked, worker, horizon), None
        if is_near(when_of(booked.possible[shown]), horizon):
            needs = needs_over(booked.showing(shown), worker, weather.horizon.starts_s, horizon)
    booked = booked.showing(shown)
    outside = why_outside(when_of(booked), horizon)
    return WorkedMovement(
        booked, slot_of(booked), booked.priority, outside, needs, None, shown, worked_from
    )


def _worked_from(booked: BookedMovement, horizon: Horizon) -> object:
    """Gather what a movement's needs depend on. Its order, priority and row are not among them."""
    when = when_of(booked)
    outside = why_outside(when, horizon)
    first_s = None if outside else max(when.earliest_s, horizon.at_s)
    bare = replace(booked, listed=booked.listed.bare(), priority=0, assumptions=[])
    if isinstance(bare, BookedSwing):
        bare = replace(bare, elsewhere=[])
    return bare, when, outside, first_s, is_near(when, horizon)


def _unusable(booked: UnusableMovement, port: Port, horizon: Horizon) -> WorkedMovement:
    """Time a movement from the list alone, to hold its order. A swing is taken as a half turn."""
    listed, settings = booked.listed, port.settings
    priority = listed.priority or USUAL_PRIORITY
    if listed.time is None:
        return WorkedMovement(booked, None, priority)
    start_s = listed.time.timestamp()
    when = When(start_s, start_s if listed.time_confirmed else start_s + DAY_S)
    duration_s = swing_duration_s(180, *settings.method.pace()) if booked.may_swing else 0.0
    attendance = Attendance.of(settings.fleet, None, listed.handling)
    slot = Slot(listed.id, when, duration_s, attendance, listed.placed_names)
    return WorkedMovement(booked, slot, priority, why_outside(when, horizon))
