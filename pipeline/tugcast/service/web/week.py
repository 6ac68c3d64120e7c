"""The week: what is in trouble, how old the forecast is, and every booking's windows."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, Response
from markupsafe import Markup
from sqlalchemy import Row

from tugcast.planning.explain.sentence import alert_in_brief
from tugcast.planning.results import Movement, Run, Status, moment
from tugcast.publish.daily_order.period import DAY, is_past
from tugcast.service.access import open_to_towage
from tugcast.service.actions.alerts import acknowledge
from tugcast.service.alerting.wording import GRAVE
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.runs import StoredRun
from tugcast.service.web.charts.hourly import readout, tugs_panel, weather_panels
from tugcast.service.web.charts.strips import strip
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.forms import PLANNERS_ONLY, Sent, note_in, record_number
from tugcast.service.web.links import local, with_done
from tugcast.service.web.measured_wind import measured_charts
from tugcast.service.web.rendering import TEMPLATES, View, Viewing, go_to
from tugcast.service.web.retiming import backlog
from tugcast.service.web.stale import seen_in
from tugcast.service.web.wording import STATUSES
from tugcast.wording import span_text

router = APIRouter()
_MOST_COMING = 5
# A ship that is a little late, or is swinging now, is still the next.
_STILL_NEXT = timedelta(minutes=30)


@dataclass(frozen=True)
class Trouble:
    """One movement's open alerts, or one alert of the port's. The gravest is first."""

    movement: Movement | None
    alerts: list[Row[Any]]

    @property
    def movement_id(self) -> str | None:
        """Also of a movement that the run has not assessed, such as one that is cancelled."""
        named: str | None = self.alerts[0].movement_id
        return named

    @property
    def unacknowledged(self) -> list[Row[Any]]:
        return [alert for alert in self.alerts if alert.acknowledged_at is None]

    @property
    def in_sight(self) -> list[Row[Any]]:
        """The alerts that are never folded away: the gravest, and all that Acknowledge covers."""
        return [self.alerts[0], *(alert for alert in self.alerts[1:] if not alert.acknowledged_at)]

    @property
    def is_easing(self) -> bool:
        return all(alert.easing_since for alert in self.alerts)

    def words(self, alert: Row[Any]) -> str:
        message: str = alert.message
        return message.removeprefix(f"{self.movement.title}: ") if self.movement else message

    def gist(self, alert: Row[Any]) -> str:
        """What an alert comes to. Its workings are a click away."""
        movement = self.movement
        if not movement or alert.easing_since:
            return self.words(alert)
        if alert.kind == movement.status != Status.NOT_ASSESSED:
            return alert_in_brief(movement)
        if alert.key == f"placed_order:{movement.id}" and movement.placed and movement.fore:
            return movement.summary or self.words(alert)
        return self.words(alert)


def troubles(view: View) -> list[Trouble]:
    """The open alerts by movement: the grave ones by time, then the lesser, and last the easing."""
    movements = view.standing.latest.movements if view.standing.latest else {}
    groups: dict[str | int, list[Row[Any]]] = {}
    for alert in sorted(view.alerts, key=lambda alert: alert.easing_since is not None):
        groups.setdefault(alert.movement_id or alert.id, []).append(alert)
    found = [Trouble(movements.get(each[0].movement_id), each) for each in groups.values()]
    return sorted(found, key=_urgency)


def _urgency(trouble: Trouble) -> tuple[bool, bool, float]:
    """Tonight's short order must not be folded away under next week's gale."""
    first = trouble.alerts[0]
    is_grave = first.kind in GRAVE
    at_s = first.time.timestamp() if is_grave and first.time else 0
    return trouble.is_easing, not is_grave, at_s


def in_run(stored: StoredRun) -> list[Movement]:
    """The movements within the horizon, in order of time, after any whose time cannot be read."""
    run = stored.run
    inside = [m for m in run.all_movements if not (m.is_outside_horizon or is_past(m, run))]
    return sorted(inside, key=lambda m: at.timestamp() if (at := moment(m)) else 0)


def _on_the_board(stored: StoredRun, now: datetime) -> list[Movement]:
    """Put the ships whose jobs have begun, and have not ended, before those within the horizon."""
    begun = [m for m in stored.run.all_movements if m.under_way and m.under_way.until > now]
    return [*sorted(begun, key=lambda m: m.time or now), *in_run(stored)]


@dataclass(frozen=True)
class Unlisted:
    """A ship whose row has left the list, as some do once she starts, while tugs are with her."""

    id: str
    vessel: str | None
    tugs: list[str]
    until: datetime


def _unlisted(view: View, run: Run) -> list[Unlisted]:
    listed, jobs = run.by_id, dict[str, dict[str, datetime]]()
    for tug, _, job in run.jobs_in_turn():
        if job.movement_id not in listed and job.back_at > view.now:
            jobs.setdefault(job.movement_id, {})[tug] = job.back_at
    if not jobs:
        return []
    with view.served.database.read() as connection:
        records = log.records_of(connection, view.served.id, list(jobs))
    ships = {name: record.listing.vessel for name, record in records.items()}
    return [
        Unlisted(name, ships.get(name), [*its], max(its.values())) for name, its in jobs.items()
    ]


def _is_to_come(movement: Movement, now: datetime) -> bool:
    if movement.under_way:
        return True
    if (at := moment(movement)) is None:
        return False
    last = max([at, *(phase.end for phase in movement.phases)])
    return now < (last + _STILL_NEXT if movement.time_confirmed else at + DAY)


def tally(view: View) -> dict[Status, list[Movement]]:
    """The latest run's movements within the horizon, by the gravest thing about each."""
    movements = in_run(view.standing.latest) if view.standing.latest else []
    return {status: [m for m in movements if m.look is status] for status in STATUSES}


