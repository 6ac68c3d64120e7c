"""Reading a source's files around one area. A file that fails costs only its own times."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.inputs.times import utc_text
from tugcast.metocean.formats.opening import Contents, read_file, shown
from tugcast.metocean.formats.recognition import not_found, role
from tugcast.metocean.joining import OTHER_HALF, join
from tugcast.metocean.reader import Location, Part, Patch, Quantity, Request, Tide
from tugcast.metocean.series import Series
from tugcast.metocean.source import Source
from tugcast.metocean.tides import find_tides
from tugcast.metocean.timeline import newest_issue_s
from tugcast.metocean.unfinished_runs import without_unwritten_steps
from tugcast.units import HOUR_S


@dataclass
class Loaded:
    """What one source gave around one area: a series for each quantity, and its problems.

    `lacks` says why there is no series of a quantity. `checksums` are of the values read, not of
    whole files, so that their cost follows the basin's size. `unread` are the columns of its
    tables that are not read.
    """

    source: Source
    series: dict[Quantity, Series] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    lacks: dict[Quantity, str] = field(default_factory=dict)
    checksums: dict[Location, str] = field(default_factory=dict)
    unread: dict[str, UnreadColumn] = field(default_factory=dict)


@dataclass
class Gathered:
    """The whole patches in some files, and each quantity's problems."""

    patches: dict[Quantity, list[Patch]]
    problems: dict[Quantity, list[str]]


def load(
    source: Source, request: Request, at_s: float, on_file: Callable[[], None] = lambda: None
) -> Loaded:
    """Read the area as of `at_s`, and further out only while it holds no water."""
    margin_s = max(source.longest_step_s(quantity) for quantity in source.provides)
    request = replace(
        request,
        start_s=request.start_s - margin_s,
        end_s=request.end_s + margin_s,
        quantities=source.quantities,
        hints=source.hints,
        reach_m=1000 * source.nearest_wet_km,
    )
    if source.hints.neap_range_m:
        request = replace(request, tides=_tides(source, request, at_s, source.hints.neap_range_m))
    while True:
        loaded = _load_once(source, request, at_s, on_file)
        radius_m = request.area.radius_m
        fields = [f for series in loaded.series.values() for f in series.fields]
        needed_m = min(max((f.nearest_wet_m() for f in fields), default=0.0), request.reach_m)
        if needed_m <= radius_m:
            return loaded
        wider = replace(request.area, radius_m=min(needed_m, max(5 * radius_m, 2000.0)))
        request, on_file = replace(request, area=wider), lambda: None


def _tides(source: Source, request: Request, at_s: float, neap_range_m: float) -> tuple[Tide, ...]:
    """The tides that time a diamond. A fault in their own sources is reported with those."""
    tables = (load(each, request, at_s).series for each in source.tide_tables)
    return find_tides([each[Quantity.LEVEL] for each in tables if each], neap_range_m)


def _load_once(
    source: Source, request: Request, at_s: float, on_file: Callable[[], None]
) -> Loaded:
    loaded, files = Loaded(source), {}
    for path in source.paths:
        files[shown(path)] = contents = read_file(path, request)
        patches = [patch for same in contents.patches.values() for patch in same]
        if any(patch.times_s.size for patch in patches):
            numbers = (np.append(patch.times_s, patch.values).tobytes() for patch in patches)
            loaded.checksums[path] = hashlib.sha256(b"".join(numbers)).hexdigest()
        loaded.unread |= {column.header: column for column in contents.unread}
        on_file()

    gathered = gather(source.name, files, request)
    _drop_stale(gathered, source, at_s)
    loaded.series = {q: Series(q, source, found) for q, found in gathered.patches.items() if found}
    problems = gathered.problems
    if not source.paths:
        no_file = f"{source.name}: no file matches. Check 'files' in the port file."
        problems = {quantity: [*source.problems, no_file][:1] for quantity in source.provides}
    doubts = (series.doubts() for series in loaded.series.values())
    loaded.problems = list(dict.fromkeys(chain(source.problems, *problems.values(), *doubts)))
    loaded.lacks = {q: problems[q][0] for q in source.provides if q not in loaded.series}
    if not (loaded.lacks or source.fetched):
        _warn_of_idle_settings(loaded)
    return loaded


