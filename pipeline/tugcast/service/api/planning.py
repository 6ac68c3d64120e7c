"""Routes that change bookings, orders and outages, and the record of those changes."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from tugcast.service.actions import bookings, tugs, uploads
from tugcast.service.actions.bookings import BookingState
from tugcast.service.actions.requests import BookingChange, NewBooking, NewOrder, NewOutage
from tugcast.service.actions.what_if import try_swing
from tugcast.service.api.dependencies import BookingId, Number, Page, Paging, Planning, Viewing
from tugcast.service.api.results import FromRun, from_run
from tugcast.service.store.tables import audit, orders, outages
from tugcast.what_if import WhatIf

router = APIRouter(prefix="/ports/{port}", tags=["Planning"])
_NOTHING: dict[str, Any] = {"status_code": 204, "response_class": Response}
_A_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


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


@router.get("/bookings")
def list_bookings(asked: Viewing, span: Paging) -> Page[BookingState]:
    """The port's list with every change so far, cancelled bookings included."""
    return span.of(bookings.listed_states(asked.served))


@router.post("/bookings", status_code=201)
def create_booking(asked: Planning, booking: NewBooking) -> BookingState:
    """Enter a booking that is not in the list."""
    return bookings.enter(asked.served, asked.caller.name, booking)


@router.get("/bookings/{booking:path}")
def get_booking(asked: Viewing, booking: BookingId) -> BookingState:
    """One booking."""
    with asked.served.database.read() as connection:
        return bookings.state_of(asked.served.port(connection), booking)


@router.patch("/bookings/{booking:path}")
def amend_booking(asked: Planning, booking: BookingId, change: BookingChange) -> BookingState:
    """Change some fields. Each holds until the list changes that same field."""
    return bookings.amend(asked.served, asked.caller.name, booking, change)


@router.delete("/bookings/{booking:path}")
def cancel_booking(asked: Planning, booking: BookingId) -> BookingState:
    """Cancel a booking. Amending `cancelled` to false reinstates it."""
    return bookings.amend(asked.served, asked.caller.name, booking, BookingChange(cancelled=True))


@router.delete("/edits/{booking:path}", **_NOTHING)
def withdraw_edits(asked: Planning, booking: BookingId) -> None:
    """Go back to what the list says. A booking that is not in the list goes altogether."""
    bookings.withdraw_edits(asked.served, asked.caller.name, booking)


@router.post(
    "/uploads",
    status_code=201,
    openapi_extra={"requestBody": {"required": True, "content": _A_FILE}},
)
async def upload_list(
    request: Request, asked: Planning, name: Annotated[str, Query(max_length=100)] = "upload"
) -> uploads.Preview:
    """Send a whole list, as the body, and see what is understood. Nothing changes yet."""
    content = await request.body()

    def offer() -> uploads.Preview:
        with asked.app_state.uploads.spent_by(asked.caller.name):
            return uploads.offer(asked.served, asked.caller.name, name, content)

    return await run_in_threadpool(offer)


@router.post("/uploads/{upload}/accept", **_NOTHING)
def accept_upload(asked: Planning, upload: Number) -> None:
    """Use it in place of the port's file, until that file changes or another is accepted."""
    uploads.accept(asked.served, asked.caller.name, upload)


@router.get("/orders")
def list_orders(asked: Viewing, span: Paging) -> Page[Order]:
    """Orders placed here, newest first. A movement's `placed` says if it is enough."""
    query = orders.select().filter_by(port=asked.served.id).order_by(orders.c.id.desc())
    return span.of_rows(asked.served, query, lambda row: Order(**row._mapping))


@router.put("/orders/{booking:path}")
def place_order(asked: Planning, booking: BookingId, order: NewOrder) -> Order:
    """Record the tugs ordered for a booking, to be checked against each new forecast."""
    return Order(**tugs.place_order(asked.served, asked.caller.name, booking, order)._mapping)


@router.delete("/orders/{booking:path}", **_NOTHING)
def withdraw_order(asked: Planning, booking: BookingId) -> None:
    """Withdraw an order."""
    tugs.withdraw_order(asked.served, asked.caller.name, booking)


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
    return span.of_rows(asked.served, query, lambda row: Entry(**row._mapping))
