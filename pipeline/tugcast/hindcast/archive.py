"""Which of an archive's files each month needs. Each is opened once to find its times."""

import hashlib
import json
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tugcast.errors import InputError
from tugcast.executors import Failure, Workers, code_sha256
from tugcast.hindcast.period import Period
from tugcast.inputs.stores import Mark, mark_of
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.opening import read_file, shown
from tugcast.metocean.formats.recognition import not_found
from tugcast.metocean.reader import Area, Location, Request
from tugcast.metocean.source import Source
from tugcast.planning.forecast_sources import ForecastSources, Progress
from tugcast.port.loading import Port
from tugcast.units import DAY_S

Span = tuple[float, float]

_FILES_PER_TASK = 40
# The longest swing, and the two days in which a tide table's turning points are found.
_REACH_S = 3 * DAY_S


@dataclass(frozen=True)
class Shelf:
    """One month's sources by basin id, and their files as they were found."""

    sources: dict[str, list[Source]]
    marks: dict[Location, Mark | None]

    @property
    def sha256(self) -> str:
        """A checksum of the sources and their files' marks.

        A server cannot be asked whether it has changed, so what it gave is never reused.
        """
        paths = [[source.paths for source in same] for same in self.sources.values()]
        marks = [mark or uuid.uuid4() for mark in self.marks.values()]
        return hashlib.sha256(repr((paths, marks)).encode()).hexdigest()

    def changed(self) -> list[Path]:
        return [p for p, mark in self.marks.items() if isinstance(p, Path) and mark_of(p) != mark]

    def unseen(self) -> list[Path]:
        """The files that are missing here, or of another size.

        Dates are not compared, since a worker's copy of a file may have others.
        """
        return [
            path
            for path, mark in self.marks.items()
            if isinstance(path, Path)
            and mark
            and (mark_of(path) or Mark(-1, 0, 0)).size != mark.size
        ]


@dataclass(frozen=True)
class _Look:
    path: Location
    request: Request
    mark: Mark | None

    @property
    def key(self) -> str:
        return hashlib.sha256(f"{code_sha256()}{self!r}".encode()).hexdigest()[:32]


class Archive:
    """A port's files of past weather, and the times that each covers.

    `spans` holds those times, both those `known` from an earlier hindcast and those found now.
    """

    def __init__(self, port: Port, known: Mapping[str, Span]) -> None:
        self._sources = ForecastSources(port, 0.0).sources()
        paths = {p for same in self._sources.values() for source in same for p in source.paths}
        self._marks = {path: mark_of(path) if isinstance(path, Path) else None for path in paths}
        self._keys: dict[tuple[str, int, Location], str] = {}
        self.problems: list[str] = []
        looks = {}
        for basin in port.settings.basin:
            area = Area(basin.lat, basin.lon, basin.diameter_m / 2)
            for number, source in enumerate(self._sources[basin.id]):
                # It wants no time, so only the axes are read.
                request = Request(area, 1.0, 0.0, basin.depth_m, source.quantities, source.hints)
                if not source.paths:
                    self.problems.append(
                        f"{source.name}: no file matches. Check 'files' in the port file."
                    )
                for path in () if source.is_diamond else source.paths:
                    look = _Look(path, request, self._marks[path])
                    looks[self._keys.setdefault((basin.id, number, path), look.key)] = look
        self.spans = {key: known[key] for key, look in looks.items() if look.mark and key in known}
        self._unknown = [look for key, look in looks.items() if key not in self.spans]

    def find_spans(self, workers: Workers, progress: Progress) -> None:
        looks = self._unknown
        batches = [looks[n : n + _FILES_PER_TASK] for n in range(0, len(looks), _FILES_PER_TASK)]
        done, faults = 0, set()
        for position, found in workers.each(_look_at, batches):
            if isinstance(found, Failure):
                raise InputError(f"The archive could not be read: {found.message}")
            for look, span in zip(batches[position], found, strict=True):
                if isinstance(span, str):
                    faults.add(f"{shown(look.path)}: {span}")
                else:
                    self.spans[look.key] = span
            progress("Finding the files' times", done := done + len(found), len(looks))
        self.problems = list(dict.fromkeys([*self.problems, *sorted(faults)]))

    def shelf(self, month: Period) -> Shelf:
        def wanted(basin_id: str, number: int, source: Source) -> Source:
            if source.is_diamond:  # it holds at any time
                return source
            reach_s = _REACH_S + max(map(source.longest_step_s, source.provides))
            paths = (
                path
                for path in source.paths
                if (span := self.spans.get(self._keys[basin_id, number, path]))
                and span[0] <= month.end_s + reach_s
                and span[1] >= month.start_s - reach_s
            )
            return replace(source, paths=tuple(paths))

        sources = {
            basin_id: [wanted(basin_id, *each) for each in enumerate(same)]
            for basin_id, same in self._sources.items()
        }
        sources = {id: [source.timed_by(same) for source in same] for id, same in sources.items()}
        paths = (path for same in sources.values() for source in same for path in source.paths)
        return Shelf(sources, {path: self._marks[path] for path in paths})

    def extents(self) -> list[str]:
        """The first and last time of each source that has any."""
        spans: dict[str, list[float]] = {}
        for (basin_id, number, _), key in self._keys.items():
            if key in self.spans:
                spans.setdefault(self._sources[basin_id][number].name, []).extend(self.spans[key])
        return [
            f"{name} runs from {utc_text(min(times_s))} to {utc_text(max(times_s))}."
            for name, times_s in spans.items()
        ]


def unseen_by_worker(path: Path) -> InputError:
    """The error for a file that a worker cannot see as the caller does."""
    return InputError(
        f"{path}: a worker cannot see it, or sees another size. Give every worker the same files "
        "at the same paths, and leave them unchanged meanwhile."
    )


def _look_at(looks: Sequence[_Look]) -> list[Span | str]:
    """Each file's first and last time, or why it has none."""
    found: list[Span | str] = []
    for look in looks:
        if unseen := Shelf({}, {look.path: look.mark}).unseen():
            raise unseen_by_worker(unseen[0])
        contents, request = read_file(look.path, look.request), look.request
        times_s = [s for same in contents.patches.values() for patch in same for s in patch.span_s]
        lacks = str(not_found(request.quantities[:1], contents.names, request.hints))
        found.append(
            (min(times_s), max(times_s)) if times_s else (*contents.problems.values(), lacks)[0]
        )
    return found


def spans_from_json(text: str) -> dict[str, Span]:
    """Each file's first and last time in seconds, from the text that a hindcast kept."""
    return {key: (float(first), float(last)) for key, (first, last) in json.loads(text).items()}
