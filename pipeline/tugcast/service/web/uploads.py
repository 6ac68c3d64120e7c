"""Uploading a list of bookings, and seeing what was understood before it is accepted."""

from datetime import date

from fastapi import APIRouter, Response

from tugcast.service.actions import uploads
from tugcast.service.api.dependencies import Number
from tugcast.service.refusals import RefusedError
from tugcast.service.versions import StaleError
from tugcast.service.web.bookings import by_time
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Input, Sent, uploaded
from tugcast.service.web.rendering import View, Viewing, go_to
from tugcast.service.web.stale import seen_in
from tugcast.service.web.wording import differences

router = APIRouter(prefix="/uploads", dependencies=PLANNERS_ONLY)
_FILE = Input(
    "file",
    "List of bookings",
    "file",
    hint="CSV, XLSX, XLS, ODS, HTML, XML, JSON, DCSA or Digitraffic.",
    required=True,
)


@router.get("")
def upload_page(view: Viewing) -> Response:
    """The form for uploading a list of bookings."""
    return view.page("forms/upload.html", form=Form(), file=_FILE)


@router.post("")
def offer_list(view: Viewing, sent: Sent) -> Response:
    """Take an uploaded list, and go on to its preview."""
    form = Form()
    with form.catching([_FILE.name]), view.app_state.uploads.spent_by(view.caller.name):
        if not (file := uploaded(sent, _FILE.name)):
            raise RefusedError("No file is chosen. Choose one.", _FILE.name)
        preview = uploads.offer(view.served, view.caller.name, *file)
        return go_to(view.link(f"/uploads/{preview.id}"))
    return view.page("forms/upload.html", form.status, form=form, file=_FILE)


def _preview_page(view: View, upload: int, day: date | None, form: Form) -> Response:
    preview = uploads.preview(view.served, upload, day)
    changes = {
        each.id: differences(preview.before[each.id], each.values, view.served.zone)
        for each in preview.bookings
        if each.id in preview.changed
    }
    touched = {*preview.new, *preview.changed}
    listed = sorted(by_time(preview.bookings), key=lambda each: each.id not in touched)
    values = {"preview": preview, "listed": listed, "changes": changes, "form": form}
    return view.page("forms/preview.html", form.status, **values)


@router.get("/{upload}")
def preview_page(view: Viewing, upload: Number, day: date | None = None) -> Response:
    """The page that shows what accepting an uploaded list would change."""
    return _preview_page(view, upload, day, Form())


@router.post("/{upload}")
def accept_list(view: Viewing, upload: Number, sent: Sent, day: date | None = None) -> Response:
    """Put an uploaded list into use, unless it would now change other things than were shown."""
    try:
        uploads.accept(view.served, view.caller.name, upload, day, seen_in(sent))
    except StaleError as error:
        form = Form()
        form.refuse("", "The bookings have changed meanwhile. Check this again.", error.status)
        return _preview_page(view, upload, day, form)
    return go_to(view.link("/bookings", done="uploaded"))
