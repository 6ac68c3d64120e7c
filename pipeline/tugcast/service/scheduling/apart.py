"""Work in a process of its own, whose crash cannot harm the server."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from tugcast.interrupts import children_deaf_to_ctrl_c
from tugcast.process import tune_process

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Failed:
    """Why a process gave no answer. `trace` is set if the fault is Tugcast's own."""

    error: str
    trace: str | None = None


def own_fault(error: Exception) -> Failed:
    """The failure for an error that is being handled, and that no input should have caused."""
    words = f"A fault in Tugcast stopped it ({type(error).__name__}). The log has the details."
    return Failed(words, traceback.format_exc())


@dataclass(frozen=True)
class Limit:
    """How long to wait for a process. `key` is the setting that `seconds` comes from."""

    seconds: float
    key: str
    may_go_on: Callable[[], bool]


class Child:
    """A process that runs `target`, which is given the far end of each of the `pipes`."""

    def __init__(self, target: Callable[..., None], pipe_count: int = 1) -> None:
        context = multiprocessing.get_context("spawn")
        pairs = [context.Pipe() for _ in range(pipe_count)]
        self.pipes: list[Connection] = [near for near, _ in pairs]
        far_ends = [far for _, far in pairs]
        self._process = context.Process(target=_start, args=(target, far_ends), daemon=True)
        try:
            with children_deaf_to_ctrl_c():
                self._process.start()
        finally:
            for far in far_ends:
                far.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def answer(self, limit: Limit, since_s: float) -> Any:
        """Wait for the next message on the first pipe, with the time limit running from `since_s`.

        With no message the process is ended, and this gives `Failed`, or None if it was given up.
        """
        try:
            while not self.pipes[0].poll(0.1):
                if not limit.may_go_on():
                    self.stop()
                    return None
                if time.monotonic() > since_s + limit.seconds:
                    self.stop()
                    return Failed(
                        f"It was stopped after {limit.seconds / 60:g} min. Look for a file or "
                        f"server that hangs, or raise {limit.key}."
                    )
            return self.pipes[0].recv()
        except (EOFError, OSError):
            self._process.join(5)
            time.sleep(0.5)  # a signal to stop may have reached it before the server
            failed = Failed(
                f"Its process died with status {self._process.exitcode}. Look for a damaged "
                "forecast file, or too little memory."
            )
            self.stop()
            return failed if limit.may_go_on() else None

    def stop(self) -> None:
        """End the process. Its pipes close once nobody waits on them."""
        self._process.kill()
        self._process.join(5)


def call_apart(
    call: Callable[[], _Answer], limit_s: float, may_go_on: Callable[[], bool], limit_key: str
) -> _Answer | Failed | None:
    """Call a function in a new process. None if it was given up."""
    since_s, child = time.monotonic(), Child(partial(_answer_once, call))
    try:
        answer: _Answer | Failed | None = child.answer(
            Limit(limit_s, limit_key, may_go_on), since_s
        )
    finally:
        child.stop()
    return answer


def _answer_once(call: Callable[[], object], pipe: Connection) -> None:
    pipe.send(call())


def _start(target: Callable[..., None], pipes: list[Connection]) -> None:
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server decides when to stop
    threading.Thread(target=_end_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(3)  # requests come first, but a busy machine must not starve it
    target(*pipes)


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
