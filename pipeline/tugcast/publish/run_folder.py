"""Publishing a run whole or not at all."""

import os
from collections.abc import Mapping
from datetime import UTC
from itertools import count
from pathlib import Path

from pydantic_core import to_json

from tugcast.arrays import Floats
from tugcast.errors import InputError, os_cause
from tugcast.planning.results import Run
from tugcast.publish.csv_files import write_movements, write_tug_jobs, write_windows
from tugcast.publish.drafts import draft_folder
from tugcast.publish.netcdf_file import write_start_times
from tugcast.publish.record.movement import AssessedMovement


def publish(
    run: Run, assessed: Mapping[str, AssessedMovement], starts_s: Floats, out: Path
) -> Path:
    """Write into a hidden folder, rename it, then point `LATEST` at it. No run is overwritten."""
    try:
        with draft_folder(out) as draft:
            (files := draft / "run").mkdir()
            (files / "run.json").write_bytes(to_json(run, indent=1))
            write_movements(run, files / "movements.csv")
            write_windows(run, files / "windows.csv")
            write_tug_jobs(run, files / "tug_jobs.csv")
            write_start_times(run, assessed, starts_s, files / "start_times.nc")
            for path in files.iterdir():
                flush(path)
            folder = rename_to_free_name(
                files, out, f"{run.issued_at.astimezone(UTC):%Y%m%dT%H%M%SZ}"
            )
            (draft / "LATEST").write_text(f"{folder.name}\n", encoding="utf-8")
            flush(draft / "LATEST")
            (draft / "LATEST").replace(out / "LATEST")
    except (OSError, RuntimeError) as error:  # the NetCDF library reports a full disk as the second
        raise InputError(
            f"{out}: the run could not be published ({os_cause(error)}). "
            "Choose a folder that is writable and has room."
        ) from None
    return folder


def last_run(out: Path) -> Run | None:
    """The last run that was published in `out`, if it can be read."""
    try:
        name = (out / "LATEST").read_text(encoding="utf-8").strip()
        return Run.model_validate_json((out / name / "run.json").read_bytes())
    except (OSError, ValueError):
        return None


def last_booked_times(out: Path) -> dict[str, float]:
    """The booked times, in seconds, that the last run in `out` had for its movements."""
    return run.booked_times_s() if (run := last_run(out)) else {}


def flush(path: Path) -> None:
    """Force a file to disk, or a power cut could keep its rename and lose its contents."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def rename_to_free_name(files: Path, out: Path, stem: str) -> Path:
    """Move the folder `files` to `out/stem`, numbered if that is taken, and return its path."""
    numbers = count(2)
    folder = out / stem
    while True:
        try:
            return files.rename(folder)
        except OSError:
            if not folder.exists():
                raise
        folder = out / f"{stem}-{next(numbers)}"
