"""The daily orders that can be had, and those that have gone out."""

from typing import Any

from fastapi import APIRouter, Response
from sqlalchemy import Row, Table

from tugcast.service.store.tables import reports
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.rendering import View, Viewing

router = APIRouter()
_MOST_ROWS = 100


def _newest(view: View, table: Table) -> list[Row[Any]]:
    query = table.select().filter_by(port=view.served.id).order_by(table.c.id.desc())
    with view.served.database.read() as connection:
        return list(connection.execute(query.limit(_MOST_ROWS)))


@router.get("/daily-order")
def daily_order_page(view: Viewing) -> Response:
    """The page that offers each day's order, and lists those that have gone out."""
    stored, today = view.standing.latest, view.now.astimezone(view.served.zone).date()
    days = [day for day in TimeAxis.of(stored).days if day >= today] if stored else []
    return view.page("pages/daily_order.html", today=today, days=days, sent=_newest(view, reports))
