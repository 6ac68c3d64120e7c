"""Sending orders and amendments. The orders, their entries and the outbox are one transaction."""

from datetime import datetime, timedelta
from datetime import time as clock

from pydantic import Field

from tugcast.inputs.schema import Schema, example
from tugcast.logbook.entries import Sent
from tugcast.port.bookings.placed import FIELDS
from tugcast.service.actions import tugs
from tugcast.service.actions.requests import NoteText, When, read_when
from tugcast.service.alerting.lifecycle import enqueue
from tugcast.service.orders.facts import Booked
from tugcast.service.orders.following import catch_up
from tugcast.service.orders.unsent import Message, Unsent, unsent
from tugcast.service.refusals import RefusedError, conflict
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.amendments import end_order
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change

_USUAL_REACH = timedelta(hours=24)


class Sending(Schema):
    """How far ahead to order, by default 24 h, and a note for the towage company.

    A date alone is the whole of that day.
    """

    model_config = example(note="The lock is closed until 06:00.")

    until: When | None = None
    note: NoteText = ""


class Receipt(Unsent):
    """What was sent, and to whom. With no destination, it is only on the towage company's page."""

    destinations: list[str] = Field(description="Delivery is tried for three days.")


def read_until(served: ServedPort, text: str | None) -> datetime:
    """The time up to which movements are ordered for."""
    until = read_when(text, served.zone, "until") if text else now() + _USUAL_REACH
    if not isinstance(until, datetime):
        until = datetime.combine(until, clock.max, served.zone)
    if until < now():
        raise RefusedError("That time has passed. Give one that is still to come.", "until")
    return until


def send(served: ServedPort, who: str, sending: Sending, seen: str | None = None) -> Receipt:
    """Order the planned tugs where there is no order, and send all that is unsent.

    With `seen`, it does so only if that is still the version of what is unsent.
    """
    until = read_until(served, sending.until)
    served.await_run()
    names = [each.name for each in served.settings.destination if each.takes_orders]
    with served.database.write() as connection:
        due = unsent(connection, served, until)
        if seen not in (None, due.version):
            raise conflict("The orders have changed since the page showed them. Check them again.")
        booked = catch_up(connection, served, [each.movement_id for each in due.messages])
        port = served.port(connection)
        messages = [each.model_copy(update={"note": sending.note}) for each in due.messages]
        for message in messages:
            name = message.movement_id
            if cells := _cells_to_order(message, booked.get(name)):
                tugs.store_order(connection, served, who, port, booked[name].amended, cells)
            elif message.kind == "cancellation" and end_order(connection, served.id, name):
                note_change(connection, served.id, who, "withdraw_order", name)
            sent = Sent(**{field: getattr(message, field) for field in Sent.model_fields})
            entry_id = log.add(connection, served.id, who, name, sent)
            enqueue(connection, served.id, names, now(), entry_id=entry_id)
    return Receipt(messages=messages, left_out=due.left_out, destinations=names)


def _cells_to_order(message: Message, booked: Booked | None) -> dict[str, str] | None:
    """The order to record with a message: the plan's, or the same tugs for a new time."""
    if booked is None or message.kind == "cancellation":
        return None
    if message.from_plan:
        team = message.job.tugs
        parts = zip(FIELDS, (team.fore, team.aft, team.either), strict=True)
        return {cell: " | ".join(names) for cell, names in parts if names}
    movement = booked.amended.movement
    if movement.ordered_for:
        return {cell: movement.row.cells[cell] for cell in FIELDS if cell in movement.row.cells}
    return None
