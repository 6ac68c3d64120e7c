"""The base of every calculator's input. Its fields carry all that a command or a form shows."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo

from tugcast.inputs.schema import refuse_unknown_keys
from tugcast.inputs.text_file import one_line


def described(title: str, unit: str = "", about: str = "", **limits: Any) -> Any:
    """A field with the title, unit and help that a command or a form shows for it."""
    return Field(
        title=title,
        description=about or None,
        json_schema_extra={"unit": unit} if unit else None,
        **limits,
    )


def number(title: str, unit: str, low: float, high: float, about: str = "") -> Any:
    """A field for a number, with its title, unit and limits.

    `low` and `high` bound what is possible. A method's own range is narrower, and only warns.
    """
    return described(title, unit, about, ge=low, le=high)


def numbers(low: float, high: float) -> Any:
    """The limits of each number in a list."""
    return Field(ge=low, le=high)


def unit_of(field: FieldInfo) -> str:
    """The unit that `described` gave a field, or an empty string."""
    extra = field.json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""


Name = Annotated[str, Field(min_length=1, max_length=80), AfterValidator(one_line)]

BOLLARD_PULL = number("Bollard pull", "t", 1, 250)
LENGTH = number("Length", "m", 5, 100)
BEAM = number("Beam", "m", 2, 30)
DRAFT = number("Draft", "m", 0.5, 15)
DEPTH = number("Depth", "m", 0.5, 20, "Moulded, from keel to deck.")
DISPLACEMENT = number("Displacement", "t", 5, 20_000)
TUG_SPEED = number(
    "Tug's speed", "kn", 5, 20, "Its highest when running free, not the speed of the escort."
)


class Case(BaseModel):
    """The base of every calculator's input. It refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        refuse_unknown_keys(given, cls.model_fields)
        return given

    @field_validator("*", mode="before")
    @classmethod
    def _no_flag_for_a_number(cls, given: Any, info: ValidationInfo) -> Any:
        values = given if isinstance(given, list | tuple) else [given]
        wants_flag = cls.model_fields[info.field_name or ""].annotation is bool
        if not wants_flag and any(isinstance(value, bool) for value in values):
            raise ValueError("cannot be true or false. Give a value.")
        return given

    def _needs_one_of(self, first: str, second: str) -> None:
        if (getattr(self, first) is None) == (getattr(self, second) is None):
            raise ValueError(f"it needs {first} or {second}. Give exactly one of them.")

    def _needs(self, reason: str, *names: str) -> None:
        if absent := [name for name in names if getattr(self, name) is None]:
            raise ValueError(f"{reason} needs {' and '.join(absent)}. Add what is missing.")


class Columns(Case):
    """Lists of equal length, which a case file may keep in a CSV file.

    `headers` has each list's other usual names.
    """

    headers: ClassVar[dict[str, str]] = {}
    fewest_rows: ClassVar[int] = 3
    most_rows: ClassVar[int] = 2000

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        lengths = {name: len(values) for name, values in self if values is not None}
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
            raise ValueError(f"its lists differ in length: {counts}. Give one value for each row.")
        check_count("rows", max(lengths.values()), self.fewest_rows, self.most_rows)
        return self


def check_count(what: str, count: int, fewest: int, most: int) -> None:
    """Raise `ValueError` unless `count` lies from `fewest` to `most`."""
    if not fewest <= count <= most:
        raise ValueError(f"the number of {what} is {count:,}. Give from {fewest} to {most:,}.")


def check_rising(name: str, values: Sequence[float]) -> None:
    """Raise `ValueError` unless each value is greater than the one before."""
    for before, after in pairwise(values):
        if after <= before:
            raise ValueError(
                f"{name} has {after:g} after {before:g}. Sort it upward, with each value once."
            )
