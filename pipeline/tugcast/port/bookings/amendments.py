"""What planners have changed through the service, laid over the port's list field by field.

An edit remembers what the list said when it was made. If the list has since said something else,
the list is the later word: it wins, and the edit is kept and reported. See docs/service.md.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from pydantic import ValidationError

from tugcast.inputs.schema import first_fault
from tugcast.inputs.tables.cells import Row, Table
from tugcast.inputs.tables.dates import Stamp
from tugcast.inputs.tables.words import bare_ship_name, fold, is_unknown
from tugcast.port.bookings import placed
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.records import Booking, Tug
from tugcast.port.tugs import Outage

Values = dict[str, Any]
PLACE = "entered by a planner"

_AS_IN_THE_RECORD = (
    *("vessel", "imo", "type", "loa_m", "beam_m", "loading", "thrusters_out", "terminal", "side"),
    *("basin", "start_heading_deg", "angle_deg", "direction", "other_basins", "priority"),
    *("rate_deg_min", "acceleration_deg_min2", "before_min", "after_min"),
)
# Setting one of these replaces all the columns that it could have come from.
_REPLACES = {
    "draft_m": ("fore_draft_m", "aft_draft_m", "arrival_draft_m", "departure_draft_m"),
    "berth": ("from_berth", "to_berth"),
    "cancelled": ("status", "time"),
    "order": placed.FIELDS,
}
# With none of these, a list has the same id for each of a ship's calls.
_NAME_ONE_CALL = ("id", "call_id", "voyage")
_OF_ONE_SHIP = ("imo", "type", "loa_m", "beam_m", "draft_m", "loading")
_NEXT_CALL = timedelta(hours=12)
_SAME_MOVEMENT = timedelta(hours=6)


@dataclass(frozen=True)
class Edit:
    """A planner's change to one field of a movement.

    `was` is what the list said, and `ship` whom it named. `due` is when it was last booked.
    """

    value: Any
    was: Any
    by: str
    due: datetime
    ship: str | None = None


@dataclass(frozen=True)
class Amendments:
    """Everything that planners have laid over a port's files.

    `edits` are by movement id and field. Those in `entered` stand without a row in the list. An
    `upload` stands in for the port's file of bookings while that has the checksum `over_sha256`.
    """

    edits: Mapping[str, Mapping[str, Edit]] = field(default_factory=dict)
    entered: Sequence[str] = ()
    outages: Sequence[Outage] = ()
    upload: Table[Booking] | None = None
    over_sha256: str | None = None


@dataclass(frozen=True)
class Amended:
    """A movement with its edits laid over it.

    `listed` is None for a movement that only a planner has entered. `spent` edits are no longer
    needed: the list has caught up, or moved on to the ship's next call.
    """

    id: str
    movement: ListedMovement
    listed: Values | None
    applied: list[str]
    overruled: dict[str, str]
    spent: list[str]


def values_of(movement: ListedMovement, zone: tzinfo) -> Values:
    """The fields that can be edited, as JSON. A time to be confirmed is its date."""
    cells, record, stamp = movement.row.cells, movement.row.record, movement.stamp
    values = dict.fromkeys(_AS_IN_THE_RECORD) | {"vessel": cells.get("vessel")}
    if record:
        values |= record.model_dump(mode="json", include=set(_AS_IN_THE_RECORD), exclude_unset=True)
        if "direction" in record.model_fields_set:
            values["direction"] = values["direction"] or "either"
    when = stamp and (stamp.start.astimezone(zone).date() if stamp.end else stamp.start)
    order = {name: cells[name] for name in placed.FIELDS if not is_unknown(cells.get(name, ""))}
    return values | {
        "time": when.isoformat() if when else None,
        "kind": movement.kind,
        "berth": " / ".join(movement.berths) or None,
        "draft_m": record and movement.draft_m(record),
        "escort": movement.escorted,
        "cancelled": movement.cancelled,
        "order": order or None,
    }


def listed_times_s(
    booked_s: Mapping[str, float], amendments: Amendments, zone: tzinfo
) -> dict[str, float]:
    """The last run's times as the list gave them, by which its rows keep their ids."""
    return dict(booked_s) | {
        movement_id: _stamp(edits["time"].was, zone).start.timestamp()
        for movement_id, edits in amendments.edits.items()
        if movement_id in booked_s and "time" in edits and edits["time"].was
    }


