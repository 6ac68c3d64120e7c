"""Raising the alarm when the store, and so the outbox, cannot be written."""

import logging
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from typing import NamedTuple

from tugcast.errors import InputError
from tugcast.port.settings.service import Destination
from tugcast.service.alerting.channels import UndeliveredError, open_channel
from tugcast.service.alerting.messages import send_notices
from tugcast.service.logs import log
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now

# A database that restarts should wake no one.
GRACE_S = 60.0
_RETRY_S = 60.0


class _Notice(NamedTuple):
    """A notice that is not stored, with the fields of one that is."""

    uid: str
    event: str
    message: str
    made_at: datetime
    kind: str = "cycle_failed"
    id: None = None
    alert_id: None = None
    movement_id: None = None
    ship: None = None
    time: None = None


class StoreOutage:
    """Tells the destinations directly when the store fails, and when it works again.

    What it has sent is kept only in memory, so a restart may send it again.
    """

    def __init__(self, served: ServedPort) -> None:
        self._served, self._told = served, set[str]()
        self._notice: _Notice | None = None
        self._next_s = 0.0

    def tend(self) -> None:
        fault, last = self._served.unstored, self._notice
        if fault and (last is None or last.event == "cleared"):
            message = f"{fault} Until then, expect no other alert."
            self._notice = _Notice(uuid.uuid4().hex, "opened", message, now())
            self._next_s = time.monotonic() + GRACE_S
        elif not fault and last and last.event == "opened":
            self._notice = _Notice(uuid.uuid4().hex, "cleared", "The store works again.", now())
            self._next_s = 0.0
        if self._notice and time.monotonic() >= self._next_s:
            self._next_s = time.monotonic() + _RETRY_S
            self._send(self._notice)

    def _send(self, notice: _Notice) -> None:
        """Tell all that have not heard, side by side."""
        is_open = notice.event == "opened"
        untold = [
            each
            for each in self._served.settings.destination
            if each.takes(notice.kind) and (each.name in self._told) != is_open
        ]
        if untold:
            with ThreadPoolExecutor(len(untold)) as pool:
                list(pool.map(partial(self._tell, notice), untold))

    def _tell(self, notice: _Notice, destination: Destination) -> None:
        fields = {"port": self._served.id, "destination": destination.name, "messages": 1}
        try:
            send_notices(self._served, open_channel(destination), [notice])
        except (InputError, UndeliveredError) as error:
            log("undelivered", logging.WARNING, trace=False, **fields, error=str(error))
        else:
            self._told.symmetric_difference_update({destination.name})
            log("delivered", logging.INFO, trace=False, **fields)
