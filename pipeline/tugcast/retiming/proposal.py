"""A proposed re-timing, as it is published. Its times are as the list of bookings has them."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from tugcast.physics.steps import Direction
from tugcast.planning.results import DISCLAIMER, Result, Status

Closure = Literal["weather", "tide", "port_limit", "tugs_away", "no_forecast"]
WhyItStays = Literal["pinned", "under_way", "to_be_confirmed", "not_assessed", "outside"]


class Spanning(Result):
    """Something with a `from` and a `to`."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    start: datetime = Field(alias="from")
    end: datetime = Field(alias="to")


class Move(Spanning):
    """One movement's new time, why it is held, and the tugs and direction that it would have.

    With `order_again`, its tugs are ordered for the old time.
    """

    id: str
    vessel: str | None
    kind: str | None
    delay_min: float
    why: str
    tugs: list[str]
    direction: Direction | None
    order_again: bool
    is_after_period: bool


class LeftOut(Result):
    """A movement for which no adequate time was found. It stays as booked."""

    id: str
    vessel: str | None
    reason: str


class Closed(Spanning):
    """The times at which a movement would not be adequate even if no other ship wanted tugs."""

    why: Closure


class Considered(Result):
    """One movement as it stands, and as it would. `stays` says why it could not be moved."""

    id: str
    vessel: str | None
    kind: str | None
    berth: str | None
    booked_time: datetime
    proposed_time: datetime
    time_confirmed: bool
    status_before: Status
    status_after: Status
    tugs: list[str]
    is_order_short: bool
    stays: WhyItStays | None
    closed: list[Closed]


class Proposal(Spanning):
    """The best timetable that was found for a period. It changes nothing until it is accepted.

    `weighted_delay_min` counts each minute late times 10 less the movement's priority.
    """

    port: str
    issued_at: datetime
    moves: list[Move]
    left_out: list[LeftOut]
    total_delay_min: float
    weighted_delay_min: float
    ships_moved: int
    movements: list[Considered]
    warnings: list[str]
    disclaimer: str = DISCLAIMER
