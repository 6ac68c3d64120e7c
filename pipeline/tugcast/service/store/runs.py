"""Runs: storing, finding and expiring them."""

import gzip
import logging
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, bindparam, func, select

from tugcast.planning.explain.cautions import with_cautions
from tugcast.planning.results import Movement, Run, Status
from tugcast.publish.record.chart_data import Details, MovementDetails
from tugcast.service.logs import log
from tugcast.service.store.tables import (
    alerts,
    answers,
    calendar,
    cycles,
    orders,
    outbox,
    reports,
    runs,
    sessions,
    uploads,
)

# Yesterday's order is compared with today's, and its delivery may still be tried.
_REPORT_NEEDED = timedelta(days=4)
_MOST_ANSWERS = 300
_NEWEST_KEPT = 10
_BURST_S = 600
# Built once, since building a query takes longer than running it.
_LATEST = select(func.max(runs.c.id)).where(runs.c.port == bindparam("port"))
_HISTORY = (
    select(answers, runs.c.issued_at)
    .join(runs)
    .where(runs.c.port == bindparam("port"), runs.c.id <= bindparam("up_to"))
    .where(answers.c.movement_id == bindparam("movement"))
    .order_by(runs.c.id.desc())
    .limit(_MOST_ANSWERS)
)


@dataclass(frozen=True)
class StoredRun:
    """A run from the store, with its chart data. `document` is its JSON, compressed."""

    id: int
    revision: int
    document: bytes
    run: Run
    details: Details

    @cached_property
    def movements(self) -> dict[str, Movement]:
        return {movement.id: movement for movement in self.run.all_movements}

    def with_answers(
        self, movements: Mapping[str, Movement], details: Mapping[str, MovementDetails]
    ) -> "StoredRun":
        """The run with newer answers for some movements, for a page or a route about one."""
        all_of = list((self.movements | dict(movements)).values())
        lists = {
            "movements": [each for each in all_of if each.swings],
            "berthings": [each for each in all_of if not each.swings],
        }
        figures = {"movements": self.details.movements | dict(details)}
        run = self.run.model_copy(update=lists)
        return replace(self, run=run, details=self.details.model_copy(update=figures))

    @cached_property
    def in_brief(self) -> list[Movement]:
        """The movements without their windows, in order of time."""
        brief = (movement.model_copy(update={"windows": []}) for movement in self.run.movements)
        return sorted(brief, key=lambda movement: movement.time or self.run.issued_at)

    @cached_property
    def berthings_in_brief(self) -> list[Movement]:
        return [movement.model_copy(update={"windows": []}) for movement in self.run.berthings]

    @cached_property
    def in_brief_json(self) -> list[tuple[Status, str]]:
        return [(movement.status, movement.model_dump_json()) for movement in self.in_brief]

    @cached_property
    def json(self) -> bytes:
        return gzip.decompress(self.document)


def save(
    connection: Connection,
    port: str,
    revision: int,
    folder: str,
    document: bytes,
    details: bytes,
    run: Run,
) -> int:
    """Store a run and each movement's answer in it, and return the run's id."""
    inside = [movement for movement in run.all_movements if not movement.is_outside_horizon]
    row = runs.insert().values(
        port=port,
        issued_at=run.issued_at,
        revision=revision,
        folder=folder,
        statuses=Counter(movement.status.value for movement in inside),
        document=document,
        details=details,
    )
    run_id = int(connection.execute(row.returning(runs.c.id)).scalar_one())
    rows = [
        {
            "run_id": run_id,
            "movement_id": m.id,
            "status": m.status.value,
            "booked_time": m.booked_time,
            "tug_count": m.tug_count,
            "required_pull_t": m.fore
            and m.aft
            and round(m.fore.required_pull_t + m.aft.required_pull_t, 1),
            "wind_kn": m.wind_kn,
        }
        for m in inside
    ]
    if rows:
        connection.execute(answers.insert(), rows)
    return run_id


