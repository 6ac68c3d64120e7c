"""Routes for alerts, the daily order and the feeds."""

from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import BaseModel, Field
from sqlalchemy import Row, func, select
from starlette.datastructures import URL

from tugcast.errors import InputError
from tugcast.port.settings.service import AlertKind
from tugcast.service.actions.alerts import acknowledge, find_alert, open_alerts, version_of_alerts
from tugcast.service.actions.requests import Noted
from tugcast.service.alerting.cap import cap_feed, cap_message
from tugcast.service.api.dependencies import (
    IfMatch,
    Number,
    Page,
    Paging,
    Planning,
    RunId,
    Viewing,
    gives,
    set_etag,
)
from tugcast.service.daily import as_issued, order_for
from tugcast.service.job_calendar import calendar_feed
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.store.database import now
from tugcast.service.store.tables import alerts, notices, reports

router = APIRouter(prefix="/ports/{port}", tags=["Alerts and reports"])
_NO_NOTE = Noted()
_CLEARED_STAY_IN_FEED = timedelta(days=1)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FeedToken = Annotated[
    str | None, Query(description="A viewer's, for a reader that sends no header.")
]


class StoredAlert(BaseModel):
    """An alert, open or closed, and who acknowledged it."""

    id: int
    kind: AlertKind
    message: str
    movement_id: str | None
    time: datetime | None
    opened_at: datetime
    easing_since: datetime | None = Field(description="Set while runs show it better, or gone.")
    closed_at: datetime | None
    acknowledged_by: str | None
    acknowledged_at: datetime | None
    version: str = Field(description="Its `ETag`, which changes when there is news of it.")


def _alert(row: Row[Any], response: Response | None = None) -> StoredAlert:
    version = version_of_alerts([row])
    if response:
        set_etag(response, version)
    return StoredAlert(**row._mapping, version=version)


class Report(BaseModel):
    """A daily order that has gone out."""

    day: date
    made_at: datetime
    run_id: int | None = Field(description="Null once the run has expired.")


@router.get("/alerts")
def list_alerts(
    asked: Viewing, span: Paging, state: Literal["open", "all"] = "open"
) -> Page[StoredAlert]:
    """Open alerts, gravest first; or all of them, newest first."""
    every = alerts.select().filter_by(port=asked.served.id).order_by(alerts.c.id.desc())
    query = open_alerts(asked.served.id) if state == "open" else every
    return span.of_rows(asked.served, query, _alert)


@router.get("/alerts/{alert}")
def get_alert(asked: Viewing, alert: Number, response: Response) -> StoredAlert:
    """One alert, open or closed."""
    with asked.served.database.read() as connection:
        return _alert(find_alert(connection, asked.served, alert), response)


@router.post("/alerts/{alert}/acknowledge")
def acknowledge_alert(
    asked: Planning, alert: Number, seen: IfMatch, response: Response, said: Noted = _NO_NOTE
) -> StoredAlert:
    """Stop an alert's reminders, until it worsens."""
    return _alert(
        acknowledge(asked.served, asked.caller.name, [alert], seen, said.note)[0], response
    )


@router.get("/alerts.atom", **gives("application/atom+xml"))
def get_cap_feed(request: Request, asked: Viewing, token: FeedToken = None) -> Response:
    """The last CAP message of each alert that is open or has just cleared."""
    served = asked.served
    last = select(func.max(notices.c.id)).filter_by(port=served.id).group_by(notices.c.alert_id)
    just_cleared = (notices.c.event == "cleared") & (
        notices.c.made_at > now() - _CLEARED_STAY_IN_FEED
    )
    query = (
        select(notices)
        .join(alerts)
        .where(notices.c.id.in_(last), alerts.c.closed_at.is_(None) | just_cleared)
    )
    with served.database.read() as connection:
        rows = connection.execute(query.order_by(notices.c.id.desc())).all()

    def public(url: URL) -> str:
        if base := served.settings.service.address:
            url = URL(base.rstrip("/") + url.path)
        return f"{url}?{urlencode({'token': token})}" if token else str(url)

    def address(notice_id: int) -> str:
        return public(request.url_for("get_cap_message", port=served.id, message=notice_id))

    feed = cap_feed(served, rows, public(request.url.replace(query="")), address, now())
    return Response(feed, media_type="application/atom+xml")


@router.get("/cap/{message}.xml", **gives("application/cap+xml"))
def get_cap_message(asked: Viewing, message: Number, token: FeedToken = None) -> Response:
    """One CAP 1.2 message."""
    its_alert = select(notices.c.alert_id).filter_by(port=asked.served.id, id=message)
    query = notices.select().where(notices.c.alert_id.in_(its_alert), notices.c.id <= message)
    with asked.served.database.read() as connection:
        rows = connection.execute(query.order_by(notices.c.id)).all()
    if not rows:
        raise not_found(f"message {message}")
    return Response(
        cap_message(asked.served, rows[-1], rows[:-1]), media_type="application/cap+xml"
    )


@router.get("/jobs.ics", **gives("text/calendar"))
def get_calendar(
    asked: Viewing,
    tug: Annotated[str | None, Query(max_length=200)] = None,
    token: FeedToken = None,
) -> Response:
    """The tugs' jobs, or one tug's. Calendars refresh slowly, so this is no way to get alerts."""
    if tug and tug not in (each.name for each in asked.served.files().tugs):
        raise not_found(f"tug '{tug}'")
    with asked.served.database.read() as connection:
        return Response(calendar_feed(connection, asked.served, tug), media_type="text/calendar")


@router.get("/reports")
def list_reports(asked: Viewing, span: Paging) -> Page[Report]:
    """The daily orders that have gone out, newest first."""
    query = reports.select().filter_by(port=asked.served.id).order_by(reports.c.day.desc())
    return span.of_rows(asked.served, query, lambda row: Report(**row._mapping))


@router.get("/reports/{day}.{form}", **gives("application/pdf", _XLSX, "text/html"))
def get_report(
    asked: Viewing,
    day: Annotated[Literal["today"] | date, Path()],
    form: Literal["pdf", "xlsx", "html"],
    run: RunId = None,
    copy: Literal["port", "towage"] = "port",
    issued: Annotated[bool, Query(description="As it went out that day.")] = False,
) -> Response:
    """The daily order for a day, from the latest run, or with `issued` as it went out.

    The towage company's `copy` has no costs.
    """
    from tugcast.publish.daily_order import FORMATS

    with asked.app_state.reports.spent_by(asked.caller.name):
        try:
            local = now().astimezone(asked.served.zone).date() if day == "today" else day
            order = (
                as_issued(asked.served, local) if issued else order_for(asked.served, local, run)
            )
        except InputError as error:
            raise RefusedError(str(error), "day") from None
        order = order.for_towage() if copy == "towage" else order
        headers = {"content-disposition": f'inline; filename="{order.file_stem}.{form}"'}
        return Response(FORMATS[form].render(order), 200, headers, FORMATS[form].media_type)
