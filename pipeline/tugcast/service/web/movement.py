"""One movement: its order and the reasons for it, and recording what was ordered."""

from contextlib import suppress
from datetime import date
from typing import Any

from fastapi import APIRouter, Response

from tugcast.planning.rehearsing.movement import tugs_to_rehearse
from tugcast.planning.results import Movement, WayOut
from tugcast.port.bookings.placed import read_placed
from tugcast.publish.record.chart_data import MovementDetails
from tugcast.service.actions import bookings, tugs
from tugcast.service.actions.bookings import BookingState
from tugcast.service.actions.requests import NewOrder
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.store.amendments import of_movement, standing_order
from tugcast.service.store.runs import StoredRun, history
from tugcast.service.store.tables import edits, orders
from tugcast.service.versions import StaleError
from tugcast.service.web.booking_form import booked_inputs
from tugcast.service.web.charts.berth import berth_view
from tugcast.service.web.charts.history import history_panel, turning_points
from tugcast.service.web.charts.hourly import pull_panel, readout, weather_panels
from tugcast.service.web.charts.strips import strip
from tugcast.service.web.charts.swing import swing_view
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Input, Sent, typed
from tugcast.service.web.measured_wind import measured_charts
from tugcast.service.web.rendering import View, Viewing, go_to
from tugcast.service.web.stale import seen_in, version_fields
from tugcast.service.web.week import troubles
from tugcast.what_if import WhatIf

router = APIRouter()
_PARTS = ("fore", "aft", "either")
_COUNT = Input("count", "Tugs in all", "number", hint="Only if some are not yet named.")
_PHASES = {"escort": "Escort", "lift_off": "Lift-off", "swing": "Swing", "berthing": "Berthing"}
_NOTE = Input("note", "Note", hint="For the record, such as why it differs from the advice.")
_WAY_CHANGES = {
    "direction": ("direction", "angle_deg"),
    "slower": ("rate_deg_min", "acceleration_deg_min2"),
    "basin": ("basin",),
}


def booking_of(view: View, booking_id: str) -> BookingState:
    """One booking of the page's port, as it now stands."""
    with view.served.database.read() as connection:
        return bookings.state_of(view.served.port(connection), booking_id)


def explained(
    view: View, stored: StoredRun, movement: Movement, drawn: MovementDetails | WhatIf
) -> dict[str, Any]:
    """What the account of a movement needs, whether it is booked or only tried."""
    basin = next((b for b in stored.details.basins if b.id == movement.basin), None)
    return {
        "m": movement,
        "run": stored.run,
        "basin": basin,
        "swing": swing_view(drawn.steps, basin.diameter_m) if drawn.steps and basin else None,
        "berths": [berth_view(each) for each in drawn.berths],
        "PHASES": _PHASES,
        "ways": [(way, _inputs_for(way, view)) for way in movement.ways_out],
    }


def _inputs_for(way: WayOut, view: View) -> dict[str, str]:
    """What a booking's form would hold, to take this way out."""
    if way.booked_time:
        return booked_inputs(way.booked_time.astimezone(view.served.zone))
    values = {name: getattr(way, name) for name in _WAY_CHANGES.get(way.kind, ())}
    return {name: typed(value) for name, value in values.items() if value is not None}


def _charts(view: View, stored: StoredRun, movement: Movement, day: date | None) -> dict[str, Any]:
    details, axis = stored.details, TimeAxis.of(stored, day)
    own = details.movements[movement.id]
    values = explained(view, stored, movement, own)
    panels, basin = [], values["basin"]
    if own.pull and basin:
        has_ensemble = basin.wind_low_kn != basin.wind_high_kn
        panels = [pull_panel(details.hours, own.pull, axis, has_ensemble)]
        panels += weather_panels(details, basin, axis)
    with view.served.database.read() as connection:
        answers = history(connection, view.served.id, movement.id, stored.id)
    return values | {
        "rehearsable": tugs_to_rehearse(movement),
        "axis": axis,
        "days": TimeAxis.of(stored).days,
        "strip": strip(movement, axis),
        "panels": panels,
        "measured": measured_charts(view, details, basin, movement),
        "readout": readout(details.hours, panels, axis),
        "answers": turning_points(answers),
        "history": history_panel(answers, view.served.zone),
    }


