"""From the rows under a header to the text of each wanted field."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tugcast.inputs.tables.cells import RawRow
from tugcast.inputs.tables.dates import looks_like_date
from tugcast.inputs.tables.headers import Column, Headers
from tugcast.inputs.tables.misaligned_rows import Alignment
from tugcast.inputs.tables.numbers import UNITS
from tugcast.inputs.tables.sheets import Sheet
from tugcast.inputs.tables.words import KINDS, fold, is_unknown

_UNITS = {"utc", "gmt", *(unit for units in UNITS.values() for unit in units)}
_SUB_HEADERS = {"fwd", "fore", "forward", "aft", "f", "a", "date", "time", "lt", "local"}


@dataclass(frozen=True)
class Section:
    """A header and its numbered rows. The titles above the first header have no `columns`."""

    titles: list[str]
    columns: dict[str, Column]
    records: list[tuple[int, list[str]]] = field(default_factory=list)


def raw_rows(
    name: str, sheet: Sheet, sections: Sequence[Section], headers: Headers, numeric: set[str]
) -> Iterator[RawRow]:
    """A line that is only 'Departures', or only a date, holds for the bookings under it."""
    of_bookings = any(
        {"vessel", "imo"} & set(s.columns) and "name" not in s.columns for s in sections
    )
    heading = {"kind": sheet.name} if of_bookings and fold(sheet.name) in KINDS else {}
    for section in sections:
        records, columns = _past_sub_headers(section, headers)
        cutter = _Cutter(section, columns, records, sheet.separator, numeric) if columns else None
        for number, cells in records:
            place, (first, *others) = f"{name}, row {number}", filter(None, cells)
            if of_bookings and not others and len(first) > 2 and fold(first) in KINDS:
                heading["kind"] = first
            elif of_bookings and not others and columns and looks_like_date(first):
                heading["date"] = first
            elif of_bookings and not others and columns:
                # It may be a footer with someone's name, so its text is not kept.
                yield RawRow(place, {}, "has only one cell filled. Complete or remove the row.")
            elif cutter:
                wanted, fault = cutter.cut(cells)
                yield RawRow(
                    place, heading | {f: text for f, text in wanted.items() if text}, fault, columns
                )


def _past_sub_headers(
    section: Section, headers: Headers
) -> tuple[list[tuple[int, list[str]]], dict[str, Column]]:
    """The rows after any row of units, and the columns with those units."""
    top = section.records[0][1] if section.records and section.columns else []
    words = {fold(cell) for cell in top if not is_unknown(cell)}
    if not (words & (_UNITS | _SUB_HEADERS)) or any(word[:1].isdigit() for word in words):
        return section.records, section.columns
    stated = [
        f"{title} ({unit})" * (fold(unit) in _UNITS)
        for title, unit in zip(section.titles, top, strict=False)
    ]
    return section.records[1:], section.columns | {
        c.field: c for c in headers.match(stated) if c.unit
    }


class _Cutter:
    def __init__(
        self,
        section: Section,
        columns: dict[str, Column],
        records: list[tuple[int, list[str]]],
        separator: str,
        numeric: set[str],
    ) -> None:
        self._titles, self._columns, self._separator = section.titles, columns, separator
        count = len(section.titles)
        lengths = {len(cells) for _, cells in records if sum(map(bool, cells)) > 1}
        # A separator at the end of every row is a habit; at the end of one, a field has been split.
        self._width = count
        if min(lengths, default=0) > count and not any(any(cells[count:]) for _, cells in records):
            self._width = min(lengths)
        self._all_alike = len(lengths) == 1
        self._alignment = Alignment(
            [cells for _, cells in records if len(cells) == self._width],
            [column.index for column in columns.values()],
            [column.index for name, column in columns.items() if name in numeric],
        )

    def cut(self, cells: list[str]) -> tuple[dict[str, str], str]:
        """The wanted fields' text, and any fault."""
        count, alignment, fault = len(self._titles), self._alignment, ""
        if (
            self._separator
            and len(cells) > self._width
            and not alignment.splits_after_the_wanted(cells)
        ):
            fault = f"Put quotes around any value that holds a {self._separator!r}."
        if (
            self._separator
            and len(cells) < count
            and not self._all_alike
            and not alignment.only_stops_early(cells, count)
        ):
            fault = "Add the missing separators."
        if fault:
            fault = (
                f"has {len(cells)} fields for {count} columns, so they may have shifted. {fault}"
            )
            cells = cells[: alignment.proven(cells) or 1]
        wanted = {name: self._text(cells, column) for name, column in self._columns.items()}
        for name, text in wanted.items():
            if self._separator and text.startswith('"') and text.count('"') == 1:
                fault = (
                    fault
                    or f"column {self._columns[name].header} opens a quote. Close or remove it."
                )
        return wanted, fault

    def _text(self, cells: list[str], column: Column) -> str:
        """A merged header spans a draft fore and aft, or a date and a time."""
        joiner = "/" if "draft_m" in column.field else " " if column.field.endswith("time") else ""
        after = self._titles[column.index + 1 :]
        spans = joiner and not any(after[:1]) and (any(after) or not self._separator)
        return joiner.join(filter(None, cells[column.index : column.index + 1 + bool(spans)]))
