"""A month's tugs as advised, ordered and used, beside the guideline's."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime

from pydantic import Field

from tugcast.logbook.entries import Advice, PilotView, Remark, Sent
from tugcast.logbook.record import Record
from tugcast.planning.results import Result, Status
from tugcast.wording import spaced, tugs_text

_LENGTHS_M, _WINDS_KN = (150, 250, 320), (15, 25)
# A habit is one that shows in this many closed jobs, and in this share of those of their kind.
STEADY_JOBS, STEADY_SHARE = 5, 2 / 3
# Tugs that are fast within this of their time are on time.
LATE_MIN = 10


class MonthMovement(Result):
    """One movement of the month. A figure that is not known is null."""

    movement_id: str
    call_number: int
    vessel: str
    time: datetime
    ship_class: str
    wind: str
    forecast_kn: float | None
    measured_kn: float | None
    guideline: int | None
    advised: int | None
    ordered: int | None
    used: int | None
    pilot_view: PilotView | None
    advised_cost: float | None
    used_cost: float | None
    put_back_min: int | None = Field(description="From the time first sent to the last booked.")
    late_min: int | None = Field(description="From the time last sent until the tugs were fast.")
    overruled: list[str] = Field(description="Each way in which the advice was not followed.")
    notes: list[str]


class Tally(Result):
    """The sums for some movements.

    So that they can be set side by side, tugs and costs are summed only over those `compared`,
    which were advised on and closed. With none such, `used` is over all that were closed. Of
    those compared, the guideline has a count for `guided`, and both costs are known for `priced`.
    """

    ship_class: str | None = None
    wind: str | None = None
    movements: int
    closed: int
    compared: int
    guided: int
    priced: int
    guideline: int | None
    advised: int | None
    ordered: int | None
    used: int | None
    used_more: int
    used_fewer: int
    pilot_views: dict[PilotView, int]
    advised_cost: float | None
    used_cost: float | None
    put_back_min: int
    late_min: int


class Month(Result):
    """A month's movements, their sums by class of ship and wind, and the pilots' habits."""

    month: str
    currency: str
    total: Tally
    groups: list[Tally]
    habits: list[str]
    movements: list[MonthMovement]


def month_of(month: str, records: Iterable[Record], currency: str) -> Month:
    """Sum up the records of movements that took place. A cancelled one did not."""
    moved = [_movement(r) for r in records if r.time and (r.done or not r.listing.left_out)]
    moved.sort(key=lambda each: each.time)
    groups, habits = [], []
    for ship_class in sorted({each.ship_class for each in moved}):
        of_class = [each for each in moved if each.ship_class == ship_class]
        winds = dict.fromkeys(m.wind for m in sorted(of_class, key=_wind_rank))
        own = [_tally([m for m in of_class if m.wind == wind], ship_class, wind) for wind in winds]
        groups += own
        habits += [text for each in own for text in _habits(each)] or _habits(
            _tally(of_class, ship_class)
        )
    return Month(
        month=month,
        currency=currency,
        total=_tally(moved),
        groups=groups,
        habits=habits,
        movements=moved,
    )


def _wind_rank(movement: MonthMovement) -> tuple[bool, float]:
    return movement.forecast_kn is None, movement.forecast_kn or 0


def _band(value: float, edges: Sequence[int], unit: str) -> str:
    below, above = [e for e in edges if e <= value], [e for e in edges if e > value]
    if below and above:
        return f"{below[-1]} to {above[0]} {unit}"
    return f"under {above[0]} {unit}" if above else f"{below[-1]} {unit} and over"


def _minutes(start: datetime | None, end: datetime | None) -> int | None:
    return max(round((end - start).total_seconds() / 60), 0) if start and end else None


def _movement(record: Record) -> MonthMovement:
    listing, advice, done, sent = record.listing, record.advice, record.done, record.every(Sent)
    assert record.time is not None
    ship_class = spaced(listing.ship_type or "ship").capitalize().replace("Lng", "LNG")
    if listing.loa_m:
        ship_class += f", {_band(listing.loa_m, _LENGTHS_M, 'm')}"
    wind_kn = advice.wind_kn if advice else None
    late_min = _minutes(sent[-1].job.fast_at, done.fast_at) if sent and done else None
    return MonthMovement(
        movement_id=record.movement_id,
        call_number=record.call_number,
        vessel=record.name,
        time=record.time,
        ship_class=ship_class,
        wind="not known" if wind_kn is None else _band(wind_kn, _WINDS_KN, "kn"),
        forecast_kn=wind_kn,
        measured_kn=record.measured_kn,
        guideline=advice.guideline_tugs if advice else None,
        advised=record.tugs_advised,
        ordered=record.tugs_ordered,
        used=done.tugs.tug_count if done else None,
        pilot_view=done.pilot_view if done else None,
        advised_cost=advice.cost if advice else None,
        used_cost=done.cost if done else None,
        put_back_min=_minutes(sent[0].job.fast_at, listing.fast_at) if sent else None,
        late_min=0 if late_min is not None and late_min <= LATE_MIN else late_min,
        overruled=_overruled(record),
        notes=[
            f"{entry.made_by}: {text}"
            for entry in record.entries
            if (text := entry.detail.get("note") or entry.detail.get("text"))
        ],
    )


def _overruled(record: Record) -> list[str]:
    """Say where the advice was not followed. An order is judged by the advice of its own time."""
    ways, then = [], None
    for entry in record.entries:
        if entry.action == Advice.action:
            then = entry.detail.get("tugs", {}).get("tug_count")
        ordered = entry.detail.get("tug_count") if entry.action == "order" else None
        if ordered is not None and then not in (None, ordered):
            ways.append(f"Ordered {tugs_text(ordered)} when the advice was {then}")
    advised, ordered = record.tugs_advised, record.tugs_ordered
    if not ways and ordered is not None and advised not in (None, ordered):
        ways.append(f"Kept {tugs_text(ordered)} on order when the advice was {advised}")
    if record.done and advised not in (None, record.done.tugs.tug_count):
        ways.append(f"Used {tugs_text(record.done.tugs.tug_count)} when the advice was {advised}")
    if record.done and record.advice and record.advice.status is Status.INADEQUATE:
        ways.append("Moved although it was inadequate")
    if any(remark.against_advice for remark in record.every(Remark)):
        ways.append("Noted as against the advice")
    return list(dict.fromkeys(ways))


def _sum(figures: Iterable[float | None]) -> int | None:
    known = [figure for figure in figures if figure is not None]
    return round(sum(known)) if known else None


def _tally(
    movements: Sequence[MonthMovement], ship_class: str | None = None, wind: str | None = None
) -> Tally:
    compared = [m for m in movements if m.used is not None and m.advised is not None]
    extra = [(m.used or 0) - (m.advised or 0) for m in compared]
    priced = [m for m in compared if None not in (m.advised_cost, m.used_cost)]
    return Tally(
        ship_class=ship_class,
        wind=wind,
        movements=len(movements),
        closed=sum(m.used is not None for m in movements),
        compared=len(compared),
        guided=sum(m.guideline is not None for m in compared),
        priced=len(priced),
        guideline=_sum(m.guideline for m in compared),
        advised=_sum(m.advised for m in compared),
        ordered=_sum(m.ordered or 0 for m in compared),
        used=_sum(m.used for m in compared or movements),
        used_more=sum(count > 0 for count in extra),
        used_fewer=sum(count < 0 for count in extra),
        pilot_views=Counter(m.pilot_view for m in compared if m.pilot_view),
        advised_cost=_sum(m.advised_cost for m in priced),
        used_cost=_sum(m.used_cost for m in priced),
        put_back_min=sum(m.put_back_min or 0 for m in movements),
        late_min=sum(m.late_min or 0 for m in movements),
    )


def _habits(tally: Tally) -> list[str]:
    counts = {
        "took more tugs than advised": tally.used_more,
        "took fewer tugs than advised": tally.used_fewer,
        "found the tugs too few": tally.pilot_views.get("too_few", 0),
        "found the tugs too many": tally.pilot_views.get("too_many", 0),
    }
    wind = f"wind {tally.wind}" if tally.wind else "all winds"
    return [
        f"{tally.ship_class}, {wind}: pilots {did} in {count} of {tally.compared} jobs."
        for did, count in counts.items()
        if count >= max(STEADY_JOBS, STEADY_SHARE * tally.compared)
    ]
