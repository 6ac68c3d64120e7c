"""Fetching a provider's newest complete run, or falling back on the last one."""

import shutil
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock, Timeout

from tugcast.errors import InputError, os_cause
from tugcast.inputs import addresses
from tugcast.inputs.times import utc_text
from tugcast.metocean.providers import basin_cuts
from tugcast.metocean.providers.addresses import secret
from tugcast.metocean.providers.base import (
    FetchError,
    GiveUpError,
    NotPublishedError,
    Piece,
    Provider,
    ProviderSource,
    RunSchedule,
)
from tugcast.metocean.providers.completeness import CompletenessCheck
from tugcast.metocean.providers.copernicus import Copernicus
from tugcast.metocean.providers.download import Downloader
from tugcast.metocean.providers.ecmwf import Ecmwf
from tugcast.metocean.providers.gfs import Gfs
from tugcast.metocean.providers.store import Store, StoredModelRun
from tugcast.metocean.providers.url_template import UrlTemplate
from tugcast.units import HOUR_S

_PROVIDERS: dict[str, Callable[[ProviderSource, Downloader], Provider]] = {
    "ecmwf": Ecmwf,
    "gfs": Gfs,
    "copernicus": Copernicus,
    "url": UrlTemplate,
    "opendap": UrlTemplate,
}

OnPiece = Callable[[int, int], None]


@dataclass
class Fetched:
    """The outcome of fetching one source.

    `run` is the newest complete one, however old. `is_new` if this fetch brought it.
    """

    run: StoredModelRun | None
    is_new: bool = False
    problems: list[str] = field(default_factory=list)


def fetch(source: ProviderSource, roots: Sequence[Path], at_s: float, on_piece: OnPiece) -> Fetched:
    """Fetch the source's newest complete run as of `at_s`, unless it is already stored.

    It never raises: what goes wrong is a problem in the result.
    """
    store = Store(source, roots)
    fetched = Fetched(None)
    try:
        headers = {name: addresses.fill(text, {}, secret) for name, text in source.headers.items()}
        if odd := [
            name for name, text in headers.items() if not (text.isascii() and text.isprintable())
        ]:
            raise InputError(f"the header {odd[0]} holds a character that is not ASCII. Retype it.")
        store.folder.mkdir(parents=True, exist_ok=True)
        with (
            FileLock(store.folder / "lock", timeout=60 * source.time_limit_min),
            closing(Downloader(source, headers)) as downloader,
        ):
            _Fetch(source, store, downloader, at_s, on_piece).newest(fetched)
    except Timeout:
        fetched.problems.append(f"{source.name}: another fetch of it is still running.")
    except InputError as error:
        fetched.problems.append(f"{source.name}: {error}")
    except (OSError, RuntimeError) as error:  # the NetCDF library reports a full disk as the second
        fetched.problems.append(
            f"{source.name}: {roots[0]} cannot be written ({os_cause(error)}). "
            "Choose a folder that is writable and has room."
        )
    return replace(fetched, run=store.newest(at_s))


def _candidates_s(schedule: RunSchedule, at_s: float, max_age_h: float) -> list[float]:
    """The times of the model runs that are worth asking for, newest first."""
    if schedule.every_h is None:
        return [at_s // 1]
    every_s = schedule.every_h * HOUR_S
    newest_s = at_s - (at_s - schedule.first_h * HOUR_S) % every_s
    older = int((newest_s - at_s + max_age_h * HOUR_S) // every_s) if schedule.dated else 0
    return [round(newest_s) - count * every_s for count in range(max(older, 0) + 1)]


class _Fetch:
    def __init__(
        self,
        source: ProviderSource,
        store: Store,
        downloader: Downloader,
        at_s: float,
        on_piece: OnPiece,
    ) -> None:
        self._source, self._store, self._downloader = source, store, downloader
        self._at_s, self._on_piece = at_s, on_piece
        self._provider = _PROVIDERS[source.provider](source, downloader)
        self._last = store.newest(at_s)

    def newest(self, fetched: Fetched) -> None:
        schedule = self._provider.schedule
        runs_s = _candidates_s(schedule, self._at_s, self._source.max_age_h)
        runs_s = [run_s for run_s in runs_s if self._last is None or run_s > self._last.run_s]
        self._store.drop_unfinished(runs_s)
        failures = []
        for run_s in runs_s:
            try:
                self._run(run_s)
            except FetchError as error:
                since_s = run_s if schedule.dated else self._last.issued_s if self._last else 0.0
                due = self._at_s - since_s >= schedule.late_after_h * HOUR_S
                if due or not isinstance(error, NotPublishedError):
                    which = f"the run of {utc_text(run_s)}" if schedule.dated else "its latest"
                    failures.append(f"{self._source.name}: {which} was not fetched: {error}")
                if isinstance(error, GiveUpError):
                    break
            else:
                fetched.is_new = True
                self._store.drop_unfinished([later_s for later_s in runs_s if later_s > run_s])
                break
        fetched.problems += failures[:1]

    def _run(self, run_s: float) -> None:
        source, work = self._source, self._store.unfinished(run_s)
        pieces = self._provider.pieces(run_s)
        folders = [work / f"piece-{number}" for number in range(len(pieces))]
        # The last step is published last, so asking for it first finds a late run at once.
        order = [len(pieces) - 1, *range(len(pieces) - 1)]
        first_step_s = run_s
        for done, number in enumerate(order, start=1):
            if not folders[number].exists():
                first_step_s = self._piece(pieces[number], run_s, folders[number])
            self._on_piece(done, len(pieces))
        completeness = CompletenessCheck(source, self._provider.schedule, self._at_s, self._last)
        try:
            by_area, run = completeness.accept(
                basin_cuts.read_cuts(folders, source.areas),
                run_s,
                first_step_s,
                by_step=pieces[0].step_h is not None,
            )
        except FetchError:
            shutil.rmtree(work, ignore_errors=True)
            raise
        shutil.rmtree(whole := work / "whole", ignore_errors=True)
        basin_cuts.write_cuts(whole, source.areas, by_area)
        self._store.finish(whole, run)

    def _piece(self, piece: Piece, run_s: float, folder: Path) -> float:
        """The time of its first step, which the cut may leave out."""
        self._downloader.check_time()
        scratch = folder.with_name("scratch")
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True)
        try:
            by_area = basin_cuts.cut_piece(self._source, piece, piece.obtain(scratch), run_s)
            basin_cuts.write_cuts(scratch / "cuts", self._source.areas, by_area)
            (scratch / "cuts").rename(folder)
        except FetchError as error:
            raise type(error)(f"{piece.name}: {error}") from None
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        return min(p.span_s[0] for cuts in by_area for same in cuts.values() for p in same)
