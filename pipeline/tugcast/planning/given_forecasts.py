"""Datasets that a program hands over, put in the place of a port's forecast files."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tugcast.errors import InputError, did_you_mean
from tugcast.metocean.forecast import Forecast
from tugcast.metocean.formats.opening import is_netcdf_like
from tugcast.metocean.reader import InMemory, Quantity
from tugcast.port.loading import forecast_paths
from tugcast.port.settings.forecasts import FileSettings, ForecastEntry
from tugcast.port.settings.port_file import PortSettings

if TYPE_CHECKING:
    import xarray as xr

Datasets = Mapping[str, "xr.Dataset"]

_QUANTITIES = (Quantity.WIND.value, Quantity.CURRENT.value, Quantity.LEVEL.value)
_HOW_TO_SAMPLE = {"nearest_wet_km", "max_gap_h", "max_age_h", "zeros_are_real", "credit"}


def in_memory(key: str, dataset: "xr.Dataset") -> InMemory:
    """A dataset as a place to read from; `InputError` if it is something else."""
    import xarray as xr

    if not isinstance(dataset, xr.Dataset):
        remedy = "Call its to_dataset()." if hasattr(dataset, "to_dataset") else "Give one."
        raise InputError(f"'{key}' is a {type(dataset).__name__}, not an xarray.Dataset. {remedy}")
    return InMemory(f"dataset '{key}'", dataset)


def with_datasets(
    port_file: Path,
    settings: PortSettings,
    datasets: Datasets,
    name_of: Callable[[ForecastEntry], str],
) -> list[tuple[ForecastEntry, InMemory | None]]:
    """The port's entries in order, each with the dataset that is read in place of its files.

    A key that is a quantity leaves that quantity no other source. Any other key names an entry.
    """
    entries = settings.forecast
    _check_keys(datasets, entries, name_of)
    given = {key: in_memory(key, dataset) for key, dataset in datasets.items()}
    unserved = {q: [basin.id for basin in settings.basin] for q in _QUANTITIES if q in given}
    found: list[tuple[ForecastEntry, InMemory | None]] = []
    for entry in entries:
        for quantity in (q for q in unserved if q in entry.provides):
            if basins := [basin for basin in unserved[quantity] if entry.serves(basin)]:
                unserved[quantity] = [b for b in unserved[quantity] if b not in basins]
                # The units or the zone of a table say nothing of a dataset that replaces it.
                alike = all(map(is_netcdf_like, forecast_paths(port_file, entry)[:1]))
                kept = _kept(entry, how_to_read=alike and not entry.provider)
                found.append(_entry(given[quantity], [quantity], basins, kept))
        rest = tuple(quantity for quantity in entry.provides if quantity not in unserved)
        if rest and (name := name_of(entry)) in given.keys() - set(_QUANTITIES):
            found.append(_entry(given[name], rest, entry.basins, _kept(entry, how_to_read=True)))
        elif rest:
            found.append((entry.model_copy(update={"provides": rest}), None))
    return found + [_entry(given[q], [q], basins, {}) for q, basins in unserved.items() if basins]


def _check_keys(
    datasets: Datasets, entries: Sequence[ForecastEntry], name_of: Callable[[ForecastEntry], str]
) -> None:
    if not isinstance(datasets, Mapping) or hasattr(datasets, "data_vars"):
        raise InputError("forecasts: it needs a key for each dataset, like {'wind': dataset}.")
    known = list(dict.fromkeys([*_QUANTITIES, *map(name_of, entries)]))
    for key in datasets:
        if key not in known:
            remedy = did_you_mean(str(key), known) or f" Use one of: {', '.join(known)}."
            raise InputError(f"forecasts: '{key}' is no quantity, and names no entry.{remedy}")
        named = [e for e in entries if name_of(e) == key and key not in _QUANTITIES]
        if named and all(set(entry.provides) <= datasets.keys() for entry in named):
            raise InputError(
                f"forecasts: '{key}' would not be read, since '{named[0].provides[0]}' replaces "
                "all that it provides. Give one of them."
            )


def _kept(entry: ForecastEntry, *, how_to_read: bool) -> dict[str, object]:
    keys = _HOW_TO_SAMPLE | (set(FileSettings.model_fields) if how_to_read else set())
    return {key: getattr(entry, key) for key in keys}


def _entry(
    dataset: InMemory,
    provides: Sequence[str],
    basins: Sequence[str] | None,
    settings: Mapping[str, object],
) -> tuple[ForecastEntry, InMemory]:
    stated = {"name": dataset.name, "provides": tuple(provides), "basins": basins and tuple(basins)}
    keys: dict[str, Any] = {**settings, **stated}
    return ForecastEntry.model_construct(**keys), dataset


def refuse_unread(forecasts: Iterable[Forecast]) -> None:
    """Raise `InputError` if a dataset gave one of its quantities at no basin.

    A bad file becomes an alert, since nobody is there when it arrives. A dataset's maker is.
    """
    lacks: dict[tuple[str, Quantity], str] = {}
    read = set()
    for loaded in (loaded for forecast in forecasts for loaded in forecast.sources):
        if any(isinstance(path, InMemory) for path in loaded.source.paths):
            lacks |= {(loaded.source.name, q): cause for q, cause in loaded.lacks.items()}
            read |= {(loaded.source.name, quantity) for quantity in loaded.series}
    if causes := [cause for key, cause in lacks.items() if key not in read]:
        raise InputError(causes[0])
