"""Placing orders for tugs, and taking tugs out of service."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta, tzinfo
from typing import Any

from sqlalchemy import Connection, Row

from tugcast.errors import did_you_mean
from tugcast.inputs.tables.words import fold
from tugcast.planning.results import Berthing, EndOrder
from tugcast.port.bookings.amendments import Amended, listed_as
from tugcast.port.bookings.placed import read_placed
from tugcast.port.bookings.remembered import text_of
from tugcast.port.loading import Port
from tugcast.port.records import Tug
from tugcast.service.actions.bookings import due_of, find, refuse_if_stale, state_of
from tugcast.service.actions.requests import NewOrder, NewOutage, read_when
from tugcast.service.orders.following import catch_up
from tugcast.service.refusals import RefusedError, conflict, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store import runs
from tugcast.service.store.amendments import end_order, load_amendments
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change
from tugcast.service.store.tables import orders, outages
from tugcast.service.versions import Seen
from tugcast.wording import stamp

ORDER_CELLS = {"fore": "ordered_fore", "aft": "ordered_aft", "either": "ordered_tugs"}


def tug_named(fleet: Sequence[Tug], name: str, field: str) -> str:
    """The fleet's own spelling of a typed name. An unknown one is refused."""
    names = [tug.name for tug in fleet]
    if found := next((n for n in names if n == name or fold(n) == fold(name) != ""), None):
        return found
    hint = did_you_mean(name, names) or f" The tugs are {', '.join(names)}."
    raise RefusedError(f"There is no tug '{name}'.{hint}", field)


def place_order(
    served: ServedPort, who: str, booking_id: str, order: NewOrder, seen: Seen = None
) -> tuple[Row[Any], str]:
    """Record the tugs ordered for a booking, in place of any earlier order.

    Returns it with the booking's new version. The run on which it was placed never expires.
    """
    with served.database.write() as connection:
        port, latest = served.port(connection), served.latest(connection)
        booking, parts = (
            find(port, booking_id),
            order.model_dump(exclude_none=True, exclude={"note"}),
        )
        refuse_if_stale(state_of(port, booking_id), seen)
        if booking.movement.cancelled:
            raise conflict(f"{booking_id} is cancelled. Reinstate it first.")
        if not parts:
            planned = latest and latest.movements.get(booking_id)
            is_current = (
                planned
                and booking.movement.stamp
                and planned.booked_time == booking.movement.stamp.start
            )
            if not (planned and is_current and (planned.names_tugs or planned.planned_tugs)):
                raise conflict(
                    "The latest run names no tugs for this time. Name them in the order."
                )
            ends: dict[str, EndOrder | Berthing | None] = {"fore": planned.fore, "aft": planned.aft}
            if not planned.fore:  # only in a run of an earlier release
                ends = {"either": planned.berthing}
            parts = {part: each.tugs for part, each in ends.items() if each}
        cells, taken = {}, set[str]()
        for part, tugs in parts.items():
            names = (
                [] if isinstance(tugs, int) else [tug_named(port.tugs, name, part) for name in tugs]
            )
            if taken & set(names) or len(set(names)) < len(names):
                raise RefusedError("A tug is named twice. Name each once.", part)
            taken |= set(names)
            cells[ORDER_CELLS[part]] = " | ".join(names) or f"{tugs or 0} tugs"
        catch_up(connection, served, [booking_id])
        placed = store_order(connection, served, who, port, booking, cells, order.note)
        ordered = served.port_with(connection, load_amendments(connection, served.id))
        return placed, state_of(ordered, booking_id).version


