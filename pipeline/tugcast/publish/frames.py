"""A published run as pandas and xarray hold it."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import pandas as pd
import xarray as xr

from tugcast.errors import InputError, os_cause
from tugcast.planning.results import Movement, Result, Run, TugJob, Window

# These can hold an unknown, which is never a zero or a no.
_DTYPES: dict[object, str] = {float: "float64", int: "Int64", bool: "boolean"}


def movements_frame(movements: Sequence[Movement], zone: str) -> pd.DataFrame:
    """A row for each movement, with all but its windows."""
    frame = _frame(Movement, movements, zone).drop(columns="windows")
    return frame.assign(tug_count=pd.array([m.tug_count for m in movements], dtype="Int64"))


def windows_frame(run: Run) -> pd.DataFrame:
    """A row for each window of each movement."""
    rows = [(m, window) for m in run.all_movements for window in m.windows]
    whose = {"id": [m.id for m, _ in rows], "vessel": [m.vessel for m, _ in rows]}
    return pd.DataFrame(whose).join(_frame(Window, [window for _, window in rows], run.timezone))


def tug_jobs_frame(run: Run) -> pd.DataFrame:
    """A row for each tug's job, in order of sailing."""
    rows = run.jobs_in_turn()
    whose = {"tug": [tug for tug, _, _ in rows], "vessel": [vessel for _, vessel, _ in rows]}
    return pd.DataFrame(whose).join(_frame(TugJob, [job for _, _, job in rows], run.timezone))


def start_times_dataset(path: Path) -> xr.Dataset:
    """A run's NetCDF file in memory, with its movements and directions labelled."""
    try:
        dataset = xr.load_dataset(path, engine="netcdf4")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({os_cause(error)}). Copy it again.") from None
    return dataset.assign_coords(
        movement=dataset["movement_id"].to_numpy(), direction=dataset["swing_direction"].to_numpy()
    )


def _frame(model: type[Result], rows: Sequence[Result], zone: str) -> pd.DataFrame:
    return pd.DataFrame(dict(_columns(model, rows, zone)))


def _columns(
    model: type[Result], rows: Sequence[Result | None], zone: str
) -> Iterator[tuple[str, Any]]:
    """The columns come from the model, so an empty run has them all, and of the same types."""
    for name, field in model.model_fields.items():
        kind, values = _kind(field.annotation), [row and getattr(row, name) for row in rows]
        if isinstance(kind, type) and issubclass(kind, Result):
            yield from ((f"{name}_{key}", inner) for key, inner in _columns(kind, values, zone))
        elif kind is datetime:
            times = pd.to_datetime(pd.Series(values, dtype=object), utc=True)
            yield name, times.dt.as_unit("us").dt.tz_convert(zone)
        else:
            yield name, pd.Series(list(map(_plain, values)), dtype=_DTYPES.get(kind, "object"))


def _kind(annotation: Any) -> Any:
    if get_origin(annotation) in (Union, UnionType):
        return next(each for each in get_args(annotation) if each is not NoneType)
    return annotation


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, Result):
        return value.model_dump(mode="json")
    return value.value if isinstance(value, Enum) else value
