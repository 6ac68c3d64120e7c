"""From the rows under a header to the text of each wanted field."""

from collections.abc import Iterator, Sequence

from tugcast.inputs.tables.cells import RawRow
from tugcast.inputs.tables.columns import ColumnChooser, Columns
from tugcast.inputs.tables.dates import without_midnight
from tugcast.inputs.tables.habits import Cells
from tugcast.inputs.tables.header_rows import Section
from tugcast.inputs.tables.headers import is_time
from tugcast.inputs.tables.misaligned_rows import Alignment
from tugcast.inputs.tables.notes import is_note
from tugcast.inputs.tables.sheets import Sheet
from tugcast.inputs.tables.words import fold, is_unknown


def _line(cells: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, cells)))


def raw_rows(
    name: str, sheet: Sheet, sections: Sequence[Section], chooser: ColumnChooser
) -> Iterator[RawRow]:
    """The rows of a sheet, each with what the headings above it say, such as 'Departures'."""
    layout, habits = chooser.layout, chooser.habits
    top, *tables = sections
    titles = [_line(cells) for _, cells in top.records]
    lone = (_line(c) for s in tables for _, c in s.records if len(set(c) - {""}) == 1)
    notes = [*sheet.notes, sheet.name, *titles, *filter(is_note, lone)]
    above: Cells = {}
    # A page's other lines may be links to its other lists, so of them only a date counts.
    for text in sheet.notes:
        if day := (layout.heading(text, habits) or {}).get("date"):
            above["date"] = day
    for text in (sheet.title, *titles):
        above |= layout.heading(text, habits) or {}
    is_fresh, last = True, tables[0].titles
    for section in tables:
        if section.titles != last and not is_fresh:  # another table, of which only the day is known
            above = {key: text for key, text in above.items() if key == "date"}
        last = section.titles
        rows = [cells for _, cells in section.records if sum(map(bool, cells)) > 1]
        columns = chooser.choose(section.titles, rows, notes)
        cutter = _Cutter(section.titles, columns, rows, sheet.separator, chooser)
        for number, cells in section.records:
            place, filled = f"{name}, {sheet.place(number)}", len(set(cells) - {""})
            is_line = filled == 1 and sheet.form != "records"
            if is_line and (said := layout.heading(_line(cells), habits)) is not None:
                above, is_fresh = above | said, True
            elif is_line and (is_note(_line(cells)) or not fold(_line(cells))):
                continue
            elif is_line and layout.stray:
                # It may be a footer with someone's name, so its text is not kept.
                fault, below = layout.stray(_line(cells))
                above |= below
                yield RawRow(place, {}, fault)
            else:
                wanted, fault = cutter.cut(cells)
                marks = {"struck": "yes"} if number in sheet.struck else {}
                found = {
                    key: text for part in (above, wanted) for key, text in part.items() if text
                }
                is_fresh = False
                yield RawRow(place, found | marks, fault, columns.used)


def _columns_of_days(columns: Columns, rows: list[list[str]]) -> list[str]:
    """The fields whose times are all midnight. A lone one is meant, unless it is a date's."""
    found = []
    for name, column in columns.used.items():
        if is_time(name):
            cells = [cell for row in rows for cell in row[column.index : column.index + 1]]
            timed = [cell for cell in cells if ":" in cell]
            is_enough = len(timed) > 1 or name.endswith("date")
            if is_enough and all(without_midnight(cell) != cell for cell in timed):
                found.append(name)
    return found


class _Cutter:
    def __init__(
        self,
        titles: list[str],
        columns: Columns,
        rows: list[list[str]],
        separator: str,
        chooser: ColumnChooser,
    ) -> None:
        self._titles, self._columns, self._separator = titles, columns, separator
        self._aside = chooser.layout.aside
        self._days = _columns_of_days(columns, rows)
        count, lengths = len(titles), set(map(len, rows))
        # A separator at the end of every row is a habit; at the end of one, a field has been split.
        self._width = count
        if min(lengths, default=0) > count and not any(any(cells[count:]) for cells in rows):
            self._width = min(lengths)
        self._all_alike = len(lengths) == 1
        self._alignment = Alignment(
            [cells for cells in rows if len(cells) == self._width],
            [column.index for column in columns.used.values()],
            [c.index for name, c in columns.used.items() if name in chooser.layout.numeric],
        )

    def cut(self, cells: list[str]) -> tuple[Cells, str]:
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
        wanted = self._wanted(cells)
        for name, column in self._columns.used.items():
            if self._separator and wanted[name].startswith('"') and wanted[name].count('"') == 1:
                fault = fault or f"column {column.header} opens a quote. Close or remove it."
        return wanted, fault

    def _wanted(self, cells: list[str]) -> Cells:
        columns, count = self._columns, len(self._titles)
        cells = cells + [""] * (count - len(cells))
        wanted = {name: self._text(cells, name, c.index) for name, c in columns.used.items()}
        wanted |= {name: without_midnight(wanted[name]) for name in self._days}
        for name, index in columns.units.items():
            if wanted[name][-1:].isdigit():
                wanted[name] = f"{wanted[name]} {cells[index]}".strip()
        for spare in columns.spares:
            if is_unknown(wanted[spare.field]) and (text := cells[spare.index])[-1:].isdigit():
                wanted[spare.field] = f"{text} {spare.unit}"
        for index in (*columns.unused, *range(count, len(cells))):
            title = self._titles[index] if index < count else ""
            for key, text in self._aside(title, cells[index]).items() if cells[index] else ():
                wanted[key] = f"{wanted[key]} / {text}" if wanted.get(key) else text
        return wanted

    def _text(self, cells: list[str], name: str, index: int) -> str:
        """A field's cell. A merged header spans a draft fore and aft, or a date and a time."""
        joiner = "/" if "draft_m" in name else " " if name.endswith("time") else ""
        after = self._titles[index + 1 :]
        spans = joiner and not any(after[:1]) and (any(after) or not self._separator)
        return joiner.join(filter(None, cells[index : index + (2 if spans else 1)]))
