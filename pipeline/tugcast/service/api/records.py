"""Routes for notes, and for the views of the log: a record, a month and a search."""

import re
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Path, Response
from pydantic import BaseModel, Field

from tugcast.logbook import entries, papers
from tugcast.logbook.month import Month
from tugcast.logbook.record import State
from tugcast.logbook.wording import entry_words
from tugcast.publish.csv_files import csv_bytes
from tugcast.publish.daily_order import FORMATS
from tugcast.publish.tables import Tables
from tugcast.service.api.dependencies import (
    BookingId,
    CallNumber,
    Page,
    Paging,
    Planning,
    PortRequest,
    Viewing,
    gives,
)
from tugcast.service.orders.notes import NewNote, add_note
from tugcast.service.orders.views import MOST_ENTRIES, Search, find_month, find_record
from tugcast.service.refusals import RefusedError
from tugcast.service.store.database import now

router = APIRouter(prefix="/ports/{port}", tags=["Records"])
_PDF, _XLSX = FORMATS["pdf"].media_type, FORMATS["xlsx"].media_type
_MonthText = Annotated[str, Path(max_length=20, examples=["2026-03"])]
Searching = Annotated[Search, Depends()]


class Event(BaseModel):
    """One entry of a movement's record. Its `action` says which fields `detail` has."""

    id: int
    made_at: datetime
    made_by: str
    action: str
    detail: dict[str, Any]


class LogEntry(Event):
    """One entry of the port's log, also in words."""

    movement_id: str | None
    text: str


class MovementRecord(BaseModel):
    """What was known of a movement and when. The fields before `events` are the last of each."""

    movement_id: str
    call_number: int = Field(description="It rises each time the list uses the id again.")
    synthetic: bool
    state: State
    listing: entries.Listing
    advice: entries.Advice | None
    tugs_ordered: int | None
    answer: entries.Answer | None
    measured: list[entries.Measured]
    done: entries.Done | None
    events: list[Event]


def _in_words(asked: PortRequest, entry: entries.Entry) -> LogEntry:
    return LogEntry(**vars(entry), text=entry_words(entry, asked.served.zone))


def _file(asked: PortRequest, name: str, form: str, content: bytes) -> Response:
    stem = re.sub(r"[^A-Za-z0-9]+", "-", f"{asked.served.id} {name}").strip("-")
    media_type = FORMATS[form].media_type if form in FORMATS else "text/csv; charset=utf-8"
    headers = {"content-disposition": f'inline; filename="{stem}.{form}"'}
    return Response(content, 200, headers, media_type)


def _paper(asked: PortRequest, name: str, form: str, paper: Tables) -> Response:
    return _file(asked, name, form, paper.as_pdf() if form == "pdf" else paper.as_xlsx())


@router.post("/notes", status_code=201)
def create_note(asked: Planning, note: NewNote) -> LogEntry:
    """Add a note to a movement's record."""
    return _in_words(asked, add_note(asked.served, asked.caller.name, note))


@router.get("/log")
def list_log(asked: Viewing, span: Paging, search: Searching) -> Page[LogEntry]:
    """The newest 20,000 entries that fit, newest first."""
    found = span.of(search.run(asked.served)[0])
    items = [_in_words(asked, each.entry) for each in found.items]
    return Page(**(dict(found) | {"items": items}))


@router.get("/log.{form}", **gives("text/csv", _XLSX))
def export_log(asked: Viewing, form: Literal["csv", "xlsx"], search: Searching) -> Response:
    """The entries that fit, oldest first, for a spreadsheet."""
    with asked.app_state.reports.spent_by(asked.caller.name):
        found, has_more = search.run(asked.served)
        if has_more:
            words = f"The log has over {MOST_ENTRIES:,} entries in that time. Give a shorter one."
            raise RefusedError(words, "since")
        rows = [each.row for each in reversed(found)]
        if form == "csv":
            return _file(asked, "log", form, csv_bytes(list(papers.LOG_COLUMNS), rows))
        return _paper(asked, "log", form, papers.log_paper(rows, asked.served.settings, now()))


@router.get("/records/{booking:path}.pdf", **gives(_PDF))
def get_record_pdf(asked: Viewing, booking: BookingId, call: CallNumber = None) -> Response:
    """A movement's record on paper."""
    with asked.app_state.reports.spent_by(asked.caller.name):
        paper = papers.record_paper(find_record(asked.served, booking, call), asked.served.settings)
        return _paper(asked, f"record {booking}", "pdf", paper)


@router.get("/records/{booking:path}")
def get_record(asked: Viewing, booking: BookingId, call: CallNumber = None) -> MovementRecord:
    """All that was known and done of a movement. It never expires."""
    record = find_record(asked.served, booking, call)
    fields = ("movement_id", "call_number", "state", "listing", "advice", "tugs_ordered")
    return MovementRecord(
        **{name: getattr(record, name) for name in (*fields, "answer", "done")},
        synthetic=asked.served.settings.port.synthetic,
        measured=record.every(entries.Measured),
        events=[Event(**vars(entry)) for entry in record.entries],
    )


@router.get("/months/{month}.{form}", **gives(_PDF, _XLSX))
def get_month_paper(asked: Viewing, month: _MonthText, form: Literal["pdf", "xlsx"]) -> Response:
    """A month on paper, or for a spreadsheet."""
    with asked.app_state.reports.spent_by(asked.caller.name):
        paper = papers.month_paper(find_month(asked.served, month), asked.served.settings)
        return _paper(asked, f"tugs {month}", form, paper)


@router.get("/months/{month}")
def get_month(asked: Viewing, month: _MonthText) -> Month:
    """Tugs advised, ordered and used beside the guideline's, by class of ship and wind."""
    return find_month(asked.served, month)
