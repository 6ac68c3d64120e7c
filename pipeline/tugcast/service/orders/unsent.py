"""What Send would do now: the orders that it would place and send, and those that it would not."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from pydantic import Field
from sqlalchemy import Connection, select

from tugcast.logbook.amendments import next_message
from tugcast.logbook.entries import Job, Sent
from tugcast.logbook.record import Record
from tugcast.planning.results import Movement, Result, Status
from tugcast.service.orders.facts import LONGEST_DELAY, Booked, booked_in, planned_team
from tugcast.service.served_port import ServedPort, Standing
from tugcast.service.store import log
from tugcast.service.store.database import now
from tugcast.service.store.tables import orders
from tugcast.service.versions import version_of
from tugcast.wording import spaced

_DOUBTS_OF_AN_ORDER = ("order_short", "check_order", "tug_out")


class Message(Sent):
    """An order, amendment or cancellation for one movement."""

    movement_id: str
    from_plan: bool = Field(False, description="It has no order yet, and takes the plan's tugs.")
    warning: str | None = Field(None, description="For the planner. It is not sent.")


class LeftOut(Result):
    """A movement for which nothing is sent, although it may want tugs."""

    movement_id: str
    vessel: str | None
    time: datetime | None
    reason: str


class Unsent(Result):
    """What is sent and what is left out, each in order of time."""

    messages: list[Message]
    left_out: list[LeftOut]

    @property
    def version(self) -> str:
        said = (each.model_dump_json(exclude={"warning"}) for each in self.messages)
        return version_of(list(said))


def live_records(connection: Connection, port: str) -> dict[str, Record]:
    """The records of the jobs that were sent for a time to come, or in the last week."""
    sent = log.records_due(connection, port, now() - LONGEST_DELAY, only_sent=True)
    return {each.movement_id: each for each in sent}


def unsent(connection: Connection, served: ServedPort, until: datetime) -> Unsent:
    """Work out what is unsent. Changes to a job that was sent count whatever its time."""
    booked = booked_in(served.port(connection))
    standing_orders = select(orders.c.movement_id).filter_by(port=served.id, ended_at=None)
    sender = _Sender(
        served, served.standing(connection), until, set(connection.scalars(standing_orders))
    )
    recent = [n for n, b in booked.items() if b.listing.ends and b.listing.ends > now()]
    records = live_records(connection, served.id)
    records |= log.records_of(connection, served.id, recent)
    found = [
        each
        for name in dict.fromkeys([*booked, *records])
        for each in sender.outcomes(name, booked.get(name), records.get(name))
    ]
    return Unsent(
        messages=sorted((m for m in found if isinstance(m, Message)), key=lambda m: m.due or until),
        left_out=sorted(
            (m for m in found if isinstance(m, LeftOut)), key=lambda m: m.time or until
        ),
    )


@dataclass(frozen=True)
class _Sender:
    served: ServedPort
    standing: Standing
    until: datetime
    ordered_here: set[str]

    def outcomes(
        self, name: str, booked: Booked | None, record: Record | None
    ) -> Iterator[Message | LeftOut]:
        if record and booked and booked.follows(record, now()):
            record = None
        if record and record.done:
            return
        last = record.sent if record else None
        if last and last.kind != "cancellation":
            yield from self._change(name, booked, last)
        elif booked and not booked.listing.left_out:
            yield from self._order(name, booked, last)

    def _change(self, name: str, booked: Booked | None, last: Sent) -> Iterator[Message | LeftOut]:
        ends = booked.listing.ends if booked else None
        is_to_come = bool(ends and ends > now())
        if not (is_to_come or (last.job.ends and last.job.ends > now())):
            return
        job, why = None, None
        if booked is None:
            if name in self.ordered_here:
                why = "It has left the list. Enter it again, or withdraw its order to cancel it."
        elif booked.ordered and booked.ordered.tug_count and not booked.listing.left_out:
            job = booked.job(booked.ordered)
            if not is_to_come:
                why = "Its time has passed or cannot be read. Correct it, close it or cancel it."
        if why:
            yield LeftOut(movement_id=name, vessel=last.job.vessel, time=last.due, reason=why)
        else:
            yield from self._message(name, booked, last, job)

    def _order(self, name: str, booked: Booked, last: Sent | None) -> Iterator[Message | LeftOut]:
        listing = booked.listing
        if not (listing.due and listing.ends) or listing.ends <= now():
            return
        if min(listing.due, listing.booked_time or listing.due) > self.until:
            return
        if booked.ordered:
            if booked.ordered.tug_count:
                yield from self._message(name, booked, last, booked.job(booked.ordered))
            return
        latest = self.standing.latest
        if latest and not self.standing.is_behind and name not in latest.movements:
            return  # it takes no tugs
        movement = self._movement(name, booked)
        team = planned_team(movement) if movement else None
        if why := self._why_not(movement):
            yield LeftOut(movement_id=name, vessel=listing.vessel, time=listing.due, reason=why)
        elif team and team.tug_count:
            yield from self._message(name, booked, last, booked.job(team), from_plan=True)

    def _movement(self, name: str, booked: Booked | None) -> Movement | None:
        latest = self.standing.latest
        return booked.in_run(latest.movements.get(name)) if booked and latest else None

    def _why_not(self, movement: Movement | None) -> str | None:
        """Say why the plan's tugs cannot be ordered unseen."""
        if movement is None or self.standing.is_behind:
            return "The plan does not yet have the latest change. Send again in a moment."
        if self.standing.stale:
            return "The forecast is stale. Choose its tugs on its own page."
        if movement.status is Status.INADEQUATE:
            return "Inadequate. Take one of its ways out, or choose its tugs."
        if movement.status is Status.NOT_ASSESSED:
            return f"Not assessed. {self.served.plain(movement.reason)}"
        if len(movement.planned_tugs) < (movement.tug_count or 0):
            return "Its time is to be confirmed, so the plan names no tugs."
        return None

    def _message(
        self,
        name: str,
        booked: Booked | None,
        last: Sent | None,
        job: Job | None,
        *,
        from_plan: bool = False,
    ) -> Iterator[Message]:
        if not (sent := next_message(last, job, self.served.zone)):
            return
        warnings = [] if booked else ["It has left the list."]
        if job and not self.standing.is_behind and (movement := self._movement(name, booked)):
            warnings = [c.text for c in movement.cautions if c.kind in _DOUBTS_OF_AN_ORDER]
            if movement.status is not Status.ADEQUATE and not movement.is_outside_horizon:
                warnings.insert(0, f"{spaced(movement.status).capitalize()}.")
        if job and job.fast_at and job.fast_at < now():
            warnings.append("The tugs should be fast already. Call the towage company too.")
        warning = " ".join(warnings) or None
        yield Message(**dict(sent), movement_id=name, from_plan=from_plan, warning=warning)