def amend(
    movements: Sequence[ListedMovement],
    ids: Sequence[str],
    amendments: Amendments,
    zone: tzinfo,
    now: datetime,
) -> list[Amended]:
    """The listed movements with planners' edits laid over them, and those that planners entered."""
    amended = []
    for movement_id, movement in zip(ids, movements, strict=True):
        listed, edits = values_of(movement, zone), amendments.edits.get(movement_id, {})
        # An entered booking is kept whole, in case the list drops it again.
        is_entered = movement_id in amendments.entered
        spent = [
            name
            for name, edit in edits.items()
            if (listed[name] == edit.value and not is_entered)
            or _is_of_last_call(name, edit, movement, listed, now)
        ]
        edits = {name: edit for name, edit in edits.items() if name not in spent}
        overruled = {
            name: f"the list now gives {_words(later, listed[later], zone)}, which replaces "
            f"{_words(name, edit.value, zone)} as set by {edit.by}"
            for name, edit in edits.items()
            if (later := _overruled_by(name, edit, listed))
        }
        changes = {name: edit.value for name, edit in edits.items() if name not in overruled}
        changed = _with(movement, changes, zone) if changes else movement
        amended.append(Amended(movement_id, changed, listed, list(changes), overruled, spent))
    for movement_id in (name for name in amendments.entered if name not in set(ids)):
        changes = {name: edit.value for name, edit in amendments.edits[movement_id].items()}
        blank = Row(f"{movement_id}, {PLACE}", {}, record=Booking.model_construct())
        changed = _with(ListedMovement(blank), changes, zone)
        amended.append(Amended(movement_id, changed, None, list(changes), {}, []))
    return amended


def _is_of_last_call(
    name: str, edit: Edit, movement: ListedMovement, listed: Values, now: datetime
) -> bool:
    if not all(is_unknown(movement.row.cells.get(key, "")) for key in _NAME_ONE_CALL):
        return False
    later = movement.stamp and movement.stamp.start > edit.due + _NEXT_CALL
    still_listed = name == "time" and listed[name] == edit.was
    return bool(edit.due < now and later and not still_listed)


def _overruled_by(name: str, edit: Edit, listed: Values) -> str | None:
    """The field of the list that has replaced an edit, if one has.

    A cancellation is of the movement at that time: one that the list re-times is on again.
    """
    if listed[name] == edit.value:
        return None
    if edit.ship and listed["vessel"] and _ship(edit.ship) != _ship(listed["vessel"]):
        return "vessel"
    if name == "cancelled" and edit.value:
        return "time" if listed["time"] != edit.was else None
    was = True if name == "cancelled" else edit.was
    return name if listed[name] not in (was, None) else None


def of_the_last_ship(before: Values, changes: Values) -> list[str]:
    """The particulars that a change of ship would leave on the booking."""
    if _ship(changes.get("vessel") or "") in ("", _ship(before.get("vessel") or "")):
        return []
    return [name for name in _OF_ONE_SHIP if before.get(name) and name not in changes]


def _ship(name: str) -> str:
    return fold(bare_ship_name(name))


def listed_as(name: str, listed: Values | None) -> Any:
    """What an edit of this field remembers."""
    return listed and listed["time" if name == "cancelled" else name]


def _words(name: str, value: Any, zone: tzinfo) -> str:
    if name == "cancelled":
        return "the cancellation" if value else "the movement as on"
    if name == "time" and value and len(value) > 10:
        value = f"{datetime.fromisoformat(value).astimezone(zone):%a %d %b %H:%M}"
    if name == "order" and value:
        value = " and ".join(value.values())
    return f"{name} {'blank' if value is None else value}"


