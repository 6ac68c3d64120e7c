"""Versions of what a planner was shown, so that a change is made only to what its author saw.

A version is a digest of the thing itself. So it also moves when the port's own list changes it.
"""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from http import HTTPStatus
from typing import Any

from tugcast.service.refusals import RefusedError

# The versions that the author of a change may have seen. With None, it is made to any.
Seen = Collection[str] | None


def version_of(content: object) -> str:
    """Digest anything that JSON can hold, or that has its own text."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[
        :20
    ]


class StaleError(RefusedError):
    """The refusal of a change to something that is no longer as its author saw it.

    It has the present `version`, with a booking's present `values`, or with the `news` in words.
    """

    def __init__(
        self,
        what: str,
        version: str,
        values: Mapping[str, Any] | None = None,
        news: Sequence[str] = (),
    ) -> None:
        super().__init__(
            f"{what} has changed since it was read. Read it again, and then decide.",
            status=HTTPStatus.PRECONDITION_FAILED,
        )
        self.what, self.version, self.values, self.news = what, version, values, news


def is_stale(version: str, seen: Seen) -> bool:
    """Tell whether the author of a change saw another version than this."""
    return seen is not None and version not in seen
