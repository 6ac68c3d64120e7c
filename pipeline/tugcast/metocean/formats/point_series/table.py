"""Finding the tables of values in time in a file's sheets, with what is written around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from statistics import median_low

from tugcast.inputs.tables.dates import looks_like_date
from tugcast.inputs.tables.forms.sheet import MAX_COLUMNS, Sheet
from tugcast.inputs.tables.header_rows import Header, Merit, Section, sections
from tugcast.inputs.tables.numbers import split_scale
from tugcast.inputs.tables.time_words import time_kind
from tugcast.metocean.formats.names import plain
from tugcast.metocean.formats.point_series.columns import Column, is_units, read_column
from tugcast.metocean.formats.recognition import goes_by
from tugcast.metocean.hints import Hints

PERIOD_NAMES = (
    *(("start", "end"), ("start_time", "end_time"), ("time_start", "time_end")),
    *(("valid_from", "valid_to"), ("period_start", "period_end"), ("time_from", "time_to")),
)
YEAR_NAMES = ("year", "yyyy", "yy", "yr")

_TIME_NAMES = {*YEAR_NAMES, *(start for start, _ in PERIOD_NAMES)}
_STARTS_AS_NUMBER = re.compile(r"[-+\u2212.,]?\d")
_CLOCK = re.compile(r"\d\d?:\d\d\S*")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """A table of values in time, still as text.

    `places` names each row for messages, and `days` is the date of any heading over it. `notes`
    are the lines around the table, with "key: value" for a labelled one. `set_aside` says what is
    wrong with each row that is left out. `known` is what a known source's tables leave unsaid.
    """

    columns: list[Column]
    places: list[str]
    days: list[str]
    notes: tuple[str, ...]
    sheet: str = ""
    set_aside: tuple[str, ...] = ()
    known: dict[str, str] = field(default_factory=dict)

    def column(self, *names: str) -> Column | None:
        """The column with the first of the names that any has."""
        return next((c for name in names for c in self.columns if c.name == name), None)

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with only some of its rows."""
        return replace(
            self,
            columns=[replace(c, cells=[c.cells[row] for row in rows]) for c in self.columns],
            places=[self.places[row] for row in rows],
            days=[self.days[row] for row in rows],
        )

    def split(self, *columns: Column) -> list["Table"]:
        """A table for each set of values that the columns take."""
        rows: dict[tuple[str, ...], list[int]] = {}
        for row, key in enumerate(zip(*(column.cells for column in columns), strict=True)):
            rows.setdefault(key, []).append(row)
        return [self.only(same) for same in rows.values()] if len(rows) > 1 else [self]


class SeriesWords:
    """Knows the headers of a series, as `HeaderWords`. All that one needs is a time."""

    def __init__(self, hints: Hints) -> None:
        self._named = [name for name in hints.variables.get("time", "").split("+") if name]

    def merit(self, cells: Sequence[str]) -> Merit:
        filled = [cell for cell in cells[:MAX_COLUMNS] if cell]
        if len(filled) < 2 or looks_like_date(filled[0]) or filled[0].isdigit():
            return Merit(False, 0, 0)
        if self._named:
            is_timed = any(is_called(_bare(c), name) for c in filled for name in self._named)
            return Merit(True, 1, len(filled)) if is_timed else Merit(False, 0, 0)
        if any(looks_like_date(cell) or cell.endswith(":") for cell in filled):
            return Merit(False, 0, 0)
        columns = [_bare(cell) for cell in filled if len(cell) < 60]
        is_timed = any(time_kind(c.name) or c.name in _TIME_NAMES for c in columns)
        return Merit(is_timed, int(is_timed), sum(self.knows(c.header) for c in columns))

    def knows(self, title: str) -> bool:
        return _bare(title).is_known or _bare(title).name in _TIME_NAMES

    def is_unit(self, text: str) -> bool:
        return is_units(split_scale(text.strip("()[]"))[1])


def is_called(column: Column, setting: str) -> bool:
    """Whether a setting names a column, with or without its units."""
    wanted = setting.strip().casefold()
    return wanted in (column.header.casefold(), column.name) or goes_by(wanted, column.header)


def find_tables(sheet: Sheet, header: Header, words: SeriesWords) -> list[Table]:
    """Each table in a sheet whose first header is given. A table runs to the next header."""
    top, *blocks = sections(sheet, words, header)
    tables, above = [], [cells for _, cells in top.records]
    for block in blocks:
        if table := _table(sheet, block):
            tables.append(table)
        else:  # 'Date;today' is a title
            above += [block.titles, *(cells for _, cells in block.records)]
    places, notes = _preamble(above)
    tables = [replace(t, notes=(*notes, *sheet.notes, *t.notes)) for t in tables]
    return [part for table in tables for part in _at_places(table, places)]


