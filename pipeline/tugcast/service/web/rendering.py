"""Templates, and the frame that every page stands in."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from http import HTTPStatus
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse
from sqlalchemy import Row

from tugcast import __version__
from tugcast.planning.explain.placed_order import order_advice
from tugcast.planning.explain.sentence import tugs_in_brief
from tugcast.planning.explain.wind_over_limit import standing_limit
from tugcast.planning.results import DISCLAIMER, OF_AN_ORDER, Movement, moment
from tugcast.port.loading import Port
from tugcast.publish.html import templates_in
from tugcast.service.access import Caller
from tugcast.service.actions.alerts import open_alerts, version_of_alerts
from tugcast.service.actions.bookings import BookingState
from tugcast.service.alerting.wording import GRAVE, LABELS
from tugcast.service.app_state import AppState, app_state_of
from tugcast.service.overtaken import fates_while_failing, is_as_in_run, is_overtaken
from tugcast.service.served_port import ServedPort, Standing
from tugcast.service.store import log
from tugcast.service.store.database import now
from tugcast.service.store.runs import StoredRun
from tugcast.service.web import wording
from tugcast.service.web.links import link, port_link
from tugcast.service.web.stale import version_fields
from tugcast.wording import (
    and_list,
    counted,
    field_words,
    order_words,
    spaced,
    span_text,
    stamp,
    tugs_text,
    zone_name,
)

TEMPLATES = templates_in(Path(__file__).parent / "templates")
TEMPLATES.filters |= {
    "tugs": tugs_text,
    "tugs_in_brief": tugs_in_brief,
    "standing_limit": standing_limit,
    "order_advice": order_advice,
    "status_words": wording.status_words,
    "telling_mean_wind": wording.telling_mean_wind,
    "and_list": and_list,
    "counted": counted,
    "figure": wording.figure,
    "percent": wording.percent,
    "field_words": field_words,
    "spaced": spaced,
    "span": span_text,
    "booked_words": wording.booked_words,
    "first_up": lambda text: text[:1].upper() + text[1:],
    "order_words": order_words,
    "moment": moment,
}
TEMPLATES.globals |= {
    "link": link,
    "version_fields": version_fields,
    "version_of_alerts": version_of_alerts,
    "STATUSES": wording.STATUSES,
    "SIGNS": wording.SIGNS,
    "LEFT_OUT": wording.LEFT_OUT,
    "ALERTS": LABELS,
    "GRAVE": GRAVE,
    "OF_AN_ORDER": OF_AN_ORDER,
    "BUSY": wording.BUSY,
    "DISCLAIMER": DISCLAIMER,
    "VERSION": __version__,
}


def render(
    request: Request, template: str, caller: Caller | None, status: int = 200, **values: Any
) -> HTMLResponse:
    """Render a template in the common frame. It belongs to a port if `values` has a `view`."""
    frame = {
        "view": None,
        "user": caller,  # Jinja keeps the name `caller` for itself
        "served_ports": app_state_of(request).served_ports if caller else (),
        "path": request.url.path,
        "here": link(
            request.url.path, **{k: v for k, v in request.query_params.items() if k != "done"}
        ),
        "done": wording.DONE.get(request.query_params.get("done", "")),
    }
    page = TEMPLATES.get_template(template).render(frame | values)
    # What was typed may hold half of a surrogate pair.
    return HTMLResponse(page.encode(errors="replace"), status)


def go_to(address: str) -> RedirectResponse:
    """A redirection to another page, as after a form is saved."""
    return RedirectResponse(address, HTTPStatus.SEE_OTHER)


@dataclass(frozen=True)
class View:
    """One person's look at one port."""

    request: Request
    app_state: AppState
    caller: Caller
    served: ServedPort
    now: datetime

    @cached_property
    def _state(self) -> tuple[Standing, list[Row[Any]]]:
        with self.served.database.read() as connection:
            alerts = list(connection.execute(open_alerts(self.served.id)))
            return self.served.standing(connection), alerts

    @cached_property
    def _last_entry(self) -> int:
        return self.served.database.glance(lambda each: log.last_id(each, self.served.id))

    @property
    def standing(self) -> Standing:
        return self._state[0]

    @property
    def alerts(self) -> list[Row[Any]]:
        return self._state[1]

    @property
    def failure(self) -> str | None:
        said = (each.message for each in self.alerts if each.kind == "cycle_failed")
        return self.plain(next(said, self.standing.error or "")) or None

    @cached_property
    def is_behind(self) -> bool:
        """Whether a planner, or a change to the port's own files, has overtaken the latest run."""
        return is_overtaken(self.served, self.standing)

    @cached_property
    def fates(self) -> dict[str, str]:
        """By id, what has become of a movement since the run, while no cycle can say so."""
        with self.served.database.read() as connection:
            return fates_while_failing(connection, self.served, self.standing)

    def run_for(self, movement_id: str) -> StoredRun | None:
        """The latest run, with a movement's answer to an edit that no run holds yet."""
        early, names = self._early
        return early if movement_id in names else self.standing.latest

    @cached_property
    def _early(self) -> tuple[StoredRun | None, list[str]]:
        """Asked once, so that one page never mixes two answers."""
        latest = self.standing.latest
        return self.served.early_answers(latest) if latest else (None, [])

    def answer_for(self, booking: BookingState) -> Movement | None:
        """A booking's movement in the latest run, unless that was for another ship or time."""
        latest = self.run_for(booking.id)
        movement = latest.movements.get(booking.id) if latest else None
        if movement is None or not booking.is_planned:
            return None
        return (
            movement if not self.is_behind or is_as_in_run(self._port, booking, movement) else None
        )

    @cached_property
    def _port(self) -> Port:
        with self.served.database.read() as connection:
            return self.served.port(connection)

    @property
    def is_recalculating(self) -> bool:
        return (self.is_behind or not self.standing.latest) and not self.failure

    @property
    def version(self) -> str:
        """A digest that changes whenever a page would, which is at least once a minute."""
        standing = self.standing
        run_id = standing.latest and standing.latest.id
        minute = f"{self.now:%d%H%M}"
        answers = run_id, self._early[1], self.is_behind
        state = answers, standing.stale, self.alerts, self._last_entry, minute
        return hashlib.sha256(repr(state).encode()).hexdigest()[:16]

    def link(self, page: str = "", /, **query: object) -> str:
        return port_link(self.served.id, page, **query)

    @property
    def origin(self) -> str:
        """The address at which people reach the service, with no path."""
        return (self.served.settings.service.address or str(self.request.base_url)).rstrip("/")

    def stamp(self, at: datetime) -> str:
        return stamp(at, self.served.zone)

    def clock(self, at: datetime, form: str = "%a %d %H:%M") -> str:
        """A local time, with its zone only where that differs from the page's own clock."""
        zone = partial(zone_name, zone=self.served.zone)
        other = f" {zone(at)}" if zone(at) != zone(self.now) and "%H" in form else ""
        return f"{at.astimezone(self.served.zone):{form}}{other}"

    def plain(self, message: str) -> str:
        return self.served.plain(message)

    def page(self, template: str, status: int = 200, **values: Any) -> HTMLResponse:
        return render(self.request, template, self.caller, status, view=self, **values)


def _caller(request: Request) -> Caller:
    return app_state_of(request).gate.caller(request)


Calling = Annotated[Caller, Depends(_caller)]


def _view(request: Request, port: str, caller: Calling) -> View:
    return View(request, app_state_of(request), caller, app_state_of(request).served(port), now())


Viewing = Annotated[View, Depends(_view)]
