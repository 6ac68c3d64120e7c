"""A list of bookings sent in place of the port's file: shown first, and used once accepted."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row

from tugcast.errors import InputError
from tugcast.inputs.text_file import SavedFile, one_line
from tugcast.planning.results import Result
from tugcast.port.bookings.listed import read_bookings
from tugcast.service.actions.bookings import BookingState, states
from tugcast.service.alerting.findings import findings
from tugcast.service.refusals import RefusedError, conflict, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import load_amendments, table_from_json, table_to_json
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change
from tugcast.service.store.tables import uploads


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


def offer(served: ServedPort, who: str, name: str, content: bytes) -> Preview:
    """Keep an uploaded list, and show what accepting it would change."""
    name = one_line(name).replace("\\", "/").rpartition("/")[2][:100] or "upload"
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


def preview(served: ServedPort, upload_id: int) -> Preview:
    """What accepting an uploaded list would change."""
    with served.database.read() as connection:
        row, before = _find(connection, served, upload_id), served.port(connection)
        amendments = replace(
            load_amendments(connection, served.id),
            upload=table_from_json(row.content),
            over_sha256=before.listed_sha256,
        )
        after = served.port_with(connection, amendments)
    old, new = states(before), states(after)
    differences = (
        (
            name,
            sorted(
                k
                for k in {*each.values, *old[name].values}
                if each.values.get(k) != old[name].values.get(k)
            ),
        )
        for name, each in new.items()
        if name in old
    )
    return Preview(
        id=row.id,
        name=row.name,
        accepted=row.accepted_at is not None,
        columns=after.columns,
        bookings=list(new.values()),
        new=[name for name in new if name not in old],
        changed={name: fields for name, fields in differences if fields},
        dropped=[each for name, each in old.items() if name not in new],
        problems=[
            *(text for text in after.problems if text not in served.files().problems),
            *(finding.message for finding in findings(after, amendments, now())),
        ],
        warnings=[text for text in after.warnings if text not in served.files().warnings],
    )


def accept(served: ServedPort, who: str, upload_id: int) -> None:
    """Use an uploaded list in place of the port's file of bookings."""
    with served.database.write() as connection:
        row = _find(connection, served, upload_id)
        if row.accepted_at:
            raise conflict("It has already been accepted. To go back to it, upload it again.")
        mine = uploads.update().filter_by(port=served.id, ended_at=None)
        connection.execute(mine.where(uploads.c.accepted_at.is_not(None)).values(ended_at=now()))
        over = {"accepted_at": now(), "over_sha256": served.files().listed_sha256}
        connection.execute(mine.filter_by(id=upload_id).values(over))
        note_change(connection, served.id, who, "upload", row.name, rows=len(row.content["rows"]))
