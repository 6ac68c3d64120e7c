"""Every booking's requirement at every start time, in both directions, as CF-1.11 NetCDF."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from tugcast.arrays import Floats
from tugcast.physics.steps import Direction
from tugcast.planning.assessment.assess import AssessedMovement
from tugcast.planning.needs.grading import GradedNeed
from tugcast.planning.needs.need import Grade, has_forces
from tugcast.planning.results import Run, Status
from tugcast.publish import cf

_AXES = ("movement", "direction", "time")
_FILL = -1
_STATUS_FLAGS = np.array([list(Status).index(grade.status) for grade in Grade])


def write_start_times(
    run: Run, assessments: Sequence[AssessedMovement], starts_s: Floats, path: Path
) -> None:
    """Write each movement's need to a NetCDF file, shaped (movement, direction, start time)."""
    shape = (len(assessments), len(Direction), starts_s.size)

    def gather(values_of: Callable[[GradedNeed], Any], *, needs_forces: bool = True) -> Floats:
        gathered = np.full(shape, np.nan)
        for row, assessment in zip(gathered, assessments, strict=True):
            for graded in assessment.graded_needs:
                known = has_forces(graded.grade) | (not needs_forces)
                values = np.where(known, values_of(graded), np.nan)
                row[list(Direction).index(graded.need.direction)] = values[assessment.on_grid]
        return gathered

    with netCDF4.Dataset(path, "w") as dataset:
        _describe(dataset, run)
        for axis, size in zip(_AXES, shape, strict=True):
            dataset.createDimension(axis, size)
        _write_coordinates(dataset, run, starts_s)

        def write(name: str, kind: str, values: Floats, **attributes: Any) -> None:
            variable = dataset.createVariable(
                name, kind, _AXES, fill_value=_FILL, zlib=True, complevel=1
            )
            variable.setncatts({"coordinates": "movement_id vessel swing_direction", **attributes})
            variable[:] = np.nan_to_num(values, nan=_FILL)

        status = gather(lambda each: _STATUS_FLAGS[each.grade], needs_forces=False)
        status[[not a.graded_needs for a in assessments]] = _STATUS_FLAGS[Grade.NO_FORECAST]
        write(
            "status",
            "i1",
            status,
            **cf.flags("whether the free tugs can do the swing", list(Status)),
            comment="Missing for a direction that the booking rules out.",
        )
        for index, end in enumerate(("fore", "aft")):
            write(
                f"{end}_required_pull",
                "f4",
                gather(lambda each, i=index: each.need.pulls.pull_t[:, i] * cf.KN_PER_T),  # type: ignore[misc]
                **cf.required_pull(end),
            )
            write(
                f"{end}_advised_pull",
                "f4",
                gather(lambda each, i=index: each.need.advised.pull_t[:, i] * cf.KN_PER_T),  # type: ignore[misc]
                long_name=f"pull advised {end}, for the forecast's error",
                units="kN",
            )
            write(
                f"{end}_tug_count",
                "i4",
                gather(attrgetter(f"tugs.{end}")),
                long_name=f"tugs needed {end}",
                units="1",
            )
        write(
            "wind_speed",
            "f4",
            gather(attrgetter("need.wind_ms"), needs_forces=False),
            **cf.WIND_SPEED,
        )
        write(
            "current_speed",
            "f4",
            gather(attrgetter("need.current_ms"), needs_forces=False),
            **cf.CURRENT_SPEED,
        )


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
    cautions = [" ".join(caution.kind for caution in m.cautions) for m in run.movements]
    for labels in (
        ("movement_id", "movement", "booking id", [m.id for m in run.movements]),
        ("vessel", "movement", "ship's name", [m.vessel or "" for m in run.movements]),
        ("cautions", "movement", "what else is wrong at the booked time", cautions),
        ("swing_direction", "direction", "side the bow turns to", [d.value for d in Direction]),
    ):
        cf.add_labels(dataset, *labels)
