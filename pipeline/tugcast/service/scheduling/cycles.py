"""When a port's next cycle is due, running it, and storing its outcome in one transaction."""

import logging
import threading
import time
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import Connection, select
from sqlalchemy.exc import SQLAlchemyError

from tugcast.errors import os_cause
from tugcast.service.alerting.lifecycle import Alarm
from tugcast.service.file_watcher import Inputs, Watcher
from tugcast.service.job_calendar import follow_plan
from tugcast.service.logs import log
from tugcast.service.measured_wind.track_records import keep_forecasts
from tugcast.service.measured_wind.watch import WindWatch
from tugcast.service.scheduling.fetches import Fetcher
from tugcast.service.scheduling.worker import Done, Failed, Task, work_apart
from tugcast.service.served_port import ServedPort
from tugcast.service.store import ports, runs
from tugcast.service.store.amendments import follow_cycle, load_amendments
from tugcast.service.store.database import cause, now
from tugcast.service.store.leases import Lease, leased
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import cycles

# A model may write one file for an hour. After this long, the cycle goes ahead without it.
_PATIENCE_S = 300
_MOST_OVERTAKEN = 3
_RETRY_S = 60
# A cycle that is further in the future was run before the clock was set back.
_CLOCKS_DIFFER = timedelta(minutes=5)


