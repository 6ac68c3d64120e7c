"""One booking swung at every start time, before any tug is named."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.metocean.forecast import Forecast
from tugcast.physics.steps import Direction
from tugcast.planning.fleet.roster import Slot
from tugcast.planning.horizon import Horizon
from tugcast.planning.needs.grading import Grader, choose_directions
from tugcast.planning.needs.midships import Midships
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.needs.start_times import (
    AtBookedTime,
    SwingByStart,
    at_booked_time,
    covering,
    swing_each_way,
)
from tugcast.planning.needs.swing_setup import steps_of
from tugcast.planning.needs.weather import Suppliers
from tugcast.planning.results import Cause
from tugcast.port.bookings.booked import Attendance, BookedSwing
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import DAY_S

# A booking further outside the horizon than this is not worth windows.
_NEAR_S = DAY_S


@dataclass(frozen=True, eq=False)
class SwungMovement:
    """A movement swung at every start time, before any tug is named.

    `needs` and `at_booked_time` have an item for each way that the pilot may choose. `day` picks
    its own starts out of `starts_s`. `outside` says why its booked time is not in the run.
    """

    booked: BookedSwing
    forecasts: dict[str, Forecast]
    outside: Cause | None = None
    starts_s: Floats = field(default_factory=lambda: np.zeros(0))
    day: slice = field(default_factory=lambda: slice(0, 0))
    needs: list[Need] = field(default_factory=list)
    at_booked_time: list[AtBookedTime] = field(default_factory=list)
    suppliers: Suppliers = field(default_factory=lambda: Suppliers([], {}))
    assumptions: list[str] = field(default_factory=list)
    is_worked: Flags | bool = True

    def split_at(self, times_s: Floats) -> "SwungMovement":
        """With these start times too, so that a window can end between two that are worked.

        Each takes the needs of the start before it, and is not `is_worked`.
        """
        inside = (times_s > self.starts_s[0]) & (times_s < self.starts_s[-1])
        starts_s = np.union1d(self.starts_s, times_s[inside])
        if starts_s.size == self.starts_s.size:
            return self
        before = np.searchsorted(self.starts_s, starts_s, side="right") - 1
        now = np.append(np.searchsorted(starts_s, self.starts_s), starts_s.size).tolist()
        first = now[self.day.start]
        return replace(
            self,
            starts_s=starts_s,
            day=slice(first, now[self.day.stop] if self.booked.latest else first + 1),
            needs=[need.at(before) for need in self.needs],
            at_booked_time=[
                replace(way, hardest=now[way.hardest], shallow=way.shallow and now[way.shallow])
                for way in self.at_booked_time
            ],
            suppliers=replace(
                self.suppliers, used={name: u[before] for name, u in self.suppliers.used.items()}
            ),
            is_worked=self.starts_s[before] == starts_s,
        )

    @property
    def slot(self) -> Slot:
        """Long enough for any of the swings that it could be."""
        booked, placed = self.booked, self.booked.listed.placed
        swings = [((s.time - booked.time).total_seconds(), s) for s in (booked, *booked.others)]
        attendance = Attendance(
            max(s.attendance.before_s - later_s for later_s, s in swings),
            max(later_s + s.duration_s + s.attendance.after_s for later_s, s in swings)
            - booked.duration_s,
            max(s.attendance.transit_s for _, s in swings),
        )
        names = placed.names if placed else ()
        return Slot(booked.listed.id, booked.time.timestamp(), booked.duration_s, attendance, names)

    def starts_of(self, swing: BookedSwing) -> Floats:
        """Another possible swing may start at another time from the booked one."""
        later_s = (swing.time - self.booked.time).total_seconds()
        return np.maximum(self.starts_s + later_s, self.starts_s[0] if later_s < 0 else 0)


def swing_movements(
    swings: Sequence[BookedSwing],
    settings: PortSettings,
    forecasts: dict[str, Forecast],
    horizon: Horizon,
    rated_t: Floats,
) -> Iterator[tuple[int, SwungMovement]]:
    """Each movement swung, with its place among `swings`.

    Those that share a basin, an angle and a pace come together, and share their wind and level.
    """
    alike: dict[tuple[object, ...], list[int]] = {}
    for number, each in enumerate(swings):
        key = each.basin.id, each.angle_deg, each.rate_deg_min, each.acceleration_deg_min2
        alike.setdefault(key, []).append(number)
    for numbers in alike.values():
        first, shared = swings[numbers[0]], None
        if len(numbers) > 1:
            booked_s = np.array([swings[number].time.timestamp() for number in numbers])
            shared = Midships.sample(
                forecasts[first.basin.id],
                steps_of(first, Direction.PORT).seconds,
                np.union1d(horizon.starts_s, booked_s.clip(horizon.at_s, horizon.end_s)),
                settings.method.for_physics(),
            )
        for number in numbers:
            yield (
                number,
                swing_movement(swings[number], settings, forecasts, horizon, rated_t, shared),
            )


def swing_movement(
    booked: BookedSwing,
    settings: PortSettings,
    forecasts: dict[str, Forecast],
    horizon: Horizon,
    rated_t: Floats,
    shared: Midships | None = None,
) -> SwungMovement:
    """Swing a movement at every start time of the horizon.

    All the swings that it could be are covered, and the hardest at the booked time is shown.
    """
    if booked.others:
        alone = [replace(each, others=[]) for each in (booked, *booked.others)]
        grader = Grader(rated_t, booked.vessel.bollard_swl_t, settings)
        all_swung = [
            swing_movement(each, settings, forecasts, horizon, rated_t, shared) for each in alone
        ]
        hardest = max(all_swung, key=lambda swung: _hardness(swung, grader)).booked
        booked = replace(hardest, others=[each for each in alone if each is not hardest])
    first_s, last_s = booked.time.timestamp(), (booked.latest or booked.time).timestamp()
    is_past = last_s <= horizon.at_s if booked.latest else last_s < horizon.at_s
    outside = Cause.PAST if is_past else Cause.BEYOND_HORIZON if last_s > horizon.end_s else None
    if not horizon.at_s - _NEAR_S <= last_s <= horizon.end_s + _NEAR_S:
        return SwungMovement(booked, forecasts, outside)
    starts_s = np.union1d(horizon.starts_s, [] if outside else [max(first_s, horizon.at_s)])
    first, stop = np.searchsorted(starts_s, [first_s, last_s]).tolist()
    day = slice(first, stop if booked.latest else first + 1)
    swung = SwungMovement(booked, forecasts, outside, starts_s, day)
    return work_through(swung, settings, rated_t, shared)


def _hardness(swung: SwungMovement, grader: Grader) -> tuple[float, ...]:
    if swung.outside:
        return (-1 if swung.outside is Cause.PAST else Grade.NO_FORECAST,)
    options = [grader.grade(way.need) for way in swung.at_booked_time]
    best = options[choose_directions(options)[0]]
    return max(best.grade[0], Grade.NO_RESERVE), best.tugs.total[0], best.need.advised.pull_t.sum()


def work_through(
    swung: SwungMovement, settings: PortSettings, rated_t: Floats, shared: Midships | None = None
) -> SwungMovement:
    """Fill in a movement's needs, given its booked swing, start times and day."""
    tug_t, quantile = float(rated_t.mean()), settings.order.quantile
    grader = Grader(rated_t, swung.booked.vessel.bollard_swl_t, settings)
    around = np.arange(swung.starts_s.size)[slice(None) if swung.outside else swung.day]

    def choices(swing: BookedSwing) -> Iterator[list[SwingByStart]]:
        """For each way that the pilot may choose, the swings that it could turn out to be."""
        forecast, starts_s = swung.forecasts[swing.basin.id], swung.starts_of(swing)
        swings = swing_each_way(swing, starts_s, forecast, settings, tug_t, shared)
        if swing.is_free_choice:
            yield from ([each] for each in swings)
        else:
            yield sorted(swings, key=lambda each: effort([each]), reverse=True)

    def effort(swings: list[SwingByStart]) -> tuple[float, ...]:
        graded = grader.grade(covering(swings).worst_of(around))
        return graded.grade[0], graded.tugs.total[0], graded.need.advised.pull_t.sum()

    rivals = [each for other in swung.booked.others for each in min(choices(other), key=effort)]
    needs, ways, assumptions = [], [], []
    for own in choices(swung.booked):
        needs.append(covering(swings := own + rivals))
        assumptions += [text for each in swings for text in each.weather.assumptions]
        if not swung.outside:
            ways.append(at_booked_time(swings, needs[-1], swung.day, quantile, tug_t))
    if (count := len(members := own[0].members)) > 1:
        served = int(members.within(quantile)[:, 0].sum())
        which = "the worst" if served == count else f"the easiest {served}"
        assumptions.append(f"The order is for {which} of {count} ensemble members.")
    suppliers = own[0].weather.suppliers()
    return replace(
        swung, needs=needs, at_booked_time=ways, suppliers=suppliers, assumptions=assumptions
    )
