"""What a planner asks of a re-timing: its period, and any limits on single ships."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from tugcast.errors import InputError
from tugcast.planning.state.plan import Plan
from tugcast.units import HOUR_S

USUAL_PERIOD_S = 48 * HOUR_S
USUAL_WAIT_H, LONGEST_WAIT_H = 18.0, 96.0


@dataclass(frozen=True)
class ShipLimits:
    """How one movement may be re-timed. Its times are as the list would have them.

    `alongside_h` is the least time from her last movement to this one.
    """

    pin: bool = False
    earliest: datetime | None = None
    latest: datetime | None = None
    alongside_h: float | None = None


@dataclass(frozen=True)
class Limits:
    """The period to re-time, and the limits by movement id.

    With no `end`, a movement after the period may be moved if it waits for one within it. One with
    no latest time of its own may be held for `wait_h`.
    """

    start: datetime | None = None
    end: datetime | None = None
    ships: Mapping[str, ShipLimits] = field(default_factory=dict)
    wait_h: float = USUAL_WAIT_H

    def period_s(self, now_s: float) -> tuple[float, float]:
        start_s = self.start.timestamp() if self.start else now_s
        return start_s, self.end.timestamp() if self.end else max(start_s, now_s) + USUAL_PERIOD_S

    def of(self, movement_id: str) -> ShipLimits:
        return self.ships.get(movement_id, ShipLimits())

    def check(self, plan: Plan) -> None:
        """Refuse limits that cannot be meant."""
        start_s, end_s = self.period_s(plan.horizon.at_s)
        if end_s <= max(start_s, plan.horizon.at_s):
            raise InputError("The period ends before it starts, or is already over.")
        if start_s > plan.horizon.end_s:
            raise InputError("The period starts beyond the forecast. Choose an earlier one.")
        for name, own in self.ships.items():
            if name not in plan.movements:
                raise InputError(f"There is no movement '{name}' that takes tugs. Check its id.")
            if own.earliest and own.latest and own.latest < own.earliest:
                raise InputError(f"{name}: her latest time is before her earliest.")
            if own.pin and (own.earliest or own.latest):
                raise InputError(f"{name}: she is pinned, so she can have no earliest or latest.")
