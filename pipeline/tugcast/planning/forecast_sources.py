"""From a port's [[forecast]] entries to the files to read at each basin."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tugcast.inputs.addresses import is_address, without_secrets
from tugcast.metocean.hints import Hints
from tugcast.metocean.providers.base import ProviderSource
from tugcast.metocean.providers.credits import credit
from tugcast.metocean.providers.store import Store
from tugcast.metocean.reader import Area, Quantity
from tugcast.metocean.source import Source
from tugcast.planning.results import local_time
from tugcast.port.loading import Port, forecast_paths
from tugcast.port.settings.forecasts import FileSettings, ForecastEntry
from tugcast.port.settings.port_file import Basin
from tugcast.units import HOUR_S

# Time for two of ECMWF's runs to be missed.
_PROVIDER_MAX_AGE_H = 48.0
_PROVIDER_NAMES = {"ecmwf": "ECMWF IFS", "gfs": "NOAA GFS", "copernicus": "Copernicus Marine"}
# The time between runs, and the longest that one takes to appear.
_OVERDUE_H = {"ecmwf": 12 + 10, "gfs": 6 + 7, "copernicus": 36}
_PASSED_ON = {
    *("provider", "url", "members", "gusts", "run_every_h", "first_run_h", "nearest_wet_km"),
    *("step_h", "first_step_h", "last_step_h"),
    *("headers", "timeout_s", "retries", "retry_wait_s", "time_limit_min"),
}

Progress = Callable[[str, int, int], None]


def hints_from(settings: FileSettings) -> Hints:
    return Hints(**settings.model_dump(include=set(FileSettings.model_fields), exclude_none=True))


class ForecastSources:
    """A port's forecasts as of one time. What is fetched goes under `out`.

    With `only`, any other file is left unread.
    """

    def __init__(
        self, port: Port, at_s: float, out: Path | None = None, only: Collection[Path] | None = None
    ) -> None:
        self._port, self._at_s, self._only = port, at_s, only
        self._roots = [root / "fetched" for root in filter(None, (out, port.runs_folder))]
        self._problems: dict[int, list[str]] = {}
        self._provider_sources = {
            number: self._provider_source(entry)
            for number, entry in enumerate(port.settings.forecast)
            if entry.provider
        }

    def fetch(self, progress: Progress) -> list[dict[str, Any]]:
        """Ask every provider for its newest run, and say how each stands."""
        if not self._provider_sources:
            return []
        from tugcast.metocean.providers.fetching import fetch

        reports = []
        for number, provider_source in self._provider_sources.items():
            on_piece = partial(progress, f"Fetching {provider_source.name}")
            fetched = fetch(provider_source, self._roots, self._at_s, on_piece)
            self._problems[number] = fetched.problems
            run = fetched.run
            age_h = (self._at_s - run.issued_s) / HOUR_S if run and run.ages else None
            reports.append(
                {
                    "name": provider_source.name,
                    "provider": provider_source.provider,
                    "new": fetched.is_new,
                    "usable": run is not None and (age_h or 0) <= provider_source.max_age_h,
                    "issued_at": run and local_time(run.issued_s, self._port.zone).isoformat(),
                    "age_h": age_h and round(age_h, 1),
                    "until": run and local_time(run.last_s, self._port.zone).isoformat(),
                    "folder": run and str(run.folder),
                    "problems": fetched.problems,
                    "credit": _credit(self._port.settings.forecast[number]),
                }
            )
        return reports

    def sources(self) -> dict[str, list[Source]]:
        """By basin id, in the order of the port file."""
        by_basin: dict[str, list[Source]] = {basin.id: [] for basin in self._port.settings.basin}
        for number, entry in enumerate(self._port.settings.forecast):
            source = Source(
                name=_name(entry),
                paths=tuple(
                    p
                    for p in forecast_paths(self._port.path, entry)
                    if self._only is None or isinstance(p, str) or p in self._only
                ),
                provides=_provides(entry),
                nearest_wet_km=entry.nearest_wet_km,
                max_gap_h=entry.max_gap_h,
                max_age_h=entry.max_age_h,
                zeros_are_real=entry.zeros_are_real,
                hints=hints_from(entry),
                credit=_credit(entry),
            )
            for area, basin in enumerate(self._basins(entry)):
                by_basin[basin.id].append(
                    self._stored(source, number, area) if entry.provider else source
                )
        return by_basin

    def _stored(self, source: Source, number: int, area: int) -> Source:
        provider_source, problems = self._provider_sources[number], self._problems.get(number, [])
        run = Store(provider_source, self._roots).newest(self._at_s)
        global_wind = provider_source.provider in ("ecmwf", "gfs")
        if run is None and not problems:
            problems = [f"{source.name}: no run has been fetched. Run `tugcast fetch`."]
        return replace(
            source,
            paths=run.paths(area) if run else (),
            max_age_h=provider_source.max_age_h,
            # Every step of these was checked on arrival, so a longer last one is no hole.
            max_gap_h=source.max_gap_h
            or (max(6, provider_source.step_h or 0) if global_wind else None),
            # What is stored is already in SI, by true north.
            hints=Hints(level_offset_m=source.hints.level_offset_m),
            fetched=True,
            overdue_h=_OVERDUE_H.get(provider_source.provider, 24),
            problems=tuple(problems),
        )

    def _basins(self, entry: ForecastEntry) -> Sequence[Basin]:
        return [basin for basin in self._port.settings.basin if entry.serves(basin.id)]

    def _provider_source(self, entry: ForecastEntry) -> ProviderSource:
        return ProviderSource(
            name=_name(entry),
            provides=_provides(entry),
            areas=tuple(Area(b.lat, b.lon, b.diameter_m / 2) for b in self._basins(entry)),
            horizon_h=24 * self._port.settings.port.horizon_days,
            hints=hints_from(entry),
            datasets=entry.datasets.model_dump(exclude_none=True),
            always_ages=entry.max_age_h is not None,
            max_age_h=entry.max_age_h or _PROVIDER_MAX_AGE_H,
            **{key: getattr(entry, key) for key in _PASSED_ON},
        )


def _provides(entry: ForecastEntry) -> tuple[Quantity, ...]:
    return tuple(Quantity(name) for name in dict.fromkeys(entry.provides))


def _name(entry: ForecastEntry) -> str:
    places = (
        without_secrets(p).rstrip("/") if is_address(p) else p for p in entry.files or entry.url
    )
    if entry.provider in ("url", "opendap"):
        return entry.name or next(places).split("/")[2]
    by_files = ", ".join(place.rpartition("/")[2] for place in places)
    return entry.name or _PROVIDER_NAMES.get(entry.provider or "", by_files)


def _credit(entry: ForecastEntry) -> str | None:
    own_datasets = bool(entry.datasets.model_fields_set)
    return entry.credit or credit(entry.provider or "", own_datasets=own_datasets)
