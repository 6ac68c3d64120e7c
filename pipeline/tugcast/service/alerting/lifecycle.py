"""An alert's life: told when it opens, worsens, stays eased, clears, and as its time nears.

An alert's `level` is the worst that people have been told of. Bad news goes out at once. Good news
must hold for a while, so that a forecast that hovers at a threshold is told only once.
"""

import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import Connection, Row

from tugcast.planning.results import Cause, Movement, Run
from tugcast.port.settings.port_file import PortSettings
from tugcast.service.alerting.raised import RaisedAlert, basis_of, raised_in
from tugcast.service.store.tables import alerts, notices, outbox

Event = Literal["opened", "worsened", "eased", "moved", "reminder", "cleared"]

_OF_THE_SERVICE = ("cycle_failed", "stale", "delivery")
# These do not depend on the forecast, so they cannot hover.
_CLEAR_AT_ONCE = (*_OF_THE_SERVICE, "input", "basin_clash", "escort")
_NOT_REPEATED = ("guideline", "escort")
# A run cannot raise these for a movement that it has not assessed.
_NEED_FIGURES = ("placed_order", "guideline", "hire")
# An estimated time drifts by less than this all day.
_ANOTHER_TIME = timedelta(hours=2)


@dataclass(frozen=True)
class Alarm:
    """Opens, updates and closes one port's alerts, within one transaction."""

    connection: Connection
    port: str
    settings: PortSettings
    now: datetime

    def open_alerts(self) -> Sequence[Row[Any]]:
        query = alerts.select().where(alerts.c.port == self.port, alerts.c.closed_at.is_(None))
        return self.connection.execute(query.order_by(alerts.c.id)).all()

    def follow_run(self, run: Run) -> None:
        standing = [row for row in self.open_alerts() if row.kind not in _OF_THE_SERVICE]
        self._follow(standing, raised_in(run), {m.id: m for m in run.movements})

    def set(self, kind: str, message: str | None) -> None:
        """Raise one of the service's own alerts, or clear it if `message` is None."""
        standing = [row for row in self.open_alerts() if row.kind == kind]
        self._follow(standing, [RaisedAlert(kind, kind, message)] if message else [], {})

    def reminders(self) -> list[Row[Any]]:
        """The alerts that no one has acknowledged, and that have passed one of the marks."""
        before = [timedelta(hours=hours) for hours in self.settings.service.remind_h]
        return [
            row
            for row in self.open_alerts()
            if row.time
            and row.time > self.now
            and not (row.acknowledged_at or row.easing_since or row.kind in _NOT_REPEATED)
            and any(row.told_at < row.time - lead <= self.now for lead in before)
        ]

    def remind(self) -> None:
        for row in self.reminders():
            self._tell(self._update(row), "reminder")

    def _follow(
        self, standing: Sequence[Row[Any]], found: list[RaisedAlert], movements: dict[str, Movement]
    ) -> None:
        by_key = {raised.key: raised for raised in found}
        for row in standing:
            self._step(row, by_key.pop(row.key, None), movements.get(row.movement_id))
        for new in by_key.values():
            fields = vars(new) | {"port": self.port, "opened_at": self.now, "told_at": self.now}
            row = self.connection.execute(alerts.insert().values(fields).returning(alerts)).one()
            self._tell(row, "opened")

    def _step(self, row: Row[Any], found: RaisedAlert | None, movement: Movement | None) -> None:
        if movement and movement.cause is Cause.PAST:
            self._update(row, closed_at=self.now)
            return
        unseen = {"easing_since": None, "acknowledged_at": None, "acknowledged_by": None}
        if found and (found.level > row.level or found.kind == "not_assessed" != row.kind):
            self._tell(self._update(row, **vars(found), **unseen), "worsened", [row.kind])
            return
        if found and found.level == row.level:
            if found.time and row.time and abs(found.time - row.time) >= _ANOTHER_TIME:
                self._tell(self._update(row, **vars(found), **unseen), "moved")
            else:
                self._update(row, **vars(found), easing_since=None)
            return
        is_unknown = movement and not movement.fore and not movement.is_outside_horizon
        if is_unknown and not found and row.kind in _NEED_FIGURES:
            self._update(row, easing_since=None)
            return
        hold = timedelta(minutes=self.settings.service.clear_after_min)
        rebooked = row.movement_id and (movement is None or basis_of(movement) != row.basis)
        if not (
            rebooked
            or row.kind in _CLEAR_AT_ONCE
            or self.now >= (row.easing_since or self.now) + hold
        ):
            self._update(row, easing_since=row.easing_since or self.now)
        elif found and found.kind == row.kind and row.kind in _CLEAR_AT_ONCE:
            self._update(row, **vars(found))
        elif found:
            self._tell(self._update(row, **vars(found), easing_since=None), "eased", [row.kind])
        else:
            message = _all_clear(row, movement)
            self._tell(
                self._update(row, closed_at=self.now, easing_since=None), "cleared", text=message
            )

    def _update(self, row: Row[Any], **fields: Any) -> Row[Any]:
        if all(getattr(row, name) == value for name, value in fields.items()):
            return row
        change = alerts.update().where(alerts.c.id == row.id).values(fields)
        return self.connection.execute(change.returning(alerts)).one()

    def _tell(
        self, row: Row[Any], event: Event, also: Collection[str] = (), text: str | None = None
    ) -> None:
        """Queue a notice, in the same transaction as the change that it tells of."""
        self._update(row, told_at=self.now)
        notice = notices.insert().values(
            port=self.port,
            uid=uuid.uuid4().hex,
            alert_id=row.id,
            event=event,
            kind=row.kind,
            message=text or row.message,
            movement_id=row.movement_id,
            time=row.time,
            made_at=self.now,
        )
        notice_id = self.connection.execute(notice.returning(notices.c.id)).scalar_one()
        takers = (d for d in self.settings.destination if any(map(d.takes, (row.kind, *also))))
        enqueue(self.connection, self.port, [d.name for d in takers], self.now, notice_id=notice_id)


def enqueue(
    connection: Connection, port: str, destinations: Sequence[str], now: datetime, **what: int
) -> None:
    """Put a notice or a daily order in the outbox, once for each destination."""
    for name in destinations:
        row = {"port": port, "destination": name, "attempts": 0, "made_at": now, "next_at": now}
        connection.execute(outbox.insert().values(row | what))


def _all_clear(row: Row[Any], movement: Movement | None) -> str:
    if row.movement_id is None:
        return f"No longer so: {row.message}"
    if movement is None:
        return f"{row.movement_id} is cancelled, or no longer listed as a swing."
    if row.kind == "placed_order" and movement.placed:
        return f"{movement.title}: {movement.placed.text}"
    return f"{movement.title} is now {movement.status.replace('_', ' ')}. {movement.reason}"
