"""The runs that have been fetched. A run's folder gets its name only once it is complete."""

import hashlib
import os
import shutil
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from tugcast.metocean.providers.base import ProviderSource
from tugcast.units import HOUR_S

_STAMP = "%Y%m%dT%H%M%SZ"
_UNFINISHED = "unfinished-"
_RECORD = "run.json"
_KEPT_RUNS = 2
_LAST_FETCH = "last_fetch-{}.json"


class StoredModelRun(BaseModel):
    """The record of one complete model run on disk.

    `run_s` is the run that was asked for; `issued_s` dates its data, which end at `last_s`.
    """

    folder: Path = Field(Path(), exclude=True)
    run_s: float
    issued_s: float
    last_s: float
    ages: bool
    has_gusts: bool
    fetched_s: float = Field(default_factory=time.time)
    checksums: dict[str, str] = Field(default_factory=dict)

    @property
    def looked_ahead(self) -> bool:
        """Whether it was fetched as of a future time, and so is not that time's forecast."""
        return self.run_s > self.fetched_s + HOUR_S

    def paths(self, area: int) -> tuple[Path, ...]:
        return tuple(sorted((self.folder / f"basin-{area}").glob("*.nc")))


class LastFetch(BaseModel):
    """How the last fetch of a source went. A fallback that no basin needed was not asked."""

    is_needed: bool = True
    problems: tuple[str, ...] = ()


class Store:
    """One source's fetched runs, written under the first of `roots` and read from all of them."""

    def __init__(self, source: ProviderSource, roots: Sequence[Path]) -> None:
        content = [getattr(source, f.name) for f in fields(source) if f.compare]
        key = hashlib.sha256(repr(content).encode()).hexdigest()[:12]
        self._folders = [root / f"{source.provider}-{key}" for root in roots]
        self.folder = self._folders[0]

    def newest(self, at_s: float) -> StoredModelRun | None:
        runs = (run for folder in self._folders for run in _runs(folder) if run.run_s <= at_s)
        real = (run for run in runs if not run.looked_ahead or at_s > time.time() + HOUR_S)
        return max(real, key=lambda run: run.run_s, default=None)

    def last_fetch(self, number: int) -> LastFetch:
        """How the last fetch went, in the first root that has had one.

        `number` is the source's place in the port file, since two that ask for the same data, such
        as with different keys, share a store.
        """
        folder = next((folder for folder in self._folders if folder.is_dir()), self.folder)
        with suppress(OSError, ValidationError):
            return LastFetch.model_validate_json((folder / _LAST_FETCH.format(number)).read_bytes())
        return LastFetch()

    def note_fetch(self, number: int, last: LastFetch) -> None:
        """Record how a fetch went. One that simply worked leaves no record."""
        record = self.folder / _LAST_FETCH.format(number)
        draft = record.with_suffix(f".{os.getpid()}")
        with suppress(OSError):  # the fetch met the same fault, and has reported it
            if last == LastFetch():
                record.unlink(missing_ok=True)
            else:
                self.folder.mkdir(parents=True, exist_ok=True)
                draft.write_text(last.model_dump_json(), encoding="utf-8")
                draft.replace(record)

    def unfinished(self, run_s: float) -> Path:
        return self.folder / f"{_UNFINISHED}{_stamp(run_s)}"

    def finish(self, folder: Path, run: StoredModelRun) -> None:
        run.checksums = _checksums(folder)
        (folder / _RECORD).write_text(run.model_dump_json(), encoding="utf-8")
        target = self.folder / _stamp(run.run_s)
        shutil.rmtree(target, ignore_errors=True)
        kept = {folder.rename(target)}
        # The run before is kept, since another process may be reading it.
        runs = sorted(_runs(self.folder), key=lambda each: each.run_s)
        for ahead in (False, True):
            kept |= set([each.folder for each in runs if each.looked_ahead == ahead][-_KEPT_RUNS:])
        for old in set(self.folder.glob("[0-9]*")) - kept:
            shutil.rmtree(old, ignore_errors=True)

    def drop_unfinished(self, keep_s: Collection[float]) -> None:
        for folder in set(self.folder.glob(f"{_UNFINISHED}*")) - set(map(self.unfinished, keep_s)):
            shutil.rmtree(folder, ignore_errors=True)


def _stamp(run_s: float) -> str:
    return f"{datetime.fromtimestamp(run_s, UTC):{_STAMP}}"


def _checksums(folder: Path) -> dict[str, str]:
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.glob("basin-*/*.nc")
    }


def _runs(folder: Path) -> list[StoredModelRun]:
    """The folder's complete runs. One that has lost or changed a file counts as not fetched."""
    runs = []
    for record in folder.glob(f"[0-9]*/{_RECORD}"):
        with suppress(OSError, ValidationError):
            run = StoredModelRun.model_validate_json(record.read_bytes())
            run.folder = record.parent
            if run.checksums == _checksums(run.folder):
                runs.append(run)
    return runs
