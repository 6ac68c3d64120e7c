"""What a route is given: the caller and port, and the page that is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Header, Path, Query, Request, Response, Security
from fastapi.security import HTTPBearer
from pydantic import BaseModel
from sqlalchemy import Row, Select, func, select

from tugcast.service.access import Caller, require_answerer, require_planner
from tugcast.service.app_state import AppState, app_state_of
from tugcast.service.served_port import ServedPort
from tugcast.service.versions import Seen

Item = TypeVar("Item")
LARGEST_ID = 2**31 - 1
Number = Annotated[int, Path(ge=1, le=LARGEST_ID)]
RunId = Annotated[int | None, Query(ge=1, le=LARGEST_ID, description="By default the latest.")]
BookingId = Annotated[str, Path(min_length=1, max_length=220, examples=["A07"])]
CallNumber = Annotated[
    int | None,
    Query(
        ge=1, le=LARGEST_ID, description="If the list has used the id again. By default the last."
    ),
]
_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
A_FILE = {"requestBody": {"required": True, "content": _FILE}}
_PortId = Annotated[str, Path(description="As `/ports` lists it.")]
# Only for the description: the gate reads the header itself.
BEARER = Security(HTTPBearer(auto_error=False, description="Made by `tugcast token add`."))


@dataclass(frozen=True)
class PortRequest:
    """A request about one port, and who made it."""

    app_state: AppState
    caller: Caller
    served: ServedPort


def _caller(request: Request) -> Caller:
    return app_state_of(request).gate.api_caller(request)


def _viewing(request: Request, port: _PortId) -> PortRequest:
    return PortRequest(app_state_of(request), _caller(request), app_state_of(request).served(port))


def _planning(request: Request, port: _PortId) -> PortRequest:
    asked = _viewing(request, port)
    require_planner(asked.caller)
    return asked


def _answering(request: Request, port: _PortId) -> PortRequest:
    asked = _viewing(request, port)
    require_answerer(asked.caller)
    return asked


Calling = Annotated[Caller, Depends(_caller)]
Viewing = Annotated[PortRequest, Depends(_viewing)]
Planning = Annotated[PortRequest, Depends(_planning)]
Answering = Annotated[PortRequest, Depends(_answering)]


def gives(*media_types: str) -> dict[str, Any]:
    """Describe a route that answers with a file."""
    content: dict[str, Any] = {media_type: {} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


async def _if_match(
    if_match: Annotated[
        str | None,
        Header(description="The `ETag` that was read. If it has since changed, the answer is 412."),
    ] = None,
) -> Seen:
    if if_match is None or if_match.strip() == "*":
        return None
    # A proxy that compresses an answer marks its tag as weak.
    return [tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")]


IfMatch = Annotated[Seen, Depends(_if_match)]


def set_etag(response: Response, version: str) -> None:
    """Give an answer the version of what it holds."""
    response.headers["etag"] = f'"{version}"'


class Page(BaseModel, Generic[Item]):
    """Part of a list, with the length of the whole."""

    items: list[Item]
    total: int
    limit: int
    offset: int


@dataclass(frozen=True)
class Span:
    """The part of a list that a request asks for."""

    limit: int
    offset: int

    def of(self, items: Sequence[Item]) -> Page[Item]:
        return self._page(items[self.offset : self.offset + self.limit], len(items))

    def of_rows(
        self, served: ServedPort, query: Select[Any], make: Callable[[Row[Any]], Item]
    ) -> Page[Item]:
        with served.database.read() as connection:
            total = connection.scalar(
                select(func.count()).select_from(query.order_by(None).subquery())
            )
            rows = connection.execute(query.limit(self.limit).offset(self.offset))
            return self._page([make(row) for row in rows], total or 0)

    def _page(self, items: Sequence[Item], total: int) -> Page[Item]:
        return Page(items=list(items), total=total, limit=self.limit, offset=self.offset)


async def _span(
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
    offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0,
) -> Span:
    return Span(limit, offset)


Paging = Annotated[Span, Depends(_span)]
