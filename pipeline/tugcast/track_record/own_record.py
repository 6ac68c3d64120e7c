"""A port's own record: each anemometer's readings, beside its basins' past forecasts."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from tugcast.errors import InputError
from tugcast.metocean.formats.conversion import to_10_m
from tugcast.planning.anemometers import Gathered
from tugcast.port.settings.port_file import PortSettings
from tugcast.track_record.pairs import Pairs, pair_up
from tugcast.track_record.past_forecasts import PastForecasts, read_past_forecasts

_ENSEMBLE = (
    "An ensemble is kept as its median, with the gusts of the members that the order covered."
)


def own_pairs(
    port_file: Path,
    settings: PortSettings,
    gathered: Mapping[str, Gathered],
    kept: Mapping[str, PastForecasts],
    first_day: date | None,
    last_day: date | None,
) -> Pairs:
    """Pair the forecasts that are `kept` by basin, and each `past_forecasts`, with the readings.

    A basin's first anemometer with a reading speaks for it. Raises `InputError` if there is none.
    """
    if not settings.anemometer:
        raise InputError(
            "The port has no anemometer, and so no record. Add an [[anemometer]] to its file, or "
            "give `tugcast verify` two files as --forecasts and --observed."
        )
    parts = []
    for entry in settings.anemometer:
        own, factor = gathered[entry.name], to_10_m(entry.height_m)
        basins = [basin.id for basin in settings.basin if entry.serves(basin.id)]
        sources = [(kept[basin], basin) for basin in basins if basin in kept]
        said = list(own.problems)
        if entry.height_m != 10:
            said.append(f"The wind at 10 m is taken as {factor:.2f} x that of {entry.name}.")
        if entry.past_forecasts:
            archive, notes = read_past_forecasts(port_file.parent / entry.past_forecasts)
            sources += [(archive, basin) for basin in basins]
            said += notes
        for forecasts, basin in sources:
            pairs = pair_up(forecasts, own.readings, factor, entry.name, basin)
            ensemble = [_ENSEMBLE] if pairs.table["is_ensemble"].any() else []
            parts.append(Pairs(pairs.table, [*said, *ensemble, *pairs.assumptions]))
    if not any(len(part.table) for part in parts):
        count = sum(len(each.readings) for each in gathered.values())
        raise InputError(
            f"There is no record yet: of {count:,} readings, none that can be believed is at the "
            "time of a kept forecast. It starts in the first hour that the service has both."
        )
    return Pairs.joined(parts).within(first_day, last_day)
