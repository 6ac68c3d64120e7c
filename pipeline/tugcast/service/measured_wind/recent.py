"""A basin's last few hours: what its anemometers measured, and what had been forecast."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from tugcast.errors import InputError
from tugcast.inputs.stores import mark_of
from tugcast.metocean.formats.conversion import to_10_m
from tugcast.metocean.measured.faults import believed, find_faults
from tugcast.metocean.measured.readings import Readings
from tugcast.planning.anemometers import RECENT_S, states_at
from tugcast.planning.results import AnemometerState
from tugcast.service.measured_wind.watch import recent_readings
from tugcast.service.served_port import ServedPort
from tugcast.service.store import wind_record
from tugcast.track_record.past_forecasts import PastForecasts, read_past_forecasts


@dataclass(frozen=True, eq=False)
class RecentWind:
    """One anemometer's state, with the readings that can be believed, brought to 10 m.

    `forecast` has the last that was made for each past hour. A gap between readings that is
    longer than `silent_after_s` is a silence.
    """

    state: AnemometerState
    readings: Readings
    forecast: PastForecasts
    silent_after_s: float


def recent_wind(
    connection: Connection, served: ServedPort, basin: str, at_s: float
) -> list[RecentWind]:
    """The last two days of each anemometer that serves a basin."""
    settings = served.settings
    if not any(entry.serves(basin) for entry in settings.anemometer):
        return []
    gathered, found = recent_readings(connection, served), []
    kept = wind_record.load_forecasts(connection, served.id, basin, at_s - RECENT_S)
    for entry, state in zip(settings.anemometer, states_at(settings, gathered, at_s), strict=True):
        if entry.serves(basin):
            own, parts = gathered[entry.name].readings.between(at_s - RECENT_S, at_s), [kept]
            if entry.past_forecasts:
                path = served.port_file.parent / entry.past_forecasts
                parts += _archive(path, mark_of(path))
            good = believed(own, find_faults(own)).scaled(to_10_m(entry.height_m))
            forecast = _last_made(parts, at_s - RECENT_S, at_s)
            found.append(RecentWind(state, good, forecast, 60 * entry.silent_after_min))
    return found


@lru_cache(maxsize=8)
def _archive(path: Path, _mark: object) -> list[PastForecasts]:
    with suppress(InputError):  # the track record says what is wrong with the file
        return [read_past_forecasts(path)[0]]
    return []


def _last_made(parts: list[PastForecasts], from_s: float, to_s: float) -> PastForecasts:
    every = PastForecasts(*np.hstack([part.columns for part in parts]))
    inside = np.flatnonzero((every.times_s >= from_s) & (every.times_s <= to_s))
    inside = inside[np.argsort(every.lead_s[inside], kind="stable")]
    firsts = np.unique(every.times_s[inside], return_index=True)[1]
    return PastForecasts(*every.columns[:, inside[firsts]])
