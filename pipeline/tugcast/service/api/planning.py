"""Routes that change bookings, orders and outages, and the record of those changes."""

from datetime import date, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from tugcast.logbook.entries import AUTOMATIC
from tugcast.service.actions import bookings, tugs, uploads
from tugcast.service.actions.bookings import BookingState
from tugcast.service.actions.requests import BookingChange, NewBooking, NewOrder, NewOutage
from tugcast.service.actions.what_if import try_swing
from tugcast.service.api.dependencies import (
    A_FILE,
    BookingId,
    IfMatch,
    Number,
    Page,
    Paging,
    Planning,
    Viewing,
    set_etag,
)
from tugcast.service.api.results import FromRun, from_run
from tugcast.service.refusals import not_found
from tugcast.service.store.amendments import standing_order
from tugcast.service.store.tables import audit, orders, outages
from tugcast.what_if import WhatIf

router = APIRouter(prefix="/ports/{port}", tags=["Planning"])
_NOTHING: dict[str, Any] = {"status_code": 204, "response_class": Response}
_OneDay = Annotated[date | None, Query(description="Take only this day from it.")]


class Made(BaseModel):
    """A record's number, who made it, and when."""

    id: int
    made_by: str
    made_at: datetime


class Order(Made):
    """The tugs that a planner has recorded as ordered for a movement."""

    movement_id: str
    tugs: dict[str, str] = Field(description="As a booking's `ordered_` columns would hold them.")
    run_id: int | None = Field(description="The run that it was placed on, which never expires.")
    ended_at: datetime | None = Field(description="When it was replaced, withdrawn or over.")


class Outage(Made):
    """A time when a tug is out of service, as a planner entered it."""

    tug: str
    starts_at: datetime
    ends_at: datetime | None
    reason: str


class Entry(Made):
    """One entry in the record of who changed what."""

    action: str
    subject: str
    detail: dict[str, Any]


class Tried(WhatIf, FromRun):
    """The answer that booking it would give."""


def _tagged(response: Response, state: BookingState) -> BookingState:
    set_etag(response, state.version)
    return state


@router.get("/bookings")
def list_bookings(asked: Viewing, span: Paging) -> Page[BookingState]:
    """The port's list with every change so far, cancelled bookings included."""
    return span.of(bookings.listed_states(asked.served))


@router.post("/bookings", status_code=201)
def create_booking(asked: Planning, booking: NewBooking, response: Response) -> BookingState:
    """Enter a booking that is not in the list."""
    return _tagged(response, bookings.enter(asked.served, asked.caller.name, booking))


@router.get("/bookings/{booking:path}")
def get_booking(asked: Viewing, booking: BookingId, response: Response) -> BookingState:
    """One booking."""
    with asked.served.database.read() as connection:
        return _tagged(response, bookings.state_of(asked.served.port(connection), booking))


@router.patch("/bookings/{booking:path}")
def amend_booking(
    asked: Planning, booking: BookingId, change: BookingChange, seen: IfMatch, response: Response
) -> BookingState:
    """Change some fields. Each holds until the list changes that same field."""
    return _tagged(response, bookings.amend(asked.served, asked.caller.name, booking, change, seen))


@router.delete("/bookings/{booking:path}")
def cancel_booking(
    asked: Planning, booking: BookingId, seen: IfMatch, response: Response
) -> BookingState:
    """Cancel a booking. Amending `cancelled` to false reinstates it."""
    return amend_booking(asked, booking, BookingChange(cancelled=True), seen, response)


@router.delete("/edits/{booking:path}", **_NOTHING)
def withdraw_edits(asked: Planning, booking: BookingId, seen: IfMatch) -> None:
    """Go back to what the list says. A booking that is not in the list goes, with its order."""
    bookings.withdraw_edits(asked.served, asked.caller.name, booking, seen)


