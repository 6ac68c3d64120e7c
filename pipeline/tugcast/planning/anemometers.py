"""A port's anemometers: their files, what each now reads, and how far that is over the forecast."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tugcast.errors import InputError
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.conversion import to_10_m
from tugcast.metocean.hints import Doubt, Hints
from tugcast.metocean.measured.excess import REACH_S, Excess
from tugcast.metocean.measured.faults import Fault, believed, find_faults
from tugcast.metocean.measured.log_file import LogFile
from tugcast.metocean.measured.readings import NO_READINGS, Readings
from tugcast.metocean.reader import Quantity
from tugcast.metocean.series import Probe
from tugcast.physics.swing import design_speed_ms
from tugcast.planning.results import AnemometerState, MeasuredWind, SensorState, local_time
from tugcast.port.loading import matching_paths
from tugcast.port.settings.anemometers import Anemometer
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import DAY_S, KNOT_MS
from tugcast.wording import stamp

# Enough of the past to tell a fault, and to draw.
RECENT_S = 2 * DAY_S
# A clock may be this far ahead of ours without being wrong.
CLOCKS_DIFFER_S = 300
# A lull must last this long before it counts, so that orders do not follow every reading.
_LULL_S = 1800
_LEAST_EXCESS_MS = KNOT_MS
_STATES: dict[Fault, SensorState] = {
    Fault.STUCK: "stuck",
    Fault.ZERO: "zero",
    Fault.JUMP: "jump",
}


@dataclass(frozen=True, eq=False)
class Gathered:
    """One anemometer's readings, at its own height, and what could not be read of its files."""

    readings: Readings = NO_READINGS
    problems: list[str] = field(default_factory=list)
    # What was assumed in reading them.
    notes: list[str] = field(default_factory=list)


def files_of(port_file: Path, entry: Anemometer) -> list[Path]:
    """The files that match an entry's patterns, in order of name."""
    return [path for path in matching_paths(port_file, entry.files) if path.is_file()]


def hints_of(entry: Anemometer, settings: PortSettings) -> Hints:
    """The entry's settings for reading files, in the form that the reader takes."""
    given = entry.model_dump(include={each.name for each in fields(Hints)}, exclude_none=True)
    return Hints(**given, wind_height_m=entry.height_m, port_timezone=settings.port.timezone)


def unread_rows(name: str, set_aside: Sequence[str]) -> list[str]:
    """A sentence for the rows of a file that could not be read, if there are any."""
    if not set_aside:
        return []
    text = f"{name}: this is set aside: {set_aside[0]}"
    if len(set_aside) > 1:
        text += f" So are {len(set_aside) - 1:,} more."
    return [text]


def problems_of(log: LogFile, settings: PortSettings, at_s: float) -> list[str]:
    """What is wrong in as much of a file as has been read."""
    set_aside = dict.fromkeys(text for stretch in log.stretches for text in stretch.set_aside)
    problems = unread_rows(str(log.path), list(set_aside))
    problems += [f"{log.path}: {note}." for note in log.notes if isinstance(note, Doubt)]
    # A run may be for a past time, or a coming one.
    latest_s = max(at_s, time.time()) + CLOCKS_DIFFER_S
    is_ahead = any(stretch.readings.last_s > latest_s for stretch in log.stretches)
    if is_ahead and not settings.port.synthetic:
        problems.append(
            f"{log.path}: it has readings from the future. Check its clock and time zone."
        )
    return problems


def _read_file(path: Path, entry: Anemometer, settings: PortSettings, at_s: float) -> Gathered:
    """One file, back to two days before a time. A fault in it is a problem, and stops nothing."""
    log = LogFile(path, hints_of(entry, settings))
    try:
        log.look()
        log.read_back_to(at_s - RECENT_S)
    except InputError as error:
        return Gathered(problems=[str(error)])
    readings = Readings.joined(stretch.readings for stretch in log.stretches)
    notes = [note for note in log.notes if not isinstance(note, Doubt)]
    return Gathered(readings, problems_of(log, settings, at_s), notes)


def gather_files(port_file: Path, settings: PortSettings, at_s: float) -> dict[str, Gathered]:
    """By anemometer, what its files hold. One that was last written days earlier is not opened."""

    def is_recent(path: Path) -> bool:
        try:
            return path.stat().st_mtime >= min(at_s, time.time()) - RECENT_S
        except OSError:
            return True

    gathered = {}
    for entry in settings.anemometer:
        paths = files_of(port_file, entry)
        parts = [
            _read_file(p, entry, settings, at_s)
            for p in list(filter(is_recent, paths)) or paths[-1:]
        ]
        problems = [text for part in parts for text in part.problems]
        notes = list(dict.fromkeys(text for part in parts for text in part.notes))
        gathered[entry.name] = Gathered(Readings.joined(p.readings for p in parts), problems, notes)
    return gathered


def states_at(
    settings: PortSettings, gathered: Mapping[str, Gathered], at_s: float
) -> list[AnemometerState]:
    """What each anemometer read at a time, or why it is set aside. No later reading is used."""
    return [
        _state(entry, settings, gathered.get(entry.name, Gathered()), at_s)
        for entry in settings.anemometer
    ]


