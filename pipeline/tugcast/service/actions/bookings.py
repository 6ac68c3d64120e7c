"""Entering, amending and cancelling bookings. A change that would spoil one is refused."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from itertools import count
from typing import Any, Literal
from weakref import WeakKeyDictionary

from pydantic import Field
from sqlalchemy import Connection, select

from tugcast.inputs.tables.words import read_priority
from tugcast.planning.results import Result
from tugcast.port.bookings.amendments import (
    Amended,
    Amendments,
    listed_as,
    of_the_last_ship,
    ship_key,
    values_of,
)
from tugcast.port.bookings.booked import BookedMovement, UnusableMovement
from tugcast.port.bookings.editing import given_up, with_values
from tugcast.port.bookings.remembered import due_at, stamp_of, text_of
from tugcast.port.loading import Port
from tugcast.service.actions.requests import BookingChange, NewBooking
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import end_order, load_amendments, of_movement, standing_order
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change
from tugcast.service.store.tables import audit, edits, orders
from tugcast.service.versions import Seen, StaleError, is_stale, version_of

_LONG_AGO = timedelta(days=1)


class BookingState(Result):
    """A booking as it now stands, whether or not a run has taken it up."""

    id: str
    origin: Literal["list", "planner"]
    state: str = Field(description="`swings`, `unusable`, or why it is left out, like `cancelled`.")
    problem: str | None
    is_planned: bool = Field(
        True, description="Whether tugs are worked out for it, as they may be with `no_swing`."
    )
    values: dict[str, Any] = Field(description="The fields of a booking that are not blank.")
    edited: list[str] = Field(description="The fields whose values are a planner's.")
    overruled: dict[str, str] = Field(description="Edits that the list has since replaced.")
    ordered_for: str | None = Field(
        None, description="The time that its tugs were ordered for, if it has since been re-timed."
    )
    version: str = Field("", description="Its `ETag`, which is also that of its order.")

    @property
    def shown(self) -> dict[str, Any]:
        """All that its version stands for."""
        return self.values | {"ordered_for": self.ordered_for}


_LISTED = WeakKeyDictionary[ServedPort, tuple[Port, list[BookingState]]]()


def states(port: Port) -> dict[str, BookingState]:
    """Every booking of the port as it now stands, by id."""
    problems = {b.listed.id: b.reason for b in port.movements if isinstance(b, UnusableMovement)}
    left_out = {each.listed.id: each.cause for each in port.skipped}
    with_tugs, found = {each.listed.id for each in port.movements}, {}
    for each in port.amended:
        values = values_of(each.movement, port.list_zone)
        if (stamp := each.movement.stamp) and not stamp.end:
            values["time"] = stamp.start.astimezone(port.zone).isoformat()
        values["priority"] = values["priority"] and read_priority(values["priority"])
        state = BookingState(
            id=each.id,
            origin="planner" if each.listed is None else "list",
            state=left_out.get(each.id, "unusable" if each.id in problems else "swings"),
            problem=problems.get(each.id),
            is_planned=each.id in with_tugs,
            values={name: value for name, value in values.items() if value is not None},
            edited=sorted(each.applied),
            overruled=each.overruled,
            ordered_for=text_of(each.movement.ordered_for, port.zone),
        )
        found[each.id] = state.model_copy(update={"version": version_of(state.shown)})
    return found


def listed_states(served: ServedPort) -> list[BookingState]:
    """Every booking as it now stands, worked out once for each state of the port."""
    with served.database.read() as connection:
        port = served.port(connection)
    if (known := _LISTED.get(served)) is None or known[0] is not port:
        known = _LISTED[served] = port, list(states(port).values())
    return known[1]


def state_of(port: Port, booking_id: str) -> BookingState:
    """One booking as it now stands."""
    return states(replace(port, amended=[find(port, booking_id)]))[booking_id]


def find(port: Port, booking_id: str) -> Amended:
    """The movement with this id, with its edits. An unknown id is refused."""
    if found := next((each for each in port.amended if each.id == booking_id), None):
        return found
    raise not_found(f"booking '{booking_id}'")


def refuse_if_stale(state: BookingState, seen: Seen) -> None:
    """Refuse a change to a booking, or to its order, whose author saw another version."""
    if is_stale(state.version, seen):
        raise StaleError(state.values.get("vessel", state.id), state.version, state.shown)


def due_of(booking: Amended, zone: tzinfo) -> datetime:
    """When a movement is believed to be due, for an entry that is made now."""
    time = booking.believed_time(zone)
    return due_at(stamp_of(time, zone)) if time else now()


def enter(served: ServedPort, who: str, booking: NewBooking) -> BookingState:
    """Add a booking that is not in the port's list.

    Under the id of one that has left the list, it keeps that one's order and the same ship's edits.
    """
    with served.database.write() as connection:
        port, known = served.port(connection), load_amendments(connection, served.id)
        taken = {each.id for each in port.amended}
        if booking.id in taken:
            raise RefusedError(
                f"'{booking.id}' is taken. Amend that booking, or choose another id.", "id", 409
            )
        entered = select(audit.c.subject).filter_by(port=served.id, action="enter")
        taken |= {*connection.scalars(entered), *known.edits, *known.remembered}
        booking_id = booking.id or next(name for n in count(1) if (name := f"T{n}") not in taken)
        values = {k: v for k, v in booking.as_values(port.zone).items() if v is not None}
        values = {
            name: edit.value
            for name, edit in known.edits.get(booking_id, {}).items()
            if name != "cancelled" and ship_key(edit.ship or "") == ship_key(booking.vessel)
        } | values
        return _store(connection, served, who, "enter", booking_id, values, None)


def amend(
    served: ServedPort, who: str, booking_id: str, change: BookingChange, seen: Seen = None
) -> BookingState:
    """Change some fields of a booking. Cancelling it is one such change."""
    with served.database.write() as connection:
        port = served.port(connection)
        refuse_if_stale(state_of(port, booking_id), seen)
        if not (values := change.as_values(port.zone)):
            return state_of(port, booking_id)
        if kept := of_the_last_ship(state_of(port, booking_id).values, values):
            raise RefusedError(
                f"Another ship would keep the last one's {', '.join(kept)}. Send each with the "
                "change, or null to take the register's.",
                kept[0],
            )
        action = "cancel" if values == {"cancelled": True} else "amend"
        return _store(connection, served, who, action, booking_id, values, find(port, booking_id))


def withdraw_edits(served: ServedPort, who: str, booking_id: str, seen: Seen = None) -> bool:
    """Drop all edits of a booking, and return whether that deletes it.

    One that a planner entered is deleted, and its order ends with it. A listed one keeps its order.
    """
    with served.database.write() as connection:
        port = served.port(connection)
        booking = next((each for each in port.amended if each.id == booking_id), None)
        if booking:
            refuse_if_stale(state_of(port, booking_id), seen)
        mine = edits.delete().where(of_movement(edits, served.id, booking_id))
        rows = connection.execute(mine.returning(edits.c.field, edits.c.value))
        gone = {row.field: row.value for row in rows}
        if not gone:
            if connection.scalar(select(orders.c.id).where(standing_order(served.id, booking_id))):
                return False  # its values are the list's already
            raise not_found(f"edit of '{booking_id}'")
        is_deleted = booking is not None and booking.listed is None
        if is_deleted and (cells := end_order(connection, served.id, booking_id)):
            gone["order"] = cells
        detail = {"before": gone, "deleted": True} if is_deleted else {"before": gone}
        note_change(connection, served.id, who, "withdraw_edits", booking_id, **detail)
        return is_deleted


def refuse_if_unusable(
    movements: Iterable[BookedMovement | UnusableMovement], booking_id: str
) -> None:
    """Refuse a booking that no swing can be made of, naming the field at fault."""
    for each in movements:
        if isinstance(each, UnusableMovement) and each.listed.id == booking_id:
            words = each.words or each.reason.removeprefix(each.listed.place).lstrip(",: ")
            raise RefusedError(words[0].upper() + words[1:], each.field)


def _store(
    connection: Connection,
    served: ServedPort,
    who: str,
    action: str,
    booking_id: str,
    values: dict[str, Any],
    before: Amended | None,
) -> BookingState:
    old = state_of(served.port(connection), booking_id) if before else None
    known = load_amendments(connection, served.id)
    tried = with_values(known, who, booking_id, values, before, now())
    port = served.port_with(connection, tried)
    # A booking that is already at fault may take several changes to put right.
    if not (old and old.problem):
        refuse_if_unusable(port.bookings, booking_id)
    if "time" in values and due_at(stamp_of(values["time"], port.list_zone)) < now() - _LONG_AGO:
        raise RefusedError("That time is over a day ago. Check the date.", "time")
    gone = given_up(known.edits.get(booking_id, {}), before)
    write_edits(connection, served.id, who, booking_id, values, gone, port, tried)
    was = {name: old.values.get(name) for name in values} if old else None
    note_change(connection, served.id, who, action, booking_id, before=was, after=values)
    return state_of(port, booking_id)


def write_edits(
    connection: Connection,
    port_id: str,
    who: str,
    booking_id: str,
    values: dict[str, Any],
    gone: Iterable[str],
    port: Port,
    tried: Amendments,
) -> None:
    """Store a booking's new values, and drop its edits of the fields that are `gone`.

    The `port` and the `tried` amendments already hold the change.
    """
    after = find(port, booking_id)
    mine, due = of_movement(edits, port_id, booking_id), due_of(after, port.list_zone)
    connection.execute(edits.delete().where(mine, edits.c.field.in_([*values, *gone])))
    is_retimed = "time" in after.applied
    made_for = (
        listed_as("time", after.listed) if is_retimed else after.believed_time(port.list_zone)
    )
    for name, value in values.items():
        # To ask for what the list has by default is only to take back an earlier edit.
        if name not in after.agreed or value:
            row = {"port": port_id, "movement_id": booking_id, "field": name, "value": value}
            row |= {"was": listed_as(name, after.listed), "ship": listed_as("vessel", after.listed)}
            row |= {"made_by": who, "made_at": now(), "made_for": made_for, "due": due}
            row |= {"entered": booking_id in tried.entered, "taken_up": name in after.agreed}
            connection.execute(edits.insert().values(row))
    connection.execute(edits.update().where(mine).values(due=due))
    if "order" in tried.edits[booking_id]:
        standing = standing_order(port_id, booking_id)
        connection.execute(orders.update().where(standing).values(due=due))
