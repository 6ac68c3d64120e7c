"""From a port's [[forecast]] entries to the files to read at each basin."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tugcast.inputs.addresses import is_address, without_secrets
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.hints import Hints
from tugcast.metocean.providers.base import NO_WATER_REMEDY, ProviderSource
from tugcast.metocean.providers.catalogue import PROVIDERS, Product
from tugcast.metocean.providers.store import LastFetch, Store, StoredModelRun
from tugcast.metocean.reader import Area, InMemory, Quantity, Request
from tugcast.metocean.series import Probe
from tugcast.metocean.source import Source
from tugcast.planning.given_forecasts import Datasets, with_datasets
from tugcast.planning.horizon import Horizon
from tugcast.planning.results import local_time
from tugcast.port.loading import Port, forecast_paths, runs_folder
from tugcast.port.settings.forecasts import FileSettings, ForecastEntry
from tugcast.port.settings.port_file import Basin, PortSettings
from tugcast.units import HOUR_S

_PASSED_ON = {
    *("provider", "url", "members", "gusts", "run_every_h", "first_run_h"),
    *("step_h", "first_step_h", "last_step_h"),
    *("headers", "timeout_s", "retries", "retry_wait_s", "time_limit_min"),
}
# A basin's centre, and four points on its edge, in radii.
_ACROSS_BASIN = np.array([[0, 1, 1j, -1, -1j]])

Progress = Callable[[str, int, int], None]


def hints_from(settings: FileSettings) -> Hints:
    """The settings that say how to read files, in the form that the readers take."""
    return Hints(**settings.model_dump(include=set(FileSettings.model_fields), exclude_none=True))


class PortFile(NamedTuple):
    """A port file's path and settings, which is all that fetching needs of a port."""

    path: Path
    settings: PortSettings


@dataclass(frozen=True)
class _Link:
    """One link in the chain of sources: an entry's files, or one product of its provider."""

    source: Source
    basins: Sequence[Basin]
    fetched_from: ProviderSource | None = None


