"""A cycle or a fetch in a process of its own, whose crash cannot harm the server."""

import gzip
import hashlib
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

from tugcast.errors import InputError
from tugcast.interrupts import children_deaf_to_ctrl_c
from tugcast.planning.anemometers import Gathered
from tugcast.planning.results import InputFile, Run
from tugcast.planning.state.plan import Plan
from tugcast.port.bookings.amendments import Amendments
from tugcast.process import tune_process
from tugcast.service.file_watcher import Marks, marks_of
from tugcast.service.orders.finished import with_closings
from tugcast.service.review import Review, review_of

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Task:
    """All that a cycle's process needs.

    With `recheck`, the run is given up if one of the `settled` files changes under it.
    """

    port_file: Path
    out: Path
    previous: bytes | None
    amendments: Amendments
    settled: Marks
    recheck: bool
    gathered: dict[str, Gathered] | None = None


@dataclass(frozen=True)
class Done:
    """What a cycle hands back when it has made a run.

    `document` and `details` are compressed JSON.
    """

    folder: str
    document: bytes
    details: bytes
    plan: Plan
    review: Review


@dataclass(frozen=True)
class Failed:
    """Why a cycle made no run. `trace` is set if the fault is Tugcast's own."""

    error: str
    trace: str | None = None


def work_apart(task: Task, limit_s: float, may_go_on: Callable[[], bool]) -> Done | Failed | None:
    """Run a cycle in a child process, within a time limit. None if it was given up."""
    return call_apart(partial(work, task), limit_s, may_go_on, "service.time_limit_min")


def call_apart(
    call: Callable[[], _Answer], limit_s: float, may_go_on: Callable[[], bool], limit_key: str
) -> _Answer | Failed | None:
    """Call a function in a child process. None if it was given up.

    `limit_key` is the setting that `limit_s` comes from, for the message.
    """
    context = multiprocessing.get_context("spawn")
    answers, sender = context.Pipe(duplex=False)
    child = context.Process(target=_answer, args=(call, sender), daemon=True)
    deadline_s = time.monotonic() + limit_s
    with closing(sender), children_deaf_to_ctrl_c():
        child.start()
    try:
        while not answers.poll(0.1):
            if not may_go_on():
                return None
            if time.monotonic() > deadline_s:
                return Failed(
                    f"It was stopped after {limit_s / 60:g} min. Look for a file or server that "
                    f"hangs, or raise {limit_key}."
                )
        answer: _Answer = answers.recv()
    except (EOFError, OSError):
        child.join(5)
        time.sleep(0.5)  # a signal to stop may have reached it before the server
        if not may_go_on():
            return None
        return Failed(
            f"Its process died with status {child.exitcode}. Look for a damaged forecast file, or "
            "too little memory."
        )
    finally:
        child.kill()
        child.join(5)
        answers.close()
    return answer


def _answer(call: Callable[[], object], sender: Connection) -> None:
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server decides when to stop
    threading.Thread(target=_end_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(3)  # requests come first, but a busy machine must not starve it
    sender.send(call())


def work(task: Task) -> Done | Failed | None:
    """Run a cycle in this process. None if its files changed under it."""
    try:
        return _work(task)
    except InputError as error:
        return None if _is_overtaken(task) else Failed(str(error))
    except Exception as error:  # noqa: BLE001
        return own_fault(error)


def own_fault(error: Exception) -> Failed:
    """The failure for an error that is being handled, and that no input should have caused."""
    words = f"A fault in Tugcast stopped it ({type(error).__name__}). The log has the details."
    return Failed(words, traceback.format_exc())


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _is_overtaken(task: Task) -> bool:
    return task.recheck and marks_of(task.settled) != task.settled


def _work(task: Task) -> Done | None:
    # Only this process loads the NetCDF library, which is not safe among threads.
    from tugcast.publish.run_folder import publish
    from tugcast.run import work_cycle

    previous = Run.model_validate_json(gzip.decompress(task.previous)) if task.previous else None
    worked = work_cycle(
        task.port_file,
        None,
        task.out,
        previous,
        fetch=False,
        amendments=task.amendments,
        only=task.settled,
        gathered=task.gathered,
    )
    if _is_overtaken(task):
        return None
    checksum = hashlib.sha256(repr(task.amendments).encode()).hexdigest()
    stored = InputFile(path="store", sha256=checksum, of="amendments")
    review = review_of(worked.port, task.amendments, worked.run)
    alerts = review.with_findings(worked.run.alerts)
    run = worked.run.model_copy(update={"inputs": [*worked.run.inputs, stored], "alerts": alerts})
    run = with_closings(run, task.amendments)
    details = worked.details()
    return Done(
        publish(run, worked.order.movements, worked.horizon.starts_s, task.out).name,
        gzip.compress(run.model_dump_json().encode(), 5),
        gzip.compress(details.model_dump_json().encode(), 5),
        worked.order.plan,
        review,
    )
