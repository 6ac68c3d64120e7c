"""Finding a list's headers in a file, and the rows under each."""

from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.schema import Model
from tugcast.inputs.tables.cells import RawRow, Table, make_rows
from tugcast.inputs.tables.columns import ColumnChooser
from tugcast.inputs.tables.forms.sheet import MAX_COLUMNS, Rows
from tugcast.inputs.tables.habits import Layout, TableHabits
from tugcast.inputs.tables.headers import Headers
from tugcast.inputs.tables.numbers import UNITS
from tugcast.inputs.tables.sections import Section, raw_rows
from tugcast.inputs.tables.sheets import Sheet, read_sheets
from tugcast.inputs.tables.words import fold, is_unknown
from tugcast.inputs.tables.zones import stated_zone
from tugcast.inputs.text_file import SavedFile

_HEADER_WITHIN_ROWS = 30
_UNITS = {unit for units in UNITS.values() for unit in units}
_SUB_HEADERS = {"fwd", "fore", "forward", "aft", "f", "a", "date", "time"}


def read_table(
    file: SavedFile, sheet: str, layout: Layout[Model], habits: TableHabits
) -> Table[Model]:
    """The rows of a list, from the named sheet or else from those that fit it."""
    sheets, warnings = read_sheets(file, sheet, habits.encoding)
    headers = Headers(layout.fields, layout.aliases, habits.columns)
    chooser = ColumnChooser(str(file.path), layout, habits, headers, warnings)
    finder = _Finder(file, layout, chooser)
    rows: list[RawRow] = []
    chosen = finder.choose(sheets)
    for each in chosen:
        name = str(file.path)
        if each.form == "workbook" and each.name and (sheet or len(sheets) > 1):
            name += f", sheet {each.name}"
        elif len(chosen) > 1:
            name += f", {each.name}"
        rows += raw_rows(name, each, list(finder.sections(each)), chooser)
        if len(rows) > layout.max_rows:
            raise finder.too_long()
    return Table(
        make_rows(rows, layout, habits),
        list(dict.fromkeys(warnings)),
        list(dict.fromkeys(chooser.problems)),
        frozenset(chooser.reached),
    )


