"""The base of every model of user input, and its errors in plain words."""

import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from tugcast.errors import InputError, closest, did_you_mean
from tugcast.inputs.text_file import HALF_A_PAIR, SavedFile, one_line


def keyword(text: Any) -> Any:
    """A typed word in its plain form: 'Car carrier' and 'car-carrier' are both car_carrier."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold()) if isinstance(text, str) else text


Keyword = BeforeValidator(keyword)


def example(**fields: Any) -> ConfigDict:
    """A model's example, which the API's description shows and a form starts from."""
    return ConfigDict(json_schema_extra={"examples": [fields]})


def refuse_unknown_keys(given: object, known: Collection[str]) -> None:
    """Raise `ValueError`, with a suggestion, for the first key of a table that a model lacks."""
    for key in map(str, given) if isinstance(given, dict) else ():
        if key not in known:
            # By spelling alone, 'gm' is as near to kg_m as to gm_m.
            with_unit = [name for name in known if name.startswith(f"{key}_")]
            remedy = did_you_mean(key, with_unit) or did_you_mean(key, known)
            remedy = remedy or f" The keys are {', '.join(known)}."
            raise ValueError(f"unknown key '{one_line(key)}'.{remedy}")


# Listing them opens hundreds of files.
zone_names = cache(available_timezones)


def _known_zone(name: str) -> str:
    known = zone_names()
    if name not in known:
        like = closest(name, known) or "Europe/Amsterdam"
        raise ValueError(f"'{name}' is not a time zone. Use an IANA name, like '{like}'.")
    return name


Zone = Annotated[str, AfterValidator(_known_zone)]
OneOrMany = BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
Name = Annotated[str, AfterValidator(one_line), Field(min_length=1, max_length=200)]


class Schema(BaseModel):
    """The base of every model of user input. It is frozen, and refuses keys that it lacks."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        refuse_unknown_keys(given, [each.alias or name for name, each in cls.model_fields.items()])
        return given

    @field_validator("*", mode="before")
    @classmethod
    def _no_flag_for_a_number(cls, given: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[info.field_name or ""]
        if isinstance(given, bool) and "float" in str(field.annotation):
            raise ValueError("true or false is not a number. Give a number.")
        return given

    @field_validator("*", mode="before")
    @classmethod
    def _whole_characters(cls, given: Any) -> Any:
        for text in given if isinstance(given, list) else [given]:
            if isinstance(text, str) and HALF_A_PAIR.search(text):
                raise ValueError("it holds half of a character (a lone surrogate). Send it whole.")
        return given


Model = TypeVar("Model", bound=Schema)


def parse_toml(file: SavedFile) -> tuple[dict[str, Any], list[str]]:
    """A TOML file's keys, and any warning about its encoding."""
    text, warnings = file.decode()
    try:
        return tomllib.loads(text), warnings
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file.path}: is not valid TOML: {error}. Correct that line: text needs straight "
            "quotes, decimals a point, and paths forward slashes."
        ) from None


def read_toml(file: SavedFile, model: type[Model]) -> tuple[Model, list[str]]:
    """A TOML file as a model, and any warning about its encoding."""
    given, warnings = parse_toml(file)
    return read_keys(str(file.path), given, model), warnings


def read_keys(name: str, given: Mapping[str, Any], model: type[Model]) -> Model:
    """Keys and their values as a model. A fault is said to be in `name`."""
    try:
        return model.model_validate(dict(given))
    except ValidationError as error:
        raise InputError(": ".join(filter(None, (name, *first_fault(error))))) from None


def read_pairs(pairs: Sequence[str], model: type[Model]) -> Model:
    """Settings typed on the command line, like `units.wind=kn`."""
    given: dict[str, Any] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        table, dot, inner = key.partition(".")
        if not equals or not isinstance(given.setdefault(table, {}), dict):
            raise InputError(f"--set {pair}: write each key once, like --set crs=EPSG:32631.")
        given[table] = given[table] | {inner: value} if dot else value
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise InputError(" ".join(filter(None, ("--set", *first_fault(error))))) from None


def first_fault(error: ValidationError) -> tuple[str, str]:
    """Where the first fault is, like `basin[2].depth_m`, and what to do about it."""
    return describe_fault(error.errors()[0])


def describe_fault(detail: Mapping[str, Any]) -> tuple[str, str]:
    """One of pydantic's errors as its place and a sentence that says what to do."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in detail["loc"])
    return "".join(parts).lstrip("."), one_line(_describe(detail))


def _describe(detail: Mapping[str, Any]) -> str:
    kind, given = detail["type"], detail.get("input")
    if kind == "json_invalid":
        return "is not valid JSON. Correct it."
    if detail["loc"][-1:] in (("notify",), ("webhook",), ("secret",)):
        return "should be one text, in quotes."  # what was given may be a secret
    if kind == "missing":
        return "is missing. Add it."
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind == "too_short":
        return f"is empty. {'Fill it in' if isinstance(given, str) else 'Add at least one'}."
    if kind in ("model_type", "dict_type"):
        return "should be one [section] of keys."
    if kind == "tuple_type" and isinstance(given, dict):
        return f"needs double brackets. Write [[{detail['loc'][-1]}]]."
    if kind == "tuple_type":
        return f"is {given!r}, but should be a list. Put it in square brackets."
    if kind in ("float_parsing", "int_parsing"):
        return f"{given!r} is not a plain number. Write digits only, with no unit or separators."
    wanted = re.sub(r"^(Input|String) should", "it should", detail["msg"])
    hint = did_you_mean(str(given), re.findall(r"'(\w+)'", wanted))
    return f"is {given!r:.200}, but {wanted}.{hint}"
