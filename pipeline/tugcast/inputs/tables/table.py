"""Choosing the sheets of a file that hold a list, and reading the rows under their headers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.schema import Model
from tugcast.inputs.tables.cells import RawRow, Table, make_rows
from tugcast.inputs.tables.columns import ColumnChooser
from tugcast.inputs.tables.forms.sheet import MAX_COLUMNS, Rows
from tugcast.inputs.tables.habits import Layout, TableHabits
from tugcast.inputs.tables.header_rows import (
    HEADER_WITHIN_ROWS,
    Header,
    Merit,
    Section,
    first_header,
    sections,
)
from tugcast.inputs.tables.headers import Headers
from tugcast.inputs.tables.numbers import UNITS
from tugcast.inputs.tables.sections import raw_rows
from tugcast.inputs.tables.sheets import Sheet, read_sheets
from tugcast.inputs.tables.unread import UnreadColumn
from tugcast.inputs.tables.words import fold
from tugcast.inputs.text_file import SavedFile

_MOST_HEADINGS = 5000
_UNITS = {unit for units in UNITS.values() for unit in units}


class MissingColumnError(InputError):
    """A list lacks a column that it needs. `unread` are the columns that it has instead."""

    unread: Sequence[UnreadColumn] = ()


def read_table(
    file: SavedFile, sheet: str, layout: Layout[Model], habits: TableHabits
) -> Table[Model]:
    """The rows of a list, from the named sheet or else from those that fit it."""
    sheets, warnings = read_sheets(file, sheet, habits.encoding)
    headers = Headers(layout.fields, layout.aliases, habits.columns)
    chooser = ColumnChooser(str(file.path), layout, habits, headers, warnings)
    reader = _ListReader(file, layout, chooser)
    rows: list[RawRow] = []
    chosen = reader.choose(sheets)
    for each, header in chosen:
        name = str(file.path)
        if each.form == "workbook" and each.name and (sheet or len(sheets) > 1):
            name += f", sheet {each.name}"
        elif len(chosen) > 1:
            name += f", {each.name}"
        rows += raw_rows(name, each, reader.sections(each, header), chooser)
        if len(rows) > layout.max_rows:
            raise reader.too_long()
    return Table(
        make_rows(rows, layout, habits),
        list(dict.fromkeys(warnings)),
        list(dict.fromkeys(chooser.problems)),
        frozenset(chooser.reached),
        list(chooser.unread.values()),
    )


class _ListReader:
    """Knows a list's headers, as `HeaderWords`, and chooses its sheets by them."""

    def __init__(self, file: SavedFile, layout: Layout[Any], chooser: ColumnChooser) -> None:
        self._path, self._layout, self._chooser = file.path, layout, chooser

    def merit(self, cells: Sequence[str]) -> Merit:
        fields = self._fields(cells)
        needed = sum(not fields.isdisjoint(group) for group in self._layout.needs)
        return Merit(needed == len(self._layout.needs), needed, len(fields))

    def knows(self, title: str) -> bool:
        return bool(self._fields([title]) or self._chooser.headers.ignored([title]))

    def is_unit(self, text: str) -> bool:
        return fold(text) in _UNITS

    def _fields(self, cells: Sequence[str]) -> set[str]:
        return {column.field for column in self._chooser.headers.match(cells[:MAX_COLUMNS])}

    def choose(self, sheets: list[Sheet]) -> list[tuple[Sheet, Header]]:
        """The sheet that best fits the list, or all those that are parts of it."""
        if not sheets:
            raise InputError(f"{self._path}: has no visible sheet or records. Add the list to it.")
        tops = {id(sheet): first_header(sheet, self) for sheet in sheets}
        merits = {key: top.merit for key, top in tops.items()}
        best = max(sheets, key=lambda sheet: tops[id(sheet)].rank)
        if not merits[id(best)].is_header:
            raise self._refusal(best, tops[id(best)])
        if best.separator:
            return [(best, tops[id(best)])]
        fitting = [sheet for sheet in sheets if merits[id(sheet)].is_header]
        if best.form == "records":  # of records within records, those that say the most
            fitting = [s for s in fitting if not any(_outdoes(o, s, merits) for o in fitting)]
        named = list(filter(self._is_named_as_a_part, fitting))
        chosen = named or [best] if best.form == "workbook" else fitting
        for other in (sheet for sheet in sheets if sheet not in chosen):
            choice = f'Name one in the port file, like "{self._path.name}#{chosen[0].name}".'
            both = (
                f"{self._path}: sheets '{chosen[0].name}' and '{other.name}' both hold such a list"
            )
            if other in fitting and not named and merits[id(other)] == merits[id(best)]:
                raise InputError(f"{both}. {choice}")
            if other in fitting:
                self._chooser.problems.append(f"{both}, and the second is not read. {choice}")
            elif self._may_be_a_part(other, merits[id(other)]):
                lack = self._lack(tops[id(other)].titles)
                self._chooser.problems.append(
                    f"{self._path}: '{other.name}' is not read, because it {lack}"
                )
        return [(sheet, tops[id(sheet)]) for sheet in chosen]

    def _is_named_as_a_part(self, sheet: Sheet) -> bool:
        said = self._layout.heading(sheet.title, self._chooser.habits) or {}
        return any(map(said.get, self._layout.split_by))

    def _may_be_a_part(self, sheet: Sheet, merit: Merit) -> bool:
        """Whether a sheet that lacks a needed column still looks like more of the list."""
        is_alike = self._is_named_as_a_part(sheet) or (sheet.form == "page" and merit.known > 1)
        return bool(merit.needed and is_alike and not merit.is_header)

    def too_long(self) -> InputError:
        """The error for a list with more rows than its kind may have."""
        return InputError(f"{self._path}: has over {self._layout.max_rows:,} rows. Export fewer.")

    def sections(self, sheet: Sheet, header: Header) -> list[Section]:
        """Read a sheet's sections, but stop early at a file that is hopelessly long."""
        most = self._layout.max_rows
        # Headings and repeated headers do not count as rows of the list.
        most_lines = most + min(2 * most, _MOST_HEADINGS) + HEADER_WITHIN_ROWS
        if sheet.least_rows > most_lines:
            raise self.too_long()

        def rows(first: int) -> Rows:
            filled = (row for row in sheet.rows(first) if any(row[1]))
            yield from islice(filled, most_lines)
            if next(filled, None):
                raise self.too_long()

        return sections(replace(sheet, rows=rows), self, header)

    def _lack(self, cells: Sequence[str], unread: Sequence[UnreadColumn] = ()) -> str:
        fields = self._fields(cells)
        lacking = [group for group in self._layout.needs if fields.isdisjoint(group)]
        guessed = {c.guess.field: c.header for c in unread if c.guess and c.guess.is_likely}
        guessed |= self._chooser.slips(cells)
        name = next((name for name in lacking[0] if name in guessed), lacking[0][0])
        slip = f" Is it '{guessed[name]}'?" if name in guessed else ""
        return (
            f"has no column {', '.join(group[0] for group in lacking)}.{slip} Add it to a header "
            f"in the first {HEADER_WITHIN_ROWS} rows, or give its name under "
            f'{self._layout.section("columns")}, like {name} = "{guessed.get(name, "...")}".'
        )

    def _refusal(self, sheet: Sheet, header: Header) -> InputError:
        """Say why the best of the sheets is no list, and guess which of its columns are meant."""
        if len(header.titles) == 1 and self.merit(header.titles[0].split()).is_header:
            return InputError(
                f"{self._path}: has its columns lined up with spaces, which is not read. "
                "Part them with commas or tabs."
            )
        if header.made_up:
            return InputError(f"{self._path}: has no header. Add a row that names its columns.")
        below = islice(sheet.rows(header.number + 1), HEADER_WITHIN_ROWS)
        self._chooser.choose(header.titles, [cells for _, cells in below if any(cells[1:])], ())
        unread = list(self._chooser.unread.values())
        error = MissingColumnError(f"{self._path}: {self._lack(header.titles, unread)}")
        error.unread = unread
        return error


def _outdoes(one: Sheet, other: Sheet, merits: dict[int, Merit]) -> bool:
    """Whether one set of records holds the other or lies within it, and fits the list better."""
    if one is other:
        return False
    if not one.name or other.name.startswith(f"{one.name}/"):
        return merits[id(one)] >= merits[id(other)]
    is_within = not other.name or one.name.startswith(f"{other.name}/")
    return is_within and merits[id(one)] > merits[id(other)]
