"""Every ship's every hour as CF-1.11 NetCDF, written a month at a time."""

from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from tugcast.hindcast.hours import UNKNOWN, Guideline, Month, State
from tugcast.hindcast.period import Period
from tugcast.hindcast.results import Summary
from tugcast.publish import cf

_CHUNK_H = 744


def _flags(kinds: type[IntEnum], long_name: str) -> dict[str, Any]:
    return cf.flags(long_name, [kind.name.lower() for kind in kinds])


# By name: the field of an hour, its factor, the type stored and the attributes.
_VARIABLES: dict[str, tuple[str, float, str, dict[str, Any]]] = {
    "state": ("state", 1, "i1", _flags(State, "whether the ship can swing, or why not")),
    "state_with_extra_tug": (
        *("state_with_extra_tug", 1, "i1"),
        _flags(State, "the state with one more tug"),
    ),
    "guideline": ("guideline", 1, "i1", _flags(Guideline, "the guideline beside the physics")),
    "tug_count": ("tugs", 1, "i2", {"long_name": "tugs needed, strongest first", "units": "1"}),
    "fore_required_pull": ("fore_pull_t", cf.KN_PER_T, "f4", cf.required_pull("fore")),
    "aft_required_pull": ("aft_pull_t", cf.KN_PER_T, "f4", cf.required_pull("aft")),
    "wind_speed": ("wind_ms", 1, "f4", cf.WIND_SPEED),
    "current_speed": ("current_ms", 1, "f4", cf.CURRENT_SPEED),
}


def write_hours(summary: Summary, months: Iterable[tuple[Period, Month]], path: Path) -> None:
    """Write every hour of every month to one NetCDF file, shaped (ship, time)."""
    with netCDF4.Dataset(path, "w") as dataset:
        _describe(dataset, summary)
        for name, (_, _, kind, attributes) in _VARIABLES.items():
            chunk = (min(len(summary.ships), 16), min(summary.hours, _CHUNK_H))
            variable = dataset.createVariable(
                name, kind, ("ship", "time"), fill_value=UNKNOWN, zlib=True, chunksizes=chunk
            )
            variable.setncatts({"coordinates": "vessel basin", **attributes})
            # The default cache would come to hold most of the file.
            variable.set_var_chunk_cache(size=2**20)
        first = 0
        for period, month in months:
            hours = slice(first, first := first + period.hours)
            dataset["time"][hours] = period.starts_s
            for name, (field, factor, _, _) in _VARIABLES.items():
                dataset[name][:, hours] = np.nan_to_num(month.hours[field] * factor, nan=UNKNOWN)


def _describe(dataset: netCDF4.Dataset, summary: Summary) -> None:
    cf.describe(
        dataset,
        "Hindcast of the tugs needed to swing ships",
        summary.port,
        summary.synthetic,
        history="tugcast hindcast",
        comment=summary.notice,
        extra_tug_pull_kN=summary.extra_tug_t * cf.KN_PER_T,
        inputs_sha256=summary.inputs_sha256,
        format_version=np.int32(summary.format_version),
    )
    dataset.createDimension("ship", len(summary.ships))
    dataset.createDimension("time", summary.hours)
    cf.add_time(dataset)
    cf.add_labels(dataset, "vessel", "ship", "ship's name", [s.vessel for s in summary.ships])
    cf.add_labels(dataset, "basin", "ship", "basin's id", [s.basin for s in summary.ships])
