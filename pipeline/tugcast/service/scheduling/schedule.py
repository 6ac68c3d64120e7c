"""The service's jobs. Each looks at the store for what is due, so none needs to remember."""

import logging
import shutil
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, timedelta
from functools import partial

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from sqlalchemy.exc import SQLAlchemyError

from tugcast.service.alerting.delivery import deliver, due_destinations, failing
from tugcast.service.alerting.lifecycle import Alarm
from tugcast.service.alerting.store_outage import StoreOutage
from tugcast.service.daily import issue_report, may_report
from tugcast.service.logs import log
from tugcast.service.orders.watch import watch_orders
from tugcast.service.scheduling.cycles import Cycler
from tugcast.service.scheduling.lanes import Lanes
from tugcast.service.served_port import ServedPort
from tugcast.service.store import runs, wind_record
from tugcast.service.store.database import cause, now

_TICK_S = 1
_LONGEST_REST_S = 30
# A message that is cut off when the service stops goes again after the restart.
_LAST_SENDS_S = 10
# A cycle is given up at once, unless it is waiting to be stored.
_LAST_CYCLE_S = 60
_RUN_FOLDERS = "[12]???????T??????Z*"


class Schedule:
    """The background jobs of every port: fetches, cycles, reminders, delivery and expiry."""

    def __init__(self, served_ports: Sequence[ServedPort]) -> None:
        self.stopping = threading.Event()
        self.cyclers = {served.id: Cycler(served, self.stopping) for served in served_ports}
        self._rests_s: dict[tuple[str, str], float] = {}
        self._served_ports, self._cycling, self._sending = served_ports, Lanes(), Lanes()
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(6 * len(served_ports))},
            job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None},
        )
        for served in served_ports:
            jobs: dict[str, tuple[Callable[[], None], int]] = {
                "fetch": (self.cyclers[served.id].fetcher.tend, _TICK_S),
                "watch": (partial(watch, served, self.cyclers[served.id]), _TICK_S),
                "delivery": (partial(self._start_deliveries, served), _TICK_S),
                "blackout": (StoreOutage(served).tend, _TICK_S),
                "expiry": (partial(expire, served), 3600),
            }
            for name, (job, every_s) in jobs.items():
                self._scheduler.add_job(
                    self._guarded,
                    "interval",
                    ((served.id, name), job),
                    seconds=every_s,
                    next_run_time=now(),
                )

    def start(self) -> None:
        self._scheduler.start()
        for served in self._served_ports:
            self._cycling.start(served.id, partial(self._keep_cycling, served))

    def _keep_cycling(self, served: ServedPort) -> None:
        """Look for a cycle that is due every second, and at once after a change."""
        changed = served.database.changes[served.id]
        while not self.stopping.is_set():
            changed.clear()
            self._guarded((served.id, "cycle"), self.cyclers[served.id].tend)
            changed.wait(0 if self.stopping.is_set() else _TICK_S)

    def stop(self) -> None:
        self.stopping.set()
        for served in self._served_ports:
            served.database.changes[served.id].set()
        self._scheduler.shutdown()
        self._cycling.wait(_LAST_CYCLE_S)
        for served in self._served_ports:
            served.worker.stop()
        self._sending.wait(_LAST_SENDS_S)

    def _start_deliveries(self, served: ServedPort) -> None:
        for name in due_destinations(served):
            key = served.id, f"delivery to {name}"
            job = partial(deliver, served, name, lambda: not self.stopping.is_set())
            self._sending.start(key, partial(self._guarded, key, job))

    def _guarded(self, key: tuple[str, str], job: Callable[[], None]) -> None:
        try:
            job()
        except Exception as error:  # noqa: BLE001
            in_store = isinstance(error, SQLAlchemyError)
            why = cause(error) if isinstance(error, SQLAlchemyError) else type(error).__name__
            log("job failed", logging.ERROR, trace=not in_store, port=key[0], job=key[1], error=why)
            self._rests_s[key] = min(2 * self._rests_s.get(key, 0.5), _LONGEST_REST_S)
            self.stopping.wait(self._rests_s[key])
        else:
            self._rests_s.pop(key, None)


def watch(served: ServedPort, cycler: Cycler) -> None:
    """Do what time alone brings about: stale and delivery alerts, reminders, the daily order.

    It writes to the store only if there is something to write.
    """
    watch_orders(served)
    # A restart after a long stop is given one cycle, or its time limit, to catch up.
    is_settled = cycler.has_cycled or cycler.is_overdue
    with served.database.read() as connection:
        standing = served.standing(connection)
        alarm, latest = Alarm(connection, served.id, served.settings, now()), standing.latest
        wanted = {"delivery": failing(connection, served)}
        if is_settled and not standing.unstored and (latest or not standing.last_cycle):
            advice = "The figures shown may be out of date. Check that forecasts still arrive."
            wanted["stale"] = " ".join([*standing.stale, advice]) if standing.stale else None
        said = {row.kind: row.message for row in alarm.open_alerts()}
        if "stale" not in said and alarm.has_just_lost_forecast():
            wanted.pop("stale", None)
        changed = {kind: text for kind, text in wanted.items() if said.get(kind) != text}
        reporting = is_settled and latest and may_report(connection, served, latest, alarm.now)
        if not (changed or reporting or (is_settled and alarm.reminders())):
            return
    with served.database.write() as connection:
        alarm = replace(alarm, connection=connection)
        for kind, text in changed.items():
            alarm.set(kind, text)
        if is_settled:
            alarm.remind()
    if reporting and latest:
        issue_report(served, latest, alarm.now)


def expire(served: ServedPort) -> None:
    """Delete a port's old runs and records, from the store and from its folder."""
    keep = timedelta(days=served.settings.service.keep_runs_days)
    with served.database.write() as connection:
        kept = runs.expire(connection, served.id, now() - keep, now())
        wind_record.expire(connection, served.id, now())
    # A folder that is younger may belong to a cycle that is still to be stored.
    before_s = time.time() - max(keep.total_seconds(), 60 * served.settings.service.time_limit_min)
    for folder in served.folder.glob(_RUN_FOLDERS):
        if folder.name not in kept and folder.stat().st_mtime < before_s:
            shutil.rmtree(folder, ignore_errors=True)
