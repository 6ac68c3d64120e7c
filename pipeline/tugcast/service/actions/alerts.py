"""Reading and acknowledging alerts."""

from collections.abc import Sequence
from typing import Any, get_args

from sqlalchemy import Connection, Row, Select, case

from tugcast.port.settings.service import AlertKind
from tugcast.service.alerting.wording import LABELS
from tugcast.service.orders.following import catch_up
from tugcast.service.refusals import not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now
from tugcast.service.store.ports import note
from tugcast.service.store.tables import alerts
from tugcast.service.versions import Seen, StaleError, is_stale, version_of

_GRAVITY = case({kind: n for n, kind in enumerate(get_args(AlertKind))}, value=alerts.c.kind)


def open_alerts(port: str) -> Select[Any]:
    """A query for a port's open alerts: gravest first, then soonest."""
    query = alerts.select().filter_by(port=port, closed_at=None)
    return query.order_by(_GRAVITY, alerts.c.time.nulls_first(), alerts.c.id)


def version_of_alerts(rows: Sequence[Row[Any]]) -> str:
    """Give the version of some alerts. It changes with news, and not with each run's figures."""
    news = [(row.id, row.kind, row.level, sorted(row.facts or ()), row.time) for row in rows]
    return version_of(sorted(news))


def acknowledge(
    served: ServedPort, who: str, alert_ids: Sequence[int], seen: Seen = None, text: str = ""
) -> list[Row[Any]]:
    """Mark some alerts as seen, all or none, which stops their reminders until they worsen.

    A note, `text`, is kept once, even if someone else has just acknowledged them.
    """
    with served.database.write() as connection:
        rows = [find_alert(connection, served, number) for number in dict.fromkeys(alert_ids)]
        if is_stale(version := version_of_alerts(rows), seen):
            news = [f"{LABELS[row.kind]}. {row.message}" for row in rows]
            raise StaleError("The alert", version, news=news)
        catch_up(connection, served, {row.movement_id for row in rows if row.movement_id})
        for row in rows:
            if row.acknowledged_at is None:
                marks = {"acknowledged_by": who, "acknowledged_at": now()}
                connection.execute(alerts.update().filter_by(id=row.id).values(marks))
            said = {"note": text} if text and row is rows[0] else {}
            if row.acknowledged_at is None or said:
                said["message"] = row.message
                note(connection, served.id, who, "acknowledge", row.id, row.movement_id, **said)
        return [find_alert(connection, served, row.id) for row in rows]


def find_alert(connection: Connection, served: ServedPort, alert_id: int) -> Row[Any]:
    """One of a port's alerts. An unknown number is refused."""
    if row := connection.execute(alerts.select().filter_by(port=served.id, id=alert_id)).first():
        return row
    raise not_found(f"alert {alert_id}")