def store_order(
    connection: Connection,
    served: ServedPort,
    who: str,
    port: Port,
    booking: Amended,
    cells: dict[str, str],
    note: str = "",
) -> Row[Any]:
    """Store an order that has been checked, for the time that its booking now has."""
    end_order(connection, served.id, booking.id)
    row = orders.insert().values(
        port=served.id,
        movement_id=booking.id,
        tugs=cells,
        was=listed_as("order", booking.listed),
        due=due_of(booking, port.list_zone),
        made_for=text_of(booking.movement.stamp, port.list_zone),
        run_id=runs.latest_id(connection, served.id),
        made_by=who,
        made_at=now(),
    )
    placed = read_placed(cells, [tug.name for tug in port.tugs])
    detail = {"after": cells, "tug_count": placed.count if placed else 0, "note": note}
    note_change(connection, served.id, who, "order", booking.id, **detail)
    return connection.execute(row.returning(orders)).one()


def withdraw_order(served: ServedPort, who: str, booking_id: str, seen: Seen = None) -> None:
    """End the order that was recorded for a booking, which may have left the list."""
    with served.database.write() as connection:
        if seen is not None:
            port = served.port(connection)
            if any(each.id == booking_id for each in port.amended):
                refuse_if_stale(state_of(port, booking_id), seen)
        if not end_order(connection, served.id, booking_id):
            raise not_found(f"order placed here for '{booking_id}'")
        note_change(connection, served.id, who, "withdraw_order", booking_id)


def _moment(text: str, zone: tzinfo, field: str, days_on: int) -> datetime:
    when = read_when(text, zone, field)
    return (
        when
        if isinstance(when, datetime)
        else datetime.combine(when + timedelta(days_on), time(), zone)
    )


def _refuse_if_already_out(
    connection: Connection, served: ServedPort, tug: str, start: datetime, end: datetime | None
) -> None:
    """Refuse an outage that another covers: withdrawing one would not put the tug back."""
    standing = outages.select().filter_by(port=served.id, tug=tug, withdrawn_at=None)
    for row in connection.execute(standing.where(outages.c.starts_at <= max(start, now()))):
        if row.ends_at is None or (end and end <= row.ends_at):
            until = stamp(row.ends_at, served.zone) if row.ends_at else "further notice"
            raise conflict(
                f"{tug} is already out of service until {until}, as {row.made_by} recorded. To "
                "change that, withdraw it first."
            )


def add_outage(served: ServedPort, who: str, outage: NewOutage) -> Row[Any]:
    """Take a tug out of service."""
    with served.database.write() as connection:
        port = served.port(connection)
        tug = tug_named(port.tugs, outage.tug, "tug")
        start = (
            _moment(outage.start, port.zone, "start", 0)
            if outage.start
            else now().replace(microsecond=0)
        )
        end = _moment(outage.end, port.zone, "end", 1) if outage.end else None
        if end and end <= max(start, now()):
            raise RefusedError("It ends before it starts, or in the past. Correct the end.", "end")
        _refuse_if_already_out(connection, served, tug, start, end)
        fields: dict[str, Any] = {
            "tug": tug,
            "starts_at": start,
            "ends_at": end,
            "reason": outage.reason,
        }
        latest = served.latest(connection)
        jobs = latest.run.jobs_in_turn() if latest else []
        fields["taken_from"] = [
            job.movement_id
            for name, _, job in jobs
            if name == tug and start < job.back_at and (end is None or job.sails_at < end)
        ]
        row = outages.insert().values(**fields, port=served.id, made_by=who, made_at=now())
        span = {"start": start.isoformat(), "end": end and end.isoformat(), "reason": outage.reason}
        note_change(connection, served.id, who, "outage", tug, after=span)
        return connection.execute(row.returning(outages)).one()


def withdraw_outage(served: ServedPort, who: str, outage_id: int) -> None:
    """Withdraw an outage, which puts its tug back in service."""
    with served.database.write() as connection:
        this = outages.update().filter_by(port=served.id, id=outage_id, withdrawn_at=None)
        tug = connection.scalar(this.values(withdrawn_at=now()).returning(outages.c.tug))
        if tug is None:
            raise not_found(f"outage {outage_id}")
        note_change(connection, served.id, who, "withdraw_outage", tug, outage=outage_id)
