"""Planners' edits, placed orders, outages and uploaded lists, as a cycle takes them."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, Row, Table, bindparam, select

from tugcast.inputs.tables import cells
from tugcast.inputs.tables.headers import Column
from tugcast.logbook.entries import RETIME
from tugcast.port.bookings.amendments import AgreedTugs, Amendments, Edit
from tugcast.port.bookings.remembered import Remembered
from tugcast.port.records import Booking
from tugcast.port.tugs import Outage
from tugcast.service.review import Review
from tugcast.service.store import log
from tugcast.service.store.database import now
from tugcast.service.store.ports import note, revision
from tugcast.service.store.tables import audit, edits, lists, orders, outages, uploads

SERVICE = "tugcast"
_LONGEST_HORIZON = timedelta(days=16)
_REMEMBERED = TypeAdapter(dict[str, Remembered])


def of_movement(table: Table, port: str, movement_id: str) -> ColumnElement[bool]:
    """The SQL condition for one movement's rows of a table."""
    return (table.c.port == port) & (table.c.movement_id == movement_id)


def standing_order(port: str, movement_id: str) -> ColumnElement[bool]:
    """The SQL condition for a movement's order that has not ended."""
    return of_movement(orders, port, movement_id) & orders.c.ended_at.is_(None)


def end_order(connection: Connection, port: str, movement_id: str) -> dict[str, str] | None:
    """End a movement's order, and return its cells. None if it has no order."""
    ending = orders.update().where(standing_order(port, movement_id)).values(ended_at=now())
    cells: dict[str, str] | None = connection.scalar(ending.returning(orders.c.tugs))
    return cells


def standing_upload(connection: Connection, port: str) -> Row[Any] | None:
    """The uploaded list that is in use, if there is one."""
    standing = uploads.c.accepted_at.is_not(None) & uploads.c.ended_at.is_(None)
    return connection.execute(uploads.select().where(uploads.c.port == port, standing)).first()


def load_amendments(connection: Connection, port: str) -> Amendments:
    """All that planners have entered for a port and that still stands."""
    by_movement: dict[str, dict[str, Edit]] = {}
    entered = set()
    mine = edits.select().where(edits.c.port == port).order_by(edits.c.made_at, edits.c.field)
    for row in connection.execute(mine):
        edit = _edit(row, row.value, row.ship)
        by_movement.setdefault(row.movement_id, {})[row.field] = edit
        if row.entered:
            entered.add(row.movement_id)
    for row in connection.execute(
        orders.select().where(orders.c.port == port, orders.c.ended_at.is_(None))
    ):
        edit = _edit(row, row.tugs, None)
        by_movement.setdefault(row.movement_id, {})["order"] = edit
    out = outages.select().where(outages.c.port == port, outages.c.withdrawn_at.is_(None))
    upload = standing_upload(connection, port)
    remembered = connection.scalar(select(lists.c.movements).filter_by(port=port))
    return Amendments(
        by_movement,
        sorted(entered),
        [
            Outage(
                r.tug,
                r.starts_at.timestamp(),
                r.ends_at.timestamp() if r.ends_at else math.inf,
                r.reason,
            )
            for r in connection.execute(out.order_by(outages.c.id))
        ],
        upload and table_from_json(upload.content),
        upload and upload.over_sha256,
        _REMEMBERED.validate_python(remembered or {}),
        log.closings(connection, port),
        _agreed_tugs(connection, port),
    )


def _agreed_tugs(connection: Connection, port: str) -> dict[str, AgreedTugs]:
    """Read each movement's tugs from the last accepted re-timing that gave it any."""
    accepted = select(audit.c.detail).filter_by(port=port, action=RETIME).order_by(audit.c.id)
    return {
        name: AgreedTugs(**tugs)
        for detail in connection.scalars(accepted.where(audit.c.made_at > now() - _LONGEST_HORIZON))
        for name, tugs in detail["agreed"].items()
    }


def _edit(row: Row[Any], value: Any, ship: str | None) -> Edit:
    return Edit(
        value, row.was, row.made_by, row.made_at, row.due, row.made_for, ship, bool(row.taken_up)
    )


_MISSING = select(lists.c.missing).where(lists.c.port == bindparam("port"))


def missing_from_list(connection: Connection, port: str) -> int:
    """How many movements the last run kept, although a list that looks cut short had lost them."""
    return int(connection.scalar(_MISSING, {"port": port}) or 0)


def table_to_json(table: cells.Table[Booking]) -> dict[str, Any]:
    """An uploaded list as JSON. It has only the cells that Tugcast uses, never the file."""
    rows = [
        {
            "place": row.place,
            "cells": row.cells,
            "fault": row.fault,
            "columns": [asdict(column) for column in row.columns.values()],
            "record": row.record and row.record.model_dump(mode="json", exclude_unset=True),
        }
        for row in table.rows
    ]
    return {"rows": rows, "warnings": table.warnings, "problems": table.problems}


def table_from_json(content: Mapping[str, Any]) -> cells.Table[Booking]:
    """An uploaded list, from what `table_to_json` gave."""
    rows = [
        cells.Row(
            row["place"],
            row["cells"],
            row["fault"],
            {column["field"]: Column(**column) for column in row["columns"]},
            row["record"] and Booking.model_validate(row["record"]),
        )
        for row in content["rows"]
    ]
    return cells.Table(rows, content["warnings"], content["problems"])


def follow_cycle(
    connection: Connection, port: str, review: Review, of_revision: int, started: datetime
) -> None:
    """Remember the list as a cycle saw it, and update or retire the entries as it found them."""
    seen = _REMEMBERED.dump_python(review.remembered, mode="json")
    connection.execute(lists.delete().filter_by(port=port))
    connection.execute(lists.insert().values(port=port, movements=seen, missing=review.missing))
    if of_revision != revision(connection, port):
        return  # what it found to be over may have been edited since; the next cycle will tell
    for (movement_id, field), edit in review.edits.items():
        table = orders if field == "order" else edits
        this = of_movement(table, port, movement_id) & (
            orders.c.ended_at.is_(None) if table is orders else edits.c.field == field
        )
        if edit:
            fields = {"due": edit.due, "made_for": edit.made_for, "taken_up": edit.taken_up}
            connection.execute(table.update().where(this).values(fields))
        else:
            ending = edits.delete() if table is edits else orders.update().values(ended_at=started)
            connection.execute(ending.where(this))
            note(connection, port, SERVICE, "retire", movement_id, field=field)
    upload = standing_upload(connection, port)
    if upload and upload.over_sha256 != review.listed_sha256:
        connection.execute(
            uploads.update().where(uploads.c.id == upload.id).values(ended_at=started)
        )
        note(connection, port, SERVICE, "retire_upload", upload.name)
