"""An alert's life: told when it opens, worsens, stays eased, clears, and as its time nears.

An alert's `level` is the worst that people have been told of. Bad news goes out at once. Good news
must hold for a while, so that a forecast that hovers at a threshold is told only once.
"""

import uuid
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import Connection, Row, select

from tugcast.planning.results import Cause, Movement, Run, SkippedMovement, Status
from tugcast.port.settings.port_file import PortSettings
from tugcast.service.alerting.findings import Finding
from tugcast.service.alerting.raised import (
    BACKDATED,
    NO_FORECAST,
    OF_ORDERS,
    STATUS_LEVELS,
    AnyMovement,
    RaisedAlert,
    basis_of,
    is_retimed,
    of_the_service,
    raised_in,
)
from tugcast.service.store.ports import deletion
from tugcast.service.store.tables import alerts, notices, outbox

Event = Literal["opened", "worsened", "eased", "moved", "reminder", "cleared"]

_OF_THE_SERVICE = ("cycle_failed", "stale", "delivery")
# These do not depend on the forecast, so they cannot hover.
_CLEAR_AT_ONCE = (*_OF_THE_SERVICE, "input", "out_of_turn", "berth_clash", "basin_clash", "escort")
_NOT_REPEATED = ("guideline", "escort", "cancellation")
# A run cannot raise these for a movement that it has not assessed.
_NEED_FIGURES = ("placed_order", "guideline", "hire", *STATUS_LEVELS)
# For this long, the one alert for a lost forecast also stands for the staleness that it causes.
_ONE_CAUSE = timedelta(minutes=15)
# What has been told of these is not news again if it goes and comes back.
_FACTS_HOVER = (*_OF_THE_SERVICE, "hire")
# An estimated time drifts by less than this all day.
_ANOTHER_TIME = timedelta(hours=2)
_LEFT_OUT = {
    "cancelled": "is cancelled",
    "no_date": "now has no date",
    "repeated": "repeats another row",
    "other_port": "is now listed for another port",
}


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

    def follow_run(self, run: Run, findings: Sequence[Finding]) -> None:
        others = (*_OF_THE_SERVICE, *OF_ORDERS)
        standing = [row for row in self.open_alerts() if row.kind not in others]
        self._follow(standing, raised_in(run, findings), run.by_id)

    def follow_orders(self, found: list[RaisedAlert], over: Collection[str]) -> None:
        """Raise and clear the alerts of sent orders. That a job is `over` is no news."""
        keys, standing = {raised.key for raised in found}, []
        for row in (row for row in self.open_alerts() if row.kind in OF_ORDERS):
            if row.key in keys:
                standing.append(row)
            elif row.movement_id in over or row.kind == "cancellation":
                self._update(row, closed_at=self.now)
            else:
                self._clear(row, f"No longer so: {row.message}")
        self._follow(standing, found, {})

    def set(self, kind: str, message: str | None) -> None:
        """Raise one of the service's own alerts, or clear it if `message` is None."""
        standing = [row for row in self.open_alerts() if row.kind == kind]
        self._follow(standing, [of_the_service(kind, message)] if message else [], {})

    def has_just_lost_forecast(self) -> bool:
        """Whether people have just been told that movements lack a forecast."""
        told = (row for row in self.open_alerts() if row.key == NO_FORECAST)
        return any(not row.easing_since and self.now < row.opened_at + _ONE_CAUSE for row in told)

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
        self,
        standing: Sequence[Row[Any]],
        found: list[RaisedAlert],
        listed: Mapping[str, AnyMovement],
    ) -> None:
        by_key = {raised.key: raised for raised in found}
        # An alert that an earlier release opened may have another key for the same words.
        keys = {raised.message: raised.key for raised in found}
        for row in standing:
            key = keys.get(row.message, row.key) if row.facts is None else row.key
            self._step(row, by_key.pop(key, None), listed.get(_subject(row) or ""))
        for new in by_key.values():
            fields = vars(new) | {"port": self.port, "opened_at": self.now, "told_at": self.now}
            row = self.connection.execute(alerts.insert().values(fields).returning(alerts)).one()
            self._tell(row, "opened")

    def _step(self, row: Row[Any], found: RaisedAlert | None, listed: AnyMovement | None) -> None:
        if not (found or listed) and (words := self._deletion(row)):
            self._clear(row, words)
            return
        is_over = listed and _is_past(listed, self.now) and not found
        if is_over and listed and _has_only_passed(row, listed):
            self._update(row, closed_at=self.now)
            return
        unseen = {"easing_since": None, "acknowledged_at": None, "acknowledged_by": None}
        is_news = bool(found and row.facts is not None and set(found.facts) - set(row.facts))
        if found and row.kind in _FACTS_HOVER:
            found = replace(found, facts=sorted({*found.facts, *(row.facts or ())}))
        if found and (
            is_news or found.level > row.level or found.kind == "not_assessed" != row.kind
        ):
            self._tell(self._update(row, **vars(found), **unseen), "worsened", [row.kind])
            return
        if found and found.level == row.level:
            is_moved = found.time and row.time and abs(found.time - row.time) >= _ANOTHER_TIME
            if is_moved and found.movement_id:
                self._tell(self._update(row, **vars(found), **unseen), "moved")
            else:
                self._update(row, **vars(found), easing_since=None)
            return
        rebooked = listed and basis_of(listed) != row.basis
        if not (found or rebooked) and row.kind in _NEED_FIGURES and _lacks_figures(listed):
            self._update(row, easing_since=None)
            return
        hold = timedelta(minutes=self.settings.service.clear_after_min)
        if not (
            rebooked
            or is_over
            # A row that has only vanished may be back in the next export.
            or (row.kind in _CLEAR_AT_ONCE and (listed or not _subject(row)))
            or self.now >= (row.easing_since or self.now) + hold
        ):
            self._update(row, easing_since=row.easing_since or self.now)
        elif found and found.kind == row.kind and row.kind in _CLEAR_AT_ONCE:
            self._update(row, **vars(found))
        elif found:
            self._tell(self._update(row, **vars(found), easing_since=None), "eased", [row.kind])
        else:
            self._clear(row, _all_clear(row, listed, self.now))

    def _clear(self, row: Row[Any], words: str) -> None:
        """Close an alert, and tell whoever was told of it as any kind."""
        kinds = self.connection.scalars(select(notices.c.kind).filter_by(alert_id=row.id)).all()
        closed = self._update(row, closed_at=self.now, easing_since=None)
        self._tell(closed, "cleared", kinds, words)

    def _deletion(self, row: Row[Any]) -> str | None:
        """Say that a planner has deleted an alert's booking, which no export can bring back."""
        if not (last := row.movement_id and deletion(self.connection, self.port, row.movement_id)):
            return None
        was = last.detail["before"]
        words = f"{was.get('vessel')} ({row.movement_id}) was deleted by {last.made_by}."
        return f"{words} Release the tugs that were ordered." if "order" in was else words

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
            ship=row.ship,
            time=row.time,
            made_at=self.now,
        )
        notice_id = self.connection.execute(notice.returning(notices.c.id)).scalar_one()
        if row.key == NO_FORECAST:
            also = [*also, "forecast", "stale"]
        takers = (d for d in self.settings.destination if any(map(d.takes, (row.kind, *also))))
        enqueue(self.connection, self.port, [d.name for d in takers], self.now, notice_id=notice_id)


