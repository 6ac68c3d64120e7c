"""The form for a booking, which entering, changing and trying one all use."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import Any

from tugcast.port.bookings.amendments import of_the_last_ship
from tugcast.port.bookings.remembered import due_at, stamp_of
from tugcast.port.records import imo_number
from tugcast.port.ships.types import Loading, ShipType
from tugcast.service.actions.bookings import BookingState
from tugcast.service.actions.requests import read_when
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now
from tugcast.service.web.forms import Form, Input, typed
from tugcast.service.web.wording import is_repeated
from tugcast.wording import spaced

Sections = dict[str, list[Input]]
# The sections after these are folded away, unless they hold something.
OPEN_SECTIONS = 3
_WHEN = {"day", "time"}
# The page sends back every value whose name starts like this.
_ASKED_ABOUT = "was:past"


def _options(words: Iterable[object]) -> dict[str, str]:
    return {str(word): spaced(word) for word in words}


def sections(served: ServedPort) -> Sections:
    """The form's inputs, under their headings."""
    ships = {row.record.name: "" for row in served.files().vessels.rows if row.record}
    basins = {basin.id: basin.name or basin.id for basin in served.settings.basin}
    by_rule = "by the port's rules" if served.settings.swing else ""
    sides = _options(("port", "starboard"))
    return {
        "Ship and time": [
            Input("vessel", "Ship", options=ships, required=True),
            Input("draft_m", "Draft", "number", "m", "Blank takes the register's."),
            Input("day", "Date", "date", required=True),
            Input(
                "time", "Time", unit=str(served.zone), hint="Like 14:30. Blank is to be confirmed."
            ),
        ],
        "Swing": [
            Input("basin", "Basin", "choice", options=basins, blank=by_rule),
            Input("start_heading_deg", "Start heading", "number", "deg"),
            Input("angle_deg", "Angle", "number", "deg"),
            Input("direction", "Direction", "choice", options=sides | {"either": "either"}),
        ],
        "Berth": [
            Input(
                "kind", "Movement", "choice", options=_options(("arrival", "departure", "shift"))
            ),
            Input("terminal", "Terminal"),
            Input("berth", "Berth", hint="The port's rules give its swing." if by_rule else ""),
            Input("side", "Side alongside", "choice", options=sides),
        ],
        "A ship that is not in the register": [
            Input("type", "Type", "choice", options=_options(ShipType)),
            Input("loa_m", "Length overall", "number", "m"),
            Input("beam_m", "Beam", "number", "m"),
            Input("imo", "IMO number"),
        ],
        "Handling": [
            Input("loading", "Loading", "choice", options=_options(Loading)),
            Input(
                "thrusters_out",
                "Thrusters out",
                "choice",
                options=_options(("none", "bow", "stern", "both")),
            ),
            Input("rate_deg_min", "Rate of turn", "number", "deg/min"),
            Input("acceleration_deg_min2", "Acceleration", "number", "deg/min²"),
            Input("before_min", "Tugs attend before", "number", "min"),
            Input("after_min", "Tugs attend after", "number", "min"),
            Input("other_basins", "Other basins allowed"),
            Input("priority", "Priority", "number", hint="1 is served first, 9 last."),
            Input("engine_out", "Engine out", "flag"),
            Input("escort", "Escorted", "flag"),
        ],
    }


def inputs(served: ServedPort) -> dict[str, Input]:
    """The form's inputs, by name."""
    return {each.name: each for section in sections(served).values() for each in section}


def booked_inputs(at: datetime) -> dict[str, str]:
    """A time as the date and time inputs hold it. A repeated hour keeps its offset."""
    clock = at.isoformat(timespec="minutes").partition("T")[2]
    return {"day": at.date().isoformat(), "time": clock if is_repeated(at) else clock[:5]}


def as_typed(served: ServedPort, booking: BookingState) -> dict[str, str]:
    """A booking as the form's inputs hold it."""
    values = {name: typed(booking.values.get(name)) for name in inputs(served)}
    if "T" not in values["time"]:
        return values | {"day": values["time"], "time": ""}
    return values | booked_inputs(datetime.fromisoformat(values["time"]).astimezone(served.zone))


def changed_inputs(form: Form, served: ServedPort) -> list[str]:
    """The inputs that differ from what the page showed. Only those are saved."""
    return [name for name in inputs(served) if form.text(name) != form.text(f"was:{name}")]


def query_last_ship(form: Form, booking: BookingState, changes: Mapping[str, Any]) -> None:
    """Ask about each particular that a change of ship would leave on the booking.

    Once asked about, an input counts as changed, so that sending it again keeps it.
    """
    for name in of_the_last_ship(booking.values, dict(changes)):
        last = booking.values.get("vessel", "the last ship")
        form.refuse(name, f"This was given for {last}. Change or clear it, or send it again.")
        form.values[f"was:{name}"] = "?"


def query_past_time(form: Form, served: ServedPort, fields: Mapping[str, Any]) -> None:
    """Ask before a time that has passed is saved. Sending the same time again saves it."""
    if not (time := fields.get("time")) or form.errors or form.text(_ASKED_ABOUT) == time:
        return
    with form.catching(["time"]):
        when = read_when(time, served.zone, "time").isoformat()
        if due_at(stamp_of(when, served.zone)) < now():
            form.values[_ASKED_ABOUT] = time
            form.refuse(
                "time",
                "That time has passed, so it will not be assessed. Check the date, or send it "
                "again if it is right.",
            )


def read_fields(form: Form, served: ServedPort, names: Collection[str]) -> dict[str, Any]:
    """The booking's fields behind these inputs. Faults are left on the form."""
    fields: dict[str, Any] = {}
    known: Mapping[str, Input] = inputs(served)
    for name, each in ((name, known[name]) for name in names):
        if each.required and not form.text(name):
            form.refuse(name, "This is needed. Fill it in.")
        if name == "imo":
            fields[name] = imo_number(form.text(name))
            if form.text(name) and len(fields[name] or "") != 7:
                form.refuse(name, "An IMO number has seven digits. Correct it.")
        elif name in _WHEN:
            fields["time"] = form.when("day", "time")
        elif each.kind == "number":
            fields[name] = form.number(name)
        else:
            fields[name] = bool(form.text(name)) if each.kind == "flag" else form.text(name) or None
    return fields
