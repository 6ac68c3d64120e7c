"""A port's plan. It is a value: a change gives a new plan, and leaves the old one as it was."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tugcast.planning.fleet.roster import Roster
from tugcast.planning.horizon import Horizon
from tugcast.planning.memo import Memo
from tugcast.planning.phases.work import PhaseWorker
from tugcast.planning.results import Run
from tugcast.planning.state.assignment import Assignment, assign
from tugcast.planning.state.worked import PortWeather, Progress, WorkedMovement, work_movements
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.bookings.sequence import Link
from tugcast.port.loading import Port

# Each leg of a movement is a job, which may be a group too, and a what-if adds as many again.
_SOLVED_FOR_EACH = 8


@dataclass(frozen=True, eq=False)
class Plan:
    """What each movement needs, by id, and the tugs that it is given, as of `horizon.at_s`."""

    port: Port
    weather: PortWeather
    horizon: Horizon
    movements: Mapping[str, WorkedMovement]
    assignment: Assignment
    solved: Memo

    @property
    def roster(self) -> Roster:
        return self.assignment.roster

    def phase_worker(self) -> PhaseWorker:
        return PhaseWorker(self.weather.forecasts, self.port.settings, self.roster.rated_t)

    @cached_property
    def swings_s(self) -> dict[str, dict[str, tuple[float, float]]]:
        """The start and end of each swing whose time is confirmed, by basin and movement."""
        swings: dict[str, dict[str, tuple[float, float]]] = {}
        for name, each in self.movements.items():
            if isinstance(each.booked, BookedSwing) and not each.booked.latest:
                start_s = each.booked.time.timestamp()
                in_basin = swings.setdefault(each.booked.basin.id, {})
                in_basin[name] = start_s, start_s + each.booked.duration_s
        return swings

    @cached_property
    def links_by_id(self) -> dict[str, list[Link]]:
        """The links that each movement is in, without those that are only assumed."""
        by_id: dict[str, list[Link]] = {}
        for link in self.port.links:
            for name in () if link.is_assumed else (link.first, link.second):
                by_id.setdefault(name, []).append(link)
        return by_id


def no_progress(stage: str, done: int, total: int) -> None:
    """Report nothing."""


def plan_port(
    port: Port,
    weather: PortWeather,
    now_s: float,
    previous: Run | None,
    progress: Progress = no_progress,
) -> Plan:
    """Plan a port from nothing. The `previous` run says which tugs have sailed, or to keep."""
    return _plan(port, weather, now_s, previous, None, progress)


def apply(plan: Plan, port: Port, now_s: float, previous: Run | None) -> Plan:
    """Plan the port as it now stands in the same weather, working only the needs that have changed.

    The answer is that of `plan_port`.
    """
    return _plan(port, plan.weather, now_s, previous, plan, no_progress)


def _plan(
    port: Port,
    weather: PortWeather,
    now_s: float,
    previous: Run | None,
    earlier: Plan | None,
    progress: Progress,
) -> Plan:
    horizon = replace(weather.horizon, at_s=now_s)
    roster = Roster.of(port, horizon)
    known: Mapping[str, WorkedMovement] = {}
    if earlier and earlier.port.settings == port.settings:
        known = earlier.movements if np.array_equal(earlier.roster.rated_t, roster.rated_t) else {}
    movements = work_movements(port, weather, horizon, roster, known, progress)
    solved = earlier.solved if earlier else Memo(_SOLVED_FOR_EACH * (len(movements) + 1))
    assignment = assign(port, movements, roster, previous, solved)
    return Plan(port, weather, horizon, movements, assignment, solved)
