"""The measured wind on the dashboard: its charts, and the Track record page."""

from datetime import timedelta
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Query, Response

from tugcast.metocean.measured.excess import REACH_S
from tugcast.planning.explain.wind_over_limit import is_due_within, standing_limit
from tugcast.planning.results import AnemometerState, Movement
from tugcast.publish.record.chart_data import BasinConditions, Details
from tugcast.service.measured_wind.recent import recent_wind
from tugcast.service.refusals import RefusedError
from tugcast.service.web.charts.allowances import allowances_panel
from tugcast.service.web.charts.hourly import Panel
from tugcast.service.web.charts.measured import measured_panel
from tugcast.service.web.rendering import View, Viewing
from tugcast.track_record import wording
from tugcast.track_record.results import DEFAULT_TARGET_SHARE, STRONG_KN, TARGET_SHARES

router = APIRouter()
_TARGETS = (0.9, 0.95, 0.98, 0.99)


def measured_charts(
    view: View, details: Details, basin: BasinConditions | None, movement: Movement | None = None
) -> list[tuple[AnemometerState, Panel]]:
    """Each of a basin's anemometers as it reads now, with its chart."""
    if basin is None:
        return []
    with view.served.database.read() as connection:
        found = recent_wind(connection, view.served, basin.id, view.now.timestamp())
    is_soon = movement and is_due_within(movement, timedelta(seconds=REACH_S), view.now)
    limit = standing_limit(movement) if movement and is_soon else None
    limit_kn = limit.mean_kn if limit else None
    return [
        (
            each.state,
            measured_panel(each, details.hours, basin, view.now, view.served.zone, limit_kn),
        )
        for each in found
    ]


@router.get("/track-record")
def track_record_page(
    view: Viewing,
    target: Annotated[
        float, Query(ge=TARGET_SHARES[0], le=TARGET_SHARES[1])
    ] = DEFAULT_TARGET_SHARE,
    allowance: float | None = None,
) -> Response:
    """How often the orders would have been enough, and what each allowance would cost."""
    try:
        with view.app_state.record_readers.spent_by(view.caller.name):
            record = view.app_state.track_records.of(view.served, None, None, target)
    except RefusedError as error:
        if error.status != HTTPStatus.CONFLICT:
            raise
        return view.page("pages/track_record.html", record=None, why_not=str(error))
    asked = (each for each in record.choices if each.allowance_kn == allowance)
    chosen = next(asked, wording.worth_taking(record) or record.present)
    return view.page(
        "pages/track_record.html",
        record=record,
        chosen=chosen,
        chart=allowances_panel(record, chosen),
        targets=sorted({*_TARGETS, target}),
        in_short=wording.in_short(record),
        settings_text=wording.settings_text(chosen, record),
        share=wording.percent,
        STRONG_KN=STRONG_KN,
    )
