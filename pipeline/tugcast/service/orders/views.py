"""Reading the log: one record, a month, or the entries that a search finds."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Annotated, Any, Literal

from fastapi import Query
from sqlalchemy import Connection, Select, select, tuple_

from tugcast.inputs.tables.words import fold
from tugcast.logbook.entries import Entry, Listing
from tugcast.logbook.month import Month, month_of
from tugcast.logbook.papers import log_row
from tugcast.logbook.record import Record
from tugcast.service.actions.requests import read_when
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.amendments import SERVICE
from tugcast.service.store.database import now
from tugcast.service.store.tables import audit

Topic = Literal["people", "orders", "notes", "alerts", "advice"]
_ACTIONS: dict[Topic, tuple[str, ...]] = {
    "orders": ("order", "withdraw_order", "send", "delivery", "answer", "close"),
    "alerts": ("alert", "acknowledge"),
    "advice": ("listing", "advice", "measured"),
}
# A search for words reads every entry that the other filters leave, up to this many.
MOST_ENTRIES = 20_000
_Words = Annotated[str | None, Query(max_length=220)]


def find_record(served: ServedPort, movement_id: str, call: int | None) -> Record:
    """One movement's record, by default that of the last call under its id."""
    with served.database.read() as connection:
        if record := log.record(connection, served.id, movement_id, call):
            return record
    raise not_found(f"record of '{movement_id}'. One begins when the forecast reaches its time")


def find_month(served: ServedPort, month: str) -> Month:
    """Sum up a month of the port's calendar, as far as it has gone."""
    try:
        start = datetime.strptime(month, "%Y-%m").replace(tzinfo=served.zone)
        if not 1900 <= start.year <= 2200:
            raise ValueError
    except ValueError:
        raise RefusedError(f"'{month}' is not a month. Write it like 2026-03.", "month") from None
    end, slack = (start + timedelta(days=32)).replace(day=1), timedelta(days=2)
    with served.database.read() as connection:
        records = log.records_due(connection, served.id, start - slack, end + slack)
    inside = (r for r in records if r.time and start <= r.time < end and (r.done or r.time < now()))
    return month_of(f"{start:%Y-%m}", inside, served.settings.fleet.currency)


@dataclass(frozen=True)
class Found:
    """An entry, with its ship's name and its row in words."""

    entry: Entry
    vessel: str | None
    row: list[str]


@dataclass(frozen=True)
class Search:
    """What to find in the log. Times are year first, and a date alone is that whole day."""

    since: _Words = None
    until: _Words = None
    movement_id: _Words = None
    topic: Topic | Literal[""] | None = None
    text: Annotated[
        str | None, Query(max_length=220, description="In a ship's name, a person's or an entry.")
    ] = None

    def time(self, served: ServedPort, field: Literal["since", "until"]) -> datetime | None:
        text = getattr(self, field)
        when = read_when(text, served.zone, field) if text else None
        if when is None or isinstance(when, datetime):
            return when
        return datetime.combine(when, time.min if field == "since" else time.max, served.zone)

    def _query(self, served: ServedPort) -> Select[Any]:
        query = log.ENTRIES.where(audit.c.port == served.id).order_by(audit.c.id.desc())
        if since := self.time(served, "since"):
            query = query.where(audit.c.made_at >= since)
        if until := self.time(served, "until"):
            query = query.where(audit.c.made_at <= until)
        if self.movement_id:
            query = query.where(audit.c.movement_id == self.movement_id)
        if self.topic in ("people", "notes"):
            return query.where(audit.c.made_by != SERVICE)
        return query.where(audit.c.action.in_(_ACTIONS[self.topic])) if self.topic else query

    def run(self, served: ServedPort, most: int = MOST_ENTRIES) -> tuple[list[Found], bool]:
        """Find the newest entries that fit, and say whether older ones may fit too."""
        reach = MOST_ENTRIES if self.text or self.topic == "notes" else most
        with served.database.read() as connection:
            entries = log.entries(connection, self._query(served).limit(reach + 1))
            ships = _ships(connection, served.id, entries)
        found, wanted = [], fold(self.text or "") or (self.text or "").strip()
        for entry in entries[:reach]:
            if self.topic == "notes" and not (entry.detail.get("note") or entry.action == "note"):
                continue
            vessel = ships.get((entry.movement_id, entry.call_number))
            row = log_row(entry, vessel, served.zone)
            if any(wanted in cell or wanted in fold(cell) for cell in row[1:]):
                found.append(Found(entry, vessel, row))
        return found[:most], len(entries) > reach or len(found) > most


def _ships(connection: Connection, port: str, entries: list[Entry]) -> dict[Any, str | None]:
    if not entries:
        return {}
    call = (audit.c.movement_id, audit.c.call_number)
    among = select(*call).where(audit.c.id.between(entries[-1].id, entries[0].id))
    listings = select(*call, audit.c.detail).filter_by(port=port, action=Listing.action)
    rows = connection.execute(listings.where(tuple_(*call).in_(among)).order_by(audit.c.id))
    return {(row.movement_id, row.call_number): row.detail.get("vessel") for row in rows}
