"""Uploading a list of bookings, and seeing what was understood before it is accepted."""

from fastapi import APIRouter, Response

from tugcast.service.actions import uploads
from tugcast.service.api.dependencies import Number
from tugcast.service.refusals import RefusedError
from tugcast.service.web.bookings import by_time
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Input, Sent, uploaded
from tugcast.service.web.rendering import Viewing, go_to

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


@router.get("/{upload}")
def preview_page(view: Viewing, upload: Number) -> Response:
    """The page that shows what accepting an uploaded list would change."""
    preview = uploads.preview(view.served, upload)
    return view.page("forms/preview.html", preview=preview, listed=by_time(preview.bookings))


@router.post("/{upload}")
def accept_list(view: Viewing, upload: Number, _: Sent) -> Response:
    """Put an uploaded list into use."""
    uploads.accept(view.served, view.caller.name, upload)
    return go_to(view.link("/bookings", done="uploaded"))
