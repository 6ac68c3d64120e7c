"""What every request passes before any route sees it: host, origin and size. It is logged here."""

import ipaddress
import logging
import time
from collections.abc import Callable, Collection
from http import HTTPStatus
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tugcast.inputs.text_file import MAX_BYTES
from tugcast.service.logs import log

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_PROBES = ("/healthz", "/readyz")
_BODY_BYTES = 100_000
# Room for the most readings that one request may hold, with every field, indented.
_READINGS_BYTES = 2_000_000
_HEADERS = {
    # Styles are allowed inline, since charts and the daily order carry their own.
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def is_loopback(host: str) -> bool:
    """Whether a host name or address means this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def host_name(netloc: str) -> str:
    """The name in a `host:port`, or nothing if it cannot be read."""
    try:
        return urlsplit(f"//{netloc}").hostname or ""
    except ValueError:
        return ""


def _most_bytes(path: str) -> int:
    if path.endswith("/uploads") or "/calculators/" in path:
        return MAX_BYTES + _BODY_BYTES
    return _READINGS_BYTES if path.endswith("/readings") else _BODY_BYTES


class RequestChecks:
    """Middleware that checks a request's host, origin and size, and logs it.

    With `hosts`, only those and loopback are answered: any other name may be a stranger's.
    """

    def __init__(
        self,
        app: ASGIApp,
        hosts: Collection[str] | None,
        refuse: Callable[[Request, int, str], Response],
        count: Callable[[str, int, float], None],
    ) -> None:
        self._app, self._refuse, self._count = app, refuse, count
        self._hosts = None if hosts is None else {host_name(host) for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        # Monitors and feed readers ask with HEAD, which FastAPI's routes for GET do not take. The
        # server keeps its own scope, and so still leaves out the body.
        method = scope["method"]
        scope = {**scope, "method": "GET"} if method == "HEAD" else scope
        request, path, started_s = Request(scope), scope["path"], time.perf_counter()
        most, received, status = _most_bytes(path), 0, 500
        too_large = f"The body is over {most:,} bytes. Send less."

        async def limited() -> Message:
            nonlocal received
            message = await receive()
            if (received := received + len(message.get("body", b""))) > most:
                raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, too_large)
            return message

        async def headed(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        fault = self._fault(request)
        if int(request.headers.get("content-length") or 0) > most:
            fault = fault or (HTTPStatus.REQUEST_ENTITY_TOO_LARGE, too_large)
        try:
            await (self._refuse(request, *fault) if fault else self._app)(scope, limited, headed)
        finally:
            seconds = time.perf_counter() - started_s
            self._count(getattr(scope.get("route"), "path", "none"), status, seconds)
            routine = status < 400 and request.method in SAFE_METHODS
            # The query is left out, since a feed's holds its token.
            fields = {"method": method, "path": path[:200], "status": status}
            who = scope.get("state", {}).get("who")
            log(
                "request",
                logging.DEBUG if routine else logging.INFO,
                trace=False,
                **fields,
                who=who,
                ms=round(1000 * seconds),
            )

    def _fault(self, request: Request) -> tuple[int, str] | None:
        host, path = request.headers.get("host", ""), request.scope["path"]
        name = host_name(host)
        is_ours = self._hosts is None or name in self._hosts or is_loopback(name)
        if not (is_ours or path in _PROBES):
            return 421, "This server does not answer to that name. Start it with --allow-host."
        if "\0" in path or b"%00" in request.scope["query_string"]:
            return HTTPStatus.BAD_REQUEST, "The address holds a null character. Remove it."
        origin = request.headers.get("origin")
        if request.method not in SAFE_METHODS and origin is not None:
            netloc = origin.partition("://")[2].lower()
            if netloc != host.lower() and host_name(netloc) not in (self._hosts or ()):
                return HTTPStatus.FORBIDDEN, "The request comes from a page of another site."
        return None