def _warn_of_idle_settings(loaded: Loaded) -> None:
    applied = {key for series in loaded.series.values() for key in series.settings}
    for key in loaded.source.hints.given():
        if key not in applied:
            loaded.series[loaded.source.provides[0]].warn(
                f"{key} is set, but applies to nothing that is read from these files. "
                "Correct or remove it"
            )


def _drop_stale(gathered: Gathered, source: Source, at_s: float) -> None:
    """Leave out runs that are older than the source allows, so that the next source is asked."""
    if source.max_age_h is None:
        return
    for quantity, patches in gathered.patches.items():
        newest_s = newest_issue_s(patches) if patches else at_s
        gathered.patches[quantity] = [
            patch
            for patch in patches
            # A provider has a limit even if the port sets none, which is not for its tide tables.
            if (source.fetched and not patch.ages)
            or at_s - (patch.issued_s or newest_s) <= source.max_age_h * HOUR_S
        ]
        if patches and not gathered.patches[quantity]:
            gathered.problems[quantity].insert(
                0,
                f"{source.name}: its newest run, of {utc_text(newest_s)}, is "
                f"{(at_s - newest_s) / HOUR_S:.0f} h old, over the {source.max_age_h:g} h of "
                "max_age_h. Check that forecasts still arrive.",
            )


def gather(name: str, files: dict[str, Contents], request: Request) -> Gathered:
    """The whole patches of each quantity in a source's files, and the problems met.

    Every quantity but the gust ends with patches, or a problem, or both.
    """
    gathered = Gathered({}, {})
    needed = [quantity for quantity in request.quantities if quantity is not Quantity.GUST]
    for quantity in request.quantities:
        problems: list[str] = []
        owners: dict[Patch, str] = {}
        for path, contents in files.items():
            # The wind without its gusts could give too few tugs.
            blocking = (quantity, Quantity.GUST) if quantity is Quantity.WIND else (quantity,)
            if faults := [contents.problems[q] for q in blocking if q in contents.problems]:
                problems.append(f"{path}: {faults[0]}")
                continue
            owners |= dict.fromkeys(contents.patches.get(quantity, []), path)
            if quantity in needed and not (contents.patches or contents.problems):
                problems.append(f"{path}: {not_found(needed, contents.names, request.hints)}")
        gathered.patches[quantity], lone = join(quantity, list(owners))
        problems += [
            f"{owners[patch]}: it has '{patch.variables[0]}' but not the other half of the "
            f"{quantity}. Export that too, or set {_both_keys(quantity, patch.part)}."
            for patch in lone
        ]
        if quantity in needed and not (gathered.patches[quantity] or problems):
            problems = [_absent(name, quantity, files, request)]
        gathered.problems[quantity] = list(dict.fromkeys(problems))
    return replace(gathered, patches=without_unwritten_steps(gathered.patches))


def _both_keys(quantity: Quantity, part: Part) -> str:
    keys = [f"variables.{role(quantity, p)}" for p in Part if p in (part, OTHER_HALF[part])]
    if quantity is Quantity.CURRENT and part is Part.SPEED:
        return f"{' and '.join(keys)}; or, for a table of flood and ebb, flood_to_deg"
    return " and ".join(keys)


def _absent(name: str, quantity: Quantity, files: dict[str, Contents], request: Request) -> str:
    if quantity is Quantity.WIND and any(Quantity.GUST in c.patches for c in files.values()):
        return (
            f"{name}: it holds only gusts, which have no direction. Add the files of the mean wind "
            "to 'files', or set variables.wind_u and variables.wind_v."
        )
    held = list(dict.fromkeys(held for contents in files.values() for held in contents.names))
    return f"{name}: {not_found([quantity], held, request.hints)}"