@router.get("/movement")
def movement_page(view: Viewing, id: str, day: date | None = None) -> Response:
    """One movement's page: its order, the reasons for it, and its charts."""
    stored, booking = view.run_for(id), None
    with suppress(RefusedError):  # the run still stands when the port's files cannot be read
        booking = booking_of(view, id)
    movement = view.answer_for(booking) if booking else stored and stored.movements.get(id)
    with view.served.database.read() as connection:
        standing = standing_order(view.served.id, id)
        order = connection.execute(orders.select().where(standing)).first()
    values: dict[str, Any] = {"id": id, "booking": booking, "order": order}
    values["troubles"] = [each for each in troubles(view) if each.movement_id == id]
    if stored and movement:
        return view.page("pages/movement.html", **values, **_charts(view, stored, movement, day))
    if not (booking or order or values["troubles"]):
        raise not_found(f"booking '{id}'. It may have left the list")
    with view.served.database.read() as connection:
        has_edits = connection.execute(edits.select().where(of_movement(edits, view.served.id, id)))
        values["has_edits"] = has_edits.first() is not None
    return view.page("pages/unassessed.html", **values)


def _order_form(booking: BookingState, movement: Movement | None, fleet: list[str]) -> Form:
    """The order that stands, or else the plan's tugs."""
    if placed := read_placed(booking.values.get("order", {}), fleet):
        parts = zip(_PARTS, placed.parts, strict=True)
        count = {_COUNT.name: str(placed.count)} if placed.count > len(placed.names) else {}
        return Form({f"tug:{tug}": name for name, part in parts for tug in part.names} | count)
    planned = (movement.fore, movement.aft) if movement else ()
    ends = dict(zip(_PARTS, planned, strict=False))
    return Form({f"tug:{tug}": name for name, end in ends.items() if end for tug in end.tugs})


def _order_page(view: View, booking_id: str, form: Form | None) -> Response:
    booking, stored = booking_of(view, booking_id), view.standing.latest
    movement = view.answer_for(booking)
    if form is None:
        form = _order_form(booking, movement, [tug.name for tug in view.served.files().tugs])
        form.values |= version_fields(booking)
    plans = {tug.name: tug for tug in stored.run.plan.tugs} if stored else {}
    fleet = [(tug.name, plans.get(tug.name)) for tug in view.served.files().tugs]
    return view.page(
        "forms/order.html",
        form.status,
        form=form,
        booking=booking,
        m=movement,
        fleet=fleet,
        ships={name: each.vessel for name, each in stored.movements.items()} if stored else {},
        count=_COUNT,
        note=_NOTE,
    )


@router.get("/order", dependencies=PLANNERS_ONLY)
def order_page(view: Viewing, id: str) -> Response:
    """The form for recording the tugs ordered."""
    return _order_page(view, id, None)


@router.post("/order", dependencies=PLANNERS_ONLY)
def place_order(view: Viewing, id: str, sent: Sent) -> Response:
    """Record the tugs that were chosen on the page, which a newer plan may not have."""
    form = Form.of(sent)
    chosen = {key[4:]: end for key, end in form.values.items() if key.startswith("tug:")}
    parts: dict[str, Any] = {
        name: [tug for tug in chosen if chosen[tug] == name] for name in _PARTS
    }
    count, named = form.number(_COUNT.name), sum(map(len, parts.values()))
    if count is None and not named:
        form.refuse(_COUNT.name, "Choose tugs, or give a number. For none, write 0.")
    elif count is not None and count not in range(13):
        form.refuse(_COUNT.name, "Give a whole number from 0 to 12.")
    elif count is not None and count < named:
        form.refuse(
            _COUNT.name, f"That is fewer than the {named} chosen. Correct one or the other."
        )
    elif count is not None and count > named:
        if parts["either"]:
            form.refuse(_COUNT.name, "With some not yet named, put each of the others fore or aft.")
        parts["either"] = int(count)
    if not form.errors:
        # An end that is left empty has no tug, unless some are still to be shared out.
        given = {name: part for name, part in parts.items() if part or not parts["either"]}
        try:
            with form.catching([_COUNT.name, _NOTE.name]):
                given |= {"either": parts["either"] or None, "note": form.text(_NOTE.name)}
                order = NewOrder.model_validate(given)
                tugs.place_order(view.served, view.caller.name, id, order, seen_in(sent))
                return go_to(view.link("/movement", id=id, done="ordered"))
        except StaleError as error:
            form.show_changes(error, view.served.zone)
    return _order_page(view, id, form)


@router.post("/order/withdraw", dependencies=PLANNERS_ONLY)
def withdraw_order(view: Viewing, id: str, sent: Sent) -> Response:
    """Withdraw a movement's order."""
    tugs.withdraw_order(view.served, view.caller.name, id, seen_in(sent))
    with suppress(RefusedError):
        return go_to(view.link("/movement", id=booking_of(view, id).id, done="unordered"))
    return go_to(view.link("/bookings", done="unordered"))  # it has left the list
