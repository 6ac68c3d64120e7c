"""Templates, and the frame that every page stands in."""

import hashlib
import os
from contextlib import suppress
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
from tugcast.planning.reasons import listing, tugs_text
from tugcast.planning.results import DISCLAIMER, Movement
from tugcast.port.lists.words import fold
from tugcast.publish.html import templates_in
from tugcast.publish.report.period import moment, span_text, stamp, zone_name
from tugcast.service.access import Caller
from tugcast.service.alerting.wording import GRAVE, LABELS
from tugcast.service.desk.alerts import open_alerts
from tugcast.service.desk.bookings import BookingState
from tugcast.service.hub import Hub, hub_of
from tugcast.service.refusals import RefusedError
from tugcast.service.site import Site, Standing
from tugcast.service.store.database import now
from tugcast.service.web import wording
from tugcast.service.web.links import link, port_link

TEMPLATES = templates_in(Path(__file__).parent / "templates")
TEMPLATES.filters |= {
    "tugs": tugs_text,
    "listing": listing,
    "figure": wording.figure,
    "percent": wording.percent,
    "field_words": wording.field_words,
    "spaced": wording.spaced,
    "span": span_text,
    "booked_words": wording.booked_words,
    "detail_words": wording.detail_words,
    "moment": moment,
}
TEMPLATES.globals |= {
    "link": link,
    "order_sentence": wording.order_sentence,
    "STATUSES": wording.STATUSES,
    "SIGNS": wording.SIGNS,
    "LEFT_OUT": wording.LEFT_OUT,
    "ALERTS": LABELS,
    "GRAVE": GRAVE,
    "DISCLAIMER": DISCLAIMER,
    "VERSION": __version__,
}


def render(
    request: Request, template: str, caller: Caller | None, status: int = 200, **values: Any
) -> HTMLResponse:
    """A page that belongs to no port, unless `values` has a `view`."""
    frame = {
        "view": None,
        "user": caller,  # Jinja keeps the name `caller` for itself
        "sites": hub_of(request).sites if caller else (),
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
    return RedirectResponse(address, HTTPStatus.SEE_OTHER)


@dataclass(frozen=True)
class View:
    """One person's look at one port."""

    request: Request
    hub: Hub
    caller: Caller
    site: Site
    now: datetime

    @cached_property
    def _state(self) -> tuple[Standing, list[Row[Any]]]:
        with self.site.database.read() as connection:
            alerts = list(connection.execute(open_alerts(self.site.id)))
            return self.site.standing(connection), alerts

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
        if (latest := self.standing.latest) and not self.standing.is_behind:
            with suppress(RefusedError):  # the cycle reports files that cannot be read
                used = {each.sha256 for each in latest.run.inputs}
                return any(file.sha256 not in used for file in self.site.files().files)
        return self.standing.is_behind

    def answer_for(self, booking: BookingState) -> Movement | None:
        """The latest run's, unless that was for another ship or time."""
        latest = self.standing.latest
        movement = latest.movements.get(booking.id) if latest else None
        if movement is None or booking.state in wording.LEFT_OUT:
            return None
        at = movement.booked_time
        time = at and (at if movement.time_confirmed else at.date()).isoformat()
        is_same = time == booking.values.get("time") and fold(movement.vessel or "") == fold(
            booking.values.get("vessel", "")
        )
        return movement if is_same or not self.is_behind else None

    @property
    def is_recalculating(self) -> bool:
        return (self.is_behind or not self.standing.latest) and not self.failure

    @property
    def version(self) -> str:
        """It changes whenever a page would, which is at least once a minute."""
        standing = self.standing
        run_id = standing.latest and standing.latest.id
        state = run_id, standing.stale, self.is_behind, self.alerts, f"{self.now:%d%H%M}"
        return hashlib.sha256(repr(state).encode()).hexdigest()[:16]

    def link(self, page: str = "", /, **query: object) -> str:
        return port_link(self.site.id, page, **query)

    def stamp(self, at: datetime) -> str:
        return stamp(at, self.site.zone)

    def clock(self, at: datetime, form: str = "%a %d %H:%M") -> str:
        """With its zone only where that is not the zone of the page's own clock."""
        zone = partial(zone_name, zone=self.site.zone)
        other = f" {zone(at)}" if zone(at) != zone(self.now) and "%H" in form else ""
        return f"{at.astimezone(self.site.zone):{form}}{other}"

    def plain(self, message: str) -> str:
        """With the port's files under their own names, and not the server's paths."""
        folder = self.site.port_file.parent
        return message.replace(f"{folder}{os.sep}", "") if folder.name else message

    def page(self, template: str, status: int = 200, **values: Any) -> HTMLResponse:
        return render(self.request, template, self.caller, status, view=self, **values)


def _caller(request: Request) -> Caller:
    return hub_of(request).gate.caller(request)


Calling = Annotated[Caller, Depends(_caller)]


def _view(request: Request, port: str, caller: Calling) -> View:
    return View(request, hub_of(request), caller, hub_of(request).site(port), now())


Viewing = Annotated[View, Depends(_view)]
