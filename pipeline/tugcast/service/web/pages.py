"""Joining the dashboard to the application, and the pages that belong to no port."""

from http import HTTPStatus
from pathlib import Path

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles

from tugcast.service.access import open_to_towage
from tugcast.service.app_state import app_state_of
from tugcast.service.store.database import now
from tugcast.service.web import (
    bookings,
    fleet,
    jobs,
    logbook,
    measured_wind,
    movement,
    orders,
    records,
    rehearsal,
    retiming,
    sign_in,
    uploads,
    week,
)
from tugcast.service.web.calculators import pages as calculators
from tugcast.service.web.links import link
from tugcast.service.web.rendering import Calling, View, go_to, render

router = APIRouter()


def add_to(app: FastAPI) -> None:
    """Add the dashboard's pages and static files to the application."""
    for each in (router, sign_in.router, calculators.router):
        app.include_router(each, include_in_schema=False)
    of_the_plan = (week, movement, rehearsal, fleet, bookings, uploads, records, measured_wind)
    for module in (*of_the_plan, retiming, orders, jobs, logbook):
        app.include_router(module.router, prefix="/ports/{port}", include_in_schema=False)
    app.mount("/static/swagger", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))


def error_page(request: Request, status: int, words: str) -> Response:
    """The page for a refusal. It reads nothing from the store, which may be what has failed."""
    if status == HTTPStatus.UNAUTHORIZED:
        asked = link(request.url.path, **request.query_params) if request.method == "GET" else None
        return go_to(link("/sign-in", next=asked))
    title = (
        "This cannot be done now" if status == HTTPStatus.CONFLICT else HTTPStatus(status).phrase
    )
    words = "There is no such page." if words == title == HTTPStatus.NOT_FOUND.phrase else words
    # A wall screen has nobody to reload it.
    retries = status >= HTTPStatus.INTERNAL_SERVER_ERROR and request.method == "GET"
    return render(
        request, "pages/error.html", None, status, title=title, words=words, retries=retries
    )


@router.get("/")
@open_to_towage
def list_of_ports(request: Request, caller: Calling) -> Response:
    """The page that lists the ports. With only one, it goes straight there."""
    app_state = app_state_of(request)
    views = [View(request, app_state, caller, served, now()) for served in app_state.served_ports]
    if caller.is_towage:
        return go_to(views[0].link("/jobs"))
    if len(views) == 1:
        return go_to(views[0].link())
    return render(request, "pages/ports.html", caller, ports=[(v, week.tally(v)) for v in views])


@router.get("/docs")
def api_docs(request: Request, caller: Calling) -> Response:
    """The page that describes the API."""
    return render(request, "pages/api.html", caller)