def _state(
    entry: Anemometer, settings: PortSettings, gathered: Gathered, at_s: float
) -> AnemometerState:
    zone, fresh_s = ZoneInfo(settings.port.timezone), 60 * entry.silent_after_min
    readings = gathered.readings.between(at_s - RECENT_S, at_s)
    faults = find_faults(readings)
    good = believed(readings, faults).between(at_s - fresh_s, at_s)
    wind = _strongest_of_late(good.scaled(to_10_m(entry.height_m)), fresh_s, zone)
    state: SensorState = "working"
    if not len(readings):
        source = f"in {', '.join(entry.files)}" if entry.files else "that was posted to the service"
        state, why = "silent", f"is silent: there is no reading of the last two days {source}"
    elif readings.times_s[-1] < at_s - fresh_s:
        state, why = "silent", f"has been silent since {_when(readings.times_s[-1], zone)}"
    elif fault := Fault(faults[-1]):
        state, why = _STATES[fault], _fault_words(readings, fault, zone)
    if wind and state == "working":
        text = f"{entry.name} measured {wind.text}."
    else:
        text = (
            f"The anemometer {entry.name} {why}. It is set aside, and is not taken to mean calm. "
            "Check the sensor, and judge the wind by other means."
        )
    return AnemometerState(
        name=entry.name,
        basins=[basin.id for basin in settings.basin if entry.serves(basin.id)],
        state=state,
        text=text,
        wind=wind,
        problems=gathered.problems,
    )


def _when(time_s: float, zone: tzinfo) -> str:
    return stamp(local_time(time_s, zone), zone)


def _fault_words(readings: Readings, fault: Fault, zone: tzinfo) -> str:
    last_kn = readings.speed_ms[-1] / KNOT_MS
    if fault is Fault.JUMP:
        when = _when(readings.times_s[-1], zone)
        return f"jumped to {last_kn:.0f} kn on {when}, which is not believed"
    changes = np.flatnonzero(np.diff(readings.speed_ms))
    since = (
        f"since {_when(readings.times_s[changes[-1] + 1], zone)}" if changes.size else "for hours"
    )
    if fault is Fault.ZERO:
        return f"has read zero {since}"
    return f"has been stuck at {last_kn:.0f} kn {since}"


def _strongest_of_late(good: Readings, fresh_s: float, zone: tzinfo) -> MeasuredWind | None:
    """The highest mean and the highest gust in the half hour up to the last reading."""
    if not len(good):
        return None
    late = good[good.times_s > good.times_s[-1] - _LULL_S][::-1]
    time_s, speed_ms, from_deg, _ = late.columns[:, late.speed_ms.argmax()].tolist()
    gust_ms = float(np.fmax.reduce(late.gust_ms))
    return MeasuredWind(
        time=local_time(time_s, zone),
        mean_kn=round(speed_ms / KNOT_MS, 1),
        from_deg=None if math.isnan(from_deg) else round(from_deg) % 360,
        gust_kn=round(gust_ms / KNOT_MS, 1) if gust_ms > speed_ms else None,
        overdue_at=local_time(good.times_s[-1] + fresh_s, zone),
    )


def excesses_over(
    forecast: Forecast,
    basin_id: str,
    states: Sequence[AnemometerState],
    settings: PortSettings,
    at_s: float,
) -> tuple[Excess, ...]:
    """For each of a basin's anemometers that is above its forecast, by how much.

    An ensemble's forecast is its median. A port that orders for the forecast alone gets none.
    """
    method, found = settings.method.for_physics(), []
    for state in states if settings.order.cover == "advice" else ():
        if basin_id not in state.basins or not (wind := state.wind):
            continue
        # The forecast may begin after the reading, and then its first value is the nearest.
        times_s = np.linspace(wind.time.timestamp(), at_s, 10)
        sample = forecast.sample(Quantity.WIND, Probe(np.zeros((1, 1), complex), times_s[:, None]))
        mean_ms, gust_ms = np.broadcast_arrays(np.abs(sample.values), sample.gust_ms)
        expected_ms = np.median([mean_ms, design_speed_ms(mean_ms, gust_ms, method)], axis=1)
        expected_ms = expected_ms.reshape(2, -1)
        if not (known := np.flatnonzero(np.isfinite(expected_ms[0]))).size:
            continue
        mean_ms, gust_ms = KNOT_MS * np.array([[wind.mean_kn], [wind.gust_kn or 0]])
        measured_ms = np.append(mean_ms, design_speed_ms(mean_ms, gust_ms, method))
        over_ms = np.maximum(measured_ms - expected_ms[:, known[0]], 0).tolist()
        if over_ms[0] >= _LEAST_EXCESS_MS or over_ms[1] >= method.gust_factor * _LEAST_EXCESS_MS:
            forecast_kn = expected_ms[0, known[0]] / KNOT_MS
            text = (
                f"{state.name} measured {wind.text}, where the forecast was {forecast_kn:.0f} kn."
            )
            time_s = wind.time.timestamp()
            found.append(
                Excess(time_s, at_s + REACH_S, over_ms[0], over_ms[1], wind.from_deg, text)
            )
    return tuple(found)


def with_excesses(
    forecasts: Mapping[str, Forecast],
    states: Sequence[AnemometerState],
    settings: PortSettings,
    at_s: float,
) -> dict[str, Forecast]:
    """Give each place's forecast with what its basin's anemometers have measured above it."""
    found = {}
    for place in settings.places:
        excesses = excesses_over(forecasts[place.id], place.basin_id, states, settings, at_s)
        found[place.id] = replace(forecasts[place.id], excesses=excesses)
    return found
