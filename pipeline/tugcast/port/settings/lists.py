"""How a port writes its lists, and its rules for swings. See docs/lists.md and bookings.md."""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from tugcast.errors import did_you_mean
from tugcast.inputs.schema import Keyword, Name, OneOrMany, Schema, Zone
from tugcast.inputs.tables.habits import Layout, TableHabits
from tugcast.inputs.tables.numbers import UNITS, plain_unit, unit_ending, unit_factor
from tugcast.inputs.tables.words import fold
from tugcast.physics.steps import Direction
from tugcast.port.lists.layouts import BOOKINGS, COEFFICIENTS, TUGS, VESSELS
from tugcast.port.lists.words import meaning
from tugcast.port.records import (
    Angle,
    Heading,
    OpenDirection,
)
from tugcast.port.ships.types import ShipType

_LAYOUTS: tuple[Layout[Any], ...] = (BOOKINGS, VESSELS, TUGS, COEFFICIENTS)
_FIELDS = {name for layout in _LAYOUTS for name in layout.fields}


def _spelt(field: str) -> BeforeValidator:
    return BeforeValidator(lambda given: meaning(field, given) if isinstance(given, str) else given)


def _check_fields(names: object, known: set[str], whose: str = "a list") -> None:
    for name in names if isinstance(names, dict) else ():
        if name not in known:
            remedy = (
                did_you_mean(name, known)
                or " Put Tugcast's name on the left, and the list's on the right."
            )
            raise ValueError(f"'{name}' is no field of {whose}.{remedy}")


Kinds = Annotated[
    tuple[Annotated[Literal["arrival", "departure", "shift"], _spelt("kind")], ...], OneOrMany
]
ShipTypes = Annotated[tuple[Annotated[ShipType, _spelt("type")], ...], OneOrMany]


_Columns = dict[str, Annotated[tuple[Name, ...], OneOrMany]]


class _Written(Schema):
    decimal: Literal[".", ","] | None = None
    encoding: Name | None = None
    units: dict[str, Annotated[str, BeforeValidator(lambda unit: plain_unit(str(unit)))]] = Field(
        default_factory=dict
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"a".decode(name, errors="replace")
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is not an encoding. Use one like \"cp1252\".") from None
        return codecs.lookup(name).name

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        _check_fields(units, set(filter(unit_ending, _FIELDS)))
        for field, unit in units.items():
            if not unit_factor(unit, unit_ending(field)):
                known = UNITS[unit_ending(field) or ""]
                raise ValueError(f"'{unit}' is no unit of {field}. Use one of {', '.join(known)}.")
        return units


class OneList(_Written):
    """A section like [lists.tugs]: how one list is written, over what is said of them all."""

    columns: _Columns = Field(default_factory=dict)
    values: dict[str, dict[str, str]] = Field(default_factory=dict)


class Lists(_Written):
    """The [lists] section: what the port's lists leave unsaid about how they are written."""

    date_order: Annotated[Literal["day_first", "month_first", "year_first"], Keyword] | None = None
    timezone: Zone | None = None
    default_type: Annotated[ShipType, _spelt("type")] | None = None
    locode: Name | None = None
    bookings: OneList = OneList()
    vessels: OneList = OneList()
    tugs: OneList = OneList()
    coefficients: OneList = OneList()

    @field_validator("bookings", "vessels", "tugs", "coefficients")
    @classmethod
    def _its_own_fields(cls, own: OneList, info: ValidationInfo) -> OneList:
        (layout,) = (each for each in _LAYOUTS if each.name == info.field_name)
        for given in (own.columns, own.values, own.units):
            _check_fields(given, {*layout.fields, "ignore"}, f"the {layout.name}")
        return own


class Habits(Schema):
    """The sections of a port file that say how its lists are written."""

    lists: Lists = Lists()
    columns: _Columns = Field(default_factory=dict)
    values: dict[str, dict[str, str]] = Field(default_factory=dict)

    @field_validator("columns", "values", mode="before")
    @classmethod
    def _known_fields(cls, given: object) -> object:
        _check_fields(given, {*_FIELDS, "ignore"})
        return given

    def for_list(self, name: str, port_name: str = "") -> TableHabits:
        """How one list is written: its own section, over those for all lists."""
        lists = self.lists
        own: OneList = getattr(lists, name)
        claimed = {fold(header) for headers in own.columns.values() for header in headers}
        shared = {
            field: tuple(header for header in headers if fold(header) not in claimed)
            for field, headers in self.columns.items()
        }
        ignored = (*shared.get("ignore", ()), *own.columns.get("ignore", ()))
        return TableHabits(
            own.encoding or lists.encoding,
            own.decimal or lists.decimal,
            lists.timezone,
            lists.units | own.units,
            shared | own.columns | {"ignore": ignored},
            {f: self.values.get(f, {}) | own.values.get(f, {}) for f in self.values | own.values},
            lists.locode,
            port_name,
        )


class SwingRule(Schema):
    """A [[swing]] entry: which movements it covers, and how they swing, if they do."""

    berth: Annotated[tuple[str, ...], OneOrMany] | None = None
    terminal: Annotated[tuple[str, ...], OneOrMany] | None = None
    kind: Kinds | None = None
    side: Annotated[Direction, _spelt("side")] | None = None
    min_loa_m: float = Field(0.0, ge=0)
    max_loa_m: float = Field(1000.0, gt=0)

    swings: bool = True
    tugs: bool = True
    basin: Name | None = None
    start_heading_deg: Heading | None = None
    angle_deg: Angle = 180.0
    direction: OpenDirection = None
    offset_min: float = Field(0.0, ge=-1440, le=1440)
    type: Annotated[ShipType, _spelt("type")] | None = None

    @property
    def has_swing(self) -> bool:
        """Whether there is a swing to work out. There is none for craft that never take tugs."""
        return self.swings and self.tugs

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.tugs:
            return self
        of_swing = {"basin", "start_heading_deg", "angle_deg", "direction"}
        if not self.swings and (idle := sorted(of_swing & self.model_fields_set)):
            raise ValueError(f"it has swings = false and {idle[0]}. Remove one.")
        if self.swings and (self.basin is None or self.start_heading_deg is None):
            raise ValueError("it needs a basin and a start_heading_deg, or swings = false.")
        return self
