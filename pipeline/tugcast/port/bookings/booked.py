"""A movement once it is joined to its ship, basin and swing, or found to have none."""

from dataclasses import dataclass, field
from datetime import datetime

from tugcast.physics.steps import Direction, swing_duration_s
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.port.records import Handling, RegisteredShip
from tugcast.port.settings.orders import FleetSettings
from tugcast.port.settings.port_file import Basin
from tugcast.port.ships.cases import ShipCase

USUAL_PRIORITY = 5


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


@dataclass(frozen=True)
class BookedSwing:
    """A movement with its ship, basin and swing.

    It starts at `time`, or at any time from then to `latest` if that is to be confirmed. `others`
    are the other swings that the movement may turn out to be, and `elsewhere` this one in the other
    basins that are allowed.
    """

    listed: ListedFacts
    time: datetime
    latest: datetime | None
    vessel: RegisteredShip
    cases: list[ShipCase]
    basin: Basin
    start_heading_deg: float
    angle_deg: float
    direction: Direction | None
    rate_deg_min: float
    acceleration_deg_min2: float
    assumptions: list[str]
    attendance: Attendance
    priority: int
    one_way: bool
    others: list["BookedSwing"] = field(default_factory=list)
    elsewhere: list["BookedSwing"] = field(default_factory=list)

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

    @property
    def draft_m(self) -> float:
        """The deepest that it could be."""
        return max(case.ship.hull.draft_m for case in self.cases)


@dataclass(frozen=True)
class UnusableMovement:
    """A movement that cannot be assessed from what the list says, and the reason."""

    listed: ListedFacts
    basin: str | None
    reason: str


@dataclass(frozen=True)
class Skipped:
    """A movement that is left out on purpose. `cause` is one of those in docs/outputs.md."""

    listed: ListedFacts
    cause: str
    # For a ship that does not swing, where its size is known.
    vessel: RegisteredShip | None = None
    cases: list[ShipCase] = field(default_factory=list)
