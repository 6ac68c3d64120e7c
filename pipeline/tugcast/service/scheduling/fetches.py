"""Fetching a port's forecasts beside its cycles, so that no provider can hold one up."""

import logging
import threading
import time
from dataclasses import dataclass
from functools import partial

from tugcast.planning.forecast_sources import ForecastSources, PortFile
from tugcast.service.file_watcher import Inputs, Marks, list_paths
from tugcast.service.logs import log
from tugcast.service.scheduling.apart import Failed, call_apart, own_fault
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now

# How long a cycle waits for a fetch when it would otherwise have nothing to read.
_PATIENCE_S = 300
# A fetch ends itself at its time limit. One that has not done so this much later is killed.
_GRACE_S = 30


@dataclass(frozen=True)
class _Round:
    """One turn at all of a port's providers. Another is due when any of these changes.

    `slot` counts periods of `every_min`. The port's own `files` decide which fallbacks are needed.
    """

    slot: int
    port: PortFile
    files: Marks


class Fetcher:
    """Asks one port's providers for new runs, each in a process of its own.

    A cycle reads only what is stored, with the record of how each last fetch went. `state`
    changes with those, and so tells when a cycle should follow.
    """

    def __init__(self, served: ServedPort, stopping: threading.Event) -> None:
        self._served, self._stopping = served, stopping
        self._due: _Round | None = None
        self._done: _Round | None = None
        self._due_since_s = 0.0
        self.state = ""

    def follow(self, inputs: Inputs) -> None:
        """Take note of the time and the port's settled files, which may make a round due."""
        port = PortFile(self._served.port_file, self._served.settings)
        due = None
        if any(entry.provider for entry in port.settings.forecast):
            lists = list_paths(*port)
            files = {path: mark for path, mark in inputs.settled.items() if path not in lists}
            slot = int(now().timestamp() // (60 * port.settings.service.every_min))
            due = _Round(slot, port, files)
            self.state = self.state or self._sources(due).fetched_state()
        if self._due == self._done:
            self._due_since_s = time.monotonic()
        self._due = due

    @property
    def is_awaited(self) -> bool:
        """Whether a cycle should wait, because it would find nothing and a fetch may bring it."""
        due = self._due
        if due is None or due == self._done:
            return False
        patience_s = min(_PATIENCE_S, 30 * due.port.settings.service.time_limit_min)
        is_patient = time.monotonic() < self._due_since_s + patience_s
        return is_patient and self._sources(due).awaits_a_fetch()

    def tend(self) -> None:
        """Fetch from each provider in turn, if a round is due."""
        if (due := self._due) is None or due == self._done:
            return
        for number, source in self._sources(due).provider_sources.items():
            outcome = call_apart(
                partial(_fetch, self._sources(due), number),
                60 * source.time_limit_min + _GRACE_S,
                lambda: not self._stopping.is_set(),
                "its time_limit_min",
            )
            if outcome is None:
                return
            trace = None
            if isinstance(outcome, Failed):
                trace, outcome = outcome.trace, [f"{source.name} was not fetched. {outcome.error}"]
                self._sources(due).note_fetch(number, outcome)
            for problem in outcome:
                log(
                    "fetch failed",
                    logging.WARNING,
                    port=self._served.id,
                    error=problem,
                    where=trace,
                )
            self.state = self._sources(due).fetched_state()
        self._done = due

    def _sources(self, due: _Round) -> ForecastSources:
        return ForecastSources(due.port, now().timestamp(), self._served.folder, due.files)


def _fetch(sources: ForecastSources, number: int) -> list[str] | Failed:
    """Fetch one source, and return its problems."""
    try:
        return list(sources.fetch_one(number)["problems"])
    except Exception as error:  # noqa: BLE001
        return own_fault(error)
