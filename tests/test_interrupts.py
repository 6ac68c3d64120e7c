"""Ctrl-C at the one step of `threading`'s wait where it would leave a lock released twice."""

import signal
import sys
import threading
import time
from contextlib import closing

import pytest

from tugcast.executors import LocalWorkers
from tugcast.interrupts import ctrl_c_deferred


@pytest.fixture(autouse=True)
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def press_in_wait():
    """Presses when the main thread has let go of a condition's lock, but is not yet waiting."""

    def on_event(frame, event, _):
        if event == "return" and frame.f_code.co_name == "_release_save":
            sys.setprofile(None)
            signal.raise_signal(signal.SIGINT)

    yield lambda: sys.setprofile(on_event)
    sys.setprofile(None)


def test_unguarded_the_press_breaks_the_lock(press_in_wait):
    press_in_wait()
    with pytest.raises(RuntimeError, match="unlocked lock"):
        threading.Event().wait(0.01)


@pytest.mark.slow
@pytest.mark.parametrize("results_before", [0, 1])
def test_workers_stop_with_a_plain_interrupt(press_in_wait, results_before):
    with closing(LocalWorkers(1).each(time.sleep, [0, 0.2])) as outcomes:
        for _ in range(results_before):
            next(outcomes)
        press_in_wait()
        with pytest.raises(KeyboardInterrupt):
            next(outcomes)


def test_a_first_press_waits_for_the_block_and_a_second_does_not():
    reached = []

    def press_twice():
        with ctrl_c_deferred():
            for press in (1, 2):
                signal.raise_signal(signal.SIGINT)
                reached.append(press)

    with pytest.raises(KeyboardInterrupt):
        press_twice()
    assert reached == [1]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
