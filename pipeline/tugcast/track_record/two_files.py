"""Reading the two files of `tugcast verify`, each with the settings that are meant for it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.schema import read_pairs
from tugcast.metocean.formats.point_series.wind_rows import WindRows, read_wind_rows
from tugcast.metocean.hints import Contradiction, Hints
from tugcast.port.settings.forecasts import FileSettings

_FORECASTS, _OBSERVED = "forecasts.", "observed."


def read_both(
    forecasts: Path, observed: Path, of_sensor: Hints, settings: Sequence[str]
) -> tuple[WindRows, WindRows]:
    """Read the forecasts and the measured wind. `settings` are like 'forecasts.timezone=UTC'.

    One that names no file is for the measured wind, and for forecasts that are refused without it.
    """
    for_forecasts, for_observed = (
        [pair.removeprefix(prefix) for pair in settings if pair.startswith(prefix)]
        for prefix in (_FORECASTS, _OBSERVED)
    )
    shared = [pair for pair in settings if not pair.startswith((_FORECASTS, _OBSERVED))]
    measured = _read(observed, _OBSERVED, of_sensor, shared, for_observed)
    bare = Hints(port_timezone=of_sensor.port_timezone)
    try:
        return _read(forecasts, _FORECASTS, bare, [], for_forecasts), measured
    except UnsaidError:
        # A mast's height and columns say nothing of a forecast's.
        shared = [pair for pair in shared if not pair.startswith(("wind_height_m", "variables."))]
        if not shared:
            raise
    past = _read(forecasts, _FORECASTS, bare, shared, for_forecasts)
    for path, rows in ((forecasts, past), (observed, measured)):
        if against := next((note for note in rows.notes if isinstance(note, Contradiction)), None):
            raise InputError(
                f"{path}: {against}. To set it for one file alone, put {_FORECASTS} or {_OBSERVED} "
                "before its key."
            )
    return past, measured


def _read(path: Path, prefix: str, hints: Hints, *layers: Sequence[str]) -> WindRows:
    """Read one file, with each layer of settings over the last."""
    for pairs in layers:
        given = read_pairs(pairs, FileSettings).model_dump(exclude_unset=True)
        for table in given.keys() & {"units", "variables"}:
            given[table] = {**getattr(hints, table), **given[table]}
        hints = replace(hints, **given)
    try:
        return read_wind_rows(path, hints, by_issue=prefix == _FORECASTS)
    except UnsaidError as error:
        raise UnsaidError(str(error), f"Give it as --set {prefix}KEY=VALUE.") from None
