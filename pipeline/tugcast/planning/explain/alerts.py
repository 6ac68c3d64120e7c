"""What in a run needs someone's attention."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import get_args

from tugcast.inputs.times import utc_text
from tugcast.metocean.forecast import Forecast
from tugcast.planning.explain.phrases import NOT_IN_GUIDELINE
from tugcast.planning.explain.placed_order import bare_end_text
from tugcast.planning.fleet.roster import Leg
from tugcast.planning.results import (
    Alert,
    AnemometerState,
    Cause,
    CautionKind,
    FleetPlan,
    GuidelineAnswer,
    Movement,
    Run,
    Status,
)
from tugcast.planning.state.plan import Plan
from tugcast.port.settings.service import AlertKind
from tugcast.units import HOUR_S
from tugcast.wording import and_list, counted, tugs_text

_OUTSIDE = {Cause.PAST: "have passed", Cause.BEYOND_HORIZON: "are beyond the horizon"}
_FEW = 3
_JOB = timedelta(minutes=45)
_KINDS: dict[Status, AlertKind] = {
    Status.MARGINAL: "marginal",
    Status.INADEQUATE: "inadequate",
    Status.NOT_ASSESSED: "not_assessed",
}
# The other cautions raise none: an old forecast has one alert for the whole port, and a row of
# the guideline has one for all its ships.
ALERT_FOR: dict[CautionKind, AlertKind] = {
    "order_short": "placed_order",
    "check_order": "placed_order",
    "order_again": "placed_order",
    "tug_out": "placed_order",
    "release_tugs": "placed_order",
    "wind_over_limit": "measured_wind",
    "basin_clash": "basin_clash",
    "out_of_turn": "out_of_turn",
    "berth_clash": "berth_clash",
    "no_escort": "escort",
    "port_limit": "guideline",
}


def raise_alerts(plan: Plan, run: Run) -> list[Alert]:
    """List everything in a run that needs attention, gravest first."""
    port, movements = plan.port, run.all_movements
    outside = {cause: [m.id for m in movements if m.cause is cause] for cause in _OUTSIDE}
    outside = {cause: ids for cause, ids in outside.items() if len(ids) > _FEW}
    alerts = [
        Alert(kind=kind, message=f"{m.title}: {text}", movement_id=m.id, time=m.time)
        for m in movements
        for kind, text in _of_movement(m, run.plan)
        if m.cause not in outside or kind == "placed_order"
    ]
    alerts += [
        Alert(
            kind="placed_order",
            message=f"{each.title}: {' '.join(caution.text for caution in each.cautions)}",
            movement_id=each.id,
            time=each.booked_time,
        )
        for each in run.skipped
        if each.cautions
    ]
    alerts += _of_guideline(movements)
    alerts += [Alert(kind="placed_order", message=text) for text in _unmet_orders(plan)]
    if port.settings.order.guideline_is_floor:
        alerts += [
            Alert(
                kind="guideline",
                message=f"{m.title}: {NOT_IN_GUIDELINE}",
                movement_id=m.id,
                time=m.time,
            )
            for m in movements
            if m.fore and not m.guideline
        ]
    alerts.sort(key=lambda alert: get_args(AlertKind).index(alert.kind))
    # An export holds weeks of calls, and an alert for each would bury those that matter.
    alerts += [
        Alert(
            kind="not_assessed",
            message=f"{len(ids)} bookings {_OUTSIDE[cause]}: {', '.join(ids[:_FEW])} and others.",
        )
        for cause, ids in outside.items()
    ]
    alerts += [Alert(kind="input", message=problem) for problem in port.problems]
    problems = forecast_problems(plan.weather.forecasts.values())
    return alerts + [Alert(kind="forecast", message=text) for text in problems]


def _of_guideline(movements: Sequence[Movement]) -> Iterator[Alert]:
    """Raise one alert for each row of the guideline that gives any ship too few tugs."""
    by_row: dict[int, list[tuple[Movement, GuidelineAnswer]]] = {}
    for movement in sorted(movements, key=lambda m: m.time.timestamp() if m.time else 0):
        if movement.guideline and any(c.kind == "guideline_low" for c in movement.cautions):
            by_row.setdefault(movement.guideline.row, []).append((movement, movement.guideline))
    for row, found in sorted(by_row.items()):
        first, guideline = found[0]
        gives = tugs_text(guideline.tug_count or 0)
        if guideline.bollard_pull_t:
            gives += f" of {guideline.bollard_pull_t:g} t"
        ships = [f"{m.title} needs {its.needed_tugs}" for m, its in found[:_FEW]]
        text = f"Row {row} of the guideline gives {gives}, which is too few: {'; '.join(ships)}"
        if others := len(found) - len(ships):
            text += f"; and {counted(others, 'other movement')}"
        yield Alert(
            kind="guideline",
            message=f"{text}.",
            movement_id=first.id,
            time=first.time,
            guideline_row=row,
        )


def _unmet_orders(plan: Plan) -> Iterator[str]:
    """Name the rows that cannot be used, and whose tugs ordered by count cannot be held."""
    for name, worked in plan.movements.items():
        placed, listed = worked.listed.placed, worked.listed
        is_planned = listed.time and listed.time_confirmed and not worked.outside
        is_unmet = is_planned and (name, Leg.HANDLING) not in plan.assignment.teams
        if placed and placed.unnamed and not worked.is_usable and is_unmet:
            count = placed.count - len(placed.unknown)
            yield f"{name}: the {count} tugs ordered for it cannot all be had."


def _of_order(movement: Movement) -> str:
    """What is wrong with a movement's placed order, and the tugs that the plan has for it."""
    texts = [
        caution.text
        for caution in movement.cautions
        if ALERT_FOR.get(caution.kind) == "placed_order"
        # That the order of a movement with no figures is not checked adds nothing to its status.
        if caution.kind != "check_order" or movement.fore or caution.about
    ]
    ends = {" fore": movement.fore, " aft": movement.aft}
    planned = "; ".join(and_list(e.tugs) + end for end, e in ends.items() if e and e.tugs)
    placed = movement.placed
    if placed and placed.cannot_come and (bare := bare_end_text(movement, placed)):
        texts.insert(0, bare)
    if texts and planned:
        texts.append(f"The plan has {planned}.")
    return " ".join(texts)


