"""The commands `swing`, `sample`, `hindcast` and `verify`, as functions.

Each returns what its command prints with --json, and imports what it needs only when called.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from tugcast.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

File = str | PathLike[str]


def swing(case: File | Mapping[str, Any], *, rehearse: bool = False) -> dict[str, Any]:
    """Work out one swing in steady conditions.

    `case` is a file like config/swing.toml, or a dict of its tables. Its lengths are in metres,
    speeds in knots, and angles in degrees true: wind from, and current to. In the answer,
    `fore_peak_t` and `aft_peak_t` are in tonnes-force before the margin, and each end's
    `required_pull_t` after it. They are None if `too_shallow`. With `rehearse`, the swing is also
    sailed in time. Raises `InputError` for a case that cannot be used.
    """
    from tugcast.inputs.schema import read_keys
    from tugcast.planning.single_swing import swing_answer, swing_file
    from tugcast.port.swing_case import SwingCase

    if isinstance(case, Mapping):
        return swing_answer("case", read_keys("case", case, SwingCase), [], rehearse=rehearse)
    return swing_file(Path(case), rehearse=rehearse)


def sample(
    source: "File | Sequence[File] | xr.Dataset",
    kind: Literal["wind", "current", "level"],
    *,
    lat: float,
    lon: float,
    time: datetime,
    draft_m: float = 0.0,
    **settings: Any,
) -> dict[str, Any]:
    """Say what a forecast gives at one place and time, in the first member of an ensemble.

    `source` is a dataset, or files, Zarr stores or addresses. `lat` and `lon` are in degrees north
    and east, and `time` needs a zone. A current is the mean down to `draft_m` metres. `settings`
    are a [[forecast]] entry's `nearest_wet_km`, and its keys for reading files.

    A wind or current comes as `east_ms`, `north_ms` and `speed_ms` in m/s, and `speed_kn` in knots,
    with the wind's `from_deg` or the current's `to_deg`. A level is `level_m`, in metres. Raises
    `InputError` where there is no value.
    """
    from tugcast.inputs.addresses import is_address
    from tugcast.inputs.schema import read_keys
    from tugcast.metocean.point import sample_point
    from tugcast.metocean.reader import Area, Location, Quantity
    from tugcast.planning.forecast_sources import hints_from
    from tugcast.planning.given_forecasts import in_memory
    from tugcast.port.settings.forecasts import PointSettings

    given = {"kind": kind, "lat": lat, "lon": lon, "draft_m": draft_m, **settings}
    asked = read_keys("sample", given, PointSettings)
    if not isinstance(time, datetime) or time.utcoffset() is None:
        raise InputError("'time' needs a time zone. Give a datetime with one, such as UTC.")
    files = [source] if isinstance(source, str | PathLike) else source
    places: list[Location]
    if not isinstance(files, Sequence):
        places = [in_memory("source", files)]
    elif not (places := [f if isinstance(f, str) and is_address(f) else Path(f) for f in files]):
        raise InputError("'source' is empty. Give a dataset, or at least one file.")
    return sample_point(
        places,
        Quantity(asked.kind),
        Area(asked.lat, asked.lon, radius_m=0.0),
        time.timestamp(),
        draft_m=asked.draft_m,
        nearest_wet_km=asked.nearest_wet_km,
        hints=hints_from(asked),
    )


def run_hindcast(
    port_file: File,
    first: str | date,
    last: str | date,
    *,
    ships: Sequence[str] = (),
    basins: Sequence[str] = (),
    out: File | None = None,
    workers: int = 1,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
) -> dict[str, Any]:
    """Replay past weather for the register's ships, and publish it in a new folder under `out`.

    `first` and `last` are each a year, month or day in UTC, like "2015-03", and both count whole.
    `ships` and `basins` narrow it by name and by id. With more than one of `workers`, a script
    must call this under `if __name__ == "__main__":`.

    The answer has the `folder`, and for each of `ships` its `hours` in each state and its hours
    `per_year`. Pull is in tonnes-force, and wind in knots. Raises `InputError` if no hour has data.
    """
    from tugcast.executors import open_workers
    from tugcast.hindcast.period import read_period
    from tugcast.hindcast.replay import replay
    from tugcast.hindcast.setup import set_up_hindcast
    from tugcast.hindcast.ship_swings import Choices

    period, port_file = read_period(str(first), str(last)), Path(port_file)
    ships, basins = ([each] if isinstance(each, str) else each for each in (ships, basins))
    setup = set_up_hindcast(port_file, Choices(ships, basins))
    with open_workers(None, workers) as opened:
        folder = Path(out or port_file.parent / "hindcasts")
        return replay(setup, period, folder, opened, progress).answer()


def verify(
    port_file: File,
    forecasts: File,
    observed: File,
    *,
    first_day: date | None = None,
    last_day: date | None = None,
    target_share: float = 0.95,
    settings: Sequence[str] = (),
) -> dict[str, Any]:
    """Say how often a port's orders would have been enough, and suggest its allowance.

    `forecasts` is a table of past wind forecasts, with the time that each was issued, and
    `observed` one of the wind that was measured. `settings` are those of --set, like
    ["timezone=UTC"], for what the files leave unsaid. Only the days from `first_day` to `last_day`
    count, both included, in UTC. `target_share`, from 0.5 to 0.999, is the share of orders that
    the suggested allowance is to make enough.

    In the answer, speeds are in knots at 10 m, shares run from 0 to 1, and tugs are a mean per
    swing. With too little data its `suggested` is None. Nothing is written or changed. Raises
    `InputError` for a file that cannot be read, or if the two have no time in common.
    """
    from tugcast.track_record.verify import verify_forecasts

    first, last = (
        day.date() if isinstance(day, datetime) else day for day in (first_day, last_day)
    )
    record = verify_forecasts(
        port_file,
        forecasts,
        observed,
        first_day=first,
        last_day=last,
        target_share=target_share,
        settings=settings,
    )
    return record.model_dump(mode="json")
