"""One month: every ship swung at every hour, and graded. This is what a worker does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.hindcast.archive import Shelf, unseen_by_worker
from tugcast.hindcast.hours import HOUR, UNKNOWN, Guideline, Hours, Month, State
from tugcast.hindcast.period import Period
from tugcast.hindcast.setup import HindcastSetup
from tugcast.hindcast.ship_swings import ShipSwing
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.reader import Quantity
from tugcast.physics.steps import Direction
from tugcast.planning.explain.caveats import basin_assumptions, model_limits
from tugcast.planning.fleet.roster import Access, Roster, Slot
from tugcast.planning.horizon import Horizon, When
from tugcast.planning.needs.grading import GradedNeed, Grader, choose_directions
from tugcast.planning.needs.guideline import NOT_COVERED
from tugcast.planning.needs.need import Grade, has_forces
from tugcast.planning.phases.setup import set_up
from tugcast.planning.phases.swing import SwingPhase, swing_phases
from tugcast.planning.phases.weather import needed_quantities, read_forecasts
from tugcast.planning.phases.work import PhaseWorker, covering
from tugcast.port.bookings.booked import BookedSwing
from tugcast.units import DAY_S, HOUR_S

_STATES = {
    Grade.ENOUGH: State.ADEQUATE,
    Grade.NO_RESERVE: State.MARGINAL,
    Grade.TUGS_AWAY: State.OFF_DUTY,
    Grade.WEATHER: State.WEATHER,
    Grade.TOO_SHALLOW: State.DEPTH,
    Grade.TOO_LONG: State.BASIN,
    Grade.NO_FORECAST: State.NO_DATA,
}
_STATE_OF = np.array([_STATES.get(grade, State.FLEET) for grade in Grade])
# Longer than any tug takes to reach its ship, so that none is late for the month's first hour.
_NOTICE_S = 3 * DAY_S


@dataclass(frozen=True)
class MonthTask:
    """All that a worker needs to work out one month."""

    setup: HindcastSetup
    period: Period
    shelf: Shelf


def work_month(task: MonthTask) -> Month:
    """Swing every ship at every hour of the month, and grade each hour."""
    setup, period = task.setup, task.period
    if unseen := task.shelf.unseen():
        raise unseen_by_worker(unseen[0])
    horizon = Horizon(period.start_s, period.end_s, HOUR_S)
    forecasts = read_forecasts(setup.port, task.shelf.sources, horizon, lambda: None)
    roster = Roster.of(setup.port, Horizon(period.start_s - _NOTICE_S, period.end_s, HOUR_S))
    rows, assumptions, doubts = [], [], dict[str, str]()
    for ship_swing in setup.ship_swings:
        forecast, starts_s = forecasts[ship_swing.basin.id], period.starts_s
        spanned = _spanned(ship_swing, forecast, starts_s)
        worked = [
            _swing(each, starts_s, forecast, roster, setup) if spanned.any() else _blank(period)
            for each in ship_swing.swings
        ]
        rows.append(_worst([hours for hours, _ in worked]))
        assumptions.append(list(dict.fromkeys(text for _, texts in worked for text in texts)))
        doubted_s = starts_s[spanned & (rows[-1]["state"] == State.NO_DATA)]
        if doubted_s.size and not doubts.get(ship_swing.basin.id):
            doubts[ship_swing.basin.id] = _explain(
                ship_swing.swings[0], doubted_s[:1], forecast, setup
            )
    # A source with no file this month is a gap in the archive, which the hours already show.
    read = [loaded for f in forecasts.values() for loaded in f.sources if loaded.source.paths]
    winds = [loaded for loaded in read if Quantity.WIND in loaded.series]
    return Month(
        np.stack(rows),
        assumptions,
        list(dict.fromkeys(problem for loaded in read for problem in loaded.problems)),
        list(dict.fromkeys(filter(None, doubts.values()))),
        has_gusts=all(Quantity.GUST in loaded.series for loaded in winds),
    )


def _spanned(ship_swing: ShipSwing, forecast: Forecast, starts_s: Floats) -> Flags:
    """The starts whose swings lie between the first and last times of all that they need."""
    ends_s = starts_s + max(swing.duration_s for swing in ship_swing.swings)
    spanned = np.ones(starts_s.size, dtype=bool)
    for quantity in needed_quantities(ship_swing.basin, forecast):
        times_s = [s for each in forecast.series if each.quantity is quantity for s in each.span_s]
        first_s, last_s = min(times_s, default=np.inf), max(times_s, default=-np.inf)
        spanned &= (first_s <= starts_s) & (ends_s <= last_s)
    return spanned


def _blank(period: Period) -> tuple[Hours, list[str]]:
    hours = np.zeros(period.hours, HOUR)
    hours["state"] = hours["state_with_extra_tug"] = State.NO_DATA
    hours["wind_ms"] = hours["current_ms"] = np.nan
    return hours, []


def _explain(booked: BookedSwing, start_s: Floats, forecast: Forecast, setup: HindcastSetup) -> str:
    phase = SwingPhase(booked, booked.direction or Direction.STARBOARD)
    return set_up(phase, start_s, forecast, setup.port.settings.method)[1].explain(0)


def _swing(
    booked: BookedSwing, starts_s: Floats, forecast: Forecast, roster: Roster, setup: HindcastSetup
) -> tuple[Hours, list[str]]:
    settings, rated_t = setup.port.settings, roster.rated_t
    worker = PhaseWorker({booked.basin.id: forecast}, settings, rated_t)
    swings = [worker.work(phase, starts_s) for phase in swing_phases(booked)]
    needs = [each.need for each in swings] if booked.is_free_choice else [covering(swings)]

    swl_t = booked.vessel.bollard_swl_t
    on_duty = roster.access(
        Slot("", When.at(0.0), booked.duration_s, booked.attendance), starts_s
    ).free
    more = np.pad(on_duty, ((0, 0), (0, 1)), constant_values=True)
    whole = Grader(rated_t, swl_t, settings)
    graded_needs = [whole.grade(need) for need in needs]
    chosen = choose_directions(graded_needs)

    def best(grader: Grader) -> Ints:
        return np.asarray(np.min([_STATE_OF[grader.grade(n).grade] for n in needs], axis=0))

    grade = np.choose(chosen, [each.grade for each in graded_needs])
    hours = np.zeros(starts_s.size, HOUR)
    hours["state"] = _STATE_OF[grade]
    if not on_duty.all():
        hours["state"] = best(Grader(rated_t, swl_t, settings, Access(on_duty, on_duty)))
    stronger_t = np.append(rated_t, setup.extra_tug_t)
    hours["state_with_extra_tug"] = best(Grader(stronger_t, swl_t, settings, Access(more, more)))
    hours["fleet_can"] = grade <= Grade.BELOW_ADVICE
    by_direction: dict[str, Sequence[Ints | Floats]] = {
        "tugs": [each.tugs.total for each in graded_needs],
        "guideline": [_compare(each, whole) for each in graded_needs],
        "fore_pull_t": [need.pulls.pull_t[:, 0] for need in needs],
        "aft_pull_t": [need.pulls.pull_t[:, 1] for need in needs],
        "wind_ms": [need.wind_ms for need in needs],
        "current_ms": [need.current_ms for need in needs],
    }
    for name, values in by_direction.items():
        hours[name] = np.choose(chosen, values)
    # The engine reports a shallow hour even with no wind data. Counted, such hours would swell
    # the share lost to depth, since the deep hours between them cannot be counted.
    depth_m = np.choose(chosen, [need.depth_m for need in needs])
    missing = np.isnan(hours["wind_ms"] + hours["current_ms"] + depth_m)
    hours["state"][missing] = hours["state_with_extra_tug"][missing] = State.NO_DATA

    texts = [text for each in swings for text in each.weather.remarks]
    texts += basin_assumptions(booked.basin, forecast)
    if (members := len(swings[0].members)) > 1:
        share = settings.order.quantile
        texts.append(f"Each hour is for the easiest {share:.0%} of {members} ensemble members.")
    if (worked := has_forces(grade)).any():
        # The texts give the extreme, which differs by month. The summary keeps the highest.
        extremes = float(hours["current_ms"][worked].max()), float(depth_m[worked].min())
        texts += [t for c in booked.cases for t in model_limits(c.ship, *extremes, "at times")]
    return hours, texts if not missing.all() else []


def _compare(graded: GradedNeed, grader: Grader) -> Ints:
    """Sort each hour by how the guideline compares with what is required."""
    guided, fleet_can = graded.need.guided, graded.tugs.enough
    judged = grader.judge_guideline(graded.need)
    tests = [
        (guided.row == NOT_COVERED, Guideline.NO_ROW),
        (guided.forbids & fleet_can, Guideline.NEEDLESS_BAN),
        (guided.forbids, Guideline.RIGHT),
        (judged.too_few, Guideline.TOO_FEW),
        (judged.too_many, Guideline.TOO_MANY),
    ]
    return np.select([test for test, _ in tests], [said for _, said in tests], Guideline.RIGHT)


def _worst(swings: Sequence[Hours]) -> Hours:
    """For each hour, the worst of one ship's swings in one basin."""
    each, hours = np.stack(swings), swings[0].copy()
    for name in HOUR.names or ():
        hours[name] = each[name].all(axis=0) if name == "fleet_can" else each[name].max(axis=0)
    no_forces = hours["state"] >= State.DEPTH
    hours["tugs"][no_forces] = hours["guideline"][no_forces] = UNKNOWN
    hours["fore_pull_t"][no_forces] = hours["aft_pull_t"][no_forces] = np.nan
    hours["fleet_can"][no_forces] = False
    return hours