class Cycler:
    """Runs one port's cycles when they are due.

    What is due is read from the store, so missed cycles and a second server add no cycles.
    """

    def __init__(self, served: ServedPort, stopping: threading.Event) -> None:
        self._served, self._stopping, self._watcher = served, stopping, Watcher(served.port_file)
        self._started_s, self._waiting_since_s = time.monotonic(), 0.0
        self._overtaken = self._failures = 0
        self.fetcher, self._wind = Fetcher(served, stopping), WindWatch(served)
        # The files as they last stood for a cycle. Another machine's copies have other times.
        self._digest = ""
        with served.database.read() as connection:
            last = served.last_cycle(connection)
        self._last_before_start = last.id if last else 0
        self.has_cycled = False

    @property
    def is_overdue(self) -> bool:
        """Whether the first cycle should have ended by now."""
        limit_s = 60 * self._served.settings.service.time_limit_min + _PATIENCE_S
        return time.monotonic() > self._started_s + limit_s

    def tend(self, *, at_once: bool = False) -> None:
        """Run a cycle if one is due. With `at_once`, the files are known to be whole."""
        served = self._served
        if (inputs := self._settled_inputs(at_once)) is None:
            return
        self.fetcher.follow(inputs)
        if self.fetcher.is_awaited:
            return
        inputs = replace(inputs, fetched=self.fetcher.state)
        try:
            self._wind.take_in_files()
            with served.database.read() as connection:
                is_due = self._is_due(connection, inputs)
            if is_due or served.unstored:
                with leased(served.database, f"cycle {served.id}") as lease:
                    if lease:
                        self._cycle(lease, inputs)
        except (SQLAlchemyError, OSError) as error:
            why = cause(error) if isinstance(error, SQLAlchemyError) else os_cause(error)
            served.unstored = (
                f"No cycle can be run or stored ({why}). Check the disk and the store."
            )
            raise

    def _settled_inputs(self, at_once: bool) -> Inputs | None:
        served, before = self._served, self._served.settings
        inputs = self._watcher.look(before, at_once=at_once)
        if served.port_file in inputs.settled:
            served.reread_settings()
        if served.settings != before:
            inputs = self._watcher.look(served.settings, at_once=at_once)
        if inputs.all_settled:
            self._waiting_since_s = 0.0
            return inputs
        self._waiting_since_s = self._waiting_since_s or time.monotonic()
        has_waited = time.monotonic() >= self._waiting_since_s + _PATIENCE_S
        return inputs if inputs.lists_settled and has_waited else None

    def _is_scheduled(self, connection: Connection) -> bool:
        """Whether the clock calls for a cycle. The store marks those as `fetched`."""
        every_s = 60 * self._served.settings.service.every_min
        fetching = select(cycles.c.started_at).filter_by(port=self._served.id, fetched=True)
        since_start = fetching.where(cycles.c.id > self._last_before_start)
        last = connection.scalar(since_start.order_by(cycles.c.id.desc()).limit(1))
        if last is None or last > now() + _CLOCKS_DIFFER:
            return True
        return bool(last.timestamp() // every_s < now().timestamp() // every_s)

    def _is_due(self, connection: Connection, inputs: Inputs) -> bool:
        last = self._served.last_cycle(connection)
        self.has_cycled = self.has_cycled or bool(last and last.id > self._last_before_start)
        if last is None or self._is_scheduled(connection):
            return True
        if last.inputs == inputs.digest:
            self._digest = inputs.digest
        wait = timedelta(seconds=_RETRY_S * 2 ** min(max(self._failures - 1, 0), 10))
        return bool(
            self._digest != inputs.digest
            or last.revision != ports.revision(connection, self._served.id)
            or (last.error and now() > last.finished_at + wait)
            or (not last.error and self._wind.calls_for_cycle(connection))
        )

    def _cycle(self, lease: Lease, inputs: Inputs) -> None:
        served, started = self._served, now()
        with served.database.read() as connection:
            if not self._is_due(connection, inputs):  # another server has just run it
                served.unstored = None
                return
            revision, latest = ports.revision(connection, served.id), served.latest(connection)
            is_scheduled = self._is_scheduled(connection)
            task = Task(
                served.port_file,
                served.folder,
                latest.document if latest else None,
                load_amendments(connection, served.id),
                inputs.settled,
                recheck=self._overtaken < _MOST_OVERTAKEN,
                gathered=self._wind.for_cycle(connection),
            )
        log("cycle started", port=served.id)
        limit_s = 60 * served.settings.service.time_limit_min
        outcome = work_apart(task, limit_s, lambda: lease.is_held and not self._stopping.is_set())
        if outcome is None:
            self._overtaken += lease.is_held
            log("cycle given up", port=served.id)
            return
        error = outcome.error if isinstance(outcome, Failed) else None
        stored = None
        if isinstance(outcome, Done):
            stored = runs.unpack(0, revision, outcome.document, outcome.details)
        with served.database.write() as connection:
            if not lease.renew(connection):
                return
            row = {"port": served.id, "inputs": inputs.digest, "revision": revision, "error": error}
            times = {"started_at": started, "finished_at": now(), "fetched": is_scheduled}
            connection.execute(cycles.insert().values(row | times))
            alarm = Alarm(connection, served.id, served.settings, now())
            if isinstance(outcome, Done) and stored:
                stored = self._store(connection, stored, outcome, started)
                alarm.follow_run(stored.run, outcome.review.findings)
            standing = f"The run of {latest.run.issued_at:%a %d %b %H:%M} stands" if latest else ""
            advice = f"{standing or 'There is no run'} until this is put right."
            alarm.set("cycle_failed", error and f"{error} {advice}")
            served.unstored = None
        self._failures = self._failures + 1 if error else 0
        self._overtaken = 0
        self._digest, self.has_cycled = inputs.digest, True
        if isinstance(outcome, Failed):
            log("cycle failed", logging.ERROR, port=served.id, error=error, where=outcome.trace)
        elif stored:
            served.keep_run(stored)
            seconds = round((now() - started).total_seconds(), 1)
            log("cycle done", port=served.id, run=stored.id, seconds=seconds)

    def _store(
        self, connection: Connection, new: StoredRun, done: Done, started: datetime
    ) -> StoredRun:
        port = self._served.id
        run_id = runs.save(
            connection, port, new.revision, done.folder, done.document, done.details, new.run
        )
        follow_cycle(connection, port, done.review, new.revision, started)
        follow_plan(connection, port, new.run, done.review.findings, now())
        keep_forecasts(
            connection,
            port,
            new.run,
            new.details,
            done.plan.weather.forecasts,
            self._served.settings,
        )
        self._served.plan = run_id, done.plan  # before anyone can see the run
        return replace(new, id=run_id)
