"""Planners' edits, placed orders, outages and uploaded lists, as a cycle takes them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Table

from tugcast.inputs.tables import cells
from tugcast.inputs.tables.headers import Column
from tugcast.port.bookings.amendments import Amendments, Edit
from tugcast.port.records import Booking
from tugcast.port.tugs import Outage
from tugcast.service.store.ports import note
from tugcast.service.store.tables import edits, orders, outages, uploads

SERVICE = "tugcast"
_KEPT_AFTER_DUE = timedelta(days=2)


def of_movement(table: Table, port: str, movement_id: str) -> ColumnElement[bool]:
    """The SQL condition for one movement's rows of a table."""
    return (table.c.port == port) & (table.c.movement_id == movement_id)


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
        edit = Edit(row.value, row.was, row.made_by, row.due, row.ship)
        by_movement.setdefault(row.movement_id, {})[row.field] = edit
        if row.entered:
            entered.add(row.movement_id)
    for row in connection.execute(
        orders.select().where(orders.c.port == port, orders.c.ended_at.is_(None))
    ):
        edit = Edit(row.tugs, row.was, row.made_by, row.due)
        by_movement.setdefault(row.movement_id, {})["order"] = edit
    out = outages.select().where(outages.c.port == port, outages.c.withdrawn_at.is_(None))
    upload = standing_upload(connection, port)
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
    )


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
    connection: Connection,
    port: str,
    started: datetime,
    due: Mapping[str, datetime],
    spent: Sequence[tuple[str, str]],
    listed_sha256: str,
) -> None:
    """Retire what a cycle found to be over. Nothing may have been changed while it ran."""
    for table, live in ((edits, edits.c.port == port), (orders, orders.c.ended_at.is_(None))):
        known = table.select().where(table.c.port == port, live)
        for row in connection.execute(known).all():
            field = row.field if table is edits else "order"
            this = edits.c.field == field if table is edits else orders.c.id == row.id
            this &= of_movement(table, port, row.movement_id)
            is_due = due.get(row.movement_id, row.due)
            if (row.movement_id, field) in spent or is_due < started - _KEPT_AFTER_DUE:
                ending = (
                    edits.delete() if table is edits else orders.update().values(ended_at=started)
                )
                connection.execute(ending.where(this))
                note(connection, port, SERVICE, "retire", row.movement_id, field=field)
            elif is_due != row.due:
                connection.execute(table.update().where(this).values(due=is_due))
    upload = standing_upload(connection, port)
    if upload and upload.over_sha256 != listed_sha256:
        connection.execute(
            uploads.update().where(uploads.c.id == upload.id).values(ended_at=started)
        )
        note(connection, port, SERVICE, "retire_upload", upload.name)
