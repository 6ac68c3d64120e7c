"""Keeping each cycle's wind for the track record, and working that record out when asked."""

import threading
from collections.abc import Callable, Mapping
from datetime import date
from functools import lru_cache

import numpy as np
from sqlalchemy import Connection

from tugcast.errors import InputError
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.measured.readings import Readings
from tugcast.planning.anemometers import Gathered
from tugcast.planning.results import Run
from tugcast.port.settings.port_file import PortSettings
from tugcast.publish.record.chart_data import Details
from tugcast.service.refusals import conflict
from tugcast.service.served_port import ServedPort
from tugcast.service.store import ports, wind_record
from tugcast.track_record.past_forecasts import PastForecasts, sample_wind
from tugcast.track_record.results import TrackRecord
from tugcast.units import HOUR_S

# Models run about this often, so a cycle in between mostly repeats the last.
KEEP_EVERY_S = 6 * HOUR_S
_TARGETS_KEPT = 8


def keep_forecasts(
    connection: Connection,
    port: str,
    run: Run,
    details: Details,
    forecasts: Mapping[str, Forecast],
    settings: PortSettings,
) -> None:
    """Keep each basin's wind by the hour, from the first run of every six hours that has any."""
    at_s = run.issued_at.timestamp()
    hours_s = np.array([hour.timestamp() for hour in details.hours])
    for basin, forecast in forecasts.items():
        last = wind_record.last_forecast_at(connection, port, basin, run.issued_at)
        if last and last.timestamp() // KEEP_EVERY_S == at_s // KEEP_EVERY_S:
            continue
        if (hours_s >= at_s).any():
            wind = sample_wind(forecast, hours_s[hours_s >= at_s], settings)
            if wind.times_s.size:
                wind_record.save_forecast(connection, port, basin, run.issued_at, wind)


def load_record(
    connection: Connection, port: str, settings: PortSettings
) -> tuple[dict[str, Gathered], dict[str, PastForecasts]]:
    """All the readings by anemometer, and all the kept forecasts by basin."""
    if not wind_record.is_kept(connection):
        return {entry.name: Gathered(Readings.joined([])) for entry in settings.anemometer}, {}
    return (
        {
            entry.name: Gathered(wind_record.load_readings(connection, port, entry.name))
            for entry in settings.anemometer
        },
        {b.id: wind_record.load_forecasts(connection, port, b.id) for b in settings.basin},
    )


class TrackRecords:
    """Works out the served ports' track records, one at a time.

    That takes seconds, so each port's last is kept until its ships, settings or record change.
    """

    def __init__(self) -> None:
        self._working = threading.Lock()
        self._last: dict[str, tuple[object, Callable[[float], TrackRecord]]] = {}

    def of(
        self, served: ServedPort, first: date | None, last: date | None, target_share: float
    ) -> TrackRecord:
        """A port's record between two days. Raises `RefusedError` if it has none."""
        from tugcast.track_record.own_record import own_pairs  # with pandas, which is slow to load
        from tugcast.track_record.scoring import Scorer

        with self._working:
            files = served.files()
            with served.database.read() as connection:
                port, revision = served.port(connection), ports.revision(connection, served.id)
                stored = load_record(connection, served.id, files.settings)
            try:
                pairs = own_pairs(files.path, files.settings, *stored, first, last)
                key = files.files, revision, pairs.digest
                if self._last.get(served.id, (None,))[0] != key:
                    self._last[served.id] = (
                        key,
                        lru_cache(_TARGETS_KEPT)(Scorer(files, port, pairs).record),
                    )
            except InputError as error:
                raise conflict(str(error)) from None
            return self._last[served.id][1](target_share)
