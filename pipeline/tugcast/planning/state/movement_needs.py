"""What one movement needs at every start time, over all of its phases."""

from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.physics.steps import Direction
from tugcast.planning.horizon import Horizon, When
from tugcast.planning.memo import Memo
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.phases.alongside import berth_phases
from tugcast.planning.phases.booked_time import AtBookedTime, at_booked_time
from tugcast.planning.phases.swing import SwingPhase, swing_phases
from tugcast.planning.phases.weather import Suppliers
from tugcast.planning.phases.work import PhaseWorker, WorkedPhase, covering
from tugcast.planning.results import Cause
from tugcast.port.bookings.booked import BookedMovement, BookedSwing
from tugcast.port.settings.port_file import Basin
from tugcast.units import DAY_S

# A booking further outside the horizon than this is not worth windows.
_NEAR_S = DAY_S


@dataclass(frozen=True, eq=False)
class MovementNeeds:
    """A movement's needs at each of `starts_s`, before any tug is named.

    `by_start` and `at_booked_time` have an item for each of the `directions` that the pilot may
    choose, which is only None for a ship that does not swing.
    `at_booked_time` is empty if the booked time is outside the run. `day` picks its own
    starts. `remarks` are what the forecast of each place has assumed.
    """

    starts_s: Floats
    day: slice
    directions: list[Direction | None]
    by_start: list[Need]
    at_booked_time: list[AtBookedTime]
    suppliers: Suppliers
    remarks: list[tuple[Basin, list[str]]]
    members: int
    is_worked: Flags | bool = True
    memo: Memo = field(default_factory=Memo)

    def with_starts(self, first_s: float, more_s: Floats, when: When) -> "MovementNeeds":
        """Drop the starts before `first_s`, and add more so that a window can end at one of them.

        Each that is added takes the needs of the start before it, and is not `is_worked`.
        """
        kept_s = self.starts_s[self.starts_s >= first_s]
        starts_s = np.union1d(kept_s, more_s[(more_s > kept_s[0]) & (more_s < kept_s[-1])])
        if np.array_equal(starts_s, self.starts_s):
            return self
        before = np.searchsorted(self.starts_s, starts_s, side="right") - 1
        moved_to = np.searchsorted(starts_s, np.append(self.starts_s, np.inf)).tolist()
        first = moved_to[self.day.start]
        return replace(
            self,
            starts_s=starts_s,
            day=slice(first, first + 1 if when.is_confirmed else moved_to[self.day.stop]),
            by_start=[need.at(before) for need in self.by_start],
            at_booked_time=[
                replace(
                    each,
                    hardest=moved_to[each.hardest],
                    shallow=None if each.shallow is None else moved_to[each.shallow],
                )
                for each in self.at_booked_time
            ],
            suppliers=self.suppliers.at(before),
            is_worked=self.starts_s[before] == starts_s,
        )


def when_of(booked: BookedMovement) -> When:
    """Give a movement's start in seconds."""
    return When(booked.time.timestamp(), (booked.latest or booked.time).timestamp())


def why_outside(when: When, horizon: Horizon) -> Cause | None:
    """Say whether a start has passed, or is beyond the horizon. None if it is within the run."""
    is_day_over = not when.is_confirmed and when.latest_s == horizon.at_s
    if when.latest_s < horizon.at_s or is_day_over:
        return Cause.PAST
    return Cause.BEYOND_HORIZON if when.latest_s > horizon.end_s else None


def is_near(when: When, horizon: Horizon) -> bool:
    """Say whether a start is near enough to the run to be worked from the weather."""
    return horizon.at_s - _NEAR_S <= when.latest_s <= horizon.end_s + _NEAR_S


def starts_of(possible: BookedMovement, booked: BookedMovement, starts_s: Floats) -> Floats:
    """Shift a movement's starts to another of its possible swings, but not to before the first."""
    later_s = (possible.time - booked.time).total_seconds()
    return np.asarray(np.maximum(starts_s + later_s, starts_s[0]))


