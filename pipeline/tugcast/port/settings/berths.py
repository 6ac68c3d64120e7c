"""The port file's [[berth]] entries. They are described in docs/port-files.md."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Annotated, Self

from pydantic import Field, model_validator

from tugcast.inputs.schema import Name, OneOrMany, Schema
from tugcast.inputs.tables.words import fold
from tugcast.port.records import Heading


class Berth(Schema):
    """A [[berth]] entry: how one quay or several lie, and whose weather and depth they have."""

    name: Annotated[tuple[Name, ...], OneOrMany] = Field(min_length=1)
    faces_deg: Heading
    basin: Name | None = None
    lat: float | None = Field(None, ge=-85, le=85)
    lon: float | None = Field(None, ge=-180, le=360)
    depth_m: float | None = Field(None, gt=0, le=2000)
    holds_one: bool | None = None

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("it has only one of lat and lon. Give both, or neither.")
        return self


def is_named(name: str, patterns: Sequence[str]) -> bool:
    """Say whether a name fits any of a rule's, in which `*` stands for anything."""
    return any(fnmatchcase(fold(name), "*".join(map(fold, p.split("*")))) for p in patterns)
