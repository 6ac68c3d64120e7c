"""What the log holds. Entries are kept for ever, so a new field needs a default."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, ClassVar, Literal, Self

from pydantic import Field

from tugcast.planning.results import Result, Status
from tugcast.port.bookings.placed import PlacedOrder

PilotView = Literal["too_few", "right", "too_many"]
# The service makes these entries by itself. All others are someone's doing.
AUTOMATIC = ("listing", "advice", "alert", "measured", "delivery")


@dataclass(frozen=True)
class Entry:
    """One line of a port's log.

    A list may use an id again for a ship's next call, so `call_number` tells its records apart.
    `due` is the movement's time, in those entries that give one.
    """

    id: int
    made_at: datetime
    made_by: str
    action: str
    subject: str
    detail: dict[str, Any]
    movement_id: str | None = None
    call_number: int | None = None
    due: datetime | None = None


class Detail(Result):
    """The detail of one kind of entry."""

    action: ClassVar[str]

    @property
    def due(self) -> datetime | None:
        return None

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


class Team(Result):
    """Tugs by name, at each end or at either. `tug_count` includes those that have no name yet."""

    tug_count: int
    fore: list[str] = Field(default_factory=list)
    aft: list[str] = Field(default_factory=list)
    either: list[str] = Field(default_factory=list)

    @classmethod
    def of(cls, placed: PlacedOrder) -> Self:
        fore, aft, either = (sorted([*part.names, *part.unknown]) for part in placed.parts)
        return cls(tug_count=placed.count, fore=fore, aft=aft, either=either)

    @property
    def names(self) -> list[str]:
        return [*self.fore, *self.aft, *self.either]


class Listing(Detail):
    """A movement as it is booked, with the times at which its tugs are to be fast and let go."""

    action = "listing"

    vessel: str | None = None
    ship_type: str | None = None
    loa_m: float | None = None
    kind: str | None = None
    berth: str | None = None
    basin: str | None = None
    escort: bool = False
    booked_time: datetime | None = None
    time_confirmed: bool = True
    fast_at: datetime | None = None
    let_go_at: datetime | None = None
    left_out: str | None = Field(None, description="Why it is not coming, like `cancelled`.")

    @property
    def due(self) -> datetime | None:
        return self.fast_at or self.booked_time

    @property
    def ends(self) -> datetime | None:
        """When it is over. A time to be confirmed lasts for its whole day."""
        last = self.booked_time and self.booked_time + timedelta(days=not self.time_confirmed)
        return self.let_go_at or last


class Job(Listing):
    """What the towage company is told of a movement. It holds no cost and no advice."""

    tugs: Team


class Advice(Detail):
    """What one run said of a movement. `forecasts` has the issue time of each source."""

    action = "advice"

    issued_at: datetime
    status: Status
    reason: str = ""
    cautions: list[str] = Field(default_factory=list)
    tugs: Team | None = None
    required_pull_t: float | None = None
    limit_kn: float | None = None
    guideline_tugs: int | None = None
    cost: float | None = None
    wind_kn: float | None = None
    gust_kn: float | None = None
    wind_from_deg: float | None = None
    current_kn: float | None = None
    forecasts: dict[str, datetime | None] = Field(default_factory=dict)
    measured: dict[str, str] = Field(default_factory=dict)
    ordered: Team | None = None
    order_enough: bool | None = None


class Change(Result):
    """One thing that an amendment changes, in words."""

    field: str
    before: str
    after: str


class Sent(Detail):
    """An order as it was sent. `number` is 0 at first, and then counts its amendments."""

    action = "send"

    number: int
    kind: Literal["order", "amendment", "cancellation"]
    job: Job
    changes: list[Change] = Field(default_factory=list)
    note: str = ""

    @property
    def due(self) -> datetime | None:
        return self.job.due


class Answer(Detail):
    """The towage company's answer to the order or amendment of that `number`.

    `tugs` are those that it refuses.
    """

    action = "answer"

    number: int
    answer: Literal["confirmed", "refused"]
    tugs: list[str] = Field(default_factory=list)
    note: str = ""


class Done(Detail):
    """What was done. A later entry corrects an earlier one. `source` is the list that gave it."""

    action = "close"

    tugs: Team
    fast_at: datetime | None = None
    let_go_at: datetime | None = None
    pilot_view: PilotView | None = None
    note: str = ""
    cost: float | None = None
    source: str | None = None


class Remark(Detail):
    """A note on a movement."""

    action = "note"

    text: str
    against_advice: bool = False


class Measured(Detail):
    """The strongest wind that an anemometer measured during the job, brought to 10 m."""

    action = "measured"

    anemometer: str
    mean_kn: float
    gust_kn: float | None = None


class Told(Detail):
    """An alert's opening, or later news of it."""

    action = "alert"

    event: str
    kind: str
    headline: str
    message: str = ""


class Delivery(Detail):
    """An order's arrival at a destination, or the `error` with which it was given up."""

    action = "delivery"

    number: int
    destination: str
    error: str | None = None


# The action of the one entry for an accepted re-timing.
RETIME = "retime"
