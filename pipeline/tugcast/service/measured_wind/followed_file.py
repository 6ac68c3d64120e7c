"""Keeping the store up with one of an anemometer's files."""

from itertools import islice
from pathlib import Path

import numpy as np

from tugcast.errors import InputError
from tugcast.metocean.measured.log_file import LogFile, Stretch
from tugcast.metocean.measured.readings import Readings
from tugcast.planning.anemometers import hints_of, problems_of
from tugcast.port.settings.anemometers import Anemometer
from tugcast.service.served_port import ServedPort
from tugcast.service.store import wind_record
from tugcast.service.store.database import now

# About a second's work, so that a long file holds up no cycle. Its newest readings come first.
_BLOCKS_AT_A_LOOK = 3


class FollowedFile:
    """One file of an anemometer's, and the `problems` that it had when it was last read."""

    def __init__(self, served: ServedPort, entry: Anemometer, path: Path) -> None:
        self._served, self._name = served, entry.name
        self._log = LogFile(path, hints_of(entry, served.settings))
        self.problems: list[str] = []
        self._mark: object = object()
        self._stored: list[Stretch] = []
        self._stored_to_s = -np.inf

    def take_in(self, mark: object) -> None:
        """Store what is new, given the file's mark. What is dated ahead waits for its time."""
        log, at_s = self._log, now().timestamp()
        if mark != self._mark or not log.is_all_read:
            try:
                if mark != self._mark:
                    self._mark = mark
                    log.look()
                list(islice(log.read_on(), _BLOCKS_AT_A_LOOK))
                self.problems = problems_of(log, self._served.settings, at_s)
            except InputError as error:
                self.problems = [str(error)]
        if len(new := self._unstored(at_s)):
            with self._served.database.write() as connection:
                wind_record.save_readings(connection, self._served.id, self._name, new)
        self._stored, self._stored_to_s = log.stretches, at_s

    def _unstored(self, at_s: float) -> Readings:
        """The readings up to a time that have changed, or have come due, since the last look."""
        present, stored = set(self._log.stretches), set(self._stored)
        replaced = Readings.joined(each.readings for each in self._stored if each not in present)
        known = replaced.between(-np.inf, self._stored_to_s)
        oldest_s, parts = at_s - wind_record.KEPT_FOR.total_seconds(), []
        for stretch in self._log.stretches:
            if stretch not in stored:
                parts.append(stretch.readings.between(oldest_s, at_s).without(known))
            elif stretch.readings.last_s > self._stored_to_s:
                due = stretch.readings.between(self._stored_to_s, at_s)
                parts.append(due[due.times_s > self._stored_to_s])
        return Readings.joined(parts)
