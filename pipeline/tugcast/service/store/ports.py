"""A port's revision, and the record of who changed what."""

import uuid
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select

from tugcast.service.store.database import CHANGED_PORTS, now
from tugcast.service.store.tables import audit, ports

_REVISION = select(ports.c.revision).where(ports.c.id == bindparam("port"))
# The subject of each of these is a movement's id.
_OF_A_MOVEMENT = ("enter", "amend", "cancel", "withdraw_edits", "order", "withdraw_order")


def enrol(connection: Connection, port: str) -> str:
    """Enter a port in the store, and return a name for its feeds that no other store has."""
    if not (uid := connection.scalar(select(ports.c.uid).where(ports.c.id == port))):
        uid = uuid.uuid4().hex
        connection.execute(ports.insert().values(id=port, revision=0, uid=uid))
    return str(uid)


def enrolled(connection: Connection) -> list[str]:
    """The ids of the ports that the store knows."""
    return list(connection.scalars(select(ports.c.id).order_by(ports.c.id)))


def revision(connection: Connection, port: str) -> int:
    """A number that goes up with each change that calls for a new cycle."""
    return int(connection.scalar(_REVISION, {"port": port}) or 0)


def last_call(connection: Connection, port: str, movement_id: str) -> int:
    """How many records the log has under a movement's id."""
    last = select(func.max(audit.c.call_number)).filter_by(port=port, movement_id=movement_id)
    return connection.scalar(last) or 0


def note(
    connection: Connection,
    port: str,
    who: str,
    action: str,
    subject: object,
    /,
    about: str | None = None,
    **detail: Any,
) -> None:
    """Add an entry to the log. It is in the record of the movement that it is `about`."""
    row = {"port": port, "made_by": who, "made_at": now(), "action": action, "detail": detail}
    if about := (str(subject) if action in _OF_A_MOVEMENT else about):
        row |= {"movement_id": about, "call_number": last_call(connection, port, about) or 1}
    connection.execute(audit.insert().values(**row, subject=str(subject)))


def note_change(
    connection: Connection, port: str, who: str, action: str, subject: object, /, **detail: Any
) -> None:
    """Record a change that calls for a new cycle."""
    note(connection, port, who, action, subject, **detail)
    call_for_cycle(connection, port)


def call_for_cycle(connection: Connection, port: str) -> None:
    """Raise a port's revision, which leaves its latest run behind."""
    connection.execute(
        ports.update().where(ports.c.id == port).values(revision=ports.c.revision + 1)
    )
    connection.info.get(CHANGED_PORTS, set()).add(port)


def last_run_request(connection: Connection, port: str) -> int:
    """The number of the last entry in which someone asked for a whole cycle, or else 0."""
    asked = select(func.max(audit.c.id)).where(audit.c.port == port, audit.c.action == "run")
    return int(connection.scalar(asked) or 0)


def deletion(connection: Connection, port: str, movement_id: str) -> Row[Any] | None:
    """The entry in which a planner deleted a booking, if that was the last that was done to it."""
    entries = audit.select().filter_by(port=port, movement_id=movement_id)
    entries = entries.where(audit.c.action.in_(_OF_A_MOVEMENT))
    last = connection.execute(entries.order_by(audit.c.id.desc()).limit(1)).first()
    return last if last and last.detail.get("deleted") else None
