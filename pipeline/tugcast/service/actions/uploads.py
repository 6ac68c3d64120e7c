"""A list of bookings sent in place of the port's file: shown first, and used once accepted."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import Field
from sqlalchemy import Connection, Row

from tugcast.errors import InputError
from tugcast.inputs.tables.cells import Table
from tugcast.inputs.text_file import SavedFile, one_line
from tugcast.planning.results import Result
from tugcast.port.bookings.listed import read_bookings
from tugcast.port.bookings.uploaded import as_listed, day_of, has_orders, merged_rows
from tugcast.port.records import Booking
from tugcast.service.actions.bookings import BookingState, states
from tugcast.service.alerting.findings import findings
from tugcast.service.refusals import RefusedError, conflict, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import load_amendments, table_from_json, table_to_json
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change
from tugcast.service.store.tables import uploads
from tugcast.service.versions import Seen, StaleError, is_stale, version_of


class Preview(Result):
    """What accepting the list would give. `columns` has the header behind each field."""

    id: int
    name: str
    accepted: bool
    columns: dict[str, str]
    bookings: list[BookingState]
    new: list[str]
    changed: dict[str, list[str]]
    dropped: list[BookingState]
    problems: list[str]
    warnings: list[str]
    before: dict[str, dict[str, Any]] = Field(description="The present values of those `changed`.")
    day: date | None = Field(description="The one day that is taken from it, if not all.")
    days: list[date] = Field(description="Those on which it has a movement.")
    version: str = Field(description="Its `ETag`, which changes with any booking.")


def file_name(sent: str) -> str:
    """The name of an uploaded file, without the sender's folders."""
    return one_line(sent).replace("\\", "/").rpartition("/")[2][:100] or "upload"


def offer(served: ServedPort, who: str, name: str, content: bytes) -> Preview:
    """Keep an uploaded list, and show what accepting it would change."""
    name = file_name(name)
    try:
        table = read_bookings(SavedFile(Path(name), content), "", served.files().settings)
    except InputError as error:
        raise RefusedError(str(error), "file") from None
    if not table.rows:
        raise RefusedError(f"{name}: holds no booking. Export it again.", "file")
    with served.database.write() as connection:
        row = uploads.insert().values(
            port=served.id, name=name, content=table_to_json(table), made_by=who, made_at=now()
        )
        upload_id = connection.execute(row.returning(uploads.c.id)).scalar_one()
    return preview(served, upload_id)


def _find(connection: Connection, served: ServedPort, upload_id: int) -> Row[Any]:
    if row := connection.execute(uploads.select().filter_by(port=served.id, id=upload_id)).first():
        return row
    raise not_found(f"upload {upload_id}; one that is not accepted is kept for a day")


def preview(served: ServedPort, upload_id: int, day: date | None = None) -> Preview:
    """What accepting an uploaded list would change: whole, or for one `day` alone."""
    with served.database.read() as connection:
        return _tried(connection, served, _find(connection, served, upload_id), day)[0]


def _tried(
    connection: Connection, served: ServedPort, row: Row[Any], day: date | None
) -> tuple[Preview, Table[Booking]]:
    """Give what an upload would change, and the list that would then stand."""
    before, table = served.port(connection), table_from_json(row.content)
    amendments = replace(
        load_amendments(connection, served.id), upload=table, over_sha256=before.listed_sha256
    )
    whole = served.port_with(connection, amendments)
    listed = as_listed(whole.amended)
    days = sorted({its for each in listed.values() if (its := day_of(each, before.zone))})
    if day and day not in days:
        raise RefusedError(f"The list has no movement on {day}. Choose one of its days.", "day")
    rows = merged_rows(table.rows, listed, as_listed(before.amended), day, before.zone)
    amendments = replace(amendments, upload=(merged := replace(table, rows=rows)))
    after = served.port_with(connection, amendments)

    old, new = states(before), states(after)
    changed = {name: _changed(old[name], each) for name, each in new.items() if name in old}
    changed = {name: fields for name, fields in changed.items() if fields}
    warnings = [text for text in after.warnings if text not in served.files().warnings]
    if not has_orders(table.rows) and has_orders(rows):
        warnings.append("It has no column for the tugs ordered, so the list's orders are kept.")
    shown = Preview(
        id=row.id,
        name=row.name,
        accepted=row.accepted_at is not None,
        columns=whole.columns,
        bookings=list(new.values()),
        new=[name for name in new if name not in old],
        changed=changed,
        before={name: old[name].values for name in changed},
        dropped=[each for name, each in old.items() if name not in new],
        problems=[
            *(text for text in after.problems if text not in served.files().problems),
            *(finding.message for finding in findings(after, amendments, now())),
        ],
        warnings=warnings,
        day=day,
        days=days,
        version=version_of([{name: s.version for name, s in each.items()} for each in (old, new)]),
    )
    return shown, merged


def _changed(old: BookingState, new: BookingState) -> list[str]:
    return sorted(k for k in {*old.values, *new.values} if old.values.get(k) != new.values.get(k))


def accept(
    served: ServedPort, who: str, upload_id: int, day: date | None = None, seen: Seen = None
) -> None:
    """Use an uploaded list in place of the port's file of bookings: whole, or for one `day`."""
    with served.database.write() as connection:
        row = _find(connection, served, upload_id)
        if row.accepted_at:
            raise conflict("It has already been accepted. To go back to it, upload it again.")
        shown, merged = _tried(connection, served, row, day)
        if is_stale(shown.version, seen):
            raise StaleError("What it would change", shown.version)
        mine = uploads.update().filter_by(port=served.id, ended_at=None)
        connection.execute(mine.where(uploads.c.accepted_at.is_not(None)).values(ended_at=now()))
        over = {"accepted_at": now(), "over_sha256": served.files().listed_sha256}
        connection.execute(
            mine.filter_by(id=upload_id).values(**over, content=table_to_json(merged))
        )
        detail = {"day": day.isoformat()} if day else {}
        note_change(connection, served.id, who, "upload", row.name, rows=len(merged.rows), **detail)
