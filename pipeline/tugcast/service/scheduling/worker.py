"""A port's long-lived worker process, which can be killed at any time and is then started anew."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, TypeVar

from tugcast.service.scheduling.apart import Child, Failed, Limit, own_fault
from tugcast.service.scheduling.messages import Done, Early, Question, Task

if TYPE_CHECKING:
    from tugcast.service.scheduling.planner import Planner

_Answer = TypeVar("_Answer")
_QUESTION_LIMIT_S = 60


class Worker:
    """The server's side of the process. One thread asks for cycles, and any may ask a question."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._asking, self._numbers = threading.Lock(), count()

    @property
    def is_running(self) -> bool:
        return bool(self._child and self._child.is_alive)

    def work(
        self, task: Task, limit: Limit, on_early: Callable[[Early], None]
    ) -> Done | Failed | None:
        """Run a cycle within a time limit. None if it was given up."""
        since_s = time.monotonic()
        if self._child is None or not self._child.is_alive:
            self._child = Child(_serve, pipe_count=2)
        child = self._child
        # From a thread, since a worker that hangs would never take in a large task.
        threading.Thread(target=_send, args=(child.pipes[0], task), daemon=True).start()
        try:
            while isinstance(answer := child.answer(limit, since_s), Early):
                on_early(answer)
        except BaseException:
            child.stop()  # or its answer would be taken for that of the next task
            raise
        outcome: Done | Failed | None = answer
        return outcome

    def ask(self, question: Question[_Answer]) -> _Answer | Failed | None:
        """Put a question to the last plan, even during a cycle. None if there is no plan to ask."""
        child, deadline_s = self._child, time.monotonic() + _QUESTION_LIMIT_S
        if child is None or not self._asking.acquire(timeout=_QUESTION_LIMIT_S):
            return None
        pipe, number = child.pipes[1], next(self._numbers)
        try:
            pipe.send((number, question))
            while pipe.poll(max(deadline_s - time.monotonic(), 0)):
                answered: tuple[int, _Answer | Failed | None] = pipe.recv()
                if answered[0] == number:  # any other is one that came too late
                    return answered[1]
        except (EOFError, OSError):
            return None
        finally:
            self._asking.release()
        return None

    def stop(self) -> None:
        if self._child:
            self._child.stop()


def _send(pipe: Connection, task: Task) -> None:
    with suppress(OSError):  # whoever waits for the answer finds that the process has died
        pipe.send(task)


def _serve(tasks: Connection, questions: Connection) -> None:
    from tugcast.service.scheduling.planner import Planner

    planner = Planner()
    threading.Thread(target=_answer_questions, args=(planner, questions), daemon=True).start()
    with suppress(EOFError, OSError):  # the server has gone
        while True:
            task = tasks.recv()
            tasks.send(planner.work(task, tasks.send))
            if not (task.keeps_weather or tasks.poll()):
                planner.look_ahead()


def _answer_questions(planner: "Planner", pipe: Connection) -> None:
    with suppress(EOFError, OSError):
        while True:
            number, question = pipe.recv()
            answer: object
            try:
                answer = planner.ask(question)
            except Exception as error:  # noqa: BLE001
                answer = own_fault(error)
            pipe.send((number, answer))
