"""The lines that would tell a port file what to make of its tables' unread columns."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.table import MissingColumnError, read_table
from tugcast.inputs.tables.unread import Guess, UnreadColumn
from tugcast.inputs.text_file import read_saved
from tugcast.port.bookings.listed import read_bookings
from tugcast.port.lists.layouts import TUGS, VESSELS
from tugcast.port.loading import list_path
from tugcast.port.settings.port_file import PortSettings


@dataclass(frozen=True)
class UnreadIn:
    """One table's unread columns, and where in the port file they would be named.

    `heading` is the line to put over their keys, which start with `prefix`. `ignored` are the
    headers that the port file already ignores there.
    """

    table: str
    heading: str
    prefix: str
    columns: Sequence[UnreadColumn]
    ignored: Sequence[str] = ()


def unread_in_lists(port_file: Path, settings: PortSettings) -> list[UnreadIn]:
    """Look at each list alone, so that one which cannot be read does not hide the others."""
    found = []
    for name in ("bookings", "vessels", "tugs"):
        if not (given := getattr(settings.port, name)):
            continue
        path, sheet = list_path(port_file, given)
        try:
            if name == "bookings":
                columns = read_bookings(read_saved(path), sheet, settings).unread
            else:
                layout: Any = VESSELS if name == "vessels" else TUGS
                habits = settings.for_list(name, settings.port.name)
                columns = read_table(read_saved(path), sheet, layout, habits).unread
        except MissingColumnError as error:
            columns = error.unread
        except InputError:
            continue
        named, heading = getattr(settings.lists, name).columns, f"[lists.{name}.columns]"
        # TOML allows a heading only once.
        heading = f"# Under your {heading}:" if named else heading
        found.append(UnreadIn(name, heading, "", columns, named.get("ignore", ())))
    return found


def described(tables: Sequence[UnreadIn], *, is_private: bool) -> list[dict[str, Any]]:
    """List the columns as JSON. One that is of no use may name people, so it is kept private."""
    return [
        {
            "table": table.table,
            "column": column.header,
            "samples": list(column.samples) if column.guess or is_private else [],
            "guess": column.guess and (column.guess.field or None),
            "reason": column.guess and column.guess.reason,
        }
        for table in tables
        for column in table.columns
    ]


def lines_to_paste(tables: Sequence[UnreadIn], settings: PortSettings) -> str:
    """Write TOML that names each column by its best guess. An unsure one is left as a comment.

    A column with no guess gets no line: to ignore it would hide its remarks on thrusters and tugs.
    """
    doubted = (table for table in tables if any(column.guess for column in table.columns))
    return "\n\n".join("\n".join(_lines(table, settings)) for table in doubted)


def _lines(table: UnreadIn, settings: PortSettings) -> Iterator[str]:
    rivals = Counter(c.guess.field for c in table.columns if c.guess and c.guess.is_likely)
    doubted = [
        (c, replace(c.guess, is_likely=c.guess.is_likely and rivals[c.guess.field] == 1))
        for c in table.columns
        if c.guess
    ]
    yield table.heading
    further: dict[str, str] = {}
    for column, guess in doubted:
        line = f"{table.prefix}{guess.field} = {_quoted(column.header)}  # {_samples(column)}"
        if not guess.field:
            yield f"# {column.header}: {_samples(column)}. {guess.reason}"
        elif guess.is_likely:
            yield line
            further |= guess.also
        else:
            yield f"# Not sure. {guess.reason}{_also(guess, table)}"
            yield f"# {line}"
    if unsure := [c.header for c, guess in doubted if not (guess.field and guess.is_likely)]:
        yield f"# ignore = {_quoted([*table.ignored, *unsure])}  # if they do not matter"
    for key, value in further.items():
        if key.startswith("lists."):
            yield "# Under your [lists]:" if _has_own_keys(settings) else "[lists]"
        yield f"{key.removeprefix('lists.')} = {_quoted(value)}"


def _has_own_keys(settings: PortSettings) -> bool:
    """Whether the port file must already have a heading [lists]."""
    return bool(
        settings.lists.model_fields_set - {"bookings", "vessels", "tugs", "coefficients", "units"}
    )


def _also(guess: Guess, table: UnreadIn) -> str:
    keys = {
        key.replace("units.", f"lists.{table.table}.units."): v for key, v in guess.also.items()
    }
    return "".join(f" It also needs {key} = {_quoted(value)}." for key, value in keys.items())


def _samples(column: UnreadColumn) -> str:
    return " | ".join(column.samples)


def _quoted(value: object) -> str:
    """JSON's texts and lists are TOML's too."""
    return json.dumps(value, ensure_ascii=False)
