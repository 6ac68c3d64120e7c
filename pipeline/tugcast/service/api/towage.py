"""Routes for sending orders, and for the towage company to answer and close them."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool

from tugcast.logbook.entries import Done
from tugcast.service.access import open_to_towage
from tugcast.service.api.dependencies import (
    A_FILE,
    Answering,
    BookingId,
    CallNumber,
    Page,
    Paging,
    Planning,
    Viewing,
)
from tugcast.service.orders import closing, jobs, sending
from tugcast.service.orders.unsent import Unsent, unsent

router = APIRouter(prefix="/ports/{port}", tags=["Towage"])
_AS_USUAL = sending.Sending()


@router.get("/unsent")
def list_unsent(
    asked: Viewing, until: Annotated[str | None, Query(max_length=40)] = None
) -> Unsent:
    """What sending would do now, by default for the next 24 h. Nothing changes."""
    with asked.served.database.read() as connection:
        return unsent(connection, asked.served, sending.read_until(asked.served, until))


@router.post("/orders/send")
def send_orders(asked: Planning, how: sending.Sending = _AS_USUAL) -> sending.Receipt:
    """Order the planned tugs where there is no order, and send every unsent order and change."""
    return sending.send(asked.served, asked.caller.name, how)


@router.get("/jobs")
@open_to_towage
def list_jobs(asked: Viewing, span: Paging) -> Page[jobs.SentJob]:
    """The jobs that were sent, in order of time, with no cost or advice."""
    with asked.served.database.read() as connection:
        return span.of(jobs.sent_jobs(connection, asked.served.id))


@router.post("/orders/{booking:path}/answer")
@open_to_towage
def answer_order(asked: Answering, booking: BookingId, answer: jobs.NewAnswer) -> jobs.SentJob:
    """Confirm or refuse what was last sent. A planner may record an answer given by telephone."""
    return jobs.answer(asked.served, asked.caller.name, booking, answer)


@router.post("/orders/{booking:path}/close")
@open_to_towage
def close_job(
    asked: Answering, booking: BookingId, what: closing.Closing, call: CallNumber = None
) -> Done:
    """Record the tugs that were used, their times and the pilot's view."""
    done = closing.close(asked.served, asked.caller, booking, what, call)
    return done if asked.caller.may_plan else jobs.for_towage(done)


@router.post("/completed/uploads", openapi_extra=A_FILE)
async def upload_completed(
    request: Request, asked: Planning, name: Annotated[str, Query(max_length=100)] = "upload"
) -> closing.Taken:
    """Close movements from the port's list of those completed, which is the body."""
    content = await request.body()

    def take() -> closing.Taken:
        with asked.app_state.uploads.spent_by(asked.caller.name):
            return closing.take_list(asked.served, asked.caller.name, name, content)

    return await run_in_threadpool(take)
