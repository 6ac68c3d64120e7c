"""Finding the headers in a sheet, for lists and series alike: by their words, else by shape."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from statistics import mode
from typing import NamedTuple, Protocol

from tugcast.inputs.tables.forms.sheet import MAX_COLUMNS, Rows, Sheet
from tugcast.inputs.tables.words import fold, is_unknown
from tugcast.inputs.tables.zones import stated_zone

HEADER_WITHIN_ROWS = 200
# A log may open with weeks of times for which its sensor gave nothing.
VALUES_WITHIN_ROWS = 50_000

_SUB_HEADERS = {"fwd", "fore", "forward", "aft", "f", "a", "date", "time"}
_VALUE = re.compile(r"[-+\u2212]?\d[\d.,]*($|[ :/-]\d|-[^\W\d]{3}| [^\W\d]+\.? \d)")


class Merit(NamedTuple):
    """How well a row reads as a header: it names all that is needed, or how much of it."""

    is_header: bool
    needed: int
    known: int


class HeaderWords(Protocol):
    """What one kind of table knows of its headers."""

    def merit(self, cells: Sequence[str]) -> Merit:
        """Weigh a row as a header."""

    def knows(self, title: str) -> bool:
        """Whether one header means anything to it."""

    def is_unit(self, text: str) -> bool:
        """Whether a cell under a header gives a unit."""


@dataclass(frozen=True)
class Header:
    """A sheet's first header, and the number of its row.

    Values with no header at all are given the `titles` 'column 1' and so on, and are `made_up`.
    """

    number: int
    titles: list[str]
    merit: Merit
    made_up: bool = False

    @property
    def rank(self) -> tuple[Merit, bool, int]:
        """The higher, the likelier that its sheet or separator is the right one."""
        return self.merit, _width(self.titles) > 1 and not self.made_up, _width(self.titles)


@dataclass(frozen=True)
class Section:
    """A header and its numbered rows. The lines above the first header have no `titles`."""

    titles: list[str]
    records: list[tuple[int, list[str]]] = field(default_factory=list)


def first_header(sheet: Sheet, words: HeaderWords) -> Header:
    """Find the first row that reads as a header, or else the row of words above the values."""
    top = list(islice(_rows(sheet, words), 1 if sheet.form == "records" else HEADER_WITHIN_ROWS))
    rows = [Header(number, cells[:MAX_COLUMNS], words.merit(cells)) for number, cells in top]
    if sheet.separator == " ":
        # Any sentence parts at its spaces, so there a header must be as wide as some values.
        widths = {len(row.titles) - n for row in rows if _has_value(row.titles) for n in (0, 1)}
        rows = [
            r if len(r.titles) in widths else replace(r, merit=Merit(False, 0, 0)) for r in rows
        ]
    named = next((row for row in rows if row.merit.is_header), None)
    if named and (named.merit.known > 1 or sheet.form == "records"):
        return named
    shaped = _above_the_values(rows, is_spaced=sheet.separator == " ")
    # One known word may as well be a line of the title, like 'Time zone,UTC'.
    if named and (not shaped or shaped.made_up or _width(shaped.titles) < _width(named.titles)):
        return named
    best = max(rows, key=lambda row: row.merit, default=Header(0, [], Merit(False, 0, 0)))
    return shaped if shaped and (best.merit.known < 2 or shaped.merit >= best.merit) else best


def sections(sheet: Sheet, words: HeaderWords, first: Header) -> list[Section]:
    """Split a sheet at its first header and at each later one."""
    found = [Section([])]
    for number, cells in _rows(sheet, words):
        titles = found[-1].titles
        if number == first.number:
            found.append(Section(first.titles, [(number, cells)] if first.made_up else []))
        elif titles and (
            cells == titles or (not _has_value(cells) and words.merit(cells).is_header)
        ):
            found.append(Section(cells[:MAX_COLUMNS]))
        else:
            found[-1].records.append((number, cells))
    return found


def has_values_soon(sheet: Sheet, header: Header) -> bool:
    """Whether a row of values follows a header soon enough to make it worth reading on."""
    first = header.number if header.made_up else header.number + 1
    rows = islice(sheet.rows(first), VALUES_WITHIN_ROWS)
    return any(_width(cells) > 1 and re.search(r"\d", "".join(cells)) for _, cells in rows)


def _width(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _has_value(cells: Sequence[str]) -> bool:
    return any(map(_VALUE.match, cells))


def _above_the_values(rows: list[Header], *, is_spaced: bool) -> Header | None:
    """Find the header by the table's shape alone. None if the rows hold no values."""
    wide = (row for row in rows if _width(row.titles) > 1 and not _is_label(row.titles))
    valued = [row for row in wide if _has_value(row.titles)]
    if not valued:
        return None
    usual = mode(len(row.titles) for row in reversed(valued))
    values = next(row for row in valued if len(row.titles) == usual)
    above = rows[: rows.index(values)][-4:]
    # A space also parts a date from its time.
    widths = (usual - 1, usual) if is_spaced else range(usual // 2 + 1, MAX_COLUMNS)
    fitting = [
        row
        for row in above
        if _width(row.titles) in widths
        and _width(row.titles) > 1
        and not (_has_value(row.titles) or _is_label(row.titles))
    ]
    if not fitting:
        titles = [f"column {n}" for n in range(1, min(usual, MAX_COLUMNS) + 1)]
        return Header(values.number, titles, Merit(False, 0, 0), made_up=True)
    return max(reversed(fitting), key=lambda row: _width(row.titles))


def _is_label(cells: Sequence[str]) -> bool:
    """Whether a row is a line of the title, like 'Printed: 2026-03-24'."""
    return any(cell.endswith(":") or cell.startswith(":") for cell in cells[:3])


def _rows(sheet: Sheet, words: HeaderWords) -> Rows:
    """Yield the rows that are not empty, with a header of two or three rows made into one."""
    held: tuple[int, list[str]] | None = None
    is_open = False
    for number, cells in sheet.rows(1):
        if not any(cells):
            continue
        if held and is_open and (joined := _joined(held[1], cells, words)):
            # Nothing below a row of units is a part of the header.
            held, is_open = (held[0], joined), not any(map(words.is_unit, filter(None, cells)))
            continue
        if held:
            yield held
        held, is_open = (number, cells), sheet.form != "records" and not _has_value(cells)
    if held:
        yield held


def _joined(upper: list[str], lower: list[str], words: HeaderWords) -> list[str] | None:
    """One header from two rows, like 'Draft' over 'Fwd' and 'Aft', or over a row of units."""
    is_title = _width(upper) < 2 and bool(upper[0])
    if is_title or len(upper) > MAX_COLUMNS or len(lower) > MAX_COLUMNS:
        return None
    if any(cell[:1].isdigit() and not words.is_unit(cell) for cell in lower):
        return None
    titles, group, is_telling = [], "", False
    for top, below in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if below else "")
        both, bracketed = f"{group} {below}", f"{top} ({below.strip('()[]#')})"
        is_unit = bool(top and below and (words.is_unit(below) or stated_zone(f"({below})")))
        if (is_unknown(below) and not is_unit) or below == top:
            titles.append(top)
        elif group and words.knows(both) and not (is_unit and words.knows(bracketed)):
            titles.append(both)
            is_telling = True
        elif is_unit:
            titles.append(bracketed)
            is_telling = True
        else:
            is_telling |= fold(below) in _SUB_HEADERS and words.merit(upper).is_header
            known = filter(words.knows, (bracketed, below, top) if top else ())
            titles.append(next(known, bracketed if top else below))
    if not is_telling:
        return None
    merit = words.merit(titles)
    # With words that are all unknown, only units under most of them show that two rows are one.
    units = sum(map(words.is_unit, filter(None, lower)))
    is_header = merit.is_header or 2 * units >= _width(upper)
    return titles if is_header and merit >= max(words.merit(upper), words.merit(lower)) else None
