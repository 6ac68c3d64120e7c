"""A form that was turned away whole. What was typed in it is kept, and can be sent again."""

from dataclasses import dataclass
from http import HTTPStatus
from urllib.parse import parse_qsl, urlencode

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool

from tugcast.service.access import Caller, OldPageError
from tugcast.service.app_state import app_state_of
from tugcast.service.refusals import RefusedError
from tugcast.service.versions import StaleError
from tugcast.service.web.forms import MOST_FIELDS, Form
from tugcast.service.web.links import link, local
from tugcast.service.web.rendering import render
from tugcast.service.web.stale import renewed_fields, what_changed


@dataclass(frozen=True)
class Unsent:
    """The inputs of a form, without its CSRF token, and the address that it was sent to."""

    address: str
    fields: list[tuple[str, str]]

    @classmethod
    def unpacked(cls, address: str, packed: str) -> "Unsent":
        return cls(local(address), parse_qsl(packed, keep_blank_values=True))

    @property
    def packed(self) -> str:
        """The inputs as one text, which the form for signing in carries."""
        return urlencode(self.fields, errors="replace")

    def page(
        self, request: Request, caller: Caller, words: str, status: int, changes: list[str]
    ) -> Response:
        """Show why nothing was saved, with a button that sends it again."""
        values = {"unsent": self, "words": words, "changes": changes}
        return render(request, "forms/unsent.html", caller, status, **values)


async def offer_again(request: Request, error: RefusedError) -> Response | None:
    """Answer a form that was refused only for being old. None for any other refusal."""
    is_signed_out = error.status == HTTPStatus.UNAUTHORIZED
    is_form = request.headers.get("content-type", "").startswith("application/x-www-form-")
    if not (is_form and (is_signed_out or isinstance(error, StaleError | OldPageError))):
        return None
    sent = await request.form(max_fields=MOST_FIELDS)
    fields = [(name, str(text)) for name, text in sent.multi_items() if name != "csrf"]
    unsent = Unsent(link(request.url.path, **request.query_params), fields)
    if is_signed_out:
        values = {"form": Form(), "next": unsent.address, "unsent": unsent.packed}
        return render(request, "forms/sign_in.html", None, HTTPStatus.FORBIDDEN, **values)
    return await run_in_threadpool(_page_for, request, error, unsent)


def _page_for(request: Request, error: RefusedError, unsent: Unsent) -> Response:
    app_state = app_state_of(request)
    caller = app_state.gate.caller(request)
    if not isinstance(error, StaleError):
        return unsent.page(request, caller, "The page is out of date.", error.status, [])
    zone, renewed = app_state.served(request.path_params["port"]).zone, renewed_fields(error)
    changes = what_changed(error, dict(unsent.fields), zone)
    kept = [(name, text) for name, text in unsent.fields if name not in renewed]
    again = Unsent(unsent.address, [*kept, *renewed.items()])
    words = f"{error.what} has changed since that page was shown."
    return again.page(request, caller, words, error.status, changes)
