"""Work spread over a standard Executor: local processes, or a Dask cluster."""

import hashlib
import logging
import multiprocessing
import os
import pickle
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from tugcast.errors import InputError, import_extra
from tugcast.interrupts import (
    children_deaf_to_ctrl_c,
    ctrl_c_deferred,
    end_on_ctrl_c,
    shut_down_after,
)

Item = TypeVar("Item")
Result = TypeVar("Result")

NO_WORKER_S = 120.0
_POLL_S = 0.5
_LIBRARIES = ("numpy", "scipy", "netCDF4", "pyproj", "pydantic")
# A worker with several threads may join after the check, and netCDF4 would crash it.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Failure:
    """The error that an item of work gave in place of a result."""

    message: str


_CRASHED = Failure(
    "its process died, and again when retried. If memory ran out, use fewer workers."
)


@cache
def code_sha256() -> str:
    """A checksum of Tugcast's source and its libraries' versions.

    The version number would not do, since a checkout changes while its version does not.
    """
    package = Path(__file__).parent
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class LocalWorkers:
    """Workers on this machine: `count` processes, by default one for each core."""

    def __init__(self, count: int | None = None) -> None:
        affinity = getattr(os, "sched_getaffinity", None)
        self._count = count or (len(affinity(0)) if affinity else os.cpu_count() or 1)

    def each(
        self, work: Callable[[Item], Result], items: Sequence[Item]
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each item's position and outcome, as it finishes."""
        if len(items) == 1:  # starting a process would only add to the wait
            yield 0, _attempt(work, items[0])
            return
        count, waiting = self._count, iter(range(len(items)))
        left = len(items)
        while left:
            lost = []
            with _processes(min(count, left)) as pool:
                for position, outcome in _finished(pool, work, items, waiting, lambda: count):
                    left -= 1
                    if outcome is _CRASHED:
                        lost.append(position)
                    else:
                        yield position, outcome
            # One death breaks the whole pool. Alone, only the item that caused it fails again.
            for position in lost:
                with _processes(1) as pool:
                    yield from _finished(pool, work, items, iter([position]), lambda: 1)


class DaskWorkers:
    """The workers of a running Dask cluster, which gives a dead worker's items to another."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._seen_s = time.monotonic()
        if crowded := [name for name, threads in client.nthreads().items() if threads > 1]:
            raise InputError(
                f"--scheduler: the worker at {crowded[0]} has several threads, and the NetCDF "
                "library is not thread-safe. Start it with: dask worker ADDRESS --nthreads 1"
            )

    def each(
        self, work: Callable[[Item], Result], items: Sequence[Item]
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each item's position and outcome, as it finishes."""
        executor, waiting = self._client.get_executor(pure=False), iter(range(len(items)))
        try:
            yield from _finished(executor, work, items, waiting, self._room)
        except CancelledError:
            raise self._lost() from None

    def _room(self) -> int:
        """How many items to have out: twice the workers, so that none waits for its next."""
        try:
            workers = len(self._client.nthreads()) if self._client.status == "running" else None
        except (OSError, AttributeError):  # the second, if the client closes meanwhile
            workers = None
        if workers is None:
            raise self._lost()
        if workers:
            self._seen_s = time.monotonic()
        elif time.monotonic() - self._seen_s > NO_WORKER_S:
            raise InputError(
                f"--scheduler: {self._address} has had no worker for {NO_WORKER_S:g} s. Start "
                "one with: dask worker ADDRESS --nthreads 1"
            )
        return 2 * max(workers, 1)

    def _lost(self) -> InputError:
        return InputError(
            f"--scheduler: the connection to {self._address} was lost. Start the scheduler, and "
            "repeat the command."
        )


Workers = LocalWorkers | DaskWorkers


@contextmanager
def open_workers(scheduler: str | None, count: int | None = None) -> Iterator[Workers]:
    """The Dask cluster at `scheduler`, or else `count` local processes, as a context."""
    if scheduler is None:
        yield LocalWorkers(count)
        return
    if count:
        raise InputError("--workers is for this machine, and --scheduler for a cluster. Give one.")
    try:
        distributed = import_extra("distributed", "dask")
    except InputError as error:
        raise InputError(f"--scheduler: {error}") from None
    # Its log would put tracebacks before the one message that says what went wrong.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    remedy = "Give the address that `dask scheduler` prints, like tcp://10.0.0.5:8786."
    # Dask would fill in a missing host or port, and try a scheduler that nobody named.
    host, _, port = scheduler.rpartition("://")[2].rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(f"--scheduler: '{scheduler}' is not a host and port. {remedy}")
    try:
        with ctrl_c_deferred():
            client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise InputError(f"--scheduler: {scheduler} is not reached ({cause}). {remedy}") from None
    try:
        with ctrl_c_deferred():
            workers = DaskWorkers(client, scheduler)
        yield workers
    finally:
        with ctrl_c_deferred():
            client.close()


def _finished(
    executor: Executor,
    work: Callable[[Item], Result],
    items: Sequence[Item],
    waiting: Iterator[int],
    room: Callable[[], int],
) -> Iterator[tuple[int, Result | Failure]]:
    """Each item's position and outcome, as it finishes.

    Only `room` items are out at once, so results never pile up. A broken pool gets no more.
    """
    running: dict[Future[Result | Failure], int] = {}
    broken = False
    while True:
        with ctrl_c_deferred():
            for position in islice(waiting, 0 if broken else max(room() - len(running), 0)):
                running[_submit(executor, work, items[position])] = position
            if not running:
                return
            done = wait(running, _POLL_S, FIRST_COMPLETED).done
            broken |= any(isinstance(future.exception(), BrokenProcessPool) for future in done)
            outcomes = [(running.pop(future), _outcome(future)) for future in done]
        yield from outcomes


def _submit(
    executor: Executor, work: Callable[[Item], Result], item: Item
) -> Future[Result | Failure]:
    # As bytes, since Dask rebuilds dataclasses, and other code must not even unpickle them.
    try:
        with children_deaf_to_ctrl_c():  # a pool starts its processes as it is given work
            return executor.submit(_on_worker, code_sha256(), pickle.dumps((work, item)))
    except BrokenProcessPool as error:
        lost: Future[Result | Failure] = Future()
        lost.set_exception(error)
        return lost


def _on_worker(sha256: str, task: bytes) -> Any:
    if sha256 != code_sha256():
        return Failure(
            f"a worker has another version of Tugcast, {', '.join(_LIBRARIES[:-1])} or "
            f"{_LIBRARIES[-1]}. Install the same as here, and restart it."
        )
    with _ONE_AT_A_TIME:
        return _attempt(*pickle.loads(task))


def _attempt(work: Callable[[Item], Result], item: Item) -> Result | Failure:
    try:
        return work(item)
    except InputError as error:
        return Failure(str(error))


def _outcome(future: Future[Result | Failure]) -> Result | Failure:
    if (error := future.exception()) is None:
        return future.result()
    if type(error).__name__ in ("BrokenProcessPool", "KilledWorker"):
        return _CRASHED
    if isinstance(error, ImportError):
        return Failure(f"the cluster lacks a module ({error}). Install Tugcast on all of it.")
    return Failure(f"a fault stopped it ({type(error).__name__}: {error}). Please report it.")


def _processes(count: int) -> AbstractContextManager[Executor]:
    # With a process on every core, NumPy's own threads only spin, which doubles the time.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # A fork would copy the locks of the progress bar's thread and of HDF5.
    context = multiprocessing.get_context("spawn")
    return shut_down_after(ProcessPoolExecutor(count, context, _end_with_parent))


def _end_with_parent() -> None:
    """Make this worker end quietly on Ctrl-C, and also if its parent is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    end_on_ctrl_c()
    threading.Thread(target=watch, daemon=True).start()
