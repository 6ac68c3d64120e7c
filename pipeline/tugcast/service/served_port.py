"""One port that is being served: its files as they now stand, and its latest run."""

import os
import threading
import time
from bisect import bisect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Row

from tugcast.errors import InputError
from tugcast.metocean.forecast import Forecast
from tugcast.planning.results import Run
from tugcast.port.bookings.amendments import Amendments
from tugcast.port.loading import Port, PortFiles, port_id, read_port_files, read_settings
from tugcast.port.settings.port_file import PortSettings
from tugcast.publish.record.chart_data import Details
from tugcast.service.file_watcher import Marks, list_paths, marks_of
from tugcast.service.refusals import RefusedError, conflict, not_found
from tugcast.service.scheduling.apart import Failed
from tugcast.service.scheduling.messages import Early, Question
from tugcast.service.scheduling.worker import Worker
from tugcast.service.store import ports, runs
from tugcast.service.store.amendments import load_amendments, missing_from_list
from tugcast.service.store.database import Database, now
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import cycles
from tugcast.wording import counted

_Answer = TypeVar("_Answer")
_RUNS_IN_MEMORY = 4
# How long a request waits for the run that takes up a change just made.
PATIENCE_S = 20.0


@dataclass(frozen=True)
class Standing:
    """How far the latest run can be trusted. `stale` has each reason that it cannot."""

    latest: StoredRun | None
    last_cycle: Row[Any] | None
    stale: list[str]
    is_behind: bool
    unstored: str | None = None
    missing: int = 0

    @property
    def cut_short(self) -> str | None:
        """What to say while the list lacks `missing` movements, and looks cut short."""
        lost = counted(self.missing, "movement")
        return (
            f"The list of bookings looks cut short: it has lost {lost}." if self.missing else None
        )

    @property
    def error(self) -> str | None:
        """Why the last cycle failed, even if the store could not take that down."""
        return self.unstored or (self.last_cycle.error if self.last_cycle else None)


