"""The daily order: making it from a stored run, and sending it once per local day."""

from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, select

from tugcast.errors import InputError
from tugcast.service.alerting.lifecycle import enqueue
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import reports

if TYPE_CHECKING:
    from tugcast.publish.daily_order import DailyOrder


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


def issue_report(connection: Connection, served: ServedPort, run_id: int, at: datetime) -> None:
    """Queue today's daily order for its destinations, if it is due."""
    if is_report_due(connection, served, at):
        row = reports.insert().values(
            port=served.id, day=at.astimezone(served.zone).date(), run_id=run_id, made_at=at
        )
        report_id = connection.execute(row.returning(reports.c.id)).scalar_one()
        names = [each.name for each in served.settings.destination if each.report]
        enqueue(connection, served.id, names, at, report_id=report_id)


def order_for(served: ServedPort, day: date, run_id: int | None) -> "DailyOrder":
    """A day's order: by default from the latest run, or for a day gone by, as it went out.

    Raises `InputError` if that run holds nothing of the day.
    """
    from tugcast.publish.daily_order import daily_order

    stored, earlier = served.run(run_id), None
    if run_id is None and not _holds(stored, day):
        stored = _run_behind(served, day) or stored
    if _holds(stored, day):
        earlier = _run_behind(served, day - timedelta(days=1))
    return daily_order(stored.run, stored.details, day, earlier.run if earlier else None, now())


def _holds(stored: StoredRun, day: date) -> bool:
    from tugcast.publish.daily_order.period import check_day, run_end

    try:
        check_day(day, stored.run.issued_at, run_end(stored.run), ZoneInfo(stored.run.timezone))
    except InputError:
        return False
    return True


def _run_behind(served: ServedPort, day: date) -> StoredRun | None:
    with served.database.read() as connection:
        run_id = connection.scalar(select(reports.c.run_id).filter_by(port=served.id, day=day))
    try:
        return served.run(run_id) if run_id else None
    except RefusedError:
        return None
