"""What else is wrong with each movement. Every output, and each alert for it, follows from this."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

from tugcast.planning.explain.in_turn import faults_in_turn
from tugcast.planning.explain.sentence import order_sentence
from tugcast.planning.explain.wind_over_limit import wind_over_limit
from tugcast.planning.results import (
    GRAVITY,
    Cause,
    Caution,
    CautionKind,
    ForecastUsed,
    Movement,
    PlacedCheck,
    Run,
    SkippedMovement,
    Status,
    UnderWay,
)
from tugcast.wording import and_list, booked_text, span_text, tugs_text

_SHOWN_AS: dict[CautionKind, tuple[str, Status]] = {
    "order_short": ("Order short", Status.INADEQUATE),
    "out_of_turn": ("Out of turn", Status.INADEQUATE),
    "wind_over_limit": ("Wind over limit", Status.INADEQUATE),
    "check_order": ("Check order", Status.NOT_ASSESSED),
    "port_limit": ("Over port's limit", Status.MARGINAL),
    "order_again": ("Order again", Status.MARGINAL),
    "tug_out": ("Tug cannot come", Status.MARGINAL),
    "release_tugs": ("Release tugs", Status.MARGINAL),
    "stale_forecast": ("Old forecast", Status.MARGINAL),
    "basin_clash": ("Basin clash", Status.MARGINAL),
    "berth_clash": ("Berth clash", Status.MARGINAL),
    "arrival_in_doubt": ("May not be in", Status.MARGINAL),
    "no_escort": ("No escort", Status.MARGINAL),
    "below_advice": ("Little in hand", Status.MARGINAL),
    "guideline_low": ("Port's table too low", Status.MARGINAL),
}
# No one rewrites a port's table for less.
_GUIDELINE_SLACK_T = 10
_NOT_COMING = {"cancelled": "It is cancelled", "no_date": "It now has no date"}


def with_cautions(run: Run, at: datetime | None = None) -> Run:
    """The run with each movement's cautions and summary, as of `at` or else its own time."""
    clashes, zone, at = _basin_clashes(run.movements), ZoneInfo(run.timezone), at or run.issued_at
    basins = {basin["id"]: basin["name"] or basin["id"] for basin in run.settings["basin"]}
    in_turn: dict[str, list[Caution]] = {}
    for fault in faults_in_turn(run.in_turn, {each.id: each for each in run.all_movements}):
        caution = _caution(fault.kind, fault.text, [fault.other])
        in_turn.setdefault(fault.movement_id, []).append(caution)

    def completed(movement: Movement) -> Movement:
        if movement.done:
            return movement
        found: list[Caution] = []
        if movement.cause is Cause.PAST:
            movement = movement.model_copy(update={"under_way": _under_way(movement, run, at)})
        if movement.placed and movement.cause is not Cause.PAST:
            found += _of_order(movement.placed, zone, is_near=not movement.is_outside_horizon)
        if not movement.is_outside_horizon:
            found += in_turn.get(movement.id, [])
            found += _of_forecast(movement, run.forecasts, at)
            if text := wind_over_limit(movement, run.anemometers, at):
                found.append(_caution("wind_over_limit", text))
            found += _of_swing(movement, basins.get(movement.basin), clashes.get(movement.id, []))
        found.sort(key=lambda c: (GRAVITY.index(c.look), list(_SHOWN_AS).index(c.kind)))
        return movement.model_copy(update={"cautions": found, "summary": order_sentence(movement)})

    lists = {"movements": run.movements, "berthings": run.berthings}
    skipped = [
        each.model_copy(update={"cautions": list(_of_skipped(each, each.placed, zone, at))})
        if each.placed
        else each
        for each in run.skipped
    ]
    update = {key: list(map(completed, each)) for key, each in lists.items()}
    return run.model_copy(update={**update, "skipped": skipped})


def _under_way(movement: Movement, run: Run, at: datetime) -> UnderWay | None:
    """Find the tugs that are still with a ship whose time has passed, unless her job is over."""
    if not (movement.time and movement.time_confirmed):
        return None
    jobs = {
        tug.name: job.back_at
        for tug in run.plan.tugs
        for job in tug.jobs
        if job.movement_id == movement.id
    }
    after_s = (movement.duration_s or 0) + 60 * run.settings["fleet"]["after_min"]
    until = max(jobs.values(), default=movement.time + timedelta(seconds=after_s))
    return UnderWay(tugs=list(jobs), until=until) if until > at else None


