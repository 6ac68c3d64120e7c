"""What planners have changed through the service, laid over the port's list field by field.

An edit remembers what the list said when it was made. If the list has since said something else,
the list is the later word: it wins, and the edit is kept and reported. See docs/service.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from pydantic import ValidationError

from tugcast.inputs.schema import first_fault
from tugcast.inputs.tables.cells import RawRow, Row, Table, make_rows
from tugcast.inputs.tables.dates import Stamp
from tugcast.inputs.tables.habits import TableHabits
from tugcast.inputs.tables.words import bare_ship_name, fold, is_unknown
from tugcast.port.bookings import placed
from tugcast.port.bookings.ids import NEXT_CALL, stem
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.bookings.remembered import (
    Backdated,
    ListedOrder,
    Remembered,
    due_at,
    stamp_of,
    text_of,
)
from tugcast.port.lists.layouts import BOOKINGS
from tugcast.port.lists.words import says_yes
from tugcast.port.records import Booking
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
    "berth": ("from_berth", "to_berth", "other_berths", "berth_name"),
    "cancelled": ("status", "time"),
    "order": placed.FIELDS,
}
# With none of these, a list has the same id for each of a ship's calls.
_NAME_ONE_CALL = ("id", "call_id", "voyage")
_OF_ONE_SHIP = ("imo", "type", "loa_m", "beam_m", "draft_m", "loading")
_ACTUAL_TIMES = [
    f"{event}_{part}" for event in ("arrived", "berthed", "departed") for part in ("time", "date")
]
SAME_MOVEMENT = timedelta(hours=6)
# A list's estimate gives way to the real time by less than this.
_FAR_BACK = timedelta(hours=2)
_IN_DOUBT_AT_LEAST, _IN_DOUBT_AT_MOST = timedelta(hours=12), timedelta(days=7)
# No one calls the towage company about less.
SAME_ORDER = timedelta(minutes=5)


@dataclass(frozen=True)
class Edit:
    """A planner's change to one field of a movement. A placed order is an edit of `order`.

    `was` is what the list said then, and `ship` whom it named. `made_for` is the time that the
    movement then had, and `due` the last that it was believed to have. An edit is `taken_up` once
    the list has given the same value.
    """

    value: Any
    was: Any
    by: str
    made_at: datetime
    due: datetime
    made_for: str | None = None
    ship: str | None = None
    taken_up: bool = False

    def was_made_for(self, time: datetime, zone: tzinfo) -> bool:
        """Whether the movement had about this time when the edit was made."""
        then = self.made_for and stamp_of(self.made_for, zone)
        return bool(then and then.start - SAME_MOVEMENT <= time <= due_at(then) + SAME_MOVEMENT)


@dataclass(frozen=True)
class AgreedTugs:
    """The tugs that an accepted re-timing gave a movement. They are planned, and not ordered.

    They count only while its booked time is `booked_s`.
    """

    booked_s: float
    tugs: list[str]
    escort: list[str]


@dataclass(frozen=True)
class Amendments:
    """Everything that planners have laid over a port's files.

    `edits` are by movement id and field. Those in `entered` stand without a row in the list. An
    `upload` stands in for the port's file of bookings while that has the checksum `over_sha256`.
    `closed` has, for each job lately closed, when it was due to end and the entry that closed it.
    """

    edits: Mapping[str, Mapping[str, Edit]] = field(default_factory=dict)
    entered: Sequence[str] = ()
    outages: Sequence[Outage] = ()
    upload: Table[Booking] | None = None
    over_sha256: str | None = None
    remembered: Mapping[str, Remembered] = field(default_factory=dict)
    closed: Mapping[str, tuple[datetime, Values]] = field(default_factory=dict)
    agreed: Mapping[str, AgreedTugs] = field(default_factory=dict)


@dataclass(frozen=True)
class Amended:
    """A movement with its edits laid over it.

    `as_listed` and its values, `listed`, are None for a movement that only a planner has entered.
    Each edit is `applied`; or `agreed` by the list; or `overruled`, with the words for that; or
    `spent`, since the list took it up and has moved on. Those `of_last_call` count as overruled.
    """

    id: str
    movement: ListedMovement
    as_listed: ListedMovement | None = None
    listed: Values | None = None
    applied: list[str] = field(default_factory=list)
    agreed: list[str] = field(default_factory=list)
    overruled: dict[str, str] = field(default_factory=dict)
    spent: list[str] = field(default_factory=list)
    of_last_call: list[str] = field(default_factory=list)
    listed_order: ListedOrder | None = None
    backdated: Backdated | None = None

    def believed_time(self, zone: tzinfo) -> str | None:
        """Its booked time, or the one that it had before it was put in the past."""
        return (self.backdated and self.backdated.was) or text_of(self.movement.stamp, zone)


def values_of(movement: ListedMovement, zone: tzinfo) -> Values:
    """The fields that can be edited, as JSON. A time to be confirmed is its date."""
    cells, record, stamp = movement.row.cells, movement.row.record, movement.stamp
    values = dict.fromkeys(_AS_IN_THE_RECORD) | {"vessel": cells.get("vessel")}
    if record:
        values |= record.model_dump(mode="json", include=set(_AS_IN_THE_RECORD), exclude_unset=True)
        if "direction" in record.model_fields_set:
            values["direction"] = values["direction"] or "either"
    order = {name: cells[name] for name in placed.FIELDS if not is_unknown(cells.get(name, ""))}
    return values | {
        "time": text_of(stamp, zone),
        "kind": movement.kind,
        "berth": " / ".join(movement.berths) or None,
        "draft_m": record and movement.draft_m(record),
        "escort": movement.escorted,
        "engine_out": says_yes(cells.get("engine_out")),
        "cancelled": movement.cancelled,
        "order": order or None,
    }


def listed_times_s(
    booked_s: Mapping[str, float], amendments: Amendments, zone: tzinfo, now: datetime
) -> dict[str, list[float]]:
    """The time that the list last gave for each id, and any that it jumped from.

    `booked_s` are the last run's times, after edits. They serve for rows that are not remembered.
    """
    times = {
        movement_id: [edits["time"].was]
        for movement_id, edits in amendments.edits.items()
        if movement_id in booked_s and "time" in edits and edits["time"].was
    }
    times |= {
        movement_id: [each.row.time, each.jumped_from]
        for movement_id, each in amendments.remembered.items()
        if each.row and (each.state != "dropped" or each.expected(zone) > now)
    }
    return {movement_id: [time_s] for movement_id, time_s in booked_s.items()} | {
        movement_id: [stamp_of(text, zone).start.timestamp() for text in texts if text]
        for movement_id, texts in times.items()
    }


def amend(
    listed: Mapping[str, ListedMovement],
    amendments: Amendments,
    booked_s: Mapping[str, float],
    habits: TableHabits,
    zone: tzinfo,
    now: datetime,
) -> list[Amended]:
    """The listed movements with planners' edits laid over them, and those that planners entered.

    `listed` and `booked_s`, the last run's times, are by id.
    """
    amended, firsts = [], dict[object, ListedMovement]()
    for movement_id, movement in listed.items():
        each = _lay_over(movement_id, movement, amendments, habits, zone, now)
        if movement.stamp and not movement.stamp.end and not stem(movement)[1]:
            # A row that is given twice must still repeat the first once that has been edited.
            content = (movement.kind, movement.stamp, *sorted(movement.row.cells.items()))
            first = firsts.setdefault(content, each.movement)
            if first is not each.movement and not each.applied:
                row = replace(first.row, place=movement.row.place)
                each = replace(each, movement=replace(first, row=row))
        amended.append(each)
    for movement_id in (name for name in amendments.entered if name not in listed):
        changes = {name: edit.value for name, edit in amendments.edits[movement_id].items()}
        blank = Row(f"{movement_id}, {PLACE}", {}, record=Booking.model_construct())
        changed = _with(ListedMovement(blank), changes, zone)
        amended.append(Amended(movement_id, changed, applied=list(changes)))
    return [_against_the_past(each, amendments, booked_s, zone, now) for each in amended]


def _lay_over(
    movement_id: str,
    movement: ListedMovement,
    amendments: Amendments,
    habits: TableHabits,
    zone: tzinfo,
    now: datetime,
) -> Amended:
    listed, edits = values_of(movement, zone), amendments.edits.get(movement_id, {})
    # An entered booking is kept whole, in case the list drops it again.
    is_entered = movement_id in amendments.entered
    each = Amended(movement_id, movement, movement, listed)
    for name, edit in edits.items():
        if not is_entered and _is_of_last_call(edit, edits.get("time"), movement, zone, now):
            each.of_last_call.append(name)
            if listed[name] != edit.value and not edit.taken_up:
                each.overruled[name] = (
                    f"its time has passed and the list now gives "
                    f"{_words('time', listed['time'], zone)}, which is taken as the ship's next "
                    f"call, without {_words(name, edit.value, zone)} as set by {edit.by}"
                )
        elif listed[name] == edit.value and not is_entered:
            each.agreed.append(name)
        elif not (later := _overruled_by(name, edit, listed)):
            each.applied.append(name)
        elif edit.taken_up and name != "cancelled" and listed[name] != edit.was:
            each.spent.append(name)
        else:
            each.overruled[name] = (
                f"the list now gives {_words(later, listed[later], zone)}, which replaces "
                f"{_words(name, edit.value, zone)} as set by {edit.by}"
            )
    changes = {name: edits[name].value for name in each.applied}
    if not changes:
        return each
    if movement.row.record is None:
        movement = _read_without(movement, _replaced_by(changes), habits)
    return replace(each, movement=_with(movement, changes, zone))


def _replaced_by(changes: Values) -> set[str]:
    return {*changes, *(other for name in changes for other in _REPLACES.get(name, ()))}


def _read_without(movement: ListedMovement, gone: set[str], habits: TableHabits) -> ListedMovement:
    """Read a row at fault again without the cells that edits replace, which may be the fault."""
    row = movement.row

    def read(cells: dict[str, str]) -> Row[Booking]:
        return make_rows([RawRow(row.place, cells, "", row.columns)], BOOKINGS, habits)[0]

    if read(row.cells).fault != row.fault:  # it lies in the row's shape, and not in a cell
        return movement
    # A row cannot do without its ship.
    mended = read({name: text for name, text in row.cells.items() if name not in gone - {"vessel"}})
    fault = mended.fault
    if not (fault or movement.stamp):
        fault = f"{row.place}: has no time that can be read. Give one."
    return replace(movement, row=mended, fault=fault)


def names_one_call(movement: ListedMovement) -> bool:
    """Whether a row has an id, call or voyage that tells it from its ship's other calls."""
    return not all(is_unknown(movement.row.cells.get(key, "")) for key in _NAME_ONE_CALL)