def enqueue(
    connection: Connection, port: str, destinations: Sequence[str], now: datetime, **what: int
) -> None:
    """Put a notice, a daily order or a sent order in the outbox, once for each destination."""
    for name in destinations:
        row = {"port": port, "destination": name, "attempts": 0, "made_at": now, "next_at": now}
        connection.execute(outbox.insert().values(row | what))


def _subject(row: Row[Any]) -> str | None:
    """The movement that an alert lives and ends with. A fault in the lists only points to one."""
    return None if row.kind == "input" else row.movement_id


def _is_past(movement: AnyMovement, now: datetime) -> bool:
    if isinstance(movement, Movement):
        return movement.cause is Cause.PAST or bool(movement.done)
    return bool(movement.due and movement.due <= now)


def _lacks_figures(movement: AnyMovement | None) -> bool:
    return isinstance(movement, Movement) and not (
        movement.fore or movement.berthing or movement.is_outside_horizon
    )


def _has_only_passed(row: Row[Any], movement: AnyMovement) -> bool:
    """Whether a movement is over at the time that people were told, which is no news."""
    return not (is_retimed(movement, row.basis) or BACKDATED in (row.facts or ()))


def _all_clear(row: Row[Any], movement: AnyMovement | None, now: datetime) -> str:
    if _subject(row) is None:
        return f"No longer so: {row.message}"
    if movement is None:
        return (
            f"{row.movement_id} is no longer in the list. If it is still coming, enter it again, "
            f"as this was not put right: {row.message}"
        )
    if isinstance(movement, SkippedMovement) and movement.cause in _LEFT_OUT:
        return f"{movement.title} {_LEFT_OUT[movement.cause]}."
    if isinstance(movement, Movement) and movement.done:
        return f"{movement.title} is done. {movement.done}"
    if _is_past(movement, now):
        if not is_retimed(movement, row.basis):
            return f"{movement.title} was never assessed at the time that it has, which is over."
        return (
            f"{movement.title} is re-timed to {movement.booked_time:%a %d %b %H:%M}, which has "
            "passed. If it is still to come, correct its time."
        )
    if row.kind == "placed_order" and movement.placed:
        text = f"{movement.title}: {movement.placed.text}"
    elif isinstance(movement, SkippedMovement):
        text = f"{movement.title} takes no tugs, by the port's rules."
    else:
        text = f"{movement.title} is now {movement.status.replace('_', ' ')}. {movement.reason}"
    # An all-clear of one thing must not read as an all-clear of the movement.
    if row.kind == "placed_order" and isinstance(movement, Movement):
        is_fine = movement.status is Status.ADEQUATE or movement.is_outside_horizon
        if not is_fine:
            text += f" The movement is {movement.status.replace('_', ' ')}."
    return " ".join([text, *(f"{c.label}: {c.text}" for c in movement.cautions)])
