"""What else is wrong with each movement. Every output, and each alert for it, follows from this."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice
from zoneinfo import ZoneInfo

from tugcast.planning.results import (
    GRAVITY,
    Caution,
    CautionKind,
    ForecastUsed,
    Movement,
    Run,
    Status,
)
from tugcast.planning.summary.sentence import order_sentence
from tugcast.wording import and_list, span_text

_SHOWN_AS: dict[CautionKind, tuple[str, Status]] = {
    "order_short": ("Order short", Status.INADEQUATE),
    "check_order": ("Check order", Status.NOT_ASSESSED),
    "order_again": ("Order again", Status.MARGINAL),
    "stale_forecast": ("Old forecast", Status.MARGINAL),
    "basin_clash": ("Basin clash", Status.MARGINAL),
    "no_escort": ("No escort", Status.MARGINAL),
    "below_advice": ("Below advice", Status.MARGINAL),
    "guideline_low": ("Guideline low", Status.MARGINAL),
}
Found = Iterator[tuple[CautionKind, str]]


def with_cautions(run: Run, at: datetime | None = None) -> Run:
    """The run with each movement's cautions and summary, as of `at` or else its own time."""
    clashes = _basin_clashes(run.movements)
    basins = {basin["id"]: basin["name"] or basin["id"] for basin in run.settings["basin"]}

    def completed(movement: Movement) -> Movement:
        found = [
            *_of_order(movement, ZoneInfo(run.timezone)),
            *_of_forecast(movement, run.forecasts, at or run.issued_at),
            *_of_swing(movement, basins.get(movement.basin), clashes.get(movement.id, [])),
        ]
        cautions = [
            Caution(kind=kind, label=_SHOWN_AS[kind][0], look=_SHOWN_AS[kind][1], text=text)
            for kind, text in ([] if movement.is_outside_horizon else found)
        ]
        cautions.sort(key=lambda c: (GRAVITY.index(c.look), list(_SHOWN_AS).index(c.kind)))
        summary = order_sentence(movement)
        return movement.model_copy(update={"cautions": cautions, "summary": summary})

    lists = {"movements": run.movements, "berthings": run.berthings}
    return run.model_copy(update={key: list(map(completed, each)) for key, each in lists.items()})


def _of_order(movement: Movement, zone: ZoneInfo) -> Found:
    if not (placed := movement.placed):
        return
    if placed.enough is False:
        yield "order_short", placed.text
    elif placed.enough is None:
        yield "check_order", placed.text
    elif placed.meets_advice is False:
        yield "below_advice", placed.text
    if placed.made_for:
        then = f"The tugs were ordered for {placed.made_for.astimezone(zone):%a %d %b %H:%M}."
        yield "order_again", f"{then} Tell the towage company, and record the order again."


def _of_forecast(movement: Movement, forecasts: Sequence[ForecastUsed], at: datetime) -> Found:
    ages = dict.fromkeys(
        f"{used.name} is {span_text(at - used.issued_at)} old"
        for used in forecasts
        if used.name in movement.sources.get(used.quantity, ())
        if used.issued_at and used.overdue_at and used.overdue_at < at
    )
    if ages:
        text = f"It is worked from an overdue forecast: {and_list(list(ages))}."
        yield "stale_forecast", f"{text} Check the weather before relying on it."


def _of_swing(movement: Movement, basin: str | None, clashes: list[str]) -> Found:
    if clashes:
        yield "basin_clash", f"It swings in {basin} at the same time as {and_list(clashes)}."
    if movement.escort and not movement.escort.team:
        yield "no_escort", movement.escort.text
    if movement.guideline and movement.guideline.too_few:
        yield "guideline_low", movement.guideline.text


def _basin_clashes(movements: Sequence[Movement]) -> dict[str, list[str]]:
    """By id, the titles of the swings that it runs into, even if they have already started."""
    swings = sorted((m.basin, *span, m.id, m.title) for m in movements if (span := m.in_basin))
    clashes: dict[str, list[str]] = {}
    for position, (basin, _, end, first, first_title) in enumerate(swings):
        for other_basin, start, _, second, second_title in islice(swings, position + 1, None):
            if other_basin != basin or start >= end:
                break
            clashes.setdefault(first, []).append(second_title)
            clashes.setdefault(second, []).append(first_title)
    return clashes