def is_next_call(movement: ListedMovement, due: datetime, now: datetime) -> bool:
    """Whether a row has moved on from a movement that was `due` to the same ship's next one."""
    return (
        not names_one_call(movement)
        and due < now
        and bool(movement.stamp and movement.stamp.start > due + NEXT_CALL)
    )


def _is_of_last_call(
    edit: Edit, retiming: Edit | None, movement: ListedMovement, zone: tzinfo, now: datetime
) -> bool:
    if not (movement.stamp and is_next_call(movement, edit.due, now)):
        return False
    # A planner may have brought it forward, while the row stays where it was.
    is_unmoved = (
        retiming and retiming.due == edit.due and retiming.was == text_of(movement.stamp, zone)
    )
    return not (is_unmoved or edit.was_made_for(movement.stamp.start, zone))


def _overruled_by(name: str, edit: Edit, listed: Values) -> str | None:
    """The field of the list that has replaced an edit, if one has.

    A cancellation is of the movement at that time: one that the list re-times is on again.
    """
    if listed[name] == edit.value:
        return None
    if edit.ship and listed["vessel"] and ship_key(edit.ship) != ship_key(listed["vessel"]):
        return "vessel"
    if edit.taken_up:
        return None if listed[name] is None else name
    if name == "cancelled" and edit.value:
        return "time" if listed["time"] != edit.was else None
    was = True if name == "cancelled" else edit.was
    return name if listed[name] not in (was, None) else None


