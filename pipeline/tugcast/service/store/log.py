"""Adding to the movements' log, and reading records from it. No entry is changed or expired."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import ColumnElement, Connection, Engine, Select, func, select, tuple_

from tugcast.logbook.entries import Detail, Done, Entry, Listing, Sent
from tugcast.logbook.record import Record, into_records
from tugcast.service.store.database import now
from tugcast.service.store.ports import last_call
from tugcast.service.store.tables import audit

ENTRIES = select(*(column for column in audit.c if column.name != "port"))
_CALL = tuple_(audit.c.movement_id, audit.c.call_number)
_STILL_LISTED = timedelta(days=14)
_MOST_LOADED = 1000
_LOADED = WeakKeyDictionary[Engine, dict[tuple[Any, ...], Record]]()
_OTHERS = audit.alias("others")


def add(
    connection: Connection,
    port: str,
    who: str,
    movement_id: str | None,
    detail: Detail,
    call_number: int | None = None,
    columns: Mapping[str, object] | None = None,
) -> int:
    """Add an entry, by default to the last record under that id, and return its number."""
    if movement_id is not None:
        call_number = call_number or last_call(connection, port, movement_id) or 1
    row = {"port": port, "made_by": who, "made_at": now(), "subject": movement_id or ""}
    about = {"movement_id": movement_id, "call_number": call_number, "due": detail.due}
    said = {"action": detail.action, "detail": detail.as_json()}
    entry = audit.insert().values(row | about | said | dict(columns or {}))
    return int(connection.execute(entry.returning(audit.c.id)).scalar_one())


def add_past(connection: Connection, port: str, past: Collection[Entry]) -> None:
    """Add entries that have their own times, such as the demo's."""
    rows = [{k: v for k, v in vars(entry).items() if k != "id"} for entry in past]
    connection.execute(audit.insert().values(port=port), rows)


def entries(connection: Connection, query: Select[Any]) -> list[Entry]:
    """The entries that a narrowing of `ENTRIES` finds."""
    return [Entry(**row._mapping) for row in connection.execute(query)]


def last_id(connection: Connection, port: str) -> int:
    """The number of a port's newest entry."""
    return connection.scalar(select(func.max(audit.c.id)).filter_by(port=port)) or 0


def first_due(connection: Connection, port: str) -> datetime | None:
    """The time of the earliest movement that has a record."""
    first = select(func.min(audit.c.due)).filter_by(port=port, action=Listing.action)
    due: datetime | None = connection.scalar(first)
    return due


def closings(connection: Connection, port: str) -> dict[str, tuple[datetime, dict[str, Any]]]:
    """The last closing under each id that a list may still hold, with its job's booked end."""
    closed = (
        select(audit).filter_by(port=port, action=Done.action).order_by(audit.c.due, audit.c.id)
    )
    rows = connection.execute(closed.where(audit.c.due > now() - _STILL_LISTED))
    return {row.movement_id: (row.due, row.detail) for row in rows}


def _records(connection: Connection, port: str, *which: ColumnElement[bool]) -> list[Record]:
    """Load the records that fit, earlier calls first. One with no new entry is not read again."""
    call, last = (audit.c.movement_id, audit.c.call_number), func.max(audit.c.id)
    heads = select(*call, last, func.max(audit.c.made_at)).where(audit.c.port == port, *which)
    known = _LOADED.setdefault(connection.engine, {})
    # The time is in the key since a number is used again if its transaction is undone.
    keys = [tuple(row) for row in connection.execute(heads.group_by(*call).order_by(*call[::-1]))]
    found = {key: known.get(key) for key in keys}
    lacking = {key[:2]: key for key in keys if not found[key]}
    if lacking:
        query = ENTRIES.where(audit.c.port == port, *which).order_by(audit.c.id)
        if len(lacking) <= _MOST_LOADED:
            query = query.where(audit.c.movement_id.in_({name for name, _ in lacking}))
        if len(known) > _MOST_LOADED:
            known.clear()
        for each in into_records(entries(connection, query)):
            if key := lacking.get((each.movement_id, each.call_number)):
                known[key] = found[key] = each
    return [each for each in found.values() if each]


def record(
    connection: Connection, port: str, movement_id: str, call_number: int | None = None
) -> Record | None:
    """One record, by default the last under that id."""
    number = call_number or last_call(connection, port, movement_id)
    found = _records(
        connection, port, audit.c.movement_id == movement_id, audit.c.call_number == number
    )
    return found[0] if found else None


def records_of(connection: Connection, port: str, ids: Collection[str]) -> dict[str, Record]:
    """The last record under each of these ids that has one."""
    last = (
        select(_OTHERS.c.movement_id, func.max(_OTHERS.c.call_number))
        .where(_OTHERS.c.port == port, _OTHERS.c.movement_id.in_(ids))
        .group_by(_OTHERS.c.movement_id)
    )
    return {each.movement_id: each for each in _records(connection, port, _CALL.in_(last))}


def records_due(
    connection: Connection,
    port: str,
    start: datetime,
    end: datetime | None = None,
    *,
    only_sent: bool = False,
) -> list[Record]:
    """The records of movements that were at any stage booked, or sent, for a time in this span."""
    due = select(_OTHERS.c.movement_id, _OTHERS.c.call_number).where(
        _OTHERS.c.port == port,
        _OTHERS.c.action == (Sent.action if only_sent else Listing.action),
        _OTHERS.c.due >= start,
    )
    return _records(connection, port, _CALL.in_(due.where(_OTHERS.c.due < end) if end else due))