class ForecastSources:
    """A port's forecasts as of one time. What is fetched goes under `out`.

    With `only`, any other file is left unread. `provider_sources` are those that can be fetched,
    by their place in the order of preference. `datasets` are read in place of entries' files.
    """

    def __init__(
        self,
        port: Port | PortFile,
        at_s: float,
        out: Path | None = None,
        only: Collection[Path] | None = None,
        datasets: Datasets | None = None,
    ) -> None:
        self._path, self._settings, self._at_s, self._only = port.path, port.settings, at_s, only
        self._roots = [root / "fetched" for root in filter(None, (out, runs_folder(port.path)))]
        entries = with_datasets(
            port.path, port.settings, {} if datasets is None else datasets, _name
        )
        self._links = [link for each in entries for link in self._links_of(*each)]
        self.provider_sources = {
            number: link.fetched_from
            for number, link in enumerate(self._links)
            if link.fetched_from
        }
        # Also in memory, since a fetch that could not write its folder must still say so.
        self._last_fetches: dict[int, LastFetch] = {}

    def fetch(self, progress: Progress, wait_min: float | None = None) -> list[dict[str, Any]]:
        """Ask each provider that is needed for its newest run, and say how each stands.

        With `wait_min`, one whose stored run is still in date is given only that long.
        """
        return [self.fetch_one(number, progress, wait_min) for number in self.provider_sources]

    def fetch_one(
        self, number: int, progress: Progress = lambda *_: None, wait_min: float | None = None
    ) -> dict[str, Any]:
        """Do what `fetch` does for one of `provider_sources`."""
        from tugcast.metocean.providers.fetching import Fetched, fetch

        source, store = self.provider_sources[number], self._store(number)
        fetched = Fetched(store.newest(self._at_s))
        if is_needed := not self._is_covered_before(number):
            wait_min = wait_min if self._is_within(fetched.run, source.in_date_h) else None
            on_piece = partial(progress, f"Fetching {source.name}")
            fetched = fetch(source, self._roots, self._at_s, on_piece, wait_min)
        self.note_fetch(number, fetched.problems, is_needed=is_needed)
        run, zone = fetched.run, ZoneInfo(self._settings.port.timezone)
        age_h = (self._at_s - run.issued_s) / HOUR_S if run and run.ages else None
        return {
            "name": source.name,
            "provider": source.provider,
            "needed": is_needed,
            "new": fetched.is_new,
            "usable": self._is_within(run, source.max_age_h),
            "issued_at": run and local_time(run.issued_s, zone).isoformat(),
            "age_h": age_h and round(age_h, 1),
            "until": run and local_time(run.last_s, zone).isoformat(),
            "folder": run and str(run.folder),
            "problems": fetched.problems,
            "credit": self._links[number].source.credit,
        }

    def note_fetch(self, number: int, problems: Sequence[str], *, is_needed: bool = True) -> None:
        """Keep how a fetch went, for every cycle until the next fetch."""
        self._last_fetches[number] = LastFetch(is_needed=is_needed, problems=tuple(problems))
        self._store(number).note_fetch(number, self._last_fetches[number])

    def fetched_state(self) -> str:
        """A text that changes whenever a fetch brings other data, or goes differently."""
        stores = {number: self._store(number) for number in self.provider_sources}
        runs = ((store.newest(self._at_s), store.last_fetch(n)) for n, store in stores.items())
        return repr([(run and sorted(run.checksums.items()), last) for run, last in runs])

    def sources(self) -> dict[str, list[Source]]:
        """The sources of each basin, by its id, in the order of the port file."""
        return self._sources_before(len(self._links))

    def awaits_a_fetch(self) -> bool:
        """Whether a basin has nothing at all to read for a quantity that a provider should give."""
        held: dict[tuple[str, Quantity], bool] = {}
        for number, link in enumerate(self._links):
            if provider := link.fetched_from:
                has = self._is_within(self._store(number).newest(self._at_s), provider.max_age_h)
            elif not (has := bool(link.source.paths)):
                continue
            for basin in link.basins:
                for quantity in _wanted(link.source, basin):
                    held[basin.id, quantity] = held.get((basin.id, quantity)) or has
        return not all(held.values())

    def _sources_before(self, stop: int) -> dict[str, list[Source]]:
        by_basin = self._untimed_before(stop)
        # A diamond's tide table may come after it in the port file.
        every = by_basin if stop == len(self._links) else self._untimed_before(len(self._links))
        return {id: [s.timed_by(every[id]) for s in own] for id, own in by_basin.items()}

    def _untimed_before(self, stop: int) -> dict[str, list[Source]]:
        by_basin: dict[str, list[Source]] = {basin.id: [] for basin in self._settings.places}
        for number, link in enumerate(self._links[:stop]):
            own_files = ((basin, link.source) for basin in link.basins)
            for basin, source in self._stored(number) if link.fetched_from else own_files:
                by_basin[basin.id].append(source)
        return by_basin

    def _stored(self, number: int) -> Iterator[tuple[Basin, Source]]:
        """A provider's newest run at each of its basins, or nothing for a fallback at rest."""
        link, store = self._links[number], self._store(number)
        run = store.newest(self._at_s)
        last = self._last_fetches.get(number) or store.last_fetch(number)
        if not (last.is_needed or self._is_within(run, self.provider_sources[number].in_date_h)):
            return
        for area, basin in enumerate(link.basins):
            paths, problems = run.paths(area) if run else (), last.problems
            if not (paths or problems):
                if not _wanted(link.source, basin):
                    continue
                lack = "no run has been fetched. Run `tugcast fetch`."
                if run:
                    is_wind = Quantity.WIND in link.source.provides
                    remedy = "Check the position." if is_wind else NO_WATER_REMEDY
                    lack = f"it has nothing near '{basin.id}', within nearest_wet_km. {remedy}"
                problems = (f"{link.source.name}: {lack}",)
            yield basin, replace(link.source, paths=paths, problems=problems)

    def _is_covered_before(self, number: int) -> bool:
        """Whether earlier sources that are not overdue already give all that this one could."""
        from tugcast.metocean.loading import load

        link, earlier = self._links[number], self._sources_before(number)
        horizon = Horizon.of(self._settings.port, self._at_s)
        # A swing that starts at the end of the horizon runs on past it.
        times_s = np.append(horizon.starts_s, horizon.end_s + HOUR_S)[:, None]
        for basin in link.basins:
            wanted, area = _wanted(link.source, basin), _area(basin)
            request = Request(area, self._at_s, float(times_s.max()), depth_m=0.0)
            loaded = [
                load(_unless_overdue(source), request, self._at_s)
                for source in earlier[basin.id]
                if set(source.provides) & set(wanted)
            ]
            forecast, probe = Forecast(loaded), Probe(area.radius_m * _ACROSS_BASIN, times_s)
            if not all(np.isfinite(forecast.sample(q, probe).values).all() for q in wanted):
                return False
        return True

    def _store(self, number: int) -> Store:
        return Store(self.provider_sources[number], self._roots)

    def _is_within(self, run: StoredModelRun | None, age_h: float) -> bool:
        return run is not None and (not run.ages or self._at_s - run.issued_s <= age_h * HOUR_S)

    def _links_of(self, entry: ForecastEntry, dataset: InMemory | None) -> Iterator[_Link]:
        basins = [place for place in self._settings.places if entry.serves(place.basin_id)]
        source = Source(
            name=_name(entry),
            paths=tuple(
                p
                for p in forecast_paths(self._path, entry)
                if self._only is None or isinstance(p, str) or p in self._only
            ),
            provides=tuple(Quantity(name) for name in dict.fromkeys(entry.provides)),
            nearest_wet_km=entry.nearest_wet_km,
            max_gap_h=entry.max_gap_h,
            max_age_h=entry.max_age_h,
            zeros_are_real=entry.zeros_are_real,
            hints=hints_from(entry),
            credit=_credit(entry),
        )
        if entry.provider is None:
            hints = replace(source.hints, port_timezone=self._settings.port.timezone)
            source = replace(source, hints=hints)
            yield _Link(replace(source, paths=(dataset,)) if dataset else source, basins)
            return
        for product in PROVIDERS[entry.provider].products:
            if set(source.provides) & set(product.provides):
                yield self._product_link(entry, product, source, basins)

    def _product_link(
        self, entry: ForecastEntry, product: Product, source: Source, basins: Sequence[Basin]
    ) -> _Link:
        wet_km = None if "nearest_wet_km" in entry.model_fields_set else product.nearest_wet_km
        fetched_from = ProviderSource(
            name=entry.name or product.name or source.name,
            provides=tuple(q for q in source.provides if q in product.provides),
            areas=tuple(map(_area, basins)),
            nearest_wet_km=wet_km or entry.nearest_wet_km,
            horizon_h=24 * self._settings.port.horizon_days,
            hints=source.hints,
            datasets=entry.datasets.model_dump(exclude_none=True)
            | ({"wind": entry.model} if entry.model else {}),
            api_key=entry.api_key.get_secret_value() if entry.api_key else None,
            always_ages=entry.max_age_h is not None,
            max_age_h=entry.max_age_h or product.max_age_h,
            overdue_h=product.overdue_h,
            **{key: getattr(entry, key) for key in _PASSED_ON},
        )
        longest_h = product.longest_step_h and max(product.longest_step_h, entry.step_h or 0)
        source = replace(
            source,
            name=fetched_from.name,
            provides=fetched_from.provides,
            nearest_wet_km=fetched_from.nearest_wet_km,
            max_age_h=fetched_from.max_age_h,
            max_gap_h=source.max_gap_h or longest_h,
            # What is stored is already in SI, by true north.
            hints=Hints(level_offset_m=source.hints.level_offset_m),
            fetched=True,
            overdue_h=product.overdue_h,
        )
        return _Link(source, basins, fetched_from)


def _area(basin: Basin) -> Area:
    return Area(basin.lat, basin.lon, basin.diameter_m / 2)


def _wanted(source: Source, basin: Basin) -> list[Quantity]:
    return [q for q in source.provides if not (q is Quantity.CURRENT and basin.still_water)]


def _unless_overdue(source: Source) -> Source:
    """The source, set to refuse a run that is overdue. A tide table is still never too old."""
    if source.max_age_h is None:
        return replace(source, max_age_h=source.overdue_h, fetched=True)
    return replace(source, max_age_h=min(source.max_age_h, source.overdue_h))


def _name(entry: ForecastEntry) -> str:
    """The entry's own name, else its server's, else its files'."""
    if entry.name or entry.url:
        return entry.name or without_secrets(entry.url[0]).split("/")[2]
    places = (without_secrets(p).rstrip("/") if is_address(p) else p for p in entry.files)
    return ", ".join(place.rpartition("/")[2] for place in places)


def _credit(entry: ForecastEntry) -> str | None:
    if entry.credit or entry.provider is None:
        return entry.credit
    kind = PROVIDERS[entry.provider]
    return kind.credit_for_own_datasets if entry.datasets.model_fields_set else kind.credit
