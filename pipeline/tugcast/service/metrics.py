"""Prometheus metrics. Those of a port are read from the store, so they survive a restart."""

from collections.abc import Iterator, Sequence
from typing import get_args

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import Connection, func, select

from tugcast.planning.results import CautionKind, Status
from tugcast.port.settings.service import AlertKind
from tugcast.service.readiness import why_unready
from tugcast.service.served_port import ServedPort
from tugcast.service.store.tables import alerts, outbox

_GAUGES = {
    "ready": ("1 if the run and forecasts are fresh, the list is whole and alerts get out", []),
    "last_success_timestamp_seconds": ("When the latest run was made", []),
    "last_cycle_failed": ("1 if the last cycle failed", []),
    "last_cycle_duration_seconds": ("How long the last cycle took", []),
    "forecast_issued_timestamp_seconds": ("The newest forecast run in use", ["quantity"]),
    "movements": ("Movements within the forecast", ["status"]),
    "cautions": ("Movements with a caution", ["kind"]),
    "open_alerts": ("Alerts that are open", ["kind"]),
    "outbox_messages": ("Messages waiting to be sent", []),
}


class Metrics(Collector):
    """The service's Prometheus metrics: its requests, and the state of each port."""

    def __init__(self, served_ports: Sequence[ServedPort]) -> None:
        self._served_ports, self.registry = served_ports, CollectorRegistry(auto_describe=False)
        self._requests = Histogram(
            "tugcast_http_request_duration_seconds",
            "Time to answer a request",
            ["route", "status"],
            buckets=(0.025, 0.1, 0.25, 1, 5),
            registry=self.registry,
        )
        ProcessCollector(registry=self.registry)
        self.registry.register(self)

    def count_request(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, f"{status // 100}xx").observe(seconds)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        gauges = {
            name: GaugeMetricFamily(f"tugcast_{name}", about, labels=["port", *labels])
            for name, (about, labels) in _GAUGES.items()
        }
        for served in self._served_ports:
            with served.database.read() as connection:
                for name, labels, value in _of_port(connection, served):
                    gauges[name].add_metric([served.id, *labels], value)
        yield from gauges.values()


def _of_port(connection: Connection, served: ServedPort) -> Iterator[tuple[str, list[str], float]]:
    standing = served.standing(connection)
    yield "ready", [], not why_unready(connection, served, standing)
    yield "last_cycle_failed", [], standing.error is not None
    if cycle := standing.last_cycle:
        took = cycle.finished_at - cycle.started_at
        yield "last_cycle_duration_seconds", [], took.total_seconds()
    if run := standing.latest and standing.latest.run:
        yield "last_success_timestamp_seconds", [], run.created_at.timestamp()
        issued = sorted((f.quantity, f.issued_at.timestamp()) for f in run.forecasts if f.issued_at)
        for quantity, time_s in dict(issued).items():
            yield "forecast_issued_timestamp_seconds", [quantity], time_s
        statuses = [
            movement.status for movement in run.all_movements if not movement.is_outside_horizon
        ]
        for status in Status:
            yield "movements", [status], statuses.count(status)
        cautions = [caution.kind for each in run.by_id.values() for caution in each.cautions]
        for caution in get_args(CautionKind):
            yield "cautions", [caution], cautions.count(caution)
    kinds = connection.scalars(
        select(alerts.c.kind).filter_by(port=served.id, closed_at=None)
    ).all()
    for kind in get_args(AlertKind):
        yield "open_alerts", [kind], kinds.count(kind)
    waiting = select(func.count()).where(outbox.c.port == served.id, outbox.c.next_at.is_not(None))
    yield "outbox_messages", [], connection.scalar(waiting) or 0