@router.post(
    "/uploads",
    status_code=201,
    openapi_extra=A_FILE,
)
async def upload_list(
    request: Request,
    response: Response,
    asked: Planning,
    name: Annotated[str, Query(max_length=100)] = "upload",
) -> uploads.Preview:
    """Send a whole list, as the body, and see what is understood. Nothing changes yet."""
    content = await request.body()

    def offer() -> uploads.Preview:
        with asked.app_state.uploads.spent_by(asked.caller.name):
            return uploads.offer(asked.served, asked.caller.name, name, content)

    preview = await run_in_threadpool(offer)
    set_etag(response, preview.version)
    return preview


@router.get("/uploads/{upload}")
def preview_upload(
    asked: Viewing, upload: Number, response: Response, day: _OneDay = None
) -> uploads.Preview:
    """What accepting it would now change."""
    preview = uploads.preview(asked.served, upload, day)
    set_etag(response, preview.version)
    return preview


@router.post("/uploads/{upload}/accept", **_NOTHING)
def accept_upload(asked: Planning, upload: Number, seen: IfMatch, day: _OneDay = None) -> None:
    """Use it in place of the port's file, until that file changes or another is accepted."""
    uploads.accept(asked.served, asked.caller.name, upload, day, seen)


@router.get("/orders")
def list_orders(asked: Viewing, span: Paging) -> Page[Order]:
    """Orders placed here, newest first. A movement's `placed` says if it is enough."""
    query = orders.select().filter_by(port=asked.served.id).order_by(orders.c.id.desc())
    return span.of_rows(asked.served, query, lambda row: Order(**row._mapping))


@router.get("/orders/{booking:path}")
def get_order(asked: Viewing, booking: BookingId, response: Response) -> Order:
    """The order that stands for a booking. Its `ETag` is the booking's, which covers both."""
    with asked.served.database.read() as connection:
        standing = orders.select().where(standing_order(asked.served.id, booking))
        if (row := connection.execute(standing).first()) is None:
            raise not_found(f"order placed here for '{booking}'")
        if state := bookings.states(asked.served.port(connection)).get(booking):
            set_etag(response, state.version)
    return Order(**row._mapping)


@router.put("/orders/{booking:path}")
def place_order(
    asked: Planning, booking: BookingId, order: NewOrder, seen: IfMatch, response: Response
) -> Order:
    """Record the tugs ordered for a booking, to be checked against each new forecast."""
    row, version = tugs.place_order(asked.served, asked.caller.name, booking, order, seen)
    set_etag(response, version)
    return Order(**row._mapping)


@router.delete("/orders/{booking:path}", **_NOTHING)
def withdraw_order(asked: Planning, booking: BookingId, seen: IfMatch) -> None:
    """Withdraw an order."""
    tugs.withdraw_order(asked.served, asked.caller.name, booking, seen)


@router.get("/outages")
def list_outages(asked: Viewing, span: Paging) -> Page[Outage]:
    """Outages entered through the service. The plan also has those of the port's files."""
    query = outages.select().filter_by(port=asked.served.id, withdrawn_at=None)
    return span.of_rows(
        asked.served, query.order_by(outages.c.id.desc()), lambda row: Outage(**row._mapping)
    )


@router.post("/outages", status_code=201)
def add_outage(asked: Planning, outage: NewOutage) -> Outage:
    """Take a tug out of service."""
    return Outage(**tugs.add_outage(asked.served, asked.caller.name, outage)._mapping)


@router.delete("/outages/{outage}", **_NOTHING)
def withdraw_outage(asked: Planning, outage: Number) -> None:
    """Put a tug back in service."""
    tugs.withdraw_outage(asked.served, asked.caller.name, outage)


@router.post("/what-if")
def what_if(asked: Viewing, booking: NewBooking) -> Tried:
    """Work out a swing on the latest forecast and free tugs, and keep nothing."""
    with asked.app_state.what_ifs.spent_by(asked.caller.name):
        return Tried(**dict(try_swing(asked.served, booking)), **from_run(asked.served, None)[1])


@router.get("/audit")
def list_changes(asked: Viewing, span: Paging) -> Page[Entry]:
    """Who changed what, newest first."""
    query = audit.select().filter_by(port=asked.served.id).order_by(audit.c.id.desc())
    query = query.where(audit.c.action.not_in(AUTOMATIC))
    return span.of_rows(asked.served, query, lambda row: Entry(**row._mapping))
