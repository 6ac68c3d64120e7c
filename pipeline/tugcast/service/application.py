"""The web application: its routes, and one way of answering for every kind of error."""

import logging
from collections.abc import Collection, Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import InterfaceError, InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from starlette.exceptions import HTTPException

from tugcast import __version__
from tugcast.inputs.schema import describe_fault
from tugcast.service.api import (
    alerts,
    calculators,
    description,
    health,
    measured_wind,
    planning,
    records,
    rehearsals,
    results,
    retiming,
    towage,
)
from tugcast.service.api.dependencies import BEARER
from tugcast.service.api.examples import ANSWERS
from tugcast.service.api.problems import PROBLEMS, Problem, problem
from tugcast.service.app_state import AppState
from tugcast.service.logs import log
from tugcast.service.metrics import Metrics
from tugcast.service.middleware.request_checks import RequestChecks
from tugcast.service.middleware.request_queue import RequestQueue
from tugcast.service.refusals import RefusedError
from tugcast.service.store.database import cause
from tugcast.service.web import pages
from tugcast.service.web.unsent import offer_again

_FOR_PROGRAMS = ("/api/", "/healthz", "/readyz", "/metrics")
_STORE_FAULTS = (OperationalError, InterfaceError, InternalError, PoolTimeoutError)
_ABOUT = (
    "The tugs and bollard pull needed to swing each booked ship. Pull is in tonnes-force with the "
    "margin included, and times carry an offset. This is decision support: the pilot and the "
    "harbour master decide."
)


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        if self.openapi_schema is None:
            problems = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
            schemas = super().openapi()["components"]["schemas"]
            schemas |= problems.pop("$defs") | {"Problem": problems}
            for name, example in ANSWERS.items():
                schemas[name]["examples"] = [example]
        return super().openapi()


def build_app(app_state: AppState, hosts: Collection[str] | None) -> FastAPI:
    """The API and dashboard as one application. With `hosts`, it answers only to those names."""
    app = _Application(
        title="Tugcast",
        version=__version__,
        description=_ABOUT,
        openapi_url=None,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.app_state, app.state.metrics = app_state, Metrics(app_state.served_ports)
    for module in (
        results,
        rehearsals,
        planning,
        retiming,
        towage,
        records,
        alerts,
        measured_wind,
        calculators,
    ):
        app.include_router(
            module.router, prefix="/api/v1", responses=PROBLEMS, dependencies=[BEARER]
        )
    app.include_router(health.router, responses=PROBLEMS)
    app.include_router(description.router)
    pages.add_to(app)
    for kind in (RefusedError, RequestValidationError, HTTPException, *_STORE_FAULTS, Exception):
        app.add_exception_handler(kind, _answer_error)
    app.add_middleware(RequestQueue)
    app.add_middleware(
        RequestChecks, hosts=hosts, refuse=_refuse, count=app.state.metrics.count_request
    )
    return app


def _refuse(
    request: Request, status: int, words: str, fields: Sequence[tuple[str, str]] = ()
) -> Response:
    if request.scope["path"].startswith(_FOR_PROGRAMS):
        return problem(status, words, fields)
    return pages.error_page(request, status, words)


async def _answer_error(request: Request, error: Exception) -> Response:
    if isinstance(error, RefusedError):
        is_page = not request.scope["path"].startswith(_FOR_PROGRAMS)
        if is_page and (again := await offer_again(request, error)):
            return again
        fields = [(error.field, str(error))] if error.field else []
        return _refuse(
            request, error.status, f"{error.field}: {error}" if fields else str(error), fields
        )
    if isinstance(error, RequestValidationError):
        fields = [
            describe_fault({**each, "loc": each["loc"][1:] or each["loc"]})
            for each in error.errors()[:20]
        ]
        return _refuse(
            request, 422, " ".join(f"{name}: {text}" for name, text in fields[:3]), fields
        )
    if isinstance(error, HTTPException):
        response = _refuse(request, error.status_code, error.detail)
        response.headers.update(error.headers or {})
        return response
    if isinstance(error, _STORE_FAULTS):
        log("store failed", logging.ERROR, error=cause(error))
        return _refuse(
            request,
            503,
            "The store cannot be read or written. Try again, and see the log.",
        )
    return _refuse(
        request, 500, "A fault in Tugcast stopped this request. The log has the details."
    )
