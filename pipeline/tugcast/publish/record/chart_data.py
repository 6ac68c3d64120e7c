"""The figures behind a run's charts: by the hour over the week, and by the step of each swing."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from tugcast.arrays import Floats, Vectors
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.physics.loads import mean_along_hull
from tugcast.physics.steps import Direction
from tugcast.planning.answer.by_start import ByStart, Figures
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.horizon import Horizon
from tugcast.planning.phases.booked_time import AtBookedTime, KeyMoments
from tugcast.planning.phases.peaks import split_n
from tugcast.planning.phases.setup import PhaseSetup
from tugcast.planning.phases.weather import needed_quantities
from tugcast.planning.results import Result, Run, local_time
from tugcast.planning.state.plan import Plan
from tugcast.port.settings.port_file import Basin
from tugcast.publish.record.movement import AssessedMovement
from tugcast.publish.record.phases import by_kind
from tugcast.units import HOUR_S, KNOT_MS, TONNE_FORCE_N

# One value for each of the `hours`, and null where it is not known.
Hourly = list[float | None]
# The current is shown over this much of the water, where the forecast has layers.
_TYPICAL_DRAFT_M = 10.0


class BasinConditions(Result):
    """The weather at a basin's centre, on the hour.

    With an ensemble it is the median, and the range of the wind.
    """

    id: str
    name: str
    diameter_m: float
    wind_kn: Hourly
    wind_low_kn: Hourly
    wind_high_kn: Hourly
    wind_from_deg: Hourly
    gust_kn: Hourly
    current_kn: Hourly
    current_to_deg: Hourly
    level_m: Hourly


class PullByHour(Result):
    """A movement's pull at both ends together, at the worst start time in each hour.

    Low and high are an ensemble's.
    """

    required_t: Hourly
    low_t: Hourly
    high_t: Hourly
    free_t: Hourly
    advised_t: Hourly | None = None


class EndSteps(Result):
    """The tugs' force before the margin. `split_t` sums to `pull_t`."""

    pull_t: list[float]
    ahead_t: list[float]
    to_port_t: list[float]
    split_t: dict[str, list[float]]


class SwingSteps(Result):
    """The booked swing, for the member and the ship that take most pull. Wind is the mean."""

    loa_m: float
    beam_m: float
    tug_x_m: tuple[float, float]
    seconds: list[float]
    turned_deg: list[float]
    heading_deg: list[float]
    wind_kn: list[float]
    wind_from_deg: list[float]
    current_kn: list[float]
    current_to_deg: list[float]
    fore: EndSteps
    aft: EndSteps


class BerthSteps(SwingSteps):
    """A berthing or a lift-off, with a step for the hardest moment of each of its `states`.

    `side` is the one that she has to the quay. Unless the berth `is_known`, she lies the worst way.
    """

    kind: str
    states: list[str]
    side: Direction
    is_known: bool


class MovementDetails(Result):
    """The figures behind one movement's charts."""

    pull: PullByHour | None = None
    steps: SwingSteps | None = None
    berths: list[BerthSteps] = Field(default_factory=list)


class Details(Result):
    """The figures behind a run's charts.

    `tugs_needed` is the most at once in each hour, counting movements that are not served.
    """

    hours: list[datetime]
    basins: list[BasinConditions]
    tugs_needed: list[int]
    tugs_in_service: list[int]
    movements: dict[str, MovementDetails]


def describe(plan: Plan, run: Run, assessed: Mapping[str, AssessedMovement]) -> Details:
    """Gather the figures behind a run's charts."""
    port, forecasts, horizon = plan.port, plan.weather.forecasts, plan.horizon
    hours_s = _hours_s(horizon)
    now_s = np.maximum(hours_s, horizon.at_s)
    return Details(
        hours=[local_time(time_s, port.zone) for time_s in hours_s],
        basins=[_conditions(basin, forecasts[basin.id], now_s) for basin in port.settings.basin],
        tugs_needed=_needed(plan, run, hours_s),
        tugs_in_service=_in_service(plan.roster, hours_s),
        movements={name: movement_details(each, horizon) for name, each in assessed.items()},
    )


def movement_details(assessed: AssessedMovement, horizon: Horizon) -> MovementDetails:
    """Gather the figures behind one movement's charts."""
    by_start = assessed.by_start
    return MovementDetails(
        pull=_pull(by_start, horizon.starts_s, _hours_s(horizon)) if by_start else None,
        steps=swing_steps(assessed),
        berths=berth_steps(assessed),
    )


