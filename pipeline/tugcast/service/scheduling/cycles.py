"""When a port's next cycle is due, running it, and storing its outcome in one transaction."""

import logging
import shutil
import threading
import time
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum, auto
from functools import partial
from typing import Any

from sqlalchemy import Connection, select
from sqlalchemy.exc import SQLAlchemyError

from tugcast.errors import os_cause
from tugcast.service.alerting.lifecycle import Alarm
from tugcast.service.file_watcher import Inputs, Watcher
from tugcast.service.job_calendar import follow_plan
from tugcast.service.logs import log
from tugcast.service.measured_wind.track_records import keep_forecasts
from tugcast.service.measured_wind.watch import WindWatch
from tugcast.service.scheduling.apart import Failed, Limit
from tugcast.service.scheduling.fetches import Fetcher
from tugcast.service.scheduling.messages import Done, Task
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


class _Due(Enum):
    """What a cycle has to redo: only what a change touches, or everything."""

    CHANGE = auto()
    WHOLE = auto()


@dataclass(frozen=True)
class _Held:
    """What the worker's plan stands on: its last cycle, its inputs and the last request."""

    cycle_id: int
    inputs: Inputs
    request: int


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
        self._held: _Held | None = None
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
        inputs = self._look(at_once)
        if may_read := self._may_read_forecasts(inputs):
            self.fetcher.follow(inputs)
            may_read = not self.fetcher.is_awaited
        if not (may_read or (self._held and inputs.lists_settled)):
            return
        inputs = replace(inputs, fetched=self.fetcher.state)
        try:
            self._wind.take_in_files()
            with served.database.read() as connection:
                due = self._due(connection, inputs, may_read)
            if due or served.unstored:
                with leased(served.database, f"cycle {served.id}") as lease:
                    if lease:
                        self._cycle(lease, inputs, may_read)
        except (SQLAlchemyError, OSError) as error:
            why = cause(error) if isinstance(error, SQLAlchemyError) else os_cause(error)
            served.unstored = (
                f"No cycle can be run or stored ({why}). Check the disk and the store."
            )
            raise

    def _look(self, at_once: bool) -> Inputs:
        served, before = self._served, self._served.settings
        inputs = self._watcher.look(before, at_once=at_once)
        if served.port_file in inputs.settled:
            served.reread_settings()
        if served.settings != before:
            inputs = self._watcher.look(served.settings, at_once=at_once)
        return inputs

    def _may_read_forecasts(self, inputs: Inputs) -> bool:
        if inputs.all_settled:
            self._waiting_since_s = 0.0
            return True
        self._waiting_since_s = self._waiting_since_s or time.monotonic()
        return inputs.lists_settled and time.monotonic() >= self._waiting_since_s + _PATIENCE_S

    def _is_scheduled(self, connection: Connection) -> bool:
        """Whether the clock calls for a cycle. The store marks those as `fetched`."""
        every_s = 60 * self._served.settings.service.every_min
        fetching = select(cycles.c.started_at).filter_by(port=self._served.id, fetched=True)
        since_start = fetching.where(cycles.c.id > self._last_before_start)
        last = connection.scalar(since_start.order_by(cycles.c.id.desc()).limit(1))
        if last is None or last > now() + _CLOCKS_DIFFER:
            return True
        return bool(last.timestamp() // every_s < now().timestamp() // every_s)

    def _due(self, connection: Connection, inputs: Inputs, may_read: bool) -> _Due | None:
        """Say what is due. An edit need not wait for a forecast that is still arriving."""
        served, last, held = self._served, self._served.last_cycle(connection), self._held
        self.has_cycled = self.has_cycled or bool(last and last.id > self._last_before_start)
        if last is None:
            return _Due.WHOLE if may_read else None
        is_edited = last.revision != ports.revision(connection, served.id)
        held = held if held and held.cycle_id == last.id else None
        if held and is_edited and held.request != ports.last_run_request(connection, served.id):
            held = None
        if not may_read:
            return _Due.CHANGE if held and is_edited else None
        if last.inputs == inputs.digest:
            self._digest = inputs.digest
        wait = timedelta(seconds=_RETRY_S * 2 ** min(max(self._failures - 1, 0), 10))
        if (
            self._is_scheduled(connection)
            or (last.error and now() > last.finished_at + wait)
            or (not last.error and self._wind.calls_for_cycle(connection))
            or (held and not served.worker.is_running)
        ):
            return _Due.WHOLE
        if not is_edited and self._digest == inputs.digest:
            return None
        is_same_weather = held and held.inputs.weather_digest == inputs.weather_digest
        return _Due.CHANGE if is_same_weather else _Due.WHOLE

    def _cycle(self, lease: Lease, inputs: Inputs, may_read: bool) -> None:
        served, started = self._served, now()
        with served.database.read() as connection:
            if not (due := self._due(connection, inputs, may_read)):  # another server has run it
                served.unstored = None
                return
            revision, latest = ports.revision(connection, served.id), served.latest(connection)
            is_whole, request = due is _Due.WHOLE, ports.last_run_request(connection, served.id)
            is_scheduled = is_whole and self._is_scheduled(connection)
            task = Task(
                served.port_file,
                served.folder,
                latest.document if latest else None,
                load_amendments(connection, served.id),
                inputs.settled if is_whole else inputs.of_lists,
                recheck=self._overtaken < _MOST_OVERTAKEN,
                gathered=self._wind.for_cycle(connection) if is_whole else None,
                keeps_weather=not is_whole,
            )
        if self._held and not may_read:  # what has arrived meanwhile is still to be read
            inputs = self._held.inputs
        self._held = None
        log("cycle started", port=served.id, whole=is_whole)
        limit = Limit(
            60 * served.settings.service.time_limit_min,
            "service.time_limit_min",
            lambda: lease.is_held and not self._stopping.is_set(),
        )
        try:
            outcome = served.worker.work(task, limit, partial(served.show_early, latest))
            row = {"inputs": inputs.digest, "revision": revision, "fetched": is_scheduled}
            cycle_id = self._conclude(lease, outcome, row | {"started_at": started})
        finally:
            served.show_early(latest, None)
        if cycle_id:
            self._digest, self.has_cycled = inputs.digest, True
            self._held = _Held(cycle_id, inputs, request) if isinstance(outcome, Done) else None
        elif outcome is None and not is_whole and lease.is_held and not self._stopping.is_set():
            self._cycle(lease, inputs, may_read)  # the worker must read the weather again

    def _conclude(
        self, lease: Lease, outcome: Done | Failed | None, row: dict[str, Any]
    ) -> int | None:
        """Store a cycle's outcome in one transaction, and give its id unless it was given up."""
        served, started = self._served, row["started_at"]
        if outcome is None:
            self._overtaken += lease.is_held
            log("cycle given up", port=served.id)
            return None
        error = outcome.error if isinstance(outcome, Failed) else None
        stored, passed = None, []
        if isinstance(outcome, Done):
            stored = runs.unpack(0, row["revision"], outcome.document, outcome.details)
        with served.database.write() as connection:
            if not lease.renew(connection):
                return None
            latest = served.latest(connection)
            row = row | {"port": served.id, "error": error, "finished_at": now()}
            added = connection.execute(cycles.insert().values(row).returning(cycles.c.id))
            cycle_id = int(added.scalar_one())
            alarm = Alarm(connection, served.id, served.settings, now())
            if isinstance(outcome, Done) and stored:
                stored = self._store(connection, stored, outcome, started)
                alarm.follow_run(stored.run, outcome.review.findings)
                passed = runs.thin_out(connection, served.id)
            standing = f"The run of {latest.run.issued_at:%a %d %b %H:%M} stands" if latest else ""
            advice = f"{standing or 'There is no run'} until this is put right."
            alarm.set("cycle_failed", error and f"{error} {advice}")
            served.unstored = None
        self._failures = self._failures + 1 if error else 0
        self._overtaken = 0
        if isinstance(outcome, Failed):
            log("cycle failed", logging.ERROR, port=served.id, error=error, where=outcome.trace)
        elif stored:
            served.keep_run(stored)
            seconds = round((now() - started).total_seconds(), 1)
            log("cycle done", port=served.id, run=stored.id, seconds=seconds)
        for folder in passed:
            shutil.rmtree(served.folder / folder, ignore_errors=True)
        return cycle_id

    def _store(
        self, connection: Connection, new: StoredRun, done: Done, started: datetime
    ) -> StoredRun:
        port = self._served.id
        run_id = runs.save(
            connection, port, new.revision, done.folder, done.document, done.details, new.run
        )
        follow_cycle(connection, port, done.review, new.revision, started)
        follow_plan(connection, port, new.run, done.review.findings, now())
        served, forecasts = self._served, done.forecasts
        if forecasts is not None:
            keep_forecasts(connection, port, new.run, new.details, forecasts, served.settings)
        elif served.forecasts:
            forecasts = served.forecasts[1]
        served.forecasts = run_id, forecasts or {}  # before anyone can see the run
        return replace(new, id=run_id)