def forecast_ages(run: Run, now: datetime) -> dict[str, str]:
    """The age of the wind and current forecasts in words: a range, with several sources."""
    ages = {}
    for quantity in ("wind", "current"):
        used = [each for each in run.forecasts if each.quantity == quantity]
        issued = sorted((each.issued_at for each in used if each.issued_at), reverse=True)
        spans = dict.fromkeys(span_text(now - at) for at in issued[:1] + issued[-1:])
        if spans:
            ages[quantity] = f"{' to '.join(spans)} old"
        elif used or quantity == "wind":
            ages[quantity] = "from tables" if used else "none read"
    return ages


@lru_cache(maxsize=8)
def _strips(served: ServedPort, run_id: int, axis: TimeAxis) -> dict[str, Markup]:
    """Each movement's strip, cached: there are thousands of windows, and screens ask often."""
    stored = served.run(run_id)
    return {each.id: strip(each, axis) for each in _on_the_board(stored, stored.run.issued_at)}


@router.get("")
def week_page(view: Viewing, day: date | None = None, basin: str | None = None) -> Response:
    """The port's first page: its alerts, weather and every movement's windows."""
    if not (stored := view.standing.latest):
        return view.page("pages/waiting.html", troubles=troubles(view))
    axis, details, counts = TimeAxis.of(stored, day), stored.details, tally(view)
    movements = _on_the_board(stored, view.now)
    conditions = next((each for each in details.basins if each.id == basin), details.basins[0])
    panels = weather_panels(details, conditions, axis)
    panels.append(tugs_panel(details, axis, in_run(stored)))
    shown = {movement.id for movement in movements}
    return view.page(
        "pages/week.html",
        run=stored.run,
        details=details,
        too_few=list(
            dict.fromkeys(m.vessel for m in movements if m.guideline and m.guideline.too_few)
        ),
        unlisted=[] if axis.day else _unlisted(view, stored.run),
        axis=axis,
        days=TimeAxis.of(stored).days,
        tally=counts,
        backlog=backlog(in_run(stored), view.now),
        coming=[m for m in movements if _is_to_come(m, view.now)][:_MOST_COMING],
        alerted={alert.movement_id for alert in view.alerts if not alert.easing_since},
        ages=forecast_ages(stored.run, view.now),
        troubles=troubles(view),
        movements=[m for m in movements if not axis.day or not moment(m) or axis.holds(moment(m))],
        strips=_strips(view.served, stored.id, axis),
        outside=[movement for movement in stored.in_brief if movement.id not in shown],
        basin=conditions,
        panels=panels,
        measured=measured_charts(view, details, conditions),
        readout=readout(details.hours, panels, axis),
    )


@router.get("/pulse")
@open_to_towage
def pulse(view: Viewing) -> dict[str, object]:
    """What an open page asks every few seconds."""
    return {
        "version": view.version,
        "run": view.standing.latest.id if view.standing.latest else 0,
        "clock": view.stamp(view.now),
        "busy": view.is_recalculating and not view.caller.is_towage,
        "banners": TEMPLATES.get_template("parts/banners.html").render(view=view),
    }


@router.post("/acknowledge", dependencies=PLANNERS_ONLY)
def acknowledge_alerts(view: Viewing, sent: Sent) -> Response:
    """Acknowledge the alerts that a button names, and go back."""
    if not (numbers := [record_number(each) for each in sent.getlist("alert")]):
        raise RefusedError("No alert was named. Reload the page and try again.")
    acknowledge(view.served, view.caller.name, numbers, seen_in(sent), note_in(sent))
    return go_to(with_done(local(str(sent.get("back", ""))), "acknowledged"))
