"""The list of bookings: entering, changing and cancelling one, and trying one out."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from fastapi import APIRouter, Response

from tugcast.service.actions import bookings
from tugcast.service.actions.bookings import BookingState
from tugcast.service.actions.requests import BookingChange, NewBooking
from tugcast.service.actions.what_if import try_swing
from tugcast.service.versions import StaleError
from tugcast.service.web import booking_form
from tugcast.service.web.booking_form import as_typed, changed_inputs, inputs, read_fields
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Sent
from tugcast.service.web.movement import booking_of, explained
from tugcast.service.web.rendering import View, Viewing, go_to
from tugcast.service.web.stale import seen_in, version_fields

router = APIRouter()


def by_time(states: list[BookingState]) -> list[BookingState]:
    """Bookings in order of their booked time."""
    return sorted(states, key=lambda each: each.values.get("time", ""))


@router.get("/bookings")
def bookings_page(view: Viewing, past: bool = False) -> Response:
    """The list of bookings from today on, or with `past` all of them."""
    with view.served.database.read() as connection:
        listed = by_time(list(bookings.states(view.served.port(connection)).values()))
    today = view.now.astimezone(view.served.zone).date().isoformat()
    coming = [each for each in listed if each.values.get("time", today) >= today]
    return view.page(
        "pages/bookings.html",
        listed=listed if past else coming,
        hidden=0 if past else len(listed) - len(coming),
    )


def _form_page(view: View, template: str, form: Form, **values: Any) -> Response:
    sections = booking_form.sections(view.served)
    return view.page(
        template,
        form.status,
        form=form,
        sections=sections,
        unfolded=booking_form.OPEN_SECTIONS,
        **values,
    )


def _asked(view: View) -> dict[str, str]:
    """The inputs that the page's address fills in, as the link of a way out does."""
    known = inputs(view.served)
    return {name: text for name, text in view.request.query_params.items() if name in known}


def _over(view: View, booking: BookingState, changes: dict[str, str]) -> Form:
    shown = as_typed(view.served, booking)
    return Form(
        shown
        | {f"was:{name}": text for name, text in shown.items()}
        | version_fields(booking)
        | changes
    )


def _usual(view: View) -> dict[str, str]:
    """A new booking's defaults: tomorrow and, with no rules, a half turn in the first basin."""
    settings, day = view.served.settings, view.now.astimezone(view.served.zone) + timedelta(days=1)
    swing = {} if settings.swing else {"basin": settings.basin[0].id, "angle_deg": "180"}
    return {"day": day.date().isoformat(), **swing}


def _new_booking(view: View, form: Form, **more: Any) -> NewBooking | None:
    fields = read_fields(form, view.served, list(inputs(view.served)))
    given = {name: value for name, value in fields.items() if value is not None}
    return None if form.errors else NewBooking.model_validate(given).model_copy(update=more)


@router.get("/bookings/new", dependencies=PLANNERS_ONLY)
def new_booking_page(view: Viewing) -> Response:
    """The form for a new booking."""
    return _form_page(
        view, "forms/booking_form.html", Form(_asked(view) or _usual(view)), booking=None
    )


@router.post("/bookings/new", dependencies=PLANNERS_ONLY)
def enter_booking(view: Viewing, sent: Sent) -> Response:
    """Save a new booking, or show its form again with the faults."""
    form = Form.of(sent)
    with form.catching(list(inputs(view.served))):
        if booking := _new_booking(view, form):
            booking_form.query_past_time(form, view.served, dict(booking))
        if booking and not form.errors:
            entered = bookings.enter(view.served, view.caller.name, booking)
            return go_to(view.link("/movement", id=entered.id, done="entered"))
    return _form_page(view, "forms/booking_form.html", form, booking=None)


@router.get("/bookings/change", dependencies=PLANNERS_ONLY)
def change_page(view: Viewing, id: str) -> Response:
    """The form for changing a booking."""
    booking = booking_of(view, id)
    return _form_page(
        view, "forms/booking_form.html", _over(view, booking, _asked(view)), booking=booking
    )


@router.post("/bookings/change", dependencies=PLANNERS_ONLY)
def change_booking(view: Viewing, id: str, sent: Sent) -> Response:
    """Save what was changed in a booking, or show its form again with the faults."""
    form, booking = Form.of(sent), booking_of(view, id)
    changed = changed_inputs(form, view.served)
    try:
        bookings.refuse_if_stale(booking, seen_in(sent))
        fields = read_fields(form, view.served, changed)
        booking_form.query_last_ship(form, booking, fields)
        booking_form.query_past_time(form, view.served, fields)
        if not form.errors:
            with form.catching(list(inputs(view.served))):
                return _amend(view, id, sent, fields, "amended" if fields else "unchanged")
    except StaleError as error:
        booking, typed = booking_of(view, id), {name: form.text(name) for name in changed}
        form = _over(view, booking, typed | {"saw": form.values.get("saw", "")})
        form.show_changes(error, view.served.zone)
    return _form_page(view, "forms/booking_form.html", form, booking=booking)


def _amend(
    view: View, booking_id: str, sent: Mapping[str, Any], fields: Mapping[str, Any], done: str
) -> Response:
    change = BookingChange(**fields)
    state = bookings.amend(view.served, view.caller.name, booking_id, change, seen_in(sent))
    if state.problem and done == "amended":
        done = "at_fault"
    return go_to(view.link("/movement", id=booking_id, done=done))


@router.post("/bookings/cancel", dependencies=PLANNERS_ONLY)
def cancel_booking(view: Viewing, id: str, sent: Sent) -> Response:
    """Cancel a booking."""
    return _amend(view, id, sent, {"cancelled": True}, "cancelled")


@router.post("/bookings/reinstate", dependencies=PLANNERS_ONLY)
def reinstate_booking(view: Viewing, id: str, sent: Sent) -> Response:
    """Take back a booking's cancellation."""
    return _amend(view, id, sent, {"cancelled": False}, "reinstated")


@router.post("/bookings/revert", dependencies=PLANNERS_ONLY)
def revert_booking(view: Viewing, id: str, sent: Sent) -> Response:
    """Withdraw every edit of a booking."""
    is_deleted = bookings.withdraw_edits(view.served, view.caller.name, id, seen_in(sent))
    return go_to(view.link("/bookings", done="deleted" if is_deleted else "reverted"))


@router.get("/what-if")
def what_if_page(view: Viewing, id: str | None = None) -> Response:
    """The what-if form and its answer.

    With an id, the swing is tried in that booking's place. Its address can be passed on.
    """
    asked, booking = _asked(view), booking_of(view, id) if id else None
    sent = Form(dict(view.request.query_params))
    if booking and "was:vessel" in sent.values:
        changes = {name: sent.text(name) for name in changed_inputs(sent, view.served)}
    else:
        changes = asked
    # Only what differs is laid over the booking as it now stands, and only that is rebooked.
    form = _over(view, booking, changes) if booking else Form(asked or _usual(view))
    if booking:
        booking_form.query_last_ship(form, booking, changes)
    answer: dict[str, Any] = {"m": None}
    if asked:
        with (
            form.catching(list(inputs(view.served))),
            view.app_state.what_ifs.spent_by(view.caller.name),
        ):
            if tried := _new_booking(view, form, id=id):
                found = try_swing(view.served, tried)
                answer = explained(view, view.served.run(), found.movement, found)
                answer["effects"] = found.effects
    return _form_page(view, "forms/what_if.html", form, booking=booking, changes=changes, **answer)
