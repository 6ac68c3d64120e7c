"""One hindcast: set it up, find the files, work the months not yet kept, and publish."""

import hashlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tugcast.errors import InputError, os_cause
from tugcast.executors import Failure, Workers
from tugcast.hindcast.archive import Archive
from tugcast.hindcast.hours import Month
from tugcast.hindcast.month_cache import MonthCache, name_of
from tugcast.hindcast.month_work import MonthTask, work_month
from tugcast.hindcast.outputs.csv_files import write_tables
from tugcast.hindcast.outputs.netcdf_file import write_hours
from tugcast.hindcast.outputs.report import render_report
from tugcast.hindcast.period import Period
from tugcast.hindcast.results import Summary
from tugcast.hindcast.setup import HindcastSetup
from tugcast.hindcast.summary import summarise
from tugcast.hindcast.supported_table import guideline_toml
from tugcast.hindcast.tally import Tally
from tugcast.planning.forecast_sources import Progress
from tugcast.publish.drafts import draft_folder
from tugcast.publish.run_folder import flush, rename_to_free_name

KEPT = "Finished months are kept: repeat the command to go on."


@dataclass(frozen=True)
class Replayed:
    """A finished hindcast: where it was published, its summary, and how many months it took."""

    folder: Path
    summary: Summary
    months: int
    months_reused: int

    def answer(self) -> dict[str, Any]:
        """What `tugcast hindcast --json` prints."""
        own = {"folder": str(self.folder), "months": self.months}
        return own | {"months_reused": self.months_reused} | self.summary.model_dump(mode="json")


def replay(
    plan: HindcastSetup, period: Period, out: Path, workers: Workers, progress: Progress
) -> Replayed:
    """Work out each month of the period that is not yet kept in `out`, and publish there."""
    try:
        kept = MonthCache(out)
        archive = Archive(plan.port, kept.read_spans())
        try:
            archive.find_spans(workers, progress)
        finally:
            kept.write_spans(archive.spans)
        tasks = [MonthTask(plan, month, archive.shelf(month)) for month in period.months()]
        if not any(task.shelf.marks for task in tasks):
            raise _no_data(archive, [])
        named = {name_of(task): task for task in tasks}
        reused = _work(named, kept, workers, progress)

        def months() -> Iterator[tuple[Period, Month]]:
            for name, task in named.items():
                if (month := kept.read(name)) is None:
                    raise InputError(f"{kept.folder / name}: it was removed meanwhile. {KEPT}")
                yield task.period, month

        tally = Tally(len(plan.ship_swings))
        for each in months():
            tally.add(*each)
        sha256 = hashlib.sha256("".join(named).encode()).hexdigest()
        summary = summarise(plan, period, archive, tally, sha256)
        if not summary.assessed:
            raise _no_data(archive, [*tally.problems, *tally.doubts])
        folder = _publish(summary, period, months(), out)
    except OSError as error:
        raise _unwritable(out, error) from None
    return Replayed(folder, summary, len(tasks), reused)


def _work(
    named: dict[str, MonthTask], kept: MonthCache, workers: Workers, progress: Progress
) -> int:
    """Work out and keep the months that are missing, and return how many were already kept."""
    # A file that could not be read may have been out of reach only then.
    names = [name for name in named if not (old := kept.read(name)) or old.problems]
    done = reused = len(named) - len(names)
    progress("Months", done, len(named))
    with closing(workers.each(work_month, [named[name] for name in names])) as outcomes:
        for position, month in outcomes:
            task = named[names[position]]
            if changed := task.shelf.changed():
                raise InputError(f"{changed[0]}: it changed during the hindcast. {KEPT}")
            if isinstance(month, Failure):
                raise InputError(f"{task.period.start:%B %Y}: {month.message} {KEPT}")
            kept.write(names[position], month)
            progress("Months", done := done + 1, len(named))
    return reused


def _publish(
    summary: Summary, period: Period, months: Iterator[tuple[Period, Month]], out: Path
) -> Path:
    """Write the hindcast's folder, whole or not at all, and over no earlier one."""
    try:
        with draft_folder(out) as draft:
            for name, text in {
                "summary.json": summary.model_dump_json(indent=1),
                "report.html": render_report(summary),
                "guideline.toml": guideline_toml(summary),
            }.items():
                (draft / name).write_text(text, encoding="utf-8")
            write_tables(summary, draft)
            write_hours(summary, months, draft / "hours.nc")
            for path in draft.iterdir():
                flush(path)
            return rename_to_free_name(draft, out, f"{period.start:%Y%m%d}-{period.last:%Y%m%d}")
    except RuntimeError as error:  # how the NetCDF library reports a full disk
        raise _unwritable(out, error) from None


def _no_data(archive: Archive, faults: list[str]) -> InputError:
    causes = faults[:1] or [*archive.problems[:1], *archive.extents()]
    if not faults and not archive.problems:
        causes.append("Choose a period that every source covers.")
    return InputError(" ".join(["No hour from --from to --to has all its data.", *causes]))


def _unwritable(out: Path, error: Exception) -> InputError:
    return InputError(
        f"{out}: the hindcast could not be written ({os_cause(error)}). "
        "Choose an --out that is writable and has room."
    )
