"""The daily order: making it from a stored run, and sending it once per local day."""

import gzip
import logging
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from pydantic import ValidationError
from sqlalchemy import Connection, Row, select
from sqlalchemy.exc import SQLAlchemyError

from tugcast.errors import InputError
from tugcast.service.alerting.lifecycle import enqueue
from tugcast.service.logs import log
from tugcast.service.overtaken import fates, is_overtaken
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import reports
from tugcast.wording import span_text

if TYPE_CHECKING:
    from tugcast.publish.daily_order import DailyOrder, SinceRun

_LATE = timedelta(hours=1)


def is_report_due(connection: Connection, served: ServedPort, at: datetime) -> bool:
    """Whether today's daily order should have gone out, and has not.

    By the clock on the wall and the date, so neither a skipped nor a repeated hour matters.
    """
    local = at.astimezone(served.zone)
    made = select(reports.c.id).where(reports.c.port == served.id, reports.c.day == local.date())
    return local.time() >= served.settings.service.report_at and not connection.scalar(made)


def may_report(connection: Connection, served: ServedPort, latest: StoredRun, at: datetime) -> bool:
    """Whether the daily order is due, and the latest run holds its day."""
    return is_report_due(connection, served, at) and _holds(
        latest, at.astimezone(served.zone).date()
    )


def issue_report(served: ServedPort, latest: StoredRun, at: datetime) -> None:
    """Keep today's daily order as it now reads, and queue it for its destinations, if it is due."""
    day = at.astimezone(served.zone).date()
    document = None
    try:
        document = gzip.compress(_made_from(served, latest, day).model_dump_json().encode())
    except SQLAlchemyError:
        raise
    except Exception:  # noqa: BLE001
        # Its delivery meets the same fault, and raises the alert.
        log("daily order not made", logging.ERROR, port=served.id)
    with served.database.write() as connection:
        if is_report_due(connection, served, at):
            row = reports.insert().values(
                port=served.id, day=day, run_id=latest.id, made_at=at, document=document
            )
            report_id = connection.execute(row.returning(reports.c.id)).scalar_one()
            names = [each.name for each in served.settings.destination if each.report]
            enqueue(connection, served.id, names, at, report_id=report_id)


def order_for(served: ServedPort, day: date, run_id: int | None) -> "DailyOrder":
    """A day's order: by default from the latest run, or for a day gone by, as it went out.

    With the id of the run that it was issued from, it is also as it went out. Raises `InputError`
    if the run holds nothing of the day.
    """
    report = _report(served, day)
    if report and run_id and run_id == report.run_id:
        return as_issued(served, day)
    stored = served.run(run_id)
    if report and run_id is None and not _holds(stored, day):
        return as_issued(served, day)
    return _made_from(served, stored, day)


def as_issued(served: ServedPort, day: date) -> "DailyOrder":
    """A day's order as it went out. One that an earlier release issued is made again."""
    from tugcast.publish.daily_order import DailyOrder

    report = _report(served, day)
    if report and report.document:
        with suppress(ValidationError):
            return DailyOrder.model_validate_json(gzip.decompress(report.document))
    if not (report and report.run_id):
        raise not_found(f"daily order kept for {day}")
    return _made_from(served, served.run(report.run_id), day)


def order_to_send(served: ServedPort, day: date) -> "DailyOrder":
    """A day's order as it was issued, with a warning if it has waited long for a destination."""
    order, report = as_issued(served, day), _report(served, day)
    if report and (late := now() - report.made_at) > _LATE:
        text = f"It was issued {span_text(late)} ago. Check the dashboard for changes since."
        return order.with_doubt("Sent late", text)
    return order


def _report(served: ServedPort, day: date) -> Row[Any] | None:
    with served.database.read() as connection:
        return connection.execute(reports.select().filter_by(port=served.id, day=day)).first()


def _made_from(served: ServedPort, stored: StoredRun, day: date) -> "DailyOrder":
    from tugcast.publish.daily_order import daily_order

    earlier = _run_behind(served, day - timedelta(days=1)) if _holds(stored, day) else None
    earlier_run = earlier.run if earlier else None
    order = daily_order(stored.run, stored.details, day, earlier_run, now(), _since(served, stored))
    # It leaves the port, so no fault in a file may give the server's folders away.
    return order.model_validate_json(served.plain(order.model_dump_json()))


def _since(served: ServedPort, stored: StoredRun) -> "SinceRun | None":
    """Say what has happened since a run was made that it does not hold."""
    from tugcast.publish.daily_order import SinceRun

    with served.database.read() as connection:
        standing = served.standing(connection)
    if standing.latest and standing.latest.id != stored.id:
        why = "A later run has replaced these figures."
    elif standing.error:
        why = "The last run failed, so no later change or forecast is in these figures."
    elif is_overtaken(served, standing):
        why = "A change is still being worked out, and is not in these figures."
    else:
        return None
    try:
        with served.database.read() as connection:
            port = served.port(connection)
    except RefusedError:
        return SinceRun(f"{why} The port's lists cannot be read.", {})
    return SinceRun(why, fates(port, stored.run))


def _holds(stored: StoredRun, day: date) -> bool:
    from tugcast.publish.daily_order.period import check_day, run_end

    try:
        check_day(day, stored.run.issued_at, run_end(stored.run), ZoneInfo(stored.run.timezone))
    except InputError:
        return False
    return True


def _run_behind(served: ServedPort, day: date) -> StoredRun | None:
    report = _report(served, day)
    try:
        return served.run(report.run_id) if report and report.run_id else None
    except RefusedError:
        return None