class _Finder:
    def __init__(self, file: SavedFile, layout: Layout[Any], chooser: ColumnChooser) -> None:
        self._path, self._layout, self._chooser = file.path, layout, chooser

    def choose(self, sheets: list[Sheet]) -> list[Sheet]:
        """The sheet that best fits the list, or all those that are parts of it."""
        if not sheets:
            raise InputError(f"{self._path}: has no visible sheet or records. Add the list to it.")
        tops = [(self._best_row(sheet), sheet) for sheet in sheets]
        best_row, best = max(tops, key=lambda top: self._merit(top[0]))
        self._check_needs(best_row)
        if best.separator:
            return [best]
        merits = {id(sheet): self._merit(cells) for cells, sheet in tops}
        fitting = [sheet for cells, sheet in tops if self._is_header(cells)]
        if best.form == "records":  # of records within records, those that say the most
            fitting = [s for s in fitting if not any(_outdoes(o, s, merits) for o in fitting)]
        named = list(filter(self._is_named_as_a_part, fitting))
        chosen = named or [best] if best.form == "workbook" else fitting
        for cells, other in ((cells, s) for cells, s in tops if s not in chosen):
            choice = f'Name one in the port file, like "{self._path.name}#{chosen[0].name}".'
            both = (
                f"{self._path}: sheets '{chosen[0].name}' and '{other.name}' both hold such a list"
            )
            if other in fitting and not named and merits[id(other)] == merits[id(best)]:
                raise InputError(f"{both}. {choice}")
            if other in fitting:
                self._chooser.problems.append(f"{both}, and the second is not read. {choice}")
            elif not self._is_header(cells) and self._may_be_a_part(other, cells):
                self._chooser.problems.append(
                    f"{self._path}: '{other.name}' is not read, because it {self._lack(cells)}"
                )
        return chosen

    def _is_named_as_a_part(self, sheet: Sheet) -> bool:
        said = self._layout.heading(sheet.title, self._chooser.habits) or {}
        return any(map(said.get, self._layout.split_by))

    def _may_be_a_part(self, sheet: Sheet, cells: list[str]) -> bool:
        """Whether a sheet that lacks a needed column still looks like more of the list."""
        is_named = self._is_named_as_a_part(sheet)
        groups, fields = self._merit(cells)
        return bool(groups and (is_named or (sheet.form == "page" and fields > 1)))

    def too_long(self) -> InputError:
        """The error for a list with more rows than its kind may have."""
        return InputError(f"{self._path}: has over {self._layout.max_rows:,} rows. Export fewer.")

    def sections(self, sheet: Sheet) -> Iterator[Section]:
        """Every row that is a header starts one. What comes before the first is titles."""
        section = Section([])
        for count, (number, cells) in enumerate(self._rows(sheet)):
            # Headings and repeated headers do not count, so this only stops a hopeless file early.
            if count > 3 * self._layout.max_rows + _HEADER_WITHIN_ROWS:
                raise self.too_long()
            may_be_header = not section.titles or cells == section.titles or _is_words(cells)
            if may_be_header and self._is_header(cells):
                yield section
                section = Section(cells[:MAX_COLUMNS])
            else:
                section.records.append((number, cells))
        yield section

    def _rows(self, sheet: Sheet) -> Rows:
        """The rows that are not empty, with a header of two or three rows made into one."""
        held: tuple[int, list[str]] | None = None
        for number, cells in sheet.rows(1):
            if not any(cells):
                continue
            if held and sheet.form != "records" and (joined := self._joined(held[1], cells)):
                held = held[0], joined
                continue
            if held:
                yield held
            held = number, cells
        if held:
            yield held

    def _joined(self, upper: list[str], lower: list[str]) -> list[str] | None:
        """One header from two rows, like 'Draft' over 'Fwd' and 'Aft', or over a row of units."""
        if not (_is_words(lower) and _is_words(upper)) or len(upper) > MAX_COLUMNS:
            return None
        match = self._chooser.headers.match
        titles, group, telling = [], "", 0
        for top, below in zip_longest(upper, lower[:MAX_COLUMNS], fillvalue=""):
            group = top or (group if below else "")
            is_unit = fold(below) in _UNITS or (below and stated_zone(f"({below})"))
            if is_unknown(below) or below == top:
                titles.append(top)
            elif group and match([both := f"{group} {below}"]):
                titles.append(both)
                telling += 1
            elif top and is_unit:
                titles.append(f"{top} ({below.strip('()[]')})")
                telling += 1
            else:
                telling += fold(below) in _SUB_HEADERS and self._is_header(upper)
                titles.append(top if match([top]) and not match([below]) else below)
        is_better = self._merit(titles) >= max(self._merit(upper), self._merit(lower))
        is_title = sum(map(bool, upper)) < 2 and bool(upper[0])
        return (
            titles if telling and is_better and not is_title and self._is_header(titles) else None
        )

    def _fields(self, cells: Sequence[str]) -> set[str]:
        return {column.field for column in self._chooser.headers.match(cells[:MAX_COLUMNS])}

    def _merit(self, cells: Sequence[str]) -> tuple[int, int]:
        """How many of the needed groups a row has as headers, and how many fields."""
        fields = self._fields(cells)
        return sum(not fields.isdisjoint(group) for group in self._layout.needs), len(fields)

    def _is_header(self, cells: Sequence[str]) -> bool:
        return self._merit(cells)[0] == len(self._layout.needs)

    def _best_row(self, sheet: Sheet) -> list[str]:
        rows = islice(self._rows(sheet), 1 if sheet.form == "records" else _HEADER_WITHIN_ROWS)
        return max((cells for _, cells in rows), key=self._merit, default=[])

    def _lack(self, cells: Sequence[str]) -> str:
        fields, slips = self._fields(cells), self._chooser.slips(cells[:MAX_COLUMNS])
        lacking = [group[0] for group in self._layout.needs if fields.isdisjoint(group)]
        slip = f" Is it '{slips[lacking[0]]}'?" if lacking[0] in slips else ""
        return (
            f"has no column {', '.join(lacking)}.{slip} Add it to a header in the first "
            f"{_HEADER_WITHIN_ROWS} rows, or give its name under {self._layout.section('columns')},"
            f' like {lacking[0]} = "...".'
        )

    def _check_needs(self, cells: Sequence[str]) -> None:
        if self._is_header(cells):
            return
        if len(cells) == 1 and self._is_header(cells[0].split()):
            raise InputError(
                f"{self._path}: has its columns lined up with spaces, which is not read. "
                "Part them with commas or tabs."
            )
        raise InputError(f"{self._path}: {self._lack(cells)}")


def _is_words(cells: Sequence[str]) -> bool:
    return not any(cell[:1].isdigit() for cell in cells)


def _outdoes(one: Sheet, other: Sheet, merits: dict[int, tuple[int, int]]) -> bool:
    """Whether one set of records holds the other or lies within it, and fits the list better."""
    if one is other:
        return False
    if not one.name or other.name.startswith(f"{one.name}/"):
        return merits[id(one)] >= merits[id(other)]
    is_within = not other.name or one.name.startswith(f"{other.name}/")
    return is_within and merits[id(one)] > merits[id(other)]
