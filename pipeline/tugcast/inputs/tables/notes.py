"""What a table's titles, footers and notes say of its columns: their time zone and units."""

import re
from collections.abc import Iterator, Sequence

from tugcast.inputs.tables.headers import Column
from tugcast.inputs.tables.numbers import (
    UNITS,
    plain_unit,
    scales_in_digits,
    unit_ending,
    unit_factor,
)
from tugcast.inputs.tables.words import words_of
from tugcast.inputs.tables.zones import stated_zone

# These date the file itself, and say nothing of its rows.
OF_THE_FILE = re.compile(
    r"print|generat|updat|creat|issued|export|modifi|as (at|of)|a[ct]+uali[sz]|stand\b|mis. à jour",
    re.IGNORECASE,
)
_CLAUSES = re.compile(r"[;|]|[.,] | - ")
_OF_TIMES = re.compile(
    r"time|zone|tz|hor[aá]|heure|zeit|tijd|tid|\b(in|en|em|et[abds]) |[(\[]|(utc|gmt)[\s\d:+-]*$",
    re.IGNORECASE,
)
_UNIT_STATED = re.compile(
    r"(.*?)(?:\b(?:in|en|em) |[:=(\[] ?)((?:0\.0*1 |10+ )?[^\W\d][\w ]*?)(?:\W*$| and )",
    re.IGNORECASE,
)
_OF_ALL = re.compile(r"all|dimension|measure|unit|figure|size|medida|masse|maten")


def zones_in(notes: Sequence[str]) -> list[str]:
    """The names of the time zones that the notes state for the table, without repeats."""
    parts = (
        part
        for note in notes
        for part in (_CLAUSES.split(note) if OF_THE_FILE.search(note) else [note])
        if _OF_TIMES.search(part) and not OF_THE_FILE.search(part)
    )
    return list(dict.fromkeys(filter(None, map(stated_zone, parts))))


def units_in(notes: Sequence[str], columns: Sequence[Column]) -> dict[str, str]:
    """The unit of each field that a note such as 'Drafts in feet' or 'Units: ft' covers."""
    general, particular = {}, {}
    for subject, unit in _statements(notes):
        about = {word.removesuffix("s").replace("draught", "draft") for word in words_of(subject)}
        about |= {"loa"} if "length" in about else set()
        for column in columns:
            if unit_factor(unit, unit_ending(column.field)):
                if about & {
                    *column.field.split("_")[:-1],
                    *(word.removesuffix("s") for word in words_of(column.header)),
                }:
                    particular[column.field] = unit
                elif about and all(_OF_ALL.match(w) or w in ("are", "given") for w in about):
                    general[column.field] = unit
    return general | particular


def is_note(text: str) -> bool:
    """Whether a line among the rows only states a zone or a unit, or dates the file."""
    units = {unit for table in UNITS.values() for unit in table if len(unit) > 1}
    dates_the_file = OF_THE_FILE.match(text.casefold().removeprefix("last ")) and re.search(
        r"\d", text
    )
    return bool(dates_the_file or zones_in([text]) or units & {u for _, u in _statements([text])})


def _statements(notes: Sequence[str]) -> Iterator[tuple[str, str]]:
    for clause in (clause for note in notes for clause in _CLAUSES.split(note[:300])):
        for found in _UNIT_STATED.finditer(scales_in_digits(clause)):
            subject, _, unit = f"{found[1]} in {found[2]}".rpartition(" in ")
            yield subject, plain_unit(unit)
