"""A folder of orders, with the run behind each kept for the next one."""

import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

from tugcast.errors import InputError, os_cause
from tugcast.planning.results import Run
from tugcast.publish.daily_order import FORMATS
from tugcast.publish.daily_order.compose import stem_prefix
from tugcast.publish.daily_order.content import DailyOrder
from tugcast.publish.drafts import draft_folder

_KEPT = "order-runs"
# From a long weekend back to the longest horizon ahead.
_NEARBY_DAYS = range(-4, 18)


class OrderFolder:
    """The folder in which one port's orders are written, with the run behind each."""

    def __init__(self, out: Path, port: str) -> None:
        self._out, self._port, self._prefix = out, port, stem_prefix(port)

    def run_behind(self, day: date) -> Run | None:
        """The run behind that day's latest order, if there is one and it can be read."""
        try:
            run = Run.model_validate_json(self._kept(day).read_bytes())
        except (OSError, ValueError):
            return None
        return run if run.port == self._port else None

    def latest_run(self, at: datetime) -> Run | None:
        """The last run that was worked out by `at`, so that a new plan can keep its tugs."""
        nearby = (self.run_behind(at.date() + timedelta(days=n)) for n in _NEARBY_DAYS)
        runs = (run for run in nearby if run and run.issued_at <= at)
        return max(runs, key=lambda run: (run.issued_at, run.created_at), default=None)

    def has(self, copy: DailyOrder) -> bool:
        """Whether this copy of a day's order has been written before."""
        return any((self._out / f"{copy.file_stem}.{name}").exists() for name in FORMATS)

    def _kept(self, day: date) -> Path:
        return self._out / _KEPT / f"{self._prefix}-{day}.json"

    def write(self, copies: Sequence[DailyOrder], run: Run) -> list[dict[str, Path]]:
        """Write every format of each copy of an order, or none. Earlier files are replaced."""
        paths = [{name: self._out / f"{c.file_stem}.{name}" for name in FORMATS} for c in copies]
        files = {
            path: FORMATS[name].render(copy)
            for copy, its in zip(copies, paths, strict=True)
            for name, path in its.items()
        }
        files[self._kept(copies[0].day)] = run.model_dump_json().encode()
        try:
            with draft_folder(self._out) as draft:
                (self._out / _KEPT).mkdir(exist_ok=True)
                _replace_together(files, draft)
        except OSError as error:
            raise InputError(
                f"{self._out}: the order could not be written ({os_cause(error)}). Choose a "
                "folder that is writable and has room, and close any of its files that are open."
            ) from None
        return paths


def _replace_together(files: Mapping[Path, bytes], draft: Path) -> None:
    for path, data in files.items():
        with (draft / path.name).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.is_file():
            shutil.copy2(path, draft / f"{path.name}.old")
    done = []
    try:
        for path in files:
            (draft / path.name).replace(path)
            done.append(path)
    except BaseException:
        # A new PDF beside an old spreadsheet would be two different orders.
        for path in done:
            with suppress(OSError):
                if (old := draft / f"{path.name}.old").exists():
                    old.replace(path)
                else:
                    path.unlink()
        raise
