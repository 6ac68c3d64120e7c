"""Named pieces of work that run side by side, so that none waits on another."""

import threading
import time
from collections.abc import Callable, Hashable


class Lanes:
    """A thread for each name, while it has work. One that is stuck does not hold up an exit."""

    def __init__(self) -> None:
        self._threads: dict[Hashable, threading.Thread] = {}

    def start(self, name: Hashable, work: Callable[[], None]) -> None:
        """Start the work, unless the last of that name is still running."""
        if name not in self._threads or not self._threads[name].is_alive():
            self._threads[name] = threading.Thread(target=work, daemon=True)
            self._threads[name].start()

    def wait(self, limit_s: float) -> None:
        """Wait for all the work to end, for so long at most."""
        deadline_s = time.monotonic() + limit_s
        for thread in list(self._threads.values()):
            thread.join(max(deadline_s - time.monotonic(), 0))
