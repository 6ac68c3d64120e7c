"""Finding a list's headers in a file, and the rows under each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic

from tugcast.errors import InputError
from tugcast.inputs.schema import Model
from tugcast.inputs.tables.cells import RawRow, Table, make_rows, numeric_fields
from tugcast.inputs.tables.habits import TableHabits
from tugcast.inputs.tables.headers import Column, Headers
from tugcast.inputs.tables.sections import Section, raw_rows
from tugcast.inputs.tables.sheets import Sheet, read_sheets
from tugcast.inputs.tables.words import KINDS, fold
from tugcast.inputs.text_file import SavedFile

_HEADER_WITHIN_ROWS = 30
_MAX_COLUMNS = 1000
_MOST_NAMED = 8


@dataclass(frozen=True)
class Layout(Generic[Model]):
    """What one kind of list holds.

    Of each group in `needs`, a list must have one field. The first names the group.
    """

    model: type[Model]
    aliases: Mapping[str, str]
    needs: Sequence[Sequence[str]]
    max_rows: int = 100_000


def read_table(
    file: SavedFile, sheet: str, layout: Layout[Model], habits: TableHabits
) -> Table[Model]:
    """The rows of a list, from the named sheet or else the one that fits it best."""
    sheets, warnings = read_sheets(file, sheet, habits.encoding)
    headers = Headers(list(layout.model.model_fields), layout.aliases, habits.columns)
    finder = _Finder(file, layout, headers, warnings)
    rows: list[RawRow] = []
    for each in finder.choose(sheets):
        name = str(file.path) + f", sheet {each.name}" * bool(
            each.name and (sheet or len(sheets) > 1)
        )
        rows += raw_rows(
            name, each, list(finder.sections(each)), headers, numeric_fields(layout.model)
        )
    return Table(
        make_rows(rows, layout.model, habits),
        list(dict.fromkeys(warnings)),
        list(dict.fromkeys(finder.problems)),
    )


@dataclass
class _Finder(Generic[Model]):
    file: SavedFile
    layout: Layout[Model]
    headers: Headers
    warnings: list[str]
    problems: list[str] = field(default_factory=list)

    def choose(self, sheets: list[Sheet]) -> list[Sheet]:
        """The one that best fits the list, or those named for arrivals and departures."""
        if not sheets:
            raise InputError(f"{self.file.path}: has no visible sheet. Add the list to it.")
        tops = [(self._best_row(sheet), sheet) for sheet in sheets]
        tops.sort(key=lambda top: self._merit(top[0]), reverse=True)
        self._check_needs(tops[0][0])
        fitting = [(cells, sheet) for cells, sheet in tops if self._is_header(cells)]
        if by_kind := [s for s in sheets if fold(s.name) in KINDS and s in (f for _, f in fitting)]:
            chosen = by_kind
        else:
            chosen = [tops[0][1]]
        for cells, other in fitting:
            if other.name and other not in chosen:
                choice = (
                    f'Name one in the port file, like "{self.file.path.name}#{chosen[0].name}".'
                )
                names = f"'{chosen[0].name}' and '{other.name}'"
                both = f"{self.file.path}: sheets {names} both hold such a list"
                if not by_kind and self._merit(cells) == self._merit(tops[0][0]):
                    raise InputError(f"{both}. {choice}")
                self.problems.append(f"{both}, and the second is not read. {choice}")
        return chosen

    def sections(self, sheet: Sheet) -> Iterator[Section]:
        """Every row that is a header starts one. What comes before the first is titles."""
        section, count = Section([], {}), 0
        for number, cells in sheet.rows(1):
            if not any(cells):
                continue
            if (count := count + 1) > self.layout.max_rows + _HEADER_WITHIN_ROWS:
                raise InputError(
                    f"{self.file.path}: has over {self.layout.max_rows:,} rows. Export fewer."
                )
            if self._is_header(cells):
                yield section
                section = Section(cells, self._columns(cells))
            else:
                section.records.append((number, cells))
        yield section

    def _fields(self, cells: Sequence[str]) -> set[str]:
        return {column.field for column in self.headers.match(cells[:_MAX_COLUMNS])}

    def _merit(self, cells: Sequence[str]) -> tuple[int, int]:
        fields = self._fields(cells)
        return sum(not fields.isdisjoint(group) for group in self.layout.needs), len(fields)

    def _is_header(self, cells: Sequence[str]) -> bool:
        return self._merit(cells)[0] == len(self.layout.needs)

    def _best_row(self, sheet: Sheet) -> list[str]:
        rows = (cells for _, cells in islice(sheet.rows(1), _HEADER_WITHIN_ROWS))
        return max(rows, key=self._merit, default=[])

    def _slips(self, cells: Sequence[str]) -> dict[str, str]:
        """Absent fields, and the unknown header that each is probably meant by."""
        matched = self.headers.match(cells[:_MAX_COLUMNS])
        absent = list(self.layout.model.model_fields.keys() - {column.field for column in matched})
        unknown = (
            cell
            for cell in cells[:_MAX_COLUMNS]
            if cell and cell not in {c.header for c in matched}
        )
        return {meant: cell for cell in unknown if (meant := self.headers.slip_for(cell, absent))}

    def _check_needs(self, cells: Sequence[str]) -> None:
        fields, slips = self._fields(cells), self._slips(cells)
        if lacking := [group[0] for group in self.layout.needs if fields.isdisjoint(group)]:
            slip = f" Is it '{slips[lacking[0]]}'?" if lacking[0] in slips else ""
            raise InputError(
                f"{self.file.path}: has no column {', '.join(lacking)}.{slip} Add it to the "
                f'header, or give its name under [columns], like {lacking[0]} = "...".'
            )

    def _columns(self, cells: Sequence[str]) -> dict[str, Column]:
        path, matched = self.file.path, self.headers.match(cells[:_MAX_COLUMNS])
        columns = {c.field: c for c in sorted(matched, key=lambda c: (-c.rank, -c.index))}
        for column in matched:
            if column is not (chosen := columns[column.field]) and column.rank == chosen.rank:
                raise InputError(
                    f"{path}: has two columns named '{column.header}'. Remove one, or choose "
                    f"with {column.field} under [columns]."
                )
        taken = {column.index for column in columns.values()}
        if unused := [cell for index, cell in enumerate(cells) if cell and index not in taken]:
            more = f" and {len(unused) - _MOST_NAMED} more" if len(unused) > _MOST_NAMED else ""
            self.warnings.append(
                f"{path}: ignored the columns {', '.join(unused[:_MOST_NAMED])}{more}."
            )
        # Ignoring a misspelt column would drop a draft or a limit without anyone meaning to.
        self.problems += [
            f"{path}: the column '{cell}' is not used. Did you mean '{meant}'? "
            f"Name it under [columns], as {meant} or as ignore."
            for meant, cell in self._slips(cells).items()
        ]
        return columns
