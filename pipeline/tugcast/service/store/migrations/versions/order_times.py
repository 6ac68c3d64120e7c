"""The time that each standing order was made for, where migration 0003 guessed it wrongly.

That took the time in the run on which the order was placed. But a day to be confirmed is there as
its first moment, and a movement may have been re-timed since that run.
"""

import gzip
import json
import zlib
from datetime import UTC, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

# A cycle takes up the entries a little before its run is issued, and follows an order at once.
_BEFORE_ISSUE = timedelta(minutes=1)
_STRAIGHT_AFTER = timedelta(minutes=10)


def _table(name: str, **types: Any) -> sa.TableClause:
    columns = (sa.column(column, kind) for column, kind in types.items())
    return sa.table(name, sa.column("id", sa.Integer), sa.column("port", sa.Text), *columns)


_orders = _table(
    "orders",
    movement_id=sa.Text,
    made_for=sa.Text,
    run_id=sa.Integer,
    made_at=sa.DateTime,
    ended_at=sa.DateTime,
    due=sa.DateTime,
)
_runs = _table("runs", issued_at=sa.DateTime, document=sa.LargeBinary)
_audit = _table("audit", made_at=sa.DateTime, action=sa.Text, subject=sa.Text, detail=sa.JSON)


def upgrade() -> None:
    connection = op.get_bind()
    standing = _orders.select().where(_orders.c.ended_at.is_(None))
    for order in connection.execute(standing).all():
        if made_for := _History(connection, order).made_for():
            this = _orders.update().where(_orders.c.id == order.id)
            connection.execute(this.values(made_for=made_for))


class _Booked:
    """One movement in one run. `text` is its time as an order keeps it, or None if it has none."""

    def __init__(self, run: sa.Row[Any], movement_id: str) -> None:
        try:
            document = json.loads(gzip.decompress(run.document))
        except (ValueError, OSError, EOFError, zlib.error):
            document = {}
        movements = (*document.get("movements", ()), *document.get("berthings", ()))
        movement = {each["id"]: each for each in movements}.get(movement_id, {})
        self.placed = movement.get("placed")
        self.text: str | None = None
        if movement.get("booked_time"):
            self.zone = ZoneInfo(document["settings"]["lists"]["timezone"] or document["timezone"])
            self.start = datetime.fromisoformat(movement["booked_time"]).astimezone(UTC)
            self.text = self.start.isoformat()
            if not movement["time_confirmed"]:
                self.text = self.start.astimezone(self.zone).date().isoformat()


class _History:
    """What the store shows of a movement's time around the placing of its order."""

    def __init__(self, connection: sa.Connection, order: sa.Row[Any]) -> None:
        self._connection, self._order = connection, order

    def made_for(self) -> str | None:
        """The time that the order was for, or None if what it has is no guess."""
        order = self._order
        run = self._connection.execute(_runs.select().where(_runs.c.id == order.run_id)).first()
        if run is None:
            return None
        then = _Booked(run, order.movement_id)
        if then.text is None or order.made_for != then.start.isoformat():
            return None
        earlier, later = self._retimings(since=run.issued_at - _BEFORE_ISSUE)
        seen = self._seen_next(then, changed_at=later[0].made_at if later else None)
        if seen and seen != then.text:
            return seen
        set_to = earlier and (earlier[-1].detail.get("after") or {}).get("time")
        return set_to or then.text

    def _retimings(self, since: datetime) -> tuple[list[sa.Row[Any]], list[sa.Row[Any]]]:
        """What planners did that may have changed the time: before the order, and after it."""
        order = self._order
        query = _audit.select().where(_audit.c.port == order.port, _audit.c.made_at >= since)
        query = query.where((_audit.c.subject == order.movement_id) | (_audit.c.action == "upload"))
        earlier: list[sa.Row[Any]] = []
        later: list[sa.Row[Any]] = []
        for entry in self._connection.execute(query.order_by(_audit.c.id)):
            fields = {*(entry.detail.get("before") or ()), *(entry.detail.get("after") or ())}
            if entry.action == "order":  # the last of these is the one that stands
                earlier, later = earlier + later, []
            elif entry.action == "upload" or "time" in fields:
                later.append(entry)
        return earlier, later

    def _seen_next(self, then: _Booked, changed_at: datetime | None) -> str | None:
        """The time in the run that followed the order, unless a planner changed it in between."""
        order = self._order
        query = _runs.select().where(
            _runs.c.port == order.port,
            _runs.c.id > order.run_id,
            _runs.c.issued_at >= order.made_at.replace(microsecond=0),
        )
        run = self._connection.execute(query.order_by(_runs.c.id).limit(1)).first()
        if run is None:
            return None if changed_at else _due_text(order.due, then)
        if run.issued_at > order.made_at + _STRAIGHT_AFTER:
            return None
        if changed_at and changed_at.replace(microsecond=0) <= run.issued_at:
            return None
        following = _Booked(run, order.movement_id)
        # A release that publishes this field has recorded the order's time itself.
        return None if "made_for" in (following.placed or ()) else following.text


def _due_text(due: datetime, then: _Booked) -> str:
    """The time of an order that no cycle has followed. A day to be confirmed is due at its end."""
    due = due.replace(tzinfo=UTC)
    local = due.astimezone(then.zone)
    if local.time() == time() and due.isoformat() != then.text:
        return (local.date() - timedelta(days=1)).isoformat()
    return due.isoformat()
