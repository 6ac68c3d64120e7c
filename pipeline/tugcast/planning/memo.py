"""Answers that are kept beside what they were worked from, so that an edit need not redo them."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Value = TypeVar("_Value")


class Memo:
    """The last few answers about one value that never changes.

    A key must hold, by value, everything else that its answer depends on. The answers go when the
    value does, so nothing is ever out of date and the memory does not grow.
    """

    def __init__(self, size: int = 16) -> None:
        self._size, self._lock = size, threading.Lock()
        self._answers: dict[Hashable, Any] = {}

    def answer(self, key: Hashable, work: Callable[[], _Value]) -> _Value:
        """Give the answer that is kept for a key, or else work it out and keep it."""
        with self._lock:
            found: list[_Value] = [self._answers[key]] if key in self._answers else []
        value = found[0] if found else work()
        self.keep(key, value)
        return value

    def kept(self, key: Hashable) -> Any:
        """Give the answer that is kept for a key, or None."""
        return self._answers.get(key)

    def keep(self, key: Hashable, value: object) -> None:
        """Keep an answer, and forget the one that was used longest ago if there are too many."""
        with self._lock:
            self._answers.pop(key, None)
            self._answers[key] = value
            if len(self._answers) > self._size:
                del self._answers[next(iter(self._answers))]
