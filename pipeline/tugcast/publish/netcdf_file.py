"""Every booking's requirement at every start time, in both directions, as CF-1.11 NetCDF."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.steps import Direction
from tugcast.planning.answer.by_start import Figures
from tugcast.planning.needs.need import Grade
from tugcast.planning.results import Run, Status
from tugcast.publish import cf
from tugcast.publish.record.movement import AssessedMovement

_AXES = ("movement", "direction", "time")
_ENDS = ("fore", "aft")
_FILL = -1
_STATUS_FLAGS = np.array(
    [list(Status).index(grade.status) for grade in Grade] + [_FILL], np.float32
)


def write_start_times(
    run: Run, assessed: Mapping[str, AssessedMovement], starts_s: Floats, path: Path
) -> None:
    """Write each movement's need to a NetCDF file, shaped (movement, direction, start time)."""
    assessments = [assessed[movement.id] for movement in run.all_movements]
    shape = (len(assessments), len(Direction), starts_s.size)

    def gather(name: str, *end: int) -> Figures:
        gathered = np.full(shape, np.nan, dtype=np.float32)
        for row, each in zip(gathered, (a.by_start for a in assessments), strict=True):
            if each:
                for direction, values in zip(each.directions, getattr(each, name), strict=True):
                    # A ship that does not swing has the same answer under both directions.
                    rows = list(Direction).index(direction) if direction else slice(None)
                    row[rows] = values[..., *end]
        return gathered

    with netCDF4.Dataset(path, "w") as dataset:
        _describe(dataset, run)
        for axis, size in zip(_AXES, shape, strict=True):
            dataset.createDimension(axis, size)
        _write_coordinates(dataset, run, starts_s)
        # All before any is filled, since each turn from defining to writing flushes the file.
        _define_figures(dataset)

        def write(name: str, values: Figures) -> None:
            dataset[name][:] = np.nan_to_num(values, nan=_FILL)

        grade = gather("grade")
        grade[[not each.by_start for each in assessments]] = Grade.NO_FORECAST
        write("status", _STATUS_FLAGS[np.nan_to_num(grade, nan=-1).astype(np.int8)])
        for n, end in enumerate(_ENDS):
            write(f"{end}_required_pull", cf.KN_PER_T * gather("required_t", n))
            write(f"{end}_advised_pull", cf.KN_PER_T * gather("advised_t", n))
            write(f"{end}_tug_count", gather("tugs", n))
        write("wind_speed", gather("wind_ms"))
        write("current_speed", gather("current_ms"))


def _define_figures(dataset: netCDF4.Dataset) -> None:
    def define(name: str, kind: str, **attributes: Any) -> None:
        variable = dataset.createVariable(
            name, kind, _AXES, fill_value=_FILL, zlib=True, complevel=1
        )
        variable.set_var_chunk_cache(size=0)  # or each would stay in memory to the end
        variable.setncatts({"coordinates": "movement_id vessel swing_direction", **attributes})

    define(
        "status",
        "i1",
        **cf.flags("whether the free tugs can serve the movement", list(Status)),
        comment="Missing for a direction that the booking rules out.",
    )
    for end in _ENDS:
        define(f"{end}_required_pull", "f4", **cf.required_pull(end))
        advised = f"pull advised {end}, for the forecast's error"
        define(f"{end}_advised_pull", "f4", long_name=advised, units="kN")
        define(f"{end}_tug_count", "i4", long_name=f"tugs needed {end}", units="1")
    define("wind_speed", "f4", **cf.WIND_SPEED)
    define("current_speed", "f4", **cf.CURRENT_SPEED)


def _describe(dataset: netCDF4.Dataset, run: Run) -> None:
    cf.describe(
        dataset,
        "Tugs needed to swing ships",
        run.port,
        run.synthetic,
        history=f"{run.created_at.isoformat()} tugcast run",
        comment=" ".join([run.disclaimer, run.basis, *run.credits]),
        issued_at=run.issued_at.isoformat(),
        format_version=np.int32(run.format_version),
    )


def _write_coordinates(dataset: netCDF4.Dataset, run: Run, starts_s: Floats) -> None:
    cf.add_time(dataset)
    dataset["time"][:] = starts_s
    cautions = [" ".join(caution.kind for caution in m.cautions) for m in run.all_movements]
    for labels in (
        ("movement_id", "movement", "booking id", [m.id for m in run.all_movements]),
        ("vessel", "movement", "ship's name", [m.vessel or "" for m in run.all_movements]),
        ("cautions", "movement", "what else is wrong at the booked time", cautions),
        ("swing_direction", "direction", "side the bow turns to", [d.value for d in Direction]),
    ):
        cf.add_labels(dataset, *labels)