class ServedPort:
    """One port that is being served: its files, its store and its latest runs.

    `settings` are the last that could be read, so that a slip in them can still be reported.
    """

    def __init__(self, port_file: Path, folder: Path, database: Database) -> None:
        self.port_file, self.database = port_file, database
        self.settings = read_settings(port_file)
        self.id = port_id(self.settings)
        self.folder = folder / self.id
        self.worker = Worker()
        # The last run that this server made, and the forecasts that it was worked from.
        self.forecasts: tuple[int, Mapping[str, Forecast]] | None = None
        self._early: tuple[StoredRun, list[str]] | None = None
        # Why the last cycle left nothing in the store, not even its failure.
        self.unstored: str | None = None
        # By anemometer, what could not be read of its files.
        self.unread_wind: dict[str, list[str]] = {}
        with database.write() as connection:
            self.uid = ports.enrol(connection, self.id)
        self._settings_marks: Marks = {}
        self._files: tuple[Marks, PortFiles] | None = None
        self._joined: tuple[object, Port] | None = None
        self._reading, self._joining, self._loading = (threading.Lock() for _ in range(3))
        self._last_cycle = (
            cycles.select().filter_by(port=self.id).order_by(cycles.c.id.desc()).limit(1)
        )
        self._runs: dict[int, StoredRun | None] = {}

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.port.timezone)

    def plain(self, message: str) -> str:
        """A message with the port's files under their own names, not the server's paths."""
        folder = self.port_file.parent
        return message.replace(f"{folder}{os.sep}", "") if folder.name else message

    def reread_settings(self) -> None:
        """Read the port file again. Call it once that has settled: half of one may be valid."""
        if (marks := marks_of([self.port_file])) != self._settings_marks:
            self._settings_marks = marks
            with suppress(InputError):  # the cycle meets the same fault, and raises the alert
                self.settings = read_settings(self.port_file)

    def files(self) -> PortFiles:
        with self._reading:
            marks = marks_of(list_paths(self.port_file, self.settings))
            if self._files is None or self._files[0] != marks:
                try:
                    self._files = marks, read_port_files(self.port_file)
                except InputError as error:
                    raise conflict(f"The port's files cannot be read. {error}") from None
            return self._files[1]

    def port_with(self, connection: Connection, amendments: Amendments) -> Port:
        latest = self.latest(connection)
        return self.files().join(now(), latest.run.booked_times_s() if latest else None, amendments)

    def port(self, connection: Connection) -> Port:
        """The port with every change so far, whether or not a cycle has taken it up."""
        files = self.files()
        key = files.files, ports.revision(connection, self.id), runs.latest_id(connection, self.id)
        with self._joining:  # so that twenty readers do not each join it
            if (joined := self._joined) is None or joined[0] != key:
                port = self.port_with(connection, load_amendments(connection, self.id))
                joined = self._joined = key, port
        return joined[1]

    def latest(self, connection: Connection) -> StoredRun | None:
        run_id = runs.latest_id(connection, self.id)
        return self._stored(connection, run_id) if run_id else None

    def run(self, run_id: int | None = None) -> StoredRun:
        """A stored run, by default the latest."""
        wanted = run_id or self.database.glance(lambda each: runs.latest_id(each, self.id))
        if wanted and (stored := self._runs.get(wanted)):
            return stored
        with self.database.read() as connection:
            stored = self._stored(connection, run_id) if run_id else self.latest(connection)
        if stored:
            return stored
        if run_id:
            raise not_found(f"run {run_id} for this port; it may have expired")
        raise RefusedError(
            "No run has finished yet. Try again shortly, or see the alerts.",
            status=HTTPStatus.NOT_FOUND,
        )

    def run_with_forecasts(self) -> tuple[StoredRun, Mapping[str, Forecast]]:
        """Give the latest run and its forecasts, which only the server that made it has."""
        latest, (made_for, forecasts) = self.run(), self.forecasts or (0, None)
        if forecasts is None or made_for < latest.id:
            raise conflict(
                "This server has not read the latest run's forecast. Try again after its next "
                "cycle."
            )
        return latest, forecasts

    def ask(self, question: Question[_Answer]) -> _Answer:
        """Put a question to the plan of the latest run."""
        answer = self.worker.ask(question)
        if answer is None:
            raise conflict("The plan is being worked again. Try again after the next cycle.")
        if isinstance(answer, Failed):
            raise RuntimeError(answer.trace)
        return answer

    def await_run(self) -> None:
        """Wait a little for the run that holds the last change."""
        end_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < end_s:
            with self.database.read() as connection:
                standing = self.standing(connection)
            if standing.error or not standing.is_behind:
                return
            time.sleep(0.2)

    def show_early(self, latest: StoredRun | None, early: Early | None) -> None:
        """Show the answers that come ahead of the run after `latest`, or withdraw them."""
        if latest and early:
            self._early = latest.with_answers(early.movements, early.details), [*early.movements]
        else:
            self._early = None

    def early_answers(self, latest: StoredRun) -> tuple[StoredRun, list[str]]:
        """Give the `latest` run with any newer answers in it, and the movements that have them."""
        early = self._early
        return early if early and early[0].id == latest.id else (latest, [])

    def _stored(self, connection: Connection, run_id: int) -> StoredRun | None:
        """A run, read on the caller's connection: waiting for another could use up the pool."""
        if run_id in (known := self._runs):
            return known[run_id]
        with self._loading:  # so that twenty readers do not each unpack a new run
            if run_id not in (known := self._runs):
                if run_id > (runs.latest_id(connection, self.id) or 0):
                    return None
                known = self._keep(run_id, runs.load(connection, self.id, run_id))
            return known[run_id]

    def keep_run(self, stored: StoredRun) -> None:
        """Keep in memory a run that has just been stored, so that it is not unpacked again."""
        with self._loading:
            self._keep(stored.id, stored)

    def _keep(self, run_id: int, stored: StoredRun | None) -> dict[int, StoredRun | None]:
        """Add a run to those in memory.

        The newest stays, and the dictionary is replaced whole, so reading it needs no lock.
        """
        newest = max(self._runs, default=None)
        recent = list(self._runs)[2 - _RUNS_IN_MEMORY :]
        kept = {key: run for key, run in self._runs.items() if key == newest or key in recent}
        self._runs = kept | {run_id: stored}
        return self._runs

    def last_cycle(self, connection: Connection) -> Row[Any] | None:
        return connection.execute(self._last_cycle).first()

    def standing(self, connection: Connection) -> Standing:
        latest = self.latest(connection)
        stale = self.why_stale(latest) if latest else ["There is no run yet."]
        # Without its cause, which may name the database's address: /readyz asks for no token.
        stale += ["No new run can be stored."] if self.unstored else []
        is_behind = bool(latest and latest.revision < ports.revision(connection, self.id))
        last_cycle, missing = self.last_cycle(connection), missing_from_list(connection, self.id)
        return Standing(latest, last_cycle, stale, is_behind, self.unstored, missing)

    def why_stale(self, stored: StoredRun) -> list[str]:
        return staleness(stored.run, self.settings, now()) or list(_run_out(stored.details, now()))


def _run_out(details: Details, at: datetime) -> Iterator[str]:
    """A reason for each forecast that holds nothing ahead: a short one ends before it is old."""
    first = bisect(details.hours, at - timedelta(hours=1))
    for basin in details.basins:
        for quantity, values in (("wind", basin.wind_kn), ("current", basin.current_kn)):
            if all(value is None for value in values[first:]):
                yield f"The {quantity} forecast holds nothing ahead for {basin.name}."


def staleness(run: Run, settings: PortSettings, at: datetime) -> list[str]:
    """Why a run is out of date. A quantity is stale when none of its sources is up to date."""
    reasons = []
    if (at - run.issued_at).total_seconds() > settings.service.stale_after_s:
        reasons.append(f"No run has finished since {run.issued_at:%a %d %b %H:%M}.")
    wanted = {"wind"} | {name for entry in settings.forecast for name in entry.provides}
    if all(basin.still_water for basin in settings.basin):
        wanted.discard("current")
    for quantity in sorted(wanted, reverse=True):
        used = [each for each in run.forecasts if each.quantity == quantity]
        if not used:
            reasons.append(f"No {quantity} forecast could be read.")
        elif all(each.overdue_at and each.overdue_at < at for each in used):
            newest = max(each.issued_at for each in used if each.issued_at)
            reasons.append(f"The newest {quantity} forecast dates from {newest:%a %d %b %H:%M}.")
    return reasons
