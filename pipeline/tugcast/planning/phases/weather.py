"""The forecast for each basin, and the conditions that it gives one booking's hull."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, compress

import numpy as np

from tugcast.arrays import Flags, Ints
from tugcast.metocean.forecast import Forecast, Sample
from tugcast.metocean.loading import load
from tugcast.metocean.reader import Area, Quantity, Request
from tugcast.metocean.series import Probe, with_members
from tugcast.metocean.source import Source
from tugcast.physics.loads import STATIONS
from tugcast.physics.steps import Steps
from tugcast.physics.swing import Conditions
from tugcast.planning.horizon import Horizon
from tugcast.planning.phases.midships import Midships
from tugcast.port.loading import Port
from tugcast.port.settings.port_file import Basin
from tugcast.units import HOUR_S

# Longer than the slowest swing that the settings allow.
_LONGEST_SWING_S = 13 * HOUR_S
_HIGH_TIDE_M, _DEEPEST_DRAFT_M = 6.0, 30.0


def forecast_requests(port: Port, horizon: Horizon) -> dict[str, Request]:
    """Say what must be read at each place, by its id, for movements within the horizon."""
    requests = {}
    for basin in port.settings.places:
        hulls = port.hulls_in(basin)
        radius_m = max([basin.diameter_m, *(hull.lpp_m for hull in hulls)]) / 2
        # Any ship that floats here may be asked about later.
        floats_m = min(basin.depth_m + _HIGH_TIDE_M, _DEEPEST_DRAFT_M)
        requests[basin.id] = Request(
            Area(basin.lat, basin.lon, radius_m),
            horizon.at_s,
            horizon.end_s + _LONGEST_SWING_S,
            depth_m=max([floats_m, *(hull.draft_m for hull in hulls)]),
        )
    return requests


def read_forecasts(
    port: Port, sources: dict[str, list[Source]], horizon: Horizon, on_file: Callable[[], None]
) -> dict[str, Forecast]:
    """Read a forecast for each place, by its id."""
    forecasts, requests = {}, forecast_requests(port, horizon)
    for basin in port.settings.places:
        request = requests[basin.id]
        loaded = [load(source, request, horizon.at_s, on_file) for source in sources[basin.id]]
        forecasts[basin.id] = Forecast(loaded, basin.mean_sea_level_m or 0.0, horizon.at_s)
    return forecasts


def needed_quantities(basin: Basin, forecast: Forecast) -> list[Quantity]:
    """The quantities without which a swing in this basin cannot be worked."""
    return [
        Quantity.WIND,
        *([] if basin.still_water else [Quantity.CURRENT]),
        *([Quantity.LEVEL] if forecast.provides(Quantity.LEVEL) else []),
    ]


@dataclass(frozen=True, eq=False)
class Weather:
    """The conditions of one phase at every start time, and the samples behind them.

    `remarks` are what the forecast says that it has assumed.
    """

    conditions: Conditions
    remarks: list[str]
    midships: Midships
    samples: dict[Quantity, tuple[Probe, Sample]]

    @property
    def members(self) -> int:
        return max(len(values) for values in vars(self.conditions).values())

    def explain(self, start: int) -> str:
        """Ask the forecast what one start time lacks."""
        forecast = self.midships.forecast
        reasons = (forecast.explain(q, *asked, start) for q, asked in self.samples.items())
        return " ".join(dict.fromkeys(chain.from_iterable(reasons)))

    def suppliers(self) -> "Suppliers":
        names = [loaded.source.name for loaded in self.midships.forecast.sources]
        numbers = np.arange(len(names))[:, None, None]
        used = {
            quantity.value: np.asarray((numbers == sample.supplier.T).any(axis=1)).T
            for quantity, (_, sample) in self.samples.items()
        }
        return Suppliers(names, used)


@dataclass(frozen=True, eq=False)
class Suppliers:
    """For each quantity, whether a source gave any of a swing's values, shaped (start, source)."""

    names: list[str]
    used: dict[str, Flags]

    @classmethod
    def joined(cls, parts: Sequence["Suppliers"]) -> "Suppliers":
        """Join the suppliers of a movement's phases, whose places may have other sources."""
        names = list(dict.fromkeys(name for part in parts for name in part.names))
        used: dict[str, Flags] = {}
        for part in parts:
            for quantity, flags in part.used.items():
                all_flags = used.setdefault(
                    quantity, np.zeros((len(flags), len(names)), dtype=bool)
                )
                for name, column in zip(part.names, flags.T, strict=True):
                    all_flags[:, names.index(name)] |= column
        return cls(names, used)

    def at(self, starts: Ints) -> "Suppliers":
        return Suppliers(self.names, {name: used[starts] for name, used in self.used.items()})

    def of_spans(self, firsts: Ints, stop: int) -> list[dict[str, list[str]]]:
        """Name the sources of each run of start times, from one of `firsts` to the next."""
        merged = {
            q: np.logical_or.reduceat(u[:stop], firsts).tolist() for q, u in self.used.items()
        }
        return [
            {quantity: list(compress(self.names, rows[n])) for quantity, rows in merged.items()}
            for n in range(firsts.size)
        ]


def sample_weather(
    midships: Midships, basin: Basin, steps: Steps, length_m: float, draft_m: float
) -> Weather:
    """Give the weather at each step: that at `midships`, with the current along the hull."""
    forecast, centre = midships.forecast, midships.probe
    along_hull = Probe(steps.bow[:, None] * (STATIONS * length_m), centre.times_s, draft_m)
    samples = {
        quantity: (along_hull, forecast.sample(quantity, along_hull))
        if quantity is Quantity.CURRENT
        else (centre, midships.samples[quantity])
        for quantity in needed_quantities(basin, forecast)
    }

    gust_ms = samples[Quantity.WIND][1].gust_ms
    arrays = {
        Quantity.CURRENT: np.zeros((1, 1, 1, STATIONS.size), dtype=np.complex128),
        Quantity.LEVEL: np.zeros((1, 1, 1, 1), dtype=np.complex128),
    } | {quantity: sample.values for quantity, (_, sample) in samples.items()}
    members = max(len(gust_ms), *map(len, arrays.values()))
    arrays = {q: with_members(v, members) if len(v) > 1 else v for q, v in arrays.items()}

    remarks = [text for _, sample in samples.values() for text in sample.assumptions]
    conditions = Conditions(
        wind_ms=arrays[Quantity.WIND][..., 0],
        gust_ms=(with_members(gust_ms, members) if len(gust_ms) > 1 else gust_ms)[..., 0],
        current_ms=arrays[Quantity.CURRENT],
        depth_m=basin.depth_m + arrays[Quantity.LEVEL][..., 0].real,
    )
    return Weather(conditions, remarks, midships, samples)
