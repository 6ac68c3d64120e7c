"""Who is calling, what they may do, and how often."""

import hashlib
import hmac
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from typing import TypeVar

from sqlalchemy import Connection
from starlette.requests import Request

from tugcast.service.middleware.request_checks import SAFE_METHODS
from tugcast.service.refusals import RefusedError
from tugcast.service.store import tokens
from tugcast.service.store.database import Database

SESSION_COOKIE = "tugcast_session"
_FEEDS = (".ics", ".atom", ".xml")
_BY_PROXY = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_Route = TypeVar("_Route", bound=Callable[..., object])
_OPEN_TO_TOWAGE: set[object] = set()


def open_to_towage(route: _Route) -> _Route:
    """Let the towage company call a route. Every other is closed to it."""
    _OPEN_TO_TOWAGE.add(route)
    return route


class OldPageError(RefusedError):
    """The refusal of a change that lacks the CSRF token of the browser's present session."""


@dataclass(frozen=True)
class Caller:
    """The person or program behind a request, and their role.

    `csrf` is what a browser must send back with a change. A bearer of a token has none.
    """

    name: str
    role: tokens.Role
    csrf: str = ""
    is_signed_in: bool = False

    @property
    def may_plan(self) -> bool:
        return self.role == "planner"

    @property
    def is_towage(self) -> bool:
        return self.role == "towage"

    @property
    def may_answer(self) -> bool:
        return self.may_plan or self.is_towage

    def check_csrf(self, sent: str) -> None:
        if not hmac.compare_digest(sent.encode(errors="replace"), self.csrf.encode()):
            raise OldPageError("The page is out of date. Reload it and try again.", status=403)


class Gate:
    """Finds who is calling, from a token or a browser's session.

    On loopback, anyone is a planner until the first token is made.
    """

    def __init__(self, database: Database, secret: str, *, is_exposed: bool) -> None:
        self._database, self._secret, self._is_locked = database, secret, is_exposed

    def caller(self, request: Request) -> Caller:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        # Calendars and feed readers can send no header.
        in_address = not token and request.scope["path"].endswith(_FEEDS)
        token = request.query_params.get("token", "") if in_address else token
        session = request.cookies.get(SESSION_COOKIE)

        def find(connection: Connection) -> Caller | None:
            self._is_locked = self._is_locked or tokens.ever_made(connection)
            if not self._is_locked and any(name in request.headers for name in _BY_PROXY):
                raise RefusedError(
                    "This came through a proxy, and there is no token. Make one with "
                    "`tugcast token add`.",
                    status=HTTPStatus.FORBIDDEN,
                )
            if not self._is_locked:
                return Caller("local", "planner", _csrf(self._secret))
            if token and (holder := tokens.holder_of_token(connection, token)):
                if in_address and holder.role != "viewer":
                    raise RefusedError("Only a viewer's token may go in an address.", status=403)
                return Caller(holder.name, holder.role)
            if session and (holder := tokens.holder_of_session(connection, session)):
                return signed_in(holder.name, holder.role, session)
            return None

        caller = self._database.glance(find)
        if caller is None:
            raise RefusedError(
                "Sign in, or send a valid token as 'Authorization: Bearer'.",
                status=HTTPStatus.UNAUTHORIZED,
            )
        request.state.who = caller.name
        if caller.is_towage and request.scope.get("endpoint") not in _OPEN_TO_TOWAGE:
            raise RefusedError(
                "The towage company can only see, answer and close its jobs.",
                status=HTTPStatus.FORBIDDEN,
            )
        return caller

    def api_caller(self, request: Request) -> Caller:
        caller = self.caller(request)
        if caller.is_signed_in and request.method not in SAFE_METHODS:
            caller.check_csrf(request.headers.get("x-csrf-token", ""))
        return caller


def signed_in(name: str, role: tokens.Role, session: str) -> Caller:
    """The caller behind a browser's session."""
    return Caller(name, role, _csrf(session), is_signed_in=True)


def _csrf(secret: str) -> str:
    return hashlib.sha256(f"csrf {secret}".encode()).hexdigest()


def require_planner(caller: Caller) -> None:
    """Refuse a caller who may only view."""
    if not caller.may_plan:
        raise RefusedError("Only a planner may change this.", status=HTTPStatus.FORBIDDEN)


def require_answerer(caller: Caller) -> None:
    """Refuse a caller who may not answer or close a job."""
    if not caller.may_answer:
        raise RefusedError(
            "Only the towage company or a planner may do this.", status=HTTPStatus.FORBIDDEN
        )


class Allowance:
    """A limit on one kind of costly call: so many a minute from each caller, so many at once."""

    def __init__(self, per_minute: int, at_once: int) -> None:
        self._per_minute, self._places = per_minute, threading.Semaphore(at_once)
        self._calls_s: dict[str, deque[float]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def spent_by(self, name: str) -> Iterator[None]:
        with self._lock:
            since_s = time.monotonic() - 60
            self._calls_s = {
                who: calls for who, calls in self._calls_s.items() if calls[-1] > since_s
            }
            calls = self._calls_s.setdefault(name, deque(maxlen=self._per_minute))
            if is_within := len(calls) < self._per_minute or calls[0] <= since_s:
                calls.append(time.monotonic())
        if not (is_within and self._places.acquire(timeout=2)):
            raise RefusedError(
                "Too many such requests. Try again in a minute.",
                status=HTTPStatus.TOO_MANY_REQUESTS,
            )
        try:
            yield
        finally:
            self._places.release()