def _against_the_past(
    each: Amended,
    amendments: Amendments,
    booked_s: Mapping[str, float],
    zone: tzinfo,
    now: datetime,
) -> Amended:
    """The movement with what only its history shows: an outdated order, or a jump into the past."""
    seen, stamp = amendments.remembered.get(each.id), each.movement.stamp
    listed_order = _listed_order(each, seen, zone, now)
    is_planners = "order" in (*each.applied, *each.agreed)
    order = amendments.edits[each.id]["order"] if is_planners else listed_order
    movement = each.movement
    if order and order.made_for and (stamp or movement.cancelled or not movement.fault):
        then = stamp_of(order.made_for, zone)
        if not (stamp and _is_same_for_an_order(then, stamp)):
            movement = replace(movement, ordered_for=then)
    last = booked_s.get(each.id)
    was = seen.booked if seen else last and datetime.fromtimestamp(last, UTC).isoformat()
    backdated = _backdated(each, seen, was or None, zone, now)
    return replace(each, movement=movement, listed_order=listed_order, backdated=backdated)


def _is_same_for_an_order(first: Stamp, second: Stamp) -> bool:
    return max(abs(first.start - second.start), abs(due_at(first) - due_at(second))) <= SAME_ORDER


def _listed_order(
    each: Amended, seen: Remembered | None, zone: tzinfo, now: datetime
) -> ListedOrder | None:
    """A list does not say what time its order is for, so that is the time at which it appeared."""
    if not (each.as_listed and each.listed):
        return None
    cells, booked = each.listed["order"], text_of(each.movement.stamp, zone)
    known = seen.order if seen else None
    if seen and seen.row:
        ships = {ship_key(row.cells.get("vessel", "")) for row in (seen.row, each.as_listed.row)}
        if len(ships) > 1 or is_next_call(each.as_listed, seen.expected(zone), now):
            known = None
    if not cells:
        # A blank may be a slip. After a re-time, it is the old order being taken back.
        return known if known and booked in (known.made_for, None) else None
    if known and known.cells == cells:
        return known
    made_for = booked if seen else each.listed["time"]
    return ListedOrder(cells=cells, made_for=made_for) if made_for else None


