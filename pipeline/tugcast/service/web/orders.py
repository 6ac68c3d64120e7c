"""The planner's page of orders: what is unsent, Send, and how each sent order stands."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from sqlalchemy import select

from tugcast.logbook import wording
from tugcast.logbook.record import Record
from tugcast.service.orders.jobs import sent_jobs
from tugcast.service.orders.sending import Sending, send
from tugcast.service.orders.unsent import Unsent, unsent
from tugcast.service.orders.watch import free_until
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.database import now
from tugcast.service.store.tables import audit, outbox
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Sent
from tugcast.service.web.rendering import TEMPLATES, View, Viewing, go_to

router = APIRouter()
_REACHES_H = (0, 12, 24, 48, 72)
_LONGEST_H = 9000
_Reach = Annotated[int, Query(ge=0, le=_LONGEST_H)]
# How each state of an order looks, as one of the statuses.
_LOOKS = {"refused": "inadequate", "awaited": "marginal", "not_sent": "marginal"}


@lru_cache(maxsize=16)
def _unsent(served: ServedPort, _version: str, reach: timedelta) -> Unsent:
    """What is unsent, cached for one version of the pages, which every screen asks for."""
    try:
        with served.database.read() as connection:
            return unsent(connection, served, now() + reach)
    except RefusedError:  # the page's banner says that the port's files cannot be read
        return Unsent(messages=[], left_out=[])


def unsent_soon(view: View) -> Unsent:
    """The changes that are unsent, and the orders for the next day."""
    return _unsent(view.served, view.version, timedelta(hours=24))


def order_state(view: View, movement_id: str) -> dict[str, Any]:
    """What a movement's page says of its record, and of anything unsent."""
    messages = _unsent(view.served, view.version, timedelta(hours=_LONGEST_H)).messages
    own = (each for each in messages if each.movement_id == movement_id and not each.from_plan)
    return {"record": record_of(view, movement_id), "unsent": next(own, None)}


def record_of(view: View, movement_id: str) -> Record | None:
    """The last record under an id."""
    with view.served.database.read() as connection:
        return log.record(connection, view.served.id, movement_id)


TEMPLATES.globals |= {
    "logbook": wording,
    "ORDER_LOOKS": _LOOKS,
    "free_until": free_until,
    "order_state": order_state,
    "unsent_soon": unsent_soon,
}


def _until(view: View, hours: int) -> datetime:
    """The next whole hour after a reach. With none, only changes and jobs under way are sent."""
    if not hours:
        return view.now + timedelta(minutes=2)
    return view.now.replace(minute=0, second=0, microsecond=0) + timedelta(hours=hours + 1)


def _page(view: View, hours: int, form: Form) -> Response:
    served = view.served
    undelivered = (
        select(audit.c.movement_id, outbox.c.destination, outbox.c.error, outbox.c.next_at)
        .join(audit, audit.c.id == outbox.c.entry_id)
        .where(outbox.c.port == served.id, outbox.c.sent_at.is_(None))
    )
    with served.database.read() as connection:
        values = {
            "unsent": unsent(connection, served, _until(view, hours)),
            "jobs": sent_jobs(connection, served.id),
            "undelivered": connection.execute(undelivered).all(),
        }
    return view.page(
        "pages/orders.html",
        form.status,
        form=form,
        hours=hours,
        until=_until(view, hours),
        reaches=_REACHES_H,
        destinations=[each.name for each in served.settings.destination if each.takes_orders],
        **values,
    )


@router.get("/orders")
def orders_page(view: Viewing, hours: _Reach = 24) -> Response:
    """The page of unsent and sent orders."""
    return _page(view, hours, Form())


@router.post("/orders", dependencies=PLANNERS_ONLY)
def send_from_page(view: Viewing, sent: Sent, hours: _Reach = 24) -> Response:
    """Send what the page showed, if that is still what is unsent."""
    form = Form.of(sent)
    with form.catching([]):
        how = Sending(until=_until(view, hours).isoformat(" ", "seconds"), note=form.text("note"))
        send(view.served, view.caller.name, how, form.text("shown"))
        return go_to(view.link("/orders", hours=hours, done="sent"))
    return _page(view, hours, form)