def latest_id(connection: Connection, port: str) -> int | None:
    """The id of a port's newest run, if it has one."""
    newest: int | None = connection.scalar(_LATEST, {"port": port})
    return newest


def load(connection: Connection, port: str, run_id: int) -> StoredRun | None:
    """A stored run. None if it is gone, or is from a release whose runs this one cannot read."""
    row = connection.execute(runs.select().where(runs.c.port == port, runs.c.id == run_id)).first()
    if row is None:
        return None
    try:
        return unpack(row.id, row.revision, row.document, row.details)
    except (ValueError, OSError, EOFError, zlib.error):
        log("run unreadable", logging.WARNING, port=port, run=run_id)
        return None


def unpack(run_id: int, revision: int, document: bytes, details: bytes) -> StoredRun:
    """A run from its compressed JSON and chart data."""
    run = Run.model_validate_json(gzip.decompress(document))
    if any(movement.summary is None for movement in run.movements):  # from before there were any
        run = with_cautions(run)
    return StoredRun(
        run_id,
        revision,
        document,
        run,
        Details.model_validate_json(gzip.decompress(details)),
    )


def history(connection: Connection, port: str, movement_id: str, up_to: int) -> list[Row[Any]]:
    """A movement's answers, oldest first."""
    given = {"port": port, "up_to": up_to, "movement": movement_id}
    return list(connection.execute(_HISTORY, given))[::-1]


def thin_out(connection: Connection, port: str) -> list[str]:
    """Delete the runs that a burst of edits has left, and return their folders.

    The newest few stay for those who are reading them, and so does the last of every ten minutes.
    """
    columns = runs.c.id, runs.c.issued_at, runs.c.revision
    query = select(*columns).filter_by(port=port).order_by(runs.c.id.desc())
    recent = connection.execute(query.limit(3 * _NEWEST_KEPT)).all()[_NEWEST_KEPT - 1 :]
    passed = [
        run.id
        for later, run in pairwise(recent)
        if later.revision != run.revision
        and later.issued_at.timestamp() // _BURST_S == run.issued_at.timestamp() // _BURST_S
    ]
    if not passed:
        return []
    unneeded = runs.c.id.in_(passed) & ~_is_cited(None)
    return list(connection.scalars(runs.delete().where(unneeded).returning(runs.c.folder)))


def _is_cited(reported_since: datetime | None) -> ColumnElement[bool]:
    """Whether an order, or a daily order, was made from a run."""
    ordered = select(orders.c.run_id).where(orders.c.run_id.is_not(None))
    reported = select(reports.c.run_id).where(reports.c.run_id.is_not(None))
    if reported_since:
        reported = reported.where(reports.c.made_at > reported_since)
    return runs.c.id.in_(ordered) | runs.c.id.in_(reported)


def expire(connection: Connection, port: str, before: datetime, now: datetime) -> set[str]:
    """Delete runs and records from before a time, and return the folders of the runs kept."""
    newest_cycle = select(func.max(cycles.c.id)).where(cycles.c.port == port).scalar_subquery()
    unsent = select(outbox.c.id).where(outbox.c.port == port, outbox.c.next_at.is_not(None))
    old = {
        runs: (runs.c.issued_at < before)
        & (runs.c.id != (latest_id(connection, port) or 0))
        & ~_is_cited(now - _REPORT_NEEDED),
        cycles: (cycles.c.finished_at < before) & (cycles.c.id != newest_cycle),
        alerts: (alerts.c.closed_at < before) & ~unsent.exists(),
        calendar: calendar.c.ends_at < before,
        uploads: (uploads.c.ended_at < before)
        | (uploads.c.accepted_at.is_(None) & (uploads.c.made_at < now - timedelta(days=1))),
    }
    for table, condition in old.items():
        connection.execute(table.delete().where(table.c.port == port, condition))
    connection.execute(sessions.delete().where(sessions.c.until < now))
    return set(connection.scalars(select(runs.c.folder).where(runs.c.port == port)))
