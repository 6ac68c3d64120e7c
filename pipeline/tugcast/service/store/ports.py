"""A port's revision, and the record of who changed what."""

import uuid
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from tugcast.service.store.database import now
from tugcast.service.store.tables import audit, ports

_REVISION = select(ports.c.revision).where(ports.c.id == bindparam("port"))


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


def note(
    connection: Connection, port: str, who: str, action: str, subject: object, **detail: Any
) -> None:
    """Add an entry to the record of who changed what."""
    connection.execute(
        audit.insert().values(
            port=port,
            made_by=who,
            made_at=now(),
            action=action,
            subject=str(subject),
            detail=detail,
        )
    )


def note_change(
    connection: Connection, port: str, who: str, action: str, subject: object, **detail: Any
) -> None:
    """Record a change that calls for a new cycle, and raise the port's revision."""
    note(connection, port, who, action, subject, **detail)
    connection.execute(
        ports.update().where(ports.c.id == port).values(revision=ports.c.revision + 1)
    )


def deletion(connection: Connection, port: str, movement_id: str) -> Row[Any] | None:
    """The entry in which a planner deleted a booking, if that was the last that was done to it."""
    entries = audit.select().filter_by(port=port, subject=movement_id)
    last = connection.execute(entries.order_by(audit.c.id.desc()).limit(1)).first()
    return last if last and last.detail.get("deleted") else None