def hardest_possible(booked: BookedMovement, worker: PhaseWorker, horizon: Horizon) -> int:
    """Number the swing that is to be shown, among all that a movement could turn out to be."""
    grader = Grader(worker.rated_t, booked.vessel.bollard_swl_t, worker.settings)

    def hardness(possible: BookedMovement) -> tuple[float, ...]:
        if outside := why_outside(when_of(possible), horizon):
            return (-1,) if outside is Cause.PAST else (Grade.NO_FORECAST,)
        starts_s, day = _starts_and_day(when_of(possible), horizon.starts_s, horizon)
        needs = needs_on_day(possible, worker, starts_s[day])
        graded = [grader.grade(each.need) for each in needs.at_booked_time]
        best = graded[choose_directions(graded)[0]]
        grade = max(best.grade[0], Grade.NO_RESERVE)
        return grade, best.tugs.total[0], best.need.advised.pull_t.sum()

    if len(booked.possible) == 1:
        return 0
    hardnesses = [hardness(possible) for possible in booked.possible]
    return hardnesses.index(max(hardnesses))


def needs_over(
    booked: BookedMovement, worker: PhaseWorker, regular_s: Floats, horizon: Horizon
) -> MovementNeeds:
    """Work a movement at the `regular_s` start times and, within the horizon, at its own."""
    when = when_of(booked)
    starts_s, day = _starts_and_day(when, regular_s, horizon)
    return _work(booked, worker, starts_s, day, is_ahead=not why_outside(when, horizon))


def needs_on_day(booked: BookedMovement, worker: PhaseWorker, starts_s: Floats) -> MovementNeeds:
    """Work a movement at only its own start times."""
    return _work(booked, worker, starts_s, slice(0, starts_s.size), is_ahead=True)


def _starts_and_day(when: When, regular_s: Floats, horizon: Horizon) -> tuple[Floats, slice]:
    starts_s, first_s = regular_s, max(when.earliest_s, horizon.at_s)
    if not why_outside(when, horizon):
        starts_s = np.union1d(regular_s, [first_s])
    first, stop = np.searchsorted(starts_s, [first_s, when.latest_s]).tolist()
    return starts_s, slice(first, first + 1 if when.is_confirmed else stop)


def _work(
    booked: BookedMovement, worker: PhaseWorker, starts_s: Floats, day: slice, *, is_ahead: bool
) -> MovementNeeds:
    grader = Grader(worker.rated_t, booked.vessel.bollard_swl_t, worker.settings)
    settings = worker.settings
    own_starts = np.arange(starts_s.size)[day] if is_ahead else np.arange(starts_s.size)

    def effort(phases: list[WorkedPhase]) -> tuple[float, ...]:
        graded = grader.grade(covering(phases).worst_of(own_starts))
        return graded.grade[0], graded.tugs.total[0], graded.need.advised.pull_t.sum()

    def rows(possible: BookedMovement) -> list[list[WorkedPhase]]:
        """Give the phases that one team must serve, for each direction that may be chosen."""
        shifted_s = starts_of(possible, booked, starts_s)
        if not isinstance(possible, BookedSwing):
            return [[worker.work(each, shifted_s) for each in berth_phases(possible, settings)]]
        swings = [worker.work(phase, shifted_s) for phase in swing_phases(possible)]
        at_berths = [worker.work(each, shifted_s) for each in berth_phases(possible, settings)]
        if possible.is_free_choice:
            return [[swing, *at_berths] for swing in swings]
        return [[*sorted(swings, key=lambda swing: effort([swing]), reverse=True), *at_berths]]

    # If it turns out to be another swing, the pilot takes that one the easier way.
    of_others = [phase for other in booked.possible[1:] for phase in min(rows(other), key=effort)]
    all_rows = [row + of_others for row in rows(booked)]
    firsts = [row[0].phase for row in all_rows]
    needs = [covering(row) for row in all_rows]
    quantile, tug_t = worker.settings.order.quantile, float(worker.rated_t.mean())
    return MovementNeeds(
        starts_s=starts_s,
        day=day,
        directions=[each.direction if isinstance(each, SwingPhase) else None for each in firsts],
        by_start=needs,
        at_booked_time=[
            at_booked_time(row, need, day, quantile, tug_t)
            for row, need in zip(all_rows, needs, strict=True)
            if is_ahead
        ],
        suppliers=Suppliers.joined([each.weather.suppliers() for each in all_rows[-1]]),
        remarks=[(each.phase.place, each.weather.remarks) for row in all_rows for each in row],
        members=len(all_rows[-1][0].members),
    )
