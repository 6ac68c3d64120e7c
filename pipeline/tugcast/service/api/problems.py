"""Errors as RFC 9457 problem details."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

from fastapi import Response
from pydantic import BaseModel, ConfigDict

MEDIA_TYPE = "application/problem+json"


class FieldError(BaseModel):
    """What is wrong with one field of a request."""

    field: str
    detail: str


class Problem(BaseModel):
    """Why a request was refused, as RFC 9457 lays it out."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "type": "about:blank",
                    "title": "Unprocessable Entity",
                    "status": 422,
                    "detail": "tug: There is no tug 'Cobolt'. Did you mean 'Cobalt'?",
                    "errors": [{"field": "tug", "detail": "There is no tug 'Cobolt'."}],
                }
            ]
        }
    )

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] = []


PROBLEMS: dict[int | str, dict[str, Any]] = {
    code: {
        "description": words,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
    }
    for code, words in (("4XX", "Refused, with the cause."), (503, "The store cannot be used."))
}


def problem(status: int, detail: str, fields: Sequence[tuple[str, str]] = ()) -> Response:
    """An error response. Half of a surrogate pair in its text is replaced, as JSON has none."""

    def whole(text: str) -> str:
        return text.encode(errors="replace").decode()[:1000]

    errors = [FieldError(field=whole(name), detail=whole(text)) for name, text in fields]
    body = Problem(
        title=HTTPStatus(status).phrase, status=status, detail=whole(detail), errors=errors
    )
    headers = {401: {"www-authenticate": "Bearer"}, 429: {"retry-after": "60"}}.get(status)
    return Response(body.model_dump_json(), status, headers, MEDIA_TYPE)
