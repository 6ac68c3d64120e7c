"""Watching a port's files, to tell when they have changed and when they have stopped changing."""

import hashlib
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from tugcast.inputs.stores import mark_of
from tugcast.port.loading import forecast_paths, list_path
from tugcast.port.outline import outline_paths
from tugcast.port.settings.port_file import PortSettings

# A file's size and time of change, or None if it is not there.
Marks = dict[Path, tuple[int, int] | None]


def marks_of(paths: Iterable[Path]) -> Marks:
    """The size and time of change of each file or Zarr store."""
    marks = {path: mark_of(path) for path in paths}
    return {path: (mark.size, mark.modified_ns) if mark else None for path, mark in marks.items()}


def list_paths(port_file: Path, settings: PortSettings) -> list[Path]:
    """The port file, and the lists and outlines that it names."""
    general = settings.port
    names = (general.bookings, general.tugs, general.vessels, general.coefficients)
    lists = (list_path(port_file, name)[0] for name in names if name)
    return [port_file, *lists, *outline_paths(port_file, settings).values()]


@dataclass(frozen=True)
class Inputs:
    """A port's input files as last seen, and whether they have stopped changing.

    `settled` leaves out the files that changed a moment ago, or have just gone. `fetched`
    stands for what the providers have given.
    """

    settled: Marks
    lists_settled: bool
    all_settled: bool
    fetched: str = ""
    lists: frozenset[Path] = frozenset()

    @property
    def of_lists(self) -> Marks:
        """The marks of the port file, its lists and its outlines."""
        return {path: mark for path, mark in self.settled.items() if path in self.lists}

    @property
    def weather_digest(self) -> str:
        """A digest of the forecasts alone."""
        others = {path: mark for path, mark in self.settled.items() if path not in self.lists}
        return replace(self, settled=others).digest

    @property
    def digest(self) -> str:
        # A path that names no file may be one that the system cannot resolve.
        marks = sorted((str(p.resolve() if mark else p), mark) for p, mark in self.settled.items())
        return hashlib.sha256(f"{marks}{self.fetched}".encode(errors="replace")).hexdigest()


class Watcher:
    """Remembers when each of a port's files last changed."""

    def __init__(self, port_file: Path) -> None:
        self._port_file = port_file
        self._marks: Marks | None = None
        self._changed_s: dict[Path, float] = {}

    def look(self, settings: PortSettings, *, at_once: bool = False) -> Inputs:
        """The port's files as they now stand. With `at_once`, every one is taken as whole."""
        lists = list_paths(self._port_file, settings)
        found = (p for entry in settings.forecast for p in forecast_paths(self._port_file, entry))
        marks = marks_of([*lists, *(p for p in found if isinstance(p, Path))])
        clock_s = time.monotonic()
        if self._marks is None:
            ages_s = {path: time.time() - mark[1] / 1e9 for path, mark in marks.items() if mark}
            self._changed_s = {path: clock_s - max(age_s, 0) for path, age_s in ages_s.items()}
        else:
            # By this machine's clock, since a copy may keep its source's time.
            changed = (p for p in marks.keys() | self._marks if marks.get(p) != self._marks.get(p))
            self._changed_s |= dict.fromkeys(changed, clock_s)
        self._marks, since_s = marks, clock_s - (0 if at_once else settings.service.settle_s)
        self._changed_s = {p: time_s for p, time_s in self._changed_s.items() if time_s > since_s}
        return Inputs(
            {path: mark for path, mark in marks.items() if path not in self._changed_s},
            lists_settled=self._changed_s.keys().isdisjoint(lists),
            all_settled=not self._changed_s,
            lists=frozenset(lists),
        )
