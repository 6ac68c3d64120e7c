"""Fetching a provider's newest complete run, or falling back on the last one.

The newest run is tried first, from its last step, and then the run before it. Each step is checked
and cut to the basins as it comes, and an unfinished run is resumed by the next fetch. A file can be
caught half written, so a run that ends sooner than the last, or has lost its gusts, is not taken.
"""

import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from pkgutil import resolve_name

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
from tugcast.metocean.providers.basin_cuts import Cuts
from tugcast.metocean.providers.catalogue import PROVIDERS
from tugcast.metocean.providers.completeness import CompletenessCheck
from tugcast.metocean.providers.download import Downloader
from tugcast.metocean.providers.store import Store, StoredModelRun
from tugcast.units import HOUR_S

# The most work that is lost if the process is killed.
_SAVE_EVERY_S = 30

OnPiece = Callable[[int, int], None]


@dataclass
class Fetched:
    """The outcome of fetching one source.

    `run` is the newest complete one, however old. `is_new` if this fetch brought it.
    """

    run: StoredModelRun | None
    is_new: bool = False
    problems: list[str] = field(default_factory=list)


def fetch(
    source: ProviderSource,
    roots: Sequence[Path],
    at_s: float,
    on_piece: OnPiece,
    wait_min: float | None = None,
) -> Fetched:
    """Fetch the source's newest complete run as of `at_s`, unless it is already stored.

    It never raises: what goes wrong is a problem in the result. `wait_min` shortens the source's
    time limit.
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
            closing(Downloader(source, headers, wait_min)) as downloader,
            FileLock(store.folder / "lock", timeout=downloader.limit_s),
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
        provider_class = resolve_name(f"{__package__}.{PROVIDERS[source.provider].code}")
        self._provider: Provider = provider_class(source, downloader)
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
        by_area = self._gather(pieces, run_s, work)
        first_step_s = min(p.span_s[0] for cuts in by_area for same in cuts.values() for p in same)
        completeness = CompletenessCheck(source, self._provider.schedule, self._at_s, self._last)
        try:
            by_area, run = completeness.accept(
                by_area, run_s, first_step_s, by_step=pieces[0].step_h is not None
            )
        except FetchError:
            shutil.rmtree(work, ignore_errors=True)
            raise
        shutil.rmtree(whole := work / "whole", ignore_errors=True)
        basin_cuts.write_cuts(whole, source.areas, by_area)
        self._store.finish(whole, run)

    def _gather(self, pieces: list[Piece], run_s: float, work: Path) -> list[Cuts]:
        """All the pieces, cut and joined, including any that an earlier try left in `work`.

        Writing a piece and reading it back costs more than cutting it, so pieces are saved only
        when the fetch fails or is slow.
        """
        folders = [work / f"piece-{number}" for number in range(len(pieces))]
        unsaved: dict[Path, list[Cuts]] = {}
        saved_s = time.monotonic()
        # The last step is published last, so asking for it first finds a late run at once.
        order = [len(pieces) - 1, *range(len(pieces) - 1)]
        try:
            for done, number in enumerate(order, start=1):
                if not folders[number].exists():
                    unsaved[folders[number]] = self._piece(pieces[number], run_s, work)
                if done < len(pieces) and time.monotonic() > saved_s + _SAVE_EVERY_S:
                    self._save(unsaved)
                    saved_s = time.monotonic()
                self._on_piece(done, len(pieces))
        except (FetchError, KeyboardInterrupt):
            self._save(unsaved)
            raise
        if len(unsaved) == len(pieces):
            return basin_cuts.join_cuts([unsaved[folder] for folder in folders])
        # Positions that have been through a file differ in their last digits, so all must go.
        self._save(unsaved)
        return basin_cuts.read_cuts(folders, self._source.areas)

    def _save(self, unsaved: dict[Path, list[Cuts]]) -> None:
        while unsaved:
            folder, by_area = unsaved.popitem()
            shutil.rmtree(draft := folder.with_name("draft"), ignore_errors=True)
            basin_cuts.write_cuts(draft, self._source.areas, by_area)
            draft.rename(folder)

    def _piece(self, piece: Piece, run_s: float, work: Path) -> list[Cuts]:
        self._downloader.check_time()
        shutil.rmtree(scratch := work / "scratch", ignore_errors=True)
        scratch.mkdir(parents=True)
        try:
            return basin_cuts.cut_piece(self._source, piece, piece.obtain(scratch), run_s)
        except FetchError as error:
            raise type(error)(f"{piece.name}: {error}") from None
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