def _caution(kind: CautionKind, text: str, about: Sequence[str] = ()) -> Caution:
    label, look = _SHOWN_AS[kind]
    return Caution(kind=kind, label=label, look=look, text=text, about=list(about))


def _of_order(placed: PlacedCheck, zone: ZoneInfo, *, is_near: bool) -> Iterator[Caution]:
    """One that is not near, being beyond the horizon, is not expected to have been checked."""
    if placed.enough is False:
        yield _caution("order_short", placed.text, placed.cannot_come)
    elif placed.enough is None and is_near and not placed.made_for:
        yield _caution("check_order", placed.text, placed.cannot_come)
    elif placed.cannot_come:
        yield _caution("tug_out", placed.text, placed.cannot_come)
    elif placed.meets_advice is False:
        yield _caution("below_advice", placed.text)
    if placed.made_for:
        then = booked_text(placed.made_for, placed.made_for_confirmed, zone)
        text = "Tell the towage company, and record the order again."
        yield _caution("order_again", f"The tugs were ordered for {then}. {text}")


def _of_skipped(
    skipped: SkippedMovement, placed: PlacedCheck, zone: ZoneInfo, at: datetime
) -> Iterator[Caution]:
    if skipped.cause not in _NOT_COMING:
        if skipped.due and skipped.due > at:
            yield from _of_order(placed, zone, is_near=False)
        return
    time = placed.made_for or skipped.booked_time
    is_confirmed = placed.made_for_confirmed if placed.made_for else skipped.time_confirmed
    if placed.tug_count and time and time + timedelta(days=not is_confirmed) > at:
        is_named = len(placed.tugs) == placed.tug_count
        tugs = and_list(placed.tugs) if is_named else tugs_text(placed.tug_count)
        yield _caution(
            "release_tugs",
            f"{_NOT_COMING[skipped.cause]}, but has {tugs} ordered for "
            f"{booked_text(time, is_confirmed, zone)}. Tell the towage company to release the "
            "tugs, and then withdraw the order.",
        )


def _of_forecast(
    movement: Movement, forecasts: Sequence[ForecastUsed], at: datetime
) -> Iterator[Caution]:
    ages = dict.fromkeys(
        f"{used.name} is {span_text(at - used.issued_at)} old"
        for used in forecasts
        if used.name in movement.sources.get(used.quantity, ())
        if used.issued_at and used.overdue_at and used.overdue_at < at
    )
    if ages:
        text = f"It is worked from an overdue forecast: {and_list(list(ages))}."
        yield _caution("stale_forecast", f"{text} Check the weather before relying on it.")


def _of_swing(movement: Movement, basin: str | None, clashes: list[Movement]) -> Iterator[Caution]:
    if clashes:
        text = f"It swings in {basin} at the same time as {and_list([m.title for m in clashes])}."
        yield _caution("basin_clash", text, [other.id for other in clashes])
    if movement.escort and not movement.escort.team:
        yield _caution("no_escort", movement.escort.text)
    if (guideline := movement.guideline) and guideline.too_few:
        is_slight = guideline.short_t is not None and guideline.short_t < _GUIDELINE_SLACK_T
        if not is_slight:
            yield _caution("guideline_low", guideline.text)
    is_said = movement.cause is Cause.GUIDELINE
    if movement.guideline and movement.guideline.tug_count is None and not is_said:
        yield _caution("port_limit", movement.guideline.text)


def _basin_clashes(movements: Sequence[Movement]) -> dict[str, list[Movement]]:
    """By id, the swings that it runs into, even if they have already started."""
    by_id = {movement.id: movement for movement in movements}
    swings = sorted((m.basin, *span, m.id) for m in movements if (span := m.in_basin))
    clashes: dict[str, list[Movement]] = {}
    for position, (basin, _, end, first) in enumerate(swings):
        for other_basin, start, _, second in islice(swings, position + 1, None):
            if other_basin != basin or start >= end:
                break
            clashes.setdefault(first, []).append(by_id[second])
            clashes.setdefault(second, []).append(by_id[first])
    return clashes
