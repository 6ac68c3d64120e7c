"""The page that proposes new times for a day or two, and accepts them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count, takewhile
from typing import Any
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Response

from tugcast.planning.results import CLASHES, Movement, Status
from tugcast.publish.daily_order.period import DAY, on_clock
from tugcast.retiming.limits import USUAL_PERIOD_S, USUAL_WAIT_H
from tugcast.retiming.proposal import Proposal
from tugcast.retiming.reasons import CLOSURES, delay_text, outcome_text
from tugcast.service.actions.retiming import (
    NewRetiming,
    Proposed,
    accept,
    propose_times,
    refuse_if_changed,
)
from tugcast.service.refusals import RefusedError
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Sent, note_in, typed
from tugcast.service.web.rendering import View, Viewing, go_to
from tugcast.units import HOUR_S

router = APIRouter(dependencies=PLANNERS_ONLY)
_OF_A_SHIP = ("pin", "earliest", "latest", "alongside_h")
_HOURS_PER_MARK = 6
_STAYS = {
    "pinned": "Pinned",
    "under_way": "Under way",
    "to_be_confirmed": "Time to be confirmed",
    "not_assessed": "Not assessed",
    "outside": "Outside the period",
}


@dataclass(frozen=True)
class Backlog:
    """The movements that a new time might help, and the period that takes in the first of them."""

    movements: list[Movement]
    start: datetime | None


def backlog(movements: list[Movement], now: datetime) -> Backlog | None:
    """Find what the week offers to re-time: two or more in trouble, or one with no way out."""
    troubled = [
        each
        for each in movements
        if each.time_confirmed and each.booked_time and each.booked_time > now
        if each.status in (Status.INADEQUATE, Status.MARGINAL)
        or any(caution.kind in CLASHES for caution in each.cautions)
    ]
    has_time = any(way.kind == "later" for each in troubled for way in each.ways_out)
    if not troubled or (len(troubled) == 1 and has_time):
        return None
    first = min(each.booked_time or now for each in troubled)
    is_soon = (first - now).total_seconds() < USUAL_PERIOD_S / 2
    return Backlog(troubled, None if is_soon else first.replace(minute=0) - timedelta(hours=3))


@router.get("/retime")
def retime_page(view: Viewing, proposal: str | None = None) -> Response:
    """The form for a re-timing, with a proposal if one has been made."""
    form, proposed = Form({"wait_h": typed(USUAL_WAIT_H)}), None
    with form.catching([]):
        if proposal:
            proposed = view.app_state.proposals.find(view.served.id, proposal)
            form.values = _typed_in(proposed.asked)
            with view.served.database.read() as connection:
                refuse_if_changed(connection, view.served, proposed)
    return _page(view, form, proposed)


@router.post("/retime")
def propose_again(view: Viewing, sent: Sent) -> Response:
    """Make a proposal within the limits that were typed."""
    form = Form.of(sent)
    fields: dict[str, Any] = {name: form.text(name) or None for name in ("from", "to")}
    if (wait_h := form.number("wait_h")) is not None:
        fields["wait_h"] = wait_h
    fields["movements"] = _limits_in(form)
    if not form.errors:
        with form.catching(list(form.values)):
            asked = NewRetiming.model_validate(fields)
            with view.app_state.retimings.spent_by(view.caller.name):
                proposed = propose_times(view.served, asked)
            view.app_state.proposals.keep(view.served.id, proposed)
            return go_to(view.link("/retime", proposal=proposed.id))
    return _page(view, form, _shown_with(view, form))


@router.post("/retime/accept")
def accept_proposal(view: Viewing, sent: Sent) -> Response:
    """Accept the proposal that the page showed."""
    form = Form.of(sent)
    with form.catching([]):
        proposed = view.app_state.proposals.find(view.served.id, form.text("proposal"))
        form.values |= _typed_in(proposed.asked)
        accepted = accept(view.served, view.caller.name, proposed, note_in(sent))
        return view.page("pages/retimed.html", accepted=accepted)
    return _page(view, form, _shown_with(view, form))


def _shown_with(view: View, form: Form) -> Proposed | None:
    try:
        return view.app_state.proposals.find(view.served.id, form.text("proposal"))
    except RefusedError:
        return None


def _limits_in(form: Form) -> dict[str, dict[str, object]]:
    """Read the inputs that are named like 'latest:A07'."""
    by_id: dict[str, dict[str, object]] = {}
    for key in form.values:
        limit, _, name = key.partition(":")
        if limit in _OF_A_SHIP and form.text(key):
            value = form.number(key) if limit == "alongside_h" else form.text(key)
            by_id.setdefault(name, {})[limit] = True if limit == "pin" else value
    return by_id


def _typed_in(asked: NewRetiming) -> dict[str, str]:
    values = {"from": typed(asked.start), "to": typed(asked.end), "wait_h": typed(asked.wait_h)}
    for name, own in asked.movements.items():
        values |= {f"{limit}:{name}": typed(getattr(own, limit)) for limit in _OF_A_SHIP}
    return values


def _page(view: View, form: Form, proposed: Proposed | None) -> Response:
    values: dict[str, Any] = {"form": form, "proposed": proposed}
    if proposed:
        found = proposed.retiming.proposal
        axis = _axis(found, view.served.zone)
        values |= {
            "proposal": found,
            "axis": axis,
            "marks": list(_marks(axis)),
            "moves": {move.id: move for move in found.moves},
            "left_out": {each.id: each.reason for each in found.left_out},
            "outcome": outcome_text(found.ships_moved, found.total_delay_min, len(found.left_out)),
        }
    words = {"STAYS": _STAYS, "CLOSURES": CLOSURES, "delay_text": delay_text}
    return view.page("pages/retime.html", form.status, **values, **words)


def _axis(proposal: Proposal, zone: ZoneInfo) -> TimeAxis:
    times = [time for each in proposal.movements for time in (each.booked_time, each.proposed_time)]
    times_s = [time.timestamp() for time in times or [proposal.start]]
    # One that is left out may wait for the port to open, so there is room to see when it does.
    after_h = 24 if proposal.left_out else 3
    return TimeAxis(min(times_s) - 2 * HOUR_S, max(times_s) + after_h * HOUR_S, zone)


def _marks(axis: TimeAxis) -> Iterator[datetime]:
    days = (axis.days[0] + number * DAY for number in count())
    marks = (on_clock(d, hour, axis.zone) for d in days for hour in range(0, 24, _HOURS_PER_MARK))
    return filter(axis.holds, takewhile(lambda mark: mark.timestamp() < axis.end_s, marks))
