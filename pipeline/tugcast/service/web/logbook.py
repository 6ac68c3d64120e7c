"""The pages that are views of the log: the Log itself, a movement's record and the month."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Depends, Response

from tugcast.logbook import papers
from tugcast.logbook.handover import changes_since
from tugcast.logbook.record import Record
from tugcast.service.api.dependencies import CallNumber
from tugcast.service.orders.notes import NewNote, add_note
from tugcast.service.orders.views import Found, Search, find_month, find_record
from tugcast.service.store import log
from tugcast.service.store.ports import last_call
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Input, Sent
from tugcast.service.web.rendering import View, Viewing, go_to

router = APIRouter()
_MOST_ROWS = 200
_WATCHES_H = (4, 8, 12, 24)
_TOPICS = {
    "people": "All that people did",
    "orders": "Orders and answers",
    "notes": "Notes",
    "alerts": "Alerts",
    "advice": "Advice and wind",
}
_FILTERS = [
    Input("since", "Since", blank="2026-03-24 06:00"),
    Input("until", "Until", blank="now"),
    Input("topic", "Show", "choice", options=_TOPICS, blank="Everything"),
    Input("text", "Ship, person or words"),
]


@router.get("/log")
def log_page(view: Viewing, search: Annotated[Search, Depends()]) -> Response:
    """The entries that a search finds, after what they come to if it starts at a time."""
    asked = {name: value for name, value in vars(search).items() if value}
    form, changes, of_the_port = Form(dict(asked)), None, []
    found: list[Found] = []
    has_more = False
    with form.catching([each.name for each in _FILTERS]):
        found, has_more = search.run(view.served, _MOST_ROWS)
        if search.since and len(asked) == 1:
            changes = _changes(view, search)
            by_people = replace(search, topic="people").run(view.served)[0]
            of_the_port = [each for each in reversed(by_people) if not each.entry.movement_id]
    starts = {hours: view.now - timedelta(hours=hours) for hours in _WATCHES_H}
    return view.page(
        "pages/log.html",
        form.status,
        form=form,
        filters=_FILTERS,
        asked=asked,
        found=found,
        has_more=has_more,
        changes=changes,
        of_the_port=of_the_port,
        watches={
            hours: start.astimezone(view.served.zone).isoformat(" ", "minutes")
            for hours, start in starts.items()
        },
    )


def _changes(view: View, search: Search) -> list[tuple[Record, list[str]]]:
    since = search.time(view.served, "since") or view.now
    with view.served.database.read() as connection:
        records = log.records_due(connection, view.served.id, view.now - timedelta(days=2))
    records.sort(key=lambda record: record.time or view.now)
    changed = ((record, changes_since(record, since, view.served.zone)) for record in records)
    return [(record, lines) for record, lines in changed if lines]


def _record_page(view: View, movement_id: str, call: int | None, form: Form) -> Response:
    record = find_record(view.served, movement_id, call)
    with view.served.database.read() as connection:
        calls = last_call(connection, view.served.id, movement_id)
    paper = papers.record_paper(record, view.served.settings)
    values = {"record": record, "paper": paper, "calls": calls, "call": call, "id": movement_id}
    return view.page("pages/record.html", form.status, form=form, **values)


@router.get("/record")
def record_page(view: Viewing, id: str, call: CallNumber = None) -> Response:
    """One movement's record."""
    return _record_page(view, id, call, Form())


@router.post("/record", dependencies=PLANNERS_ONLY)
def note_from_page(view: Viewing, id: str, sent: Sent, call: CallNumber = None) -> Response:
    """Add a note to a record."""
    form = Form.of(sent)
    with form.catching([]):
        is_against = bool(form.text("against_advice"))
        note = NewNote(movement_id=id, text=form.text("text"), against_advice=is_against)
        add_note(view.served, view.caller.name, note, call)
        return go_to(view.link("/record", id=id, call=call, done="noted"))
    return _record_page(view, id, call, form)


@router.get("/month")
def month_page(view: Viewing, month: str | None = None) -> Response:
    """A month's tugs, by default this month's."""
    this_month = view.clock(view.now, "%Y-%m")
    found = find_month(view.served, month or this_month)
    first = date.fromisoformat(f"{found.month}-01")
    with view.served.database.read() as connection:
        began = view.clock(log.first_due(connection, view.served.id) or view.now, "%Y-%m")
    return view.page(
        "pages/month.html",
        month=found,
        paper=papers.month_paper(found, view.served.settings),
        before=first - timedelta(days=1) if found.month > began else None,
        after=first + timedelta(days=31) if found.month < this_month else None,
    )