def _backdated(
    each: Amended, seen: Remembered | None, was: str | None, zone: tzinfo, now: datetime
) -> Backdated | None:
    stamp = each.movement.stamp
    if stamp is None or due_at(stamp) >= now:
        return None

    def is_booked_for(time: str | None) -> bool:
        return time is not None and stamp_of(time, zone).start == stamp.start

    if seen and seen.backdated and seen.backdated.until > now:
        return None if is_booked_for(seen.backdated.was) else seen.backdated
    due = due_at(stamp_of(was, zone)) if was else now
    if seen and seen.left_out == "cancelled" and not each.movement.cancelled:
        is_backdated, was = True, None
    elif "time" in each.applied:
        is_backdated = not is_booked_for(was)
    else:
        has_happened = any(
            not is_unknown(each.movement.row.cells.get(n, "")) for n in _ACTUAL_TIMES
        )
        is_backdated = due > now and due - due_at(stamp) >= _FAR_BACK and not has_happened
    until = min(max(due, now + _IN_DOUBT_AT_LEAST), now + _IN_DOUBT_AT_MOST)
    return Backdated(was=was if due > now else None, until=until) if is_backdated else None


def of_the_last_ship(before: Values, changes: Values) -> list[str]:
    """The particulars that a change of ship would leave on the booking."""
    if ship_key(changes.get("vessel") or "") in ("", ship_key(before.get("vessel") or "")):
        return []
    return [name for name in _OF_ONE_SHIP if before.get(name) and name not in changes]


def ship_key(name: str) -> str:
    """A ship's name without its prefix, case or spacing, for telling if two are the same."""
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
    gone = _replaced_by(changes)
    stamp, fault, notes = movement.stamp, movement.fault, movement.notes
    if when := changes.pop("time", None):
        stamp, fault, notes = stamp_of(when, zone), row.fault, []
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
