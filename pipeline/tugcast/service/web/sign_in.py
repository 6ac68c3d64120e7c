"""Exchanging a token for a browser's session, and ending it."""

from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi import Form as Posted

from tugcast.service.access import SESSION_COOKIE, open_to_towage, signed_in
from tugcast.service.app_state import app_state_of
from tugcast.service.refusals import RefusedError
from tugcast.service.store import tokens
from tugcast.service.web.forms import Form, Sent
from tugcast.service.web.links import local
from tugcast.service.web.rendering import go_to, render
from tugcast.service.web.unsent import Unsent

router = APIRouter()


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/") -> Response:
    """The form that asks for a token."""
    return render(request, "forms/sign_in.html", None, form=Form(), next=local(next), unsent="")


@router.post("/sign-in")
def sign_in(
    request: Request,
    token: Annotated[str, Posted()] = "",
    next: Annotated[str, Posted()] = "/",
    unsent: Annotated[str, Posted()] = "",
) -> Response:
    """Exchange a token for a session's cookie. A form that was `unsent` is offered again."""
    app_state, form = app_state_of(request), Form()
    with (
        form.catching(["token"]),
        app_state.sign_ins.spent_by(request.client.host if request.client else ""),
    ):
        with app_state.database.read() as connection:
            holder = tokens.holder_of_token(connection, token.strip())
        if holder is None:
            raise RefusedError(
                "That token is not known, or was revoked. Paste it whole, from 'tug_' on.",
                "token",
                HTTPStatus.FORBIDDEN,
            )
        with app_state.database.write() as connection:
            session = tokens.open_session(connection, holder)
        response: Response = go_to(local(next))
        if unsent:
            caller = signed_in(holder.name, holder.role, session)
            words = "You are signed in again, and what you entered is kept."
            response = Unsent.unpacked(next, unsent).page(request, caller, words, HTTPStatus.OK, [])
        response.set_cookie(
            SESSION_COOKIE,
            session,
            max_age=int(tokens.SESSION_LIFE[holder.role].total_seconds()),
            # Behind a proxy, only the browser knows that it is on https.
            secure=request.headers.get("origin", request.url.scheme).startswith("https"),
            httponly=True,
            samesite="lax",
        )
        return response
    return render(
        request, "forms/sign_in.html", None, form.status, form=form, next=local(next), unsent=unsent
    )


@router.post("/sign-out")
@open_to_towage
def sign_out(request: Request, _: Sent) -> Response:
    """End the browser's session."""
    with app_state_of(request).database.write() as connection:
        tokens.close_session(connection, request.cookies.get(SESSION_COOKIE, ""))
    response = go_to("/sign-in")
    response.delete_cookie(SESSION_COOKIE)
    return response
