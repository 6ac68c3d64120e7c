"""A movement once it is joined to its ship, basin and swing, or found to have none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, Self

from tugcast.errors import InputError
from tugcast.physics.steps import Direction, swing_duration_s
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.port.records import Handling, RegisteredShip
from tugcast.port.settings.berths import Berth
from tugcast.port.settings.orders import FleetSettings
from tugcast.port.settings.port_file import Basin
from tugcast.port.ships.cases import ShipCase

USUAL_PRIORITY = 5
PhaseKind = Literal["escort", "lift_off", "swing", "berthing"]


@dataclass(frozen=True)
class ListedFacts:
    """What the list says of a movement, as far as it could be read."""

    id: str
    place: str
    vessel: str | None
    kind: str | None
    berth: str | None
    time: datetime | None
    time_confirmed: bool
    placed: PlacedOrder | None = None
    escorted: bool = False
    priority: int | None = None
    handling: Handling = field(default_factory=Handling)

    @property
    def placed_names(self) -> tuple[str, ...]:
        return tuple(self.placed.names) if self.placed else ()

    def bare(self) -> "ListedFacts":
        """Keep only what can change the pull that the movement needs."""
        return ListedFacts("", "", None, self.kind, None, None, self.time_confirmed)


@dataclass(frozen=True)
class Attendance:
    """How long tugs are with a ship before and after its swing, and on their way each way."""

    before_s: float
    after_s: float
    transit_s: float

    @classmethod
    def of(cls, fleet: FleetSettings, basin: Basin | None, *specific: Handling) -> "Attendance":
        def seconds(key: str, *places: object) -> float:
            given = (getattr(place, key, None) for place in (*places, basin, fleet))
            return 60.0 * float(next(minutes for minutes in given if minutes is not None))

        return cls(
            seconds("before_min", *specific),
            seconds("after_min", *specific),
            seconds("transit_min"),
        )

    @classmethod
    def longest(cls, all_times: Sequence["Attendance"]) -> "Attendance":
        return cls(
            max(each.before_s for each in all_times),
            max(each.after_s for each in all_times),
            max(each.transit_s for each in all_times),
        )


@dataclass(frozen=True)
class BerthCall:
    """A lift-off or a berthing, at a berth that the list names and that the port may describe."""

    kind: PhaseKind
    name: str
    berth: Berth | None
    side: Direction | None


@dataclass(frozen=True)
class BookedMovement:
    """A movement with its ship, and the time for which its tugs attend her.

    It starts at `time`, or at any time from then to `latest` if that is to be confirmed. `cases`
    are the ships that the booking could mean, and `calls` what she does at her berths.
    """

    listed: ListedFacts
    time: datetime
    latest: datetime | None
    vessel: RegisteredShip
    cases: list[ShipCase]
    assumptions: list[str]
    attendance: Attendance
    priority: int
    calls: tuple[BerthCall, ...]

    @property
    def duration_s(self) -> float:
        return 0.0

    @property
    def possible(self) -> Sequence[Self]:
        """Each movement that this one may turn out to be."""
        return [self]

    def showing(self, number: int) -> Self:
        """Put one of the `possible` movements first."""
        return self

    @property
    def draft_m(self) -> float:
        """The deepest that it could be."""
        return max(case.ship.hull.draft_m for case in self.cases)


@dataclass(frozen=True)
class BookedSwing(BookedMovement):
    """A movement that swings. Its `time` is the start of the swing.

    `others` are the other swings that the movement may turn out to be, and `elsewhere` this one in
    the other basins that are allowed.
    """

    basin: Basin
    start_heading_deg: float
    angle_deg: float
    direction: Direction | None
    rate_deg_min: float
    acceleration_deg_min2: float
    one_way: bool
    others: list["BookedSwing"] = field(default_factory=list)
    elsewhere: list["BookedSwing"] = field(default_factory=list)

    @property
    def possible(self) -> Sequence["BookedSwing"]:
        return [replace(self, others=[]), *self.others]

    def showing(self, number: int) -> "BookedSwing":
        others = list(self.possible)
        return replace(others.pop(number), others=others)

    @property
    def duration_s(self) -> float:
        return swing_duration_s(self.angle_deg, self.rate_deg_min, self.acceleration_deg_min2)

    @property
    def is_free_choice(self) -> bool:
        """Only a half or a whole turn ends on the same heading either way."""
        return self.direction is not None or self.angle_deg % 180 == 0

    @property
    def variants(self) -> list["BookedSwing"]:
        return [each for swing in (self, *self.others) for each in (swing, *swing.elsewhere)]


class BookingError(InputError):
    """A fault in one booking. It lies in one `field`.

    `typed` is what to tell a planner who has typed the booking, if `words` would not suit.
    """

    def __init__(self, place: str, words: str, field: str | None, typed: str = "") -> None:
        super().__init__(f"{place}: {words}")
        self.field, self.words = field, typed or words


@dataclass(frozen=True)
class UnusableMovement:
    """A movement that cannot be assessed from what the list says, and the reason.

    A fault that lies in one `field` also has its `words` alone, without the file and the row.
    """

    listed: ListedFacts
    basin: str | None
    reason: str
    may_swing: bool = True
    field: str | None = None
    words: str | None = None


@dataclass(frozen=True)
class Skipped:
    """A movement with no swing to work out. `cause` is one of those in docs/outputs.md."""

    listed: ListedFacts
    cause: str