def as_note(cells: Sequence[str]) -> str:
    """A row outside any table, as one line."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 2 and not re.search(r"[\d:=]", filled[0]) and len(filled[0].split()) < 4:
        return f"{filled[0].lstrip('#% ')}: {filled[1]}"
    return " ".join(filled).lstrip("#% ")


@lru_cache(maxsize=4096)
def _bare(header: str) -> Column:
    return read_column(header, [])


def _has_values(cells: list[str]) -> bool:
    if cells[0].startswith("#") and len(cells[0]) > 1 and cells[0] not in ("#N/A", "#VALUE!"):
        return False
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return numbers > 1 or (sum(map(bool, cells)) > 1 and any(map(_is_time, cells)))


def _is_time(cell: str) -> bool:
    return bool(looks_like_date(cell) or re.fullmatch(r"\d\d?:\d\d|\d{10,14}|\d{5}[.,]\d+", cell))


def _table(sheet: Sheet, block: Section) -> Table | None:
    headers = block.titles
    rows: list[Row] = []
    days, notes, day = [], [], ""
    for number, cells in block.records:
        if _has_values(cells):
            rows.append((number, cells))
            days.append(day)
        elif looks_like_date(note := as_note(cells)) and not _CLOCK.search(note):
            day = note
        else:
            notes.append(note)
    if not rows:
        return None
    usual = median_low(len(cells) for _, cells in rows)
    fitted = [_fitted(cells, headers, usual, sheet) for _, cells in rows]
    place = f"sheet {sheet.name}, " if sheet.form == "workbook" else ""
    places = [place + sheet.place(number) for number, _ in rows]
    named = [index for index, header in enumerate(headers) if header]
    kept = [row for row, cells in enumerate(fitted) if cells]
    columns = []
    for position, index in enumerate(named):
        # A second column of the same name gets a number, by which a setting can name it.
        count = headers[: index + 1].count(headers[index])
        cells = [fitted[row][position] for row in kept]
        column = read_column(headers[index], cells)
        header = f"{column.header} {count}" if count > 1 else column.header
        columns.append(replace(column, header=header))
    set_aside = tuple(
        f"{places[row]} has {len(cells)} fields for {len(named)} columns. Correct it."
        for row, (_, cells) in enumerate(rows)
        if not fitted[row]
    )
    places, days = ([each[row] for row in kept] for each in (places, days))
    return Table(columns, places, days, tuple(notes), sheet.name, set_aside)


def _fitted(cells: list[str], headers: list[str], usual: int, sheet: Sheet) -> list[str]:
    """A row's cell for each named column, or none if it is shifted or cut off."""
    named = [index for index, header in enumerate(headers) if header]
    filled = [cell for cell in cells if cell]
    # Extra tabs only line the columns up.
    is_padded = sheet.separator == "\t" and len(cells) != len(headers)
    if is_padded and len(named) in (len(filled), len(cells)):
        return filled if len(filled) == len(named) else cells
    if sheet.separator == " " and len(cells) == len(headers) + 1 and _CLOCK.match(cells[1]):
        cells = [f"{cells[0]} {cells[1]}", *cells[2:]]
    if sheet.form == "text":
        too_long = len(cells) > max(len(headers), usual) or any(cells[len(headers) :])
        least = len(headers) if sheet.separator == " " else min(named[-1] + 1, usual)
        if too_long or len(cells) < least or (len(cells) <= named[-1] and len(cells) < 3):
            return []
    return ["".join(cells[index : index + 1]) for index in named]


def _preamble(rows: list[list[str]]) -> tuple[list[dict[str, str]], list[str]]:
    """The places in any small table of them over the series, and the other rows as notes."""
    places, notes = [], []
    keys: list[str] = []
    for cells in rows:
        if keys and _has_values(cells):
            places.append({key: cell for key, cell in zip(keys, cells, strict=False) if key})
        elif {"latitude", "lat"} & set(map(plain, cells)) and not re.search(r"\d", "".join(cells)):
            keys = list(map(plain, cells))
        else:
            keys = []
            notes.append(as_note(cells))
    return places, notes


def _at_places(table: Table, places: list[dict[str, str]]) -> Iterator[Table]:
    """The table with its place among its notes, or a table for each place that it refers to."""
    key = next((c for c in table.columns if len(places) > 1 and c.name in places[0]), None)
    for part in table.split(key) if key else [table]:
        own = part.column(key.name) if key else None
        same = [p for p in places if not (own and own.cells) or p.get(own.name) == own.cells[0]]
        notes = [f"{name}: {value}" for place in same[:1] for name, value in place.items()]
        yield replace(part, notes=(*notes, *part.notes))
