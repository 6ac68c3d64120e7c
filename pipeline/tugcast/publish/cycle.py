"""A published run, as a program opens it. pandas and xarray are loaded only when asked for."""

import json
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from tugcast.errors import InputError, os_cause
from tugcast.inputs.schema import first_fault
from tugcast.planning.explain.cautions import with_cautions
from tugcast.planning.results import Run

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True)
class Cycle:
    """The folder that a run was published in, and the contents of its run.json.

    Its tables have run.json's fields as columns, with `fore.required_pull_t` spelt
    `fore_required_pull_t`. Times are in the port's zone, pull in tonnes-force and speeds in knots.
    What is not known is missing, never zero.
    """

    folder: Path
    result: dict[str, Any]

    @cached_property
    def _run(self) -> Run:
        run = Run.model_validate(self.result)
        # The first release did not publish them.
        return run if "berthings" in self.result else with_cautions(run)

    @cached_property
    def movements(self) -> "pd.DataFrame":
        """A row for each swing at its booked time. `tug_count` is for both ends together."""
        from tugcast.publish.frames import movements_frame

        return movements_frame(self._run.movements, self._run.timezone)

    @cached_property
    def berthings(self) -> "pd.DataFrame":
        """The same columns, for the movements that do not swing."""
        from tugcast.publish.frames import movements_frame

        return movements_frame(self._run.berthings, self._run.timezone)

    @cached_property
    def windows(self) -> "pd.DataFrame":
        """A row for each stretch of start times, from `start` to `end`, with one answer."""
        from tugcast.publish.frames import windows_frame

        return windows_frame(self._run)

    @cached_property
    def tug_jobs(self) -> "pd.DataFrame":
        """A row for each tug's job, in order of sailing."""
        from tugcast.publish.frames import tug_jobs_frame

        return tug_jobs_frame(self._run)

    @cached_property
    def start_times(self) -> "xr.Dataset":
        """Every start time, over (movement, direction, time): in UTC, kN and m/s."""
        from tugcast.publish.frames import start_times_dataset

        return start_times_dataset(self.folder / "start_times.nc")


def open_run(folder: str | PathLike[str]) -> Cycle:
    """Open a run that this or any earlier release published.

    `folder` is the run's own, or the one that holds a port's runs, for the latest of them. Raises
    `InputError` if it holds no run that can be read.
    """
    folder = Path(folder)
    try:
        if (folder / "LATEST").is_file():
            folder /= (folder / "LATEST").read_text(encoding="utf-8").strip()
        cycle = Cycle(folder, json.loads((folder / "run.json").read_bytes()))
        _ = cycle._run
    except ValidationError as error:
        raise InputError(
            f"{folder / 'run.json'}: {': '.join(filter(None, first_fault(error)))} It may be from "
            "a later release of Tugcast."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: holds no run.json that can be read ({os_cause(error)}). Give a run's "
            "folder, or the one with LATEST in it."
        ) from None
    except ValueError:
        raise InputError(f"{folder / 'run.json'}: is damaged. Copy it again.") from None
    return cycle
