"""Emptying the outbox. A message is marked as sent only after it has gone, so it may go twice."""

import logging
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row, func, select
from sqlalchemy.exc import SQLAlchemyError

from tugcast.errors import InputError
from tugcast.logbook.entries import Delivery
from tugcast.service.alerting.channels import Messenger, UndeliveredError, Webhook, open_channel
from tugcast.service.alerting.messages import by_alert, into_letters, send_notices, send_report
from tugcast.service.logs import log
from tugcast.service.orders.letters import send_orders
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import SERVICE
from tugcast.service.store.database import now
from tugcast.service.store.leases import Lease, leased
from tugcast.service.store.log import add
from tugcast.service.store.tables import audit, notices, outbox, reports

_FIRST_WAIT_S, _LONGEST_WAIT_S = 2, 600
_GIVE_UP_AFTER = timedelta(days=3)
_ALARM_AFTER_ATTEMPTS = 5
_OVERTAKEN = "later news of its alert went first"

# The rows of the outbox that go as one message.
_Batch = list[Row[Any]]


def due_destinations(served: ServedPort) -> Sequence[str]:
    """The names of the destinations for which a message is due."""
    with served.database.read() as connection:
        due = (
            select(outbox.c.destination).filter_by(port=served.id).where(outbox.c.next_at <= now())
        )
        return connection.scalars(due.distinct()).all()


def deliver(served: ServedPort, name: str, may_go_on: Callable[[], bool] = lambda: True) -> None:
    """Send what waits for one destination, unless another server is doing so."""
    with leased(served.database, f"delivery {served.id} {name}") as lease:
        if lease:
            _Round(served, name, lease).run(may_go_on)


def failing(connection: Connection, served: ServedPort) -> str | None:
    """The words for an alert, if a destination keeps failing. Giving up does not end it."""
    errors = _lasting_errors(connection, served)
    texts = [f"Messages do not reach '{name}': {error}." for name, error in errors.items()]
    return " ".join([*texts, "Each is tried again for three days."]) if texts else None


def fails_unheard(connection: Connection, served: ServedPort) -> bool:
    """Whether a destination keeps failing, while none that works takes the alert for that."""
    errors = _lasting_errors(connection, served)
    working = [each for each in served.settings.destination if each.name not in errors]
    return bool(errors) and not any(each.takes("delivery") for each in working)


def _lasting_errors(connection: Connection, served: ServedPort) -> dict[str, str]:
    """The last error of each destination that keeps failing, by its name."""
    errors = {}
    for name in (destination.name for destination in served.settings.destination):
        mine = (outbox.c.port == served.id) & (outbox.c.destination == name)
        last_sent = select(func.coalesce(func.max(outbox.c.id), 0)).where(
            mine, outbox.c.sent_at.is_not(None)
        )
        stuck = select(outbox.c.error).where(
            mine,
            outbox.c.attempts >= _ALARM_AFTER_ATTEMPTS,
            outbox.c.next_at.is_not(None) | (outbox.c.id > last_sent.scalar_subquery()),
        )
        if error := connection.scalar(stuck.order_by(outbox.c.id.desc()).limit(1)):
            errors[name] = error
    return errors


