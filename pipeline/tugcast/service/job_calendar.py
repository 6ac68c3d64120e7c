"""Tug jobs as an iCalendar feed, in which an event keeps its UID and counts its revisions."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from icalendar import Calendar, Event, Timezone
from sqlalchemy import Connection, Row

from tugcast import __version__
from tugcast.planning.results import (
    DISCLAIMER,
    Cause,
    Movement,
    Run,
    SkippedMovement,
    Status,
    TugJob,
)
from tugcast.service.alerting.findings import Finding
from tugcast.service.alerting.raised import AnyMovement
from tugcast.service.overtaken import CANCELLED, fates_while_failing
from tugcast.service.served_port import ServedPort
from tugcast.service.store import database
from tugcast.service.store.ports import deletion
from tugcast.service.store.tables import calendar

_DOUBTS = {Status.INADEQUATE: "INADEQUATE", Status.NOT_ASSESSED: "NOT ASSESSED"}
# With these, the tugs shown may not be those that come. Other cautions are only named.
_OF_THE_ORDER = ("order_again", "order_short", "check_order")
_UTC = """BEGIN:VTIMEZONE
TZID:UTC
BEGIN:STANDARD
DTSTART:19700101T000000
TZOFFSETFROM:+0000
TZOFFSETTO:+0000
END:STANDARD
END:VTIMEZONE
"""


def follow_plan(
    connection: Connection, port: str, run: Run, findings: Sequence[Finding], now: datetime
) -> None:
    """Bring the stored calendar into line with a run's fleet plan.

    A job that leaves the plan is kept as cancelled, so that calendars drop it.
    """
    movements = run.by_id
    planned = {
        (job.movement_id, tug.name): _event(tug.name, job, movements.get(job.movement_id), run)
        for tug in run.plan.tugs
        for job in tug.jobs
    }
    in_doubt = {finding.doubts for finding in findings}
    for row in connection.execute(calendar.select().where(calendar.c.port == port)).all():
        fields = planned.pop((row.movement_id, row.tug), None)
        if not fields and row.movement_id in in_doubt and not row.cancelled:
            fields = {"doubt": _DOUBTS[Status.NOT_ASSESSED]}
        movement = movements.get(row.movement_id)
        fields = fields or _unplanned(row, movement)
        is_deleted = not (movement or row.cancelled) and deletion(connection, port, row.movement_id)
        if is_deleted or (isinstance(movement, SkippedMovement) and movement.cause == "cancelled"):
            fields = {"cancelled": True, "doubt": None}
        elif fields.get("starts_at", row.starts_at) == row.starts_at and _is_history(
            row, movement, now
        ):
            continue
        if any(getattr(row, name) != value for name, value in fields.items()):
            this = calendar.update().filter_by(port=port, movement_id=row.movement_id, tug=row.tug)
            connection.execute(this.values(**fields, sequence=row.sequence + 1, changed_at=now))
    for (movement_id, name), fields in planned.items():
        key = {"port": port, "movement_id": movement_id, "tug": name}
        connection.execute(calendar.insert().values(**key, **fields, sequence=0, changed_at=now))


def _is_history(row: Row[Any], movement: AnyMovement | None, now: datetime) -> bool:
    """Whether a job that has begun stays as it was: it is over, or its ship has started.

    Until she starts, her tugs can still be told that she is put off or in doubt.
    """
    if row.starts_at >= now:
        return False
    has_started = movement is None or movement.cause == Cause.PAST
    if isinstance(movement, SkippedMovement):
        has_started = bool(movement.due and movement.due <= now)
    return has_started or row.ends_at <= now


def _event(tug: str, job: TugJob, movement: AnyMovement | None, run: Run) -> dict[str, Any]:
    cautions = movement.cautions if movement else []
    labels = {each.kind: each.label for each in cautions if each.kind != "guideline_low"}
    of_order = (labels[kind].upper() for kind in _OF_THE_ORDER if kind in labels)
    doubt = _doubt(movement) or next(of_order, None)
    worked = movement if isinstance(movement, Movement) else None
    is_unswung = bool(movement and (not worked or not worked.swings))
    notes = (
        "" if job.role == "held" else job.role,
        "no swing" if is_unswung else "",
        "ordered" if job.placed else "to hire" if job.hire_by else "planned",
        "marginal" if worked and worked.status is Status.MARGINAL else "",
        *(label.lower() for label in labels.values() if label.upper() != doubt),
        "synthetic" if run.synthetic else "",
    )
    title = movement.title if movement else job.movement_id
    location = movement.berth if movement else None
    if worked and worked.basin and worked.swings:
        location = worked.basin
    return {
        "starts_at": job.sails_at,
        "ends_at": job.back_at,
        "summary": f"{tug}: {title} ({', '.join(filter(None, notes))})",
        "location": location or "",
        "cancelled": False,
        "doubt": doubt,
    }


def _doubt(movement: AnyMovement | None) -> str | None:
    if isinstance(movement, Movement) and not movement.is_outside_horizon:
        return _DOUBTS.get(movement.status)
    return None


def _unplanned(row: Row[Any], movement: AnyMovement | None) -> dict[str, Any]:
    """What changes in the event of a job that has left the plan.

    No tug is released because its ship has met a gale, or has lost its forecast.
    """
    time = (movement.time or movement.booked_time) if isinstance(movement, Movement) else None
    is_then = time is None or row.starts_at <= time <= row.ends_at
    if is_then and not row.cancelled and (doubt := _doubt(movement)):
        return {"doubt": doubt}
    return {"cancelled": True, "doubt": None}


def calendar_feed(connection: Connection, served: ServedPort, tug: str | None) -> bytes:
    """The stored calendar as an iCalendar file, for all tugs or for one."""
    feed = Calendar()
    feed.add("prodid", f"-//Tugcast//{__version__}//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", f"{served.settings.port.name}: {tug or 'tug'} jobs")
    # A calendar must hold at least one component, even that of a tug with no job.
    feed.add_component(Timezone.from_ical(_UTC))
    query = (
        calendar.select()
        .where(calendar.c.port == served.id)
        .order_by(calendar.c.starts_at, calendar.c.tug)
    )
    fates = fates_while_failing(connection, served, served.standing(connection))
    for row in connection.execute(query.where(calendar.c.tug == tug) if tug else query):
        fate = fates.get(row.movement_id) if row.ends_at > database.now() else None
        is_cancelled = row.cancelled or fate == CANCELLED
        doubt = fate.upper() if fate else row.doubt
        key = hashlib.sha256(repr((served.uid, row.movement_id, row.tug)).encode()).hexdigest()
        fields = {
            "uid": f"{key[:32]}@tugcast",
            "sequence": row.sequence,
            "dtstamp": row.changed_at,
            "dtstart": row.starts_at,
            "dtend": row.ends_at,
            "summary": f"{doubt}: {row.summary}" if doubt else row.summary,
            "location": row.location,
            "status": "CANCELLED" if is_cancelled else "TENTATIVE" if doubt else "CONFIRMED",
            "description": f"From berth to berth. A calendar may be a day behind. {DISCLAIMER}",
        }
        feed.add_component(event := Event())
        for name, value in fields.items():
            event.add(name, value)
    return bytes(feed.to_ical())
