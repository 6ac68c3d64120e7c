"""Keeping Ctrl-C out of code that cannot take it.

Python raises `KeyboardInterrupt` between any two steps of the main thread. Inside `threading`
that leaves a lock half taken, which ends in a traceback or a hang.
"""

import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from multiprocessing import resource_tracker
from types import FrameType


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Put off Ctrl-C until the block ends. A second press is not put off, in case it hangs."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return
    is_pressed = False

    def note(number: int, frame: FrameType | None) -> None:
        nonlocal is_pressed
        if is_pressed:
            usual(number, frame)
        is_pressed = True

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if is_pressed:
            usual(signal.SIGINT, None)


@contextmanager
def children_deaf_to_ctrl_c() -> Iterator[None]:
    """Block Ctrl-C in processes that start in the block, which covers them while they load."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # which would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def end_on_ctrl_c() -> None:
    """Make a process that started deaf end on Ctrl-C without a word, even on an earlier press."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


@contextmanager
def shut_down_after(pool: Executor) -> Iterator[Executor]:
    """Use a pool for a block. What it has not begun by the end is dropped."""
    try:
        yield pool
    finally:
        with ctrl_c_deferred():
            pool.shutdown(cancel_futures=True)