class _Round:
    """One try at all that waits for one destination, due or not, so that it goes in order."""

    def __init__(self, served: ServedPort, name: str, lease: Lease) -> None:
        self._served, self._name, self._lease = served, name, lease
        self._has_sent = self._is_towage = False
        its_own = [outbox.c.id.label("outbox_id"), outbox.c.made_at.label("queued_at")]
        of_order = [outbox.c.entry_id, audit.c.detail.label("order"), audit.c.call_number]
        of_order += [audit.c.movement_id.label("order_of"), audit.c.made_by.label("sent_by")]
        query = (
            select(notices, *its_own, *of_order, outbox.c.attempts, reports.c.day)
            .select_from(outbox.outerjoin(notices).outerjoin(reports))
            .outerjoin(audit, audit.c.id == outbox.c.entry_id)
            .where(outbox.c.port == served.id, outbox.c.destination == name)
            .where(outbox.c.next_at.is_not(None))
        )
        with served.database.read() as connection:
            self._rows = connection.execute(query.order_by(outbox.c.id)).all()

    def run(self, may_go_on: Callable[[], bool]) -> None:
        destinations = {each.name: each for each in self._served.settings.destination}
        if self._name not in destinations:
            self._settle(self._rows, "it is no longer in the port file", give_up=True)
            return
        self._is_towage = destinations[self._name].report == "towage"
        try:
            channel = open_channel(destinations[self._name])
        except InputError as error:
            self._settle(self._rows, str(error).rstrip("."))
            return
        batches = [[row] for row in self._rows if row.day or isinstance(channel, Webhook)]
        if isinstance(channel, Messenger):
            told = [row for row in self._rows if row.alert_id]
            orders = [row for row in self._rows if row.entry_id]
            letters = into_letters(self._served, channel, told)
            batches = [batch for batch in (orders, *letters, *batches) if batch]
        # A message that is refused again may hold one alert that the service will not take, so its
        # halves are tried. Theirs are tried in turn only if something has got through.
        may_halve = True
        while batches:
            refused = self._try(channel, batches, may_go_on)
            batches = []
            for batch, why in refused:
                is_suspect = may_halve and any(row.attempts for row in batch)
                if (is_suspect or self._has_sent) and (halves := _halves(batch)):
                    batches += halves
                else:
                    self._settle(batch, why)
            may_halve = False

    def _try(
        self, channel: Webhook | Messenger, batches: list[_Batch], may_go_on: Callable[[], bool]
    ) -> list[tuple[_Batch, str]]:
        """Send each batch as one message. Those that are refused are returned, unsettled."""
        refused = []
        # An amendment says only what changed, so none may overtake a message for the same job.
        held: set[str] = set()
        for position, batch in enumerate(batches):
            if not (may_go_on() and self._lease.is_held):
                return []
            if batch[0].order_of in held:
                self._settle(batch, "an earlier message for this job has not got through")
                continue
            try:
                self._send(channel, batch)
            except UndeliveredError as error:
                held |= {row.order_of for row in batch if row.entry_id}
                if error.unreachable:
                    self._settle([row for rest in batches[position:] for row in rest], str(error))
                    break
                if isinstance(channel, Webhook):  # at once, since later news may overtake it
                    self._settle(batch, str(error))
                else:
                    refused.append((batch, str(error)))
            else:
                self._settle(batch, None)
                self._has_sent = True
        return refused

    def _send(self, channel: Webhook | Messenger, batch: _Batch) -> None:
        """Send one batch. A fault in it holds up neither the next, nor another destination."""
        try:
            if batch[0].entry_id:
                send_orders(self._served, channel, batch)
            elif not batch[0].day:
                send_notices(self._served, channel, batch)
            elif isinstance(channel, Messenger):
                send_report(self._served, channel, batch[0].day, for_towage=self._is_towage)
            else:
                raise InputError("a webhook takes none")
        except (UndeliveredError, SQLAlchemyError):
            raise
        except (InputError, RefusedError) as error:
            why = f"the daily order could not be made ({error})"
            raise UndeliveredError(why, unreachable=False) from None
        except Exception as error:  # noqa: BLE001
            # Its own words may hold the address.
            why = f"it could not be made or sent ({type(error).__name__})"
            raise UndeliveredError(why, unreachable=False) from None

    def _settle(
        self, rows: Sequence[Row[Any]], error: str | None, *, give_up: bool = False
    ) -> None:
        time = now()
        with self._served.database.write() as connection:
            for row in rows:
                wait_s = min(_FIRST_WAIT_S * 2 ** min(row.attempts, 20), _LONGEST_WAIT_S)
                is_over = error is None or give_up or time > row.queued_at + _GIVE_UP_AFTER
                outcome = {
                    "attempts": row.attempts + 1,
                    "error": error,
                    "sent_at": None if error else time,
                    "next_at": None if is_over else time + timedelta(seconds=wait_s),
                }
                connection.execute(outbox.update().filter_by(id=row.outbox_id).values(outcome))
                if error is None and row.alert_id:
                    self._drop_earlier(connection, row)
                if is_over and row.entry_id:
                    end = Delivery(number=row.order["number"], destination=self._name, error=error)
                    add(connection, self._served.id, SERVICE, row.order_of, end, row.call_number)
        event, level = ("undelivered", logging.WARNING) if error else ("delivered", logging.INFO)
        fields = {"port": self._served.id, "destination": self._name, "messages": len(rows)}
        log(event, level, trace=False, **fields, error=error)

    def _drop_earlier(self, connection: Connection, sent: Row[Any]) -> None:
        """Drop an alert's unsent notices, so that none arrives after a later one."""
        earlier = select(notices.c.id).filter_by(alert_id=sent.alert_id)
        waiting = outbox.update().where(
            outbox.c.destination == self._name,
            outbox.c.next_at.is_not(None),
            outbox.c.notice_id.in_(earlier.where(notices.c.id < sent.id)),
        )
        connection.execute(waiting.values(next_at=None, error=_OVERTAKEN))


def _halves(batch: _Batch) -> list[_Batch]:
    """A message's alerts as two messages, or nothing if it holds only one."""
    alerts = by_alert(batch)
    middle = len(alerts) // 2
    parts = (alerts[:middle], alerts[middle:]) if middle else ()
    return [[row for same_alert in part for row in same_alert] for part in parts]
