"""Reading and acknowledging alerts."""

from typing import Any, get_args

from sqlalchemy import Connection, Row, Select, case

from tugcast.port.settings.service import AlertKind
from tugcast.service.refusals import not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now
from tugcast.service.store.ports import note
from tugcast.service.store.tables import alerts

_GRAVITY = case({kind: n for n, kind in enumerate(get_args(AlertKind))}, value=alerts.c.kind)


def open_alerts(port: str) -> Select[Any]:
    """A query for a port's open alerts: gravest first, then soonest."""
    query = alerts.select().filter_by(port=port, closed_at=None)
    return query.order_by(_GRAVITY, alerts.c.time.nulls_first(), alerts.c.id)


def acknowledge(served: ServedPort, who: str, alert_id: int) -> Row[Any]:
    """Mark an alert as seen, which stops its reminders until it worsens."""
    with served.database.write() as connection:
        if _find(connection, served, alert_id).acknowledged_at is None:
            seen = {"acknowledged_by": who, "acknowledged_at": now()}
            connection.execute(alerts.update().filter_by(id=alert_id).values(seen))
            note(
                connection,
                served.id,
                who,
                "acknowledge",
                alert_id,
                message=_find(connection, served, alert_id).message,
            )
        return _find(connection, served, alert_id)


def _find(connection: Connection, served: ServedPort, alert_id: int) -> Row[Any]:
    if row := connection.execute(alerts.select().filter_by(port=served.id, id=alert_id)).first():
        return row
    raise not_found(f"alert {alert_id}")