def _hours_s(horizon: Horizon) -> Floats:
    hours = np.arange(horizon.at_s // HOUR_S, horizon.starts_s[-1] // HOUR_S + 1)
    return np.asarray(HOUR_S * hours, dtype=np.float64)


def _listed(values: Floats, digits: int = 1) -> Hourly:
    return [None if math.isnan(value) else value for value in values.round(digits).tolist()]


def _bearing_deg(flow_ms: Vectors) -> Floats:
    return np.asarray((90 - np.angle(flow_ms, deg=True)).round() % 360)


def _conditions(basin: Basin, forecast: Forecast, times_s: Floats) -> BasinConditions:
    probe = Probe(np.zeros((1, 1), complex), times_s[:, None], min(_TYPICAL_DRAFT_M, basin.depth_m))
    samples = {q: forecast.sample(q, probe) for q in needed_quantities(basin, forecast)}
    values = {
        Quantity.CURRENT: np.zeros((1, times_s.size), complex),
        Quantity.LEVEL: np.full((1, times_s.size), np.nan + 0j),
    } | {quantity: sample.values[:, :, 0, 0] for quantity, sample in samples.items()}
    wind_ms, current_ms = values[Quantity.WIND], values[Quantity.CURRENT]
    gust_ms = np.median(samples[Quantity.WIND].gust_ms[:, :, 0, 0], axis=0) + np.zeros(times_s.size)
    return BasinConditions(
        id=basin.id,
        name=basin.name or basin.id,
        diameter_m=basin.diameter_m,
        wind_kn=_listed(np.median(np.abs(wind_ms), axis=0) / KNOT_MS),
        wind_low_kn=_listed(np.abs(wind_ms).min(axis=0) / KNOT_MS),
        wind_high_kn=_listed(np.abs(wind_ms).max(axis=0) / KNOT_MS),
        wind_from_deg=_listed(_bearing_deg(-wind_ms.mean(axis=0))),
        gust_kn=_listed(np.where(gust_ms > 0, gust_ms, np.nan) / KNOT_MS),
        current_kn=_listed(np.median(np.abs(current_ms), axis=0) / KNOT_MS, 2),
        current_to_deg=_listed(_bearing_deg(current_ms.mean(axis=0))),
        level_m=_listed(np.median(values[Quantity.LEVEL].real, axis=0), 2),
    )


def _pull(by_start: ByStart, starts_s: Floats, hours_s: Floats) -> PullByHour:
    best, firsts = (by_start.chosen, np.arange(starts_s.size)), np.searchsorted(starts_s, hours_s)

    def hourly(values: Figures, pick: np.ufunc) -> Hourly:
        return _listed(pick.reduceat(values.astype(np.float64), firsts))

    low_t, high_t = by_start.spread_t[best].T
    return PullByHour(
        required_t=hourly(by_start.required_t[best].sum(axis=1), np.maximum),
        advised_t=hourly(by_start.advised_t[best].sum(axis=1), np.maximum),
        low_t=hourly(low_t, np.minimum),
        high_t=hourly(high_t, np.maximum),
        free_t=hourly(by_start.free_pull_t, np.minimum),
    )


def swing_steps(assessed: AssessedMovement) -> SwingSteps | None:
    """Give the booked swing step by step for its chart, if it has one with forces."""
    if not (assessed.shown and assessed.movement.fore and assessed.movement.swings):
        return None
    return assessed.shown.memo.answer(SwingSteps, partial(_swing_steps, assessed.shown))


def _swing_steps(shown: AtBookedTime) -> SwingSteps:
    setup = _in_governing_member(shown.phases[0])
    hardest = int(np.argmax([f.fore.pull_n.max() + f.aft.pull_n.max() for f in setup.forces]))
    moments = [(hardest, step) for step in range(setup.steps.seconds.size)]
    return SwingSteps(**_steps(setup, moments, 0.0))


def berth_steps(assessed: AssessedMovement) -> list[BerthSteps]:
    """Give the hardest lift-off and the hardest berthing, state by state, for their plan views."""
    if not (assessed.shown and assessed.movement.fore):
        return []
    return assessed.shown.memo.answer(BerthSteps, partial(_berth_steps, assessed.shown))


def _berth_steps(shown: AtBookedTime) -> list[BerthSteps]:
    found = []
    for kind, (hardest, *_) in by_kind(shown).items():
        setup = _in_governing_member(hardest)
        if setup.berth is None:
            continue
        totals_n = [(each.fore.pull_n + each.aft.pull_n)[0, 0] for each in setup.forces]
        case = setup.loadings[int(np.argmax([each.max() for each in totals_n]))].case
        own = [n for n, each in enumerate(setup.loadings) if each.case == case]
        moments = [(number, int(totals_n[number].argmax())) for number in own]
        turned_deg = (hardest.wind_from_deg or 0.0) if setup.lies_any_way else 0.0
        found.append(
            BerthSteps(
                **_steps(setup, moments, turned_deg),
                kind=kind,
                states=[state.name for state in setup.berth.states],
                side=setup.berth.side,
                is_known=setup.berth.is_known,
            )
        )
    return found


def _in_governing_member(moments: KeyMoments) -> PhaseSetup:
    return moments.setup.at(np.zeros(1, dtype=np.intp), moments.governing[:1])


def _steps(
    setup: PhaseSetup, moments: Sequence[tuple[int, int]], turned_deg: float
) -> dict[str, Any]:
    """Gather a chart's figures at some moments, each a loading's number and one of its steps.

    `turned_deg` is added to every bearing.
    """
    numbers, steps = np.array(moments).T
    used = np.unique(numbers)
    loading = setup.loadings[used[0]]
    ship, conditions = setup.cases[loading.case].ship, loading.conditions
    forces = [setup.forces[number] for number in used]
    shape = 1, 1, loading.steps.seconds.size

    def row(
        by_loading: Sequence[Floats | float], unit: float = 1.0, digits: int = 1
    ) -> list[float]:
        values = np.array([np.broadcast_to(each, shape)[0, 0] for each in by_loading])
        rows = np.searchsorted(used, numbers).clip(max=len(values) - 1)
        return list((values[rows, steps] / unit).round(digits) + 0.0)

    def bearings(values_deg: Floats) -> list[float]:
        return row([(values_deg + turned_deg) % 360])

    ends = {}
    for number, name in enumerate(("fore", "aft")):
        own, splits = [getattr(each, name) for each in forces], [split_n(f, number) for f in forces]
        causes = dict.fromkeys(cause for split in splits for cause in split)
        ends[name] = EndSteps(
            pull_t=row([end.pull_n for end in own], TONNE_FORCE_N),
            ahead_t=row([end.x_n for end in own], TONNE_FORCE_N),
            to_port_t=row([end.y_n for end in own], TONNE_FORCE_N),
            split_t={c: row([s.get(c, 0.0) for s in splits], TONNE_FORCE_N) for c in causes},
        )
    current_ms = mean_along_hull(conditions.current_ms)
    return {
        "loa_m": ship.hull.loa_m,
        "beam_m": ship.hull.beam_m,
        "tug_x_m": (ship.fore.tug_x_m, ship.aft.tug_x_m),
        "seconds": row([loading.steps.seconds]),
        "turned_deg": row([loading.steps.turned_deg]),
        "heading_deg": bearings(loading.steps.heading_deg),
        "wind_kn": row([np.abs(conditions.wind_ms)], KNOT_MS),
        "wind_from_deg": bearings(_bearing_deg(-conditions.wind_ms)),
        "current_kn": row([np.abs(current_ms)], KNOT_MS, 2),
        "current_to_deg": bearings(_bearing_deg(current_ms)),
        **ends,
    }


def _most_at_once(spans: Sequence[tuple[float, float, int]], hours_s: Floats) -> Floats:
    """Of spans with a start, an end and a weight."""
    starts_s, ends_s, weights = np.reshape(spans, (-1, 3)).T
    times_s = np.union1d(
        hours_s, starts_s[(starts_s > hours_s[0]) & (starts_s < hours_s[-1] + HOUR_S)]
    )
    totals = ((starts_s <= times_s[:, None]) & (ends_s > times_s[:, None])) @ weights
    return np.maximum.reduceat(totals, np.searchsorted(times_s, hours_s))


def _needed(plan: Plan, run: Run, hours_s: Floats) -> list[int]:
    jobs = [job for tug in run.plan.tugs for job in tug.jobs]
    spans = [(job.sails_at.timestamp(), job.back_at.timestamp(), 1) for job in jobs]
    held = Counter(job.movement_id for job in jobs if job.end or not job.escorts)
    for movement in run.all_movements:
        slot = plan.movements[movement.id].slot
        unserved = (movement.tug_count or 0) - held[movement.id]
        if unserved > 0 and slot and slot.when.is_confirmed and not movement.planned_tugs:
            times = slot.attendance
            end_s = slot.start_s + slot.duration_s + times.after_s + times.transit_s
            spans.append((slot.start_s - times.before_s - times.transit_s, end_s, unserved))
    return [int(count) for count in _most_at_once(spans, hours_s)]


def _in_service(roster: Roster, hours_s: Floats) -> list[int]:
    """Count the tugs that are in service for each whole hour, with any notice run."""
    notices_h = np.array([tug.listed.notice_h or -np.inf for tug in roster.tugs])
    here = hours_s >= roster.at_s + HOUR_S * notices_h[:, None]
    for away in roster.absences:
        here[away.tug] &= (away.end_s <= hours_s) | (away.start_s >= hours_s + HOUR_S)
    return [int(count) for count in here.sum(axis=0)]