def _with(movement: ListedMovement, changes: Values, zone: tzinfo) -> ListedMovement:
    row, changes = movement.row, dict(changes)
    gone = {*changes, *(other for name in changes for other in _REPLACES.get(name, ()))}
    stamp, fault, notes = movement.stamp, movement.fault, movement.notes
    if when := changes.pop("time", None):
        stamp, fault, notes = _stamp(when, zone), row.fault, []
    changes |= changes.pop("order", None) or {}
    given = {
        name: ("yes" if value else "no") if isinstance(value, bool) else value
        for name, value in changes.items()
        if value is not None
    }
    cells = {name: text for name, text in row.cells.items() if name not in gone}
    record = row.record
    if record:
        kept = record.model_dump(exclude_unset=True, exclude=gone)
        try:
            record = Booking.model_validate(kept | given)
        except ValidationError as error:
            record, fault = None, f"{row.place}: {first_fault(error)[1]}"
    row = replace(row, cells=cells | {name: str(v) for name, v in given.items()}, record=record)
    kind = changes.get("kind", movement.kind)
    return replace(movement, row=row, kind=kind, stamp=stamp, fault=fault, notes=notes)


def _stamp(text: str, zone: tzinfo) -> Stamp:
    if len(text) > 10:
        return Stamp(datetime.fromisoformat(text).astimezone(UTC))
    days = (date.fromisoformat(text) + timedelta(days=n) for n in (0, 1))
    start, end = (datetime.combine(day, time(), zone).astimezone(UTC) for day in days)
    return Stamp(start, end)


def amendment_problems(
    amended: Sequence[Amended], amendments: Amendments, now: datetime
) -> list[str]:
    """Only for movements that are still to come."""
    ahead = [
        each
        for each in amended
        if (stamp := each.movement.stamp) and (stamp.end or stamp.start) > now
    ]
    problems = [
        f"{each.id}: {text}. Edit it again, or withdraw the edit."
        for each in ahead
        for text in each.overruled.values()
    ]
    live = [each for each in ahead if not each.movement.cancelled]
    for entered in (each for each in live if each.listed is None):
        problems += [
            f"{entered.id} may be the same movement as {other.id} in the list. If so, cancel one."
            for other in live
            if other.listed and _alike(entered.movement, other.movement)
        ]
    present = {each.id for each in amended}
    for movement_id, edits in amendments.edits.items():
        edit = next(iter(edits.values()))
        is_cancelled = "cancelled" in edits and edits["cancelled"].value
        if movement_id not in present and not is_cancelled and edit.due > now:
            problems.append(
                f"{movement_id} has an edit or order by {edit.by}, but is no longer in the list. "
                "Enter it again if it still stands; if not, release its tugs."
            )
    return problems


def lapsed(
    amendments: Amendments, listed_sha256: str, tugs: Sequence[Tug], now: datetime
) -> Iterator[str]:
    """What a change to the port's files has put out of use."""
    if amendments.upload and amendments.over_sha256 != listed_sha256:
        yield (
            "The port's file of bookings has changed, and replaces the list that was uploaded. "
            "Upload that again if it is the newer."
        )
    names = {tug.name.casefold() for tug in tugs}
    for outage in amendments.outages:
        if outage.tug.casefold() not in names and outage.end_s > now.timestamp():
            yield (
                f"'{outage.tug}' is out of service, but no longer in the list of tugs. Withdraw "
                "its outage, and enter it again if the tug has another name."
            )


def _alike(first: ListedMovement, second: ListedMovement) -> bool:
    names = {_ship(each.row.cells.get("vessel", "")) for each in (first, second)}
    same_kind = None in (first.kind, second.kind) or first.kind == second.kind
    assert first.stamp is not None
    assert second.stamp is not None
    return (
        len(names) == 1
        and same_kind
        and abs(first.stamp.start - second.stamp.start) < _SAME_MOVEMENT
    )