def _of_movement(movement: Movement, plan: FleetPlan) -> Iterator[tuple[AlertKind, str]]:
    stale = "".join(f" {c.text}" for c in movement.cautions if c.kind == "stale_forecast")
    if movement.status is not Status.ADEQUATE:
        ways = [way.text for way in movement.ways_out if way.kind != "saves_tug"]
        text = movement.reason
        if movement.status is not Status.NOT_ASSESSED:
            text += f" Ways out: {' '.join(ways)}" if ways else " No way out was found."
        yield _KINDS[movement.status], text + stale
    if of_order := _of_order(movement):
        yield "placed_order", of_order + stale
    texts: dict[AlertKind, list[str]] = {}
    for caution in movement.cautions:
        # A ship that cannot move needs no second alert to say that she may not.
        if caution.kind == "port_limit" and movement.status is Status.INADEQUATE:
            continue
        if (kind := ALERT_FOR.get(caution.kind)) and kind != "placed_order":
            texts.setdefault(kind, []).append(caution.text)
    yield from ((kind, " ".join(each)) for kind, each in texts.items())
    hires = [
        f"Hire {tug.name} by {job.hire_by:%a %d %b %H:%M}."
        for tug in plan.tugs
        for job in (tug.jobs if tug.notice_h else ())
        if job.hire_by and job.movement_id == movement.id
    ]
    if hires:
        yield "hire", " ".join([*hires, "Then enter it among the tugs ordered."])
    elif movement.needs_hire and not movement.time_confirmed:
        yield "hire", "It needs a tug to be hired in. Confirm its time while there is still notice."


def anemometer_alerts(anemometers: Iterable[AnemometerState]) -> list[Alert]:
    """An alert for each sensor that is set aside, and for each fault in a sensor's files."""
    texts = []
    for each in anemometers:
        if each.state != "working":
            texts.append(each.text)
        texts += each.problems
    return [Alert(kind="anemometer", message=text) for text in texts]


def forecast_problems(forecasts: Iterable[Forecast]) -> list[str]:
    """What could not be read of the forecasts, each once."""
    problems = (p for forecast in forecasts for loaded in forecast.sources for p in loaded.problems)
    return list(dict.fromkeys(problems))


def forecast_warnings(forecasts: Iterable[Forecast], at_s: float) -> list[str]:
    """Sentences for forecasts that are overdue, or too coarse to hold a tide."""
    warnings = []
    for series in (s for forecast in forecasts for s in forecast.series):
        if series.ages and at_s - series.issued_s > series.source.overdue_h * HOUR_S:
            warnings.append(
                f"The newest run of {series.source.name} dates from {utc_text(series.issued_s)}, "
                f"{(at_s - series.issued_s) / HOUR_S:.0f} h ago. "
                "Check that forecasts still arrive."
            )
        warnings += series.file_warnings() + series.tide_warnings()
    return list(dict.fromkeys(warnings))


def plan_warnings(movements: Sequence[Movement], plan: FleetPlan) -> list[str]:
    """Sentences for what the fleet plan may have got wrong."""
    warnings = []
    if not plan.optimal:
        warnings.append(
            "The fleet plan ran out of time. It is valid, but another might serve more or cost "
            "less: raise fleet.time_limit_s."
        )
    jobs = [job for tug in plan.tugs for job in tug.jobs]
    for movement in movements:
        is_held = any(job.movement_id == movement.id for job in jobs)
        if is_held or movement.status is not Status.NOT_ASSESSED:
            continue
        time = movement.time if movement.time_confirmed else None
        near = (job for job in jobs if time and job.sails_at - _JOB < time < job.back_at + _JOB)
        if ids := sorted({job.movement_id for job in near} - {movement.id}):
            warnings.append(
                f"{movement.id} is not assessed, and may need tugs that are planned for "
                f"{and_list(ids)}."
            )
    return warnings
