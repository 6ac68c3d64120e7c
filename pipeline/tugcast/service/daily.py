"""The daily order: making it from a stored run, and sending it once per local day."""

from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, select

from tugcast.errors import InputError
from tugcast.service.alerting.lifecycle import enqueue
from tugcast.service.refusals import RefusedError
from tugcast.service.site import Site
from tugcast.service.store.database import now
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import reports

if TYPE_CHECKING:
    from tugcast.publish.report import DailyOrder


def is_report_due(connection: Connection, site: Site, at: datetime) -> bool:
    """By the clock on the wall and the date, so neither a skipped nor a repeated hour matters."""
    local = at.astimezone(site.zone)
    made = select(reports.c.id).where(reports.c.port == site.id, reports.c.day == local.date())
    return local.time() >= site.settings.service.report_at and not connection.scalar(made)


def may_report(connection: Connection, site: Site, latest: StoredRun, at: datetime) -> bool:
    """With no run that holds the day, the order waits for one."""
    return is_report_due(connection, site, at) and _holds(latest, at.astimezone(site.zone).date())


def issue_report(connection: Connection, site: Site, run_id: int, at: datetime) -> None:
    if is_report_due(connection, site, at):
        row = reports.insert().values(
            port=site.id, day=at.astimezone(site.zone).date(), run_id=run_id, made_at=at
        )
        report_id = connection.execute(row.returning(reports.c.id)).scalar_one()
        names = [each.name for each in site.settings.destination if each.report]
        enqueue(connection, site.id, names, at, report_id=report_id)


def order_for(site: Site, day: date, run_id: int | None) -> "DailyOrder":
    """By default from the latest run, or for a day gone by from the run that it went out on.

    Raises `InputError` if that run holds nothing of the day.
    """
    from tugcast.publish.report import daily_order

    stored, earlier = site.run(run_id), None
    if run_id is None and not _holds(stored, day):
        stored = _run_behind(site, day) or stored
    if _holds(stored, day):
        earlier = _run_behind(site, day - timedelta(days=1))
    return daily_order(stored.run, stored.details, day, earlier.run if earlier else None, now())


def _holds(stored: StoredRun, day: date) -> bool:
    from tugcast.publish.report.period import check_day, run_end

    try:
        check_day(day, stored.run.issued_at, run_end(stored.run), ZoneInfo(stored.run.timezone))
    except InputError:
        return False
    return True


def _run_behind(site: Site, day: date) -> StoredRun | None:
    with site.database.read() as connection:
        run_id = connection.scalar(select(reports.c.run_id).filter_by(port=site.id, day=day))
    try:
        return site.run(run_id) if run_id else None
    except RefusedError:
        return None
