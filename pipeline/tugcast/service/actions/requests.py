"""What a planner sends."""

from datetime import date, datetime, tzinfo
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from tugcast.errors import InputError
from tugcast.inputs.schema import Name, Schema, example
from tugcast.inputs.text_file import one_line
from tugcast.inputs.times import parse_time
from tugcast.physics.steps import Direction
from tugcast.port.records import Angle, Draft, Handling, Heading, Length
from tugcast.port.ships.types import Loading, ShipType
from tugcast.service.refusals import RefusedError

When = Annotated[
    str,
    Field(max_length=40, description="Year first, and in the port's zone unless it has an offset."),
]
Tugs = Annotated[list[Name], Field(max_length=12)] | Annotated[int, Field(ge=0, le=12)]
NoteText = Annotated[str, Field(max_length=1000), AfterValidator(one_line)]


class Noted(Schema):
    """A note for the movement's record."""

    model_config = example(note="The pilot is told.")

    note: NoteText = ""


class BookingChange(Handling):
    """A change to a booking.

    Only the fields that are sent change, and null blanks one. A date alone is a time to come.
    """

    model_config = example(time="2026-03-24 16:30", draft_m=12.4)

    vessel: Name | None = None
    time: When | None = None
    imo: str | None = Field(None, pattern=r"^[0-9]{7}$")
    type: ShipType | None = None
    loa_m: Length | None = None
    beam_m: float | None = Field(None, ge=1, le=130)
    draft_m: Draft | None = Field(None, ge=0.1)
    loading: Loading | None = None
    thrusters_out: Literal["none", "bow", "stern", "both"] | None = None
    engine_out: bool | None = None
    kind: Literal["arrival", "departure", "shift"] | None = None
    terminal: Name | None = None
    berth: Name | None = None
    side: Direction | None = None
    basin: Name | None = None
    start_heading_deg: Heading | None = None
    angle_deg: Angle | None = None
    direction: Literal["port", "starboard", "either"] | None = None
    other_basins: Name | None = None
    priority: int | None = Field(None, ge=1, le=9)
    escort: bool | None = None
    cancelled: bool | None = None

    def as_values(self, zone: tzinfo) -> dict[str, Any]:
        """The fields that were sent, in the form in which `values_of` gives them."""
        values = self.model_dump(mode="json", exclude_unset=True, exclude={"id"})
        if "time" in values:
            values["time"] = read_when(self.time or "", zone, "time").isoformat()
        if self.priority:
            values["priority"] = str(self.priority)
        return values | {
            key: bool(values[key]) for key in ("escort", "engine_out", "cancelled") if key in values
        }


class NewBooking(BookingChange):
    """A booking that is not in the port's list.

    It needs a berth that the port's rules cover, or its own basin, heading and angle.
    """

    model_config = example(
        vessel="Kestrel Bay",
        time="2026-03-24 14:30",
        basin="outer",
        start_heading_deg=45,
        angle_deg=180,
    )

    id: str | None = Field(None, pattern=r"^\w([\w #.-]{0,58}\w)?$")
    vessel: Name
    time: When


class NewOrder(Noted):
    """The tugs ordered for a movement.

    Each part is names, or a count. With none of them, the latest plan's tugs are ordered.
    """

    model_config = example(fore=["Ember"], aft=["Anvil", "Cobalt"])

    fore: Tugs | None = None
    aft: Tugs | None = None
    either: Tugs | None = None


class NewOutage(Schema):
    """A time when a tug is out of service.

    With no start it starts now, and with no end it has none. A date alone is that whole day.
    """

    model_config = example(tug="Cobalt", end="2026-03-26 18:00", reason="winch")

    tug: Name
    start: When | None = None
    end: When | None = None
    reason: Name = "out of service"


def read_when(text: str, zone: tzinfo, field: str) -> date | datetime:
    """A time as a planner typed it, or a date if it has no time of day."""
    try:
        if len(text) == 10 and text[4] == text[7] == "-":
            parse_time(f"{text} 12:00", zone)
            return date.fromisoformat(text)
        return parse_time(text, zone).replace(microsecond=0)
    except (InputError, ValueError) as error:
        raise RefusedError(str(error), field) from None
