"""What is wrong right now, each thing under a key that stays the same from run to run."""

import hashlib
import re
from dataclasses import dataclass, replace
from datetime import datetime

from tugcast.planning.results import Alert, Movement, Run

STATUS_LEVELS = {"marginal": 100, "not_assessed": 200, "inadequate": 300}
_WORSE_BY_T = 25


@dataclass(frozen=True)
class RaisedAlert:
    """One thing that a run finds wrong, under a key that is the same in the next run.

    A higher `level` is worse. `basis` changes only when someone changes the booking.
    """

    key: str
    kind: str
    message: str
    level: int = 1
    movement_id: str | None = None
    time: datetime | None = None
    basis: str = ""


def basis_of(movement: Movement) -> str:
    """The booked facts behind a movement's alerts, as text to compare from run to run."""
    placed = movement.placed and (movement.placed.tugs, movement.placed.tug_count)
    booked_s = movement.booked_time and movement.booked_time.timestamp()
    return repr((booked_s, movement.basin, movement.draft_m, placed))


def raised_in(run: Run) -> list[RaisedAlert]:
    """The alerts that a run raises.

    A booking outside the horizon raises none, since a list holds weeks of them.
    """
    movements, found = {m.id: m for m in run.movements}, dict[str, RaisedAlert]()
    for alert in run.alerts:
        if alert.movement_id is None and alert.kind != "not_assessed":
            # Ages and row numbers change while the fault stays the same.
            words = re.sub(r"[\d.,]+", "", alert.message).encode()
            key = f"{alert.kind}:{hashlib.sha256(words).hexdigest()[:16]}"
            raised = RaisedAlert(key, alert.kind, alert.message)
            if same := found.get(key):
                message = f"{same.message} {alert.message}" if same.level < 5 else same.message
                raised = replace(same, message=message, level=same.level + 1)
            found[key] = raised
        elif alert.movement_id and not movements[alert.movement_id].is_outside_horizon:
            raised = _of_movement(alert, movements[alert.movement_id])
            found[raised.key] = raised
    return list(found.values())


def _of_movement(alert: Alert, movement: Movement) -> RaisedAlert:
    topic, level = alert.kind, 1
    if alert.kind in STATUS_LEVELS:
        topic = "inadequate"
        level = STATUS_LEVELS[alert.kind] + min(
            movement.shortfall.tugs if movement.shortfall else 0, 99
        )
    elif alert.kind == "placed_order" and movement.placed:
        level += int((movement.placed.short_t or 0) // _WORSE_BY_T)
    time = movement.time if movement.time_confirmed else movement.booked_time
    key, basis = f"{topic}:{movement.id}", basis_of(movement)
    return RaisedAlert(key, alert.kind, alert.message, level, movement.id, time, basis)
