"""Finding the tables of values in time in a file's sheets, with what is written around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from statistics import median_low

from tugcast.inputs.tables.dates import looks_like_date
from tugcast.inputs.tables.sheets import Sheet
from tugcast.metocean.formats.names import plain
from tugcast.metocean.formats.point_series.columns import Column, is_units, read_column
from tugcast.metocean.hints import Hints

MOMENT_NAMES = (
    *("valid_time", "valid_date", "valid", "datetime", "date_time", "date_and_time", "timestamp"),
    *("time_stamp", "forecast_time", "event_date", "unixtime", "epoch", "fecha_hora", "utc", "gmt"),
)
DATE_NAMES = ("date", "fecha", "data", "datum", "dato")
CLOCK_NAMES = ("time", "local_time", "hora", "heure", "zeit", "uhrzeit", "tijd", "ora", "hour")
PERIOD_NAMES = (
    *(("start", "end"), ("start_time", "end_time"), ("time_start", "time_end")),
    *(("valid_from", "valid_to"), ("period_start", "period_end"), ("time_from", "time_to")),
)
YEAR_NAMES = ("year", "yyyy", "yy", "yr")

_TIME_NAMES = {*MOMENT_NAMES, *DATE_NAMES, *CLOCK_NAMES, *YEAR_NAMES}
_TIME_NAMES |= {start for start, _ in PERIOD_NAMES}
_HEADER_WITHIN_ROWS = 200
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


def header_width(sheet: Sheet, hints: Hints) -> int:
    """The number of columns in the widest header near a sheet's top; 0 if it has none."""
    rows = islice(sheet_rows(sheet), _HEADER_WITHIN_ROWS)
    return max((sum(map(bool, c)) for _, c in rows if _is_header(c, sheet, hints)), default=0)


def sheet_rows(sheet: Sheet) -> Iterator[Row]:
    """A sheet's rows that have anything in them."""
    for number, cells in sheet.rows(1):
        if any(cells):
            yield number, _rejoined(cells) if sheet.separator == " " else cells


def find_tables(sheet: Sheet, hints: Hints) -> list[Table]:
    """Each table in a sheet. A table runs from its header to the next."""
    blocks: list[list[Row]] = [[]]
    for row in sheet_rows(sheet):
        if _is_header(row[1], sheet, hints) and not _is_units_row(row[1], blocks[-1]):
            blocks.append([])
        blocks[-1].append(row)
    tables, above = [], blocks[0]
    for block in blocks[1:]:
        if table := _table(sheet, block):
            tables.append(table)
        else:
            above = above + block  # 'Date;today' is a title
    places, notes = _preamble([cells for _, cells in above])
    tables = [replace(t, notes=(*notes, *sheet.notes, *t.notes)) for t in tables]
    return [part for table in tables for part in _at_places(table, places)]


def as_note(cells: Sequence[str]) -> str:
    """A row outside any table, as one line."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 2 and not re.search(r"[\d:=]", filled[0]) and len(filled[0].split()) < 4:
        return f"{filled[0].lstrip('#% ')}: {filled[1]}"
    return " ".join(filled).lstrip("#% ")


@lru_cache(maxsize=4096)
def _name(header: str) -> str:
    return read_column(header, "", []).name


def _is_header(cells: list[str], sheet: Sheet, hints: Hints) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or looks_like_date(filled[0]) or filled[0].isdigit():
        return False
    if named := hints.variables.get("time"):
        wanted = {name.strip().casefold() for name in named.split("+")}
        return any({cell.casefold(), _name(cell)} & wanted for cell in filled)
    names = _TIME_NAMES | {"t"} if sheet.form == "records" else _TIME_NAMES
    if any(looks_like_date(cell) or cell.endswith(":") for cell in filled):
        return False
    return any(len(cell) < 60 and _name(cell) in names for cell in filled)


def _is_units_row(cells: list[str], above: list[Row]) -> bool:
    return len(above) == 1 and any(map(is_units, cells)) and not _has_values(cells)


def _has_values(cells: list[str]) -> bool:
    if cells[0].startswith("#") and len(cells[0]) > 1 and cells[0] not in ("#N/A", "#VALUE!"):
        return False
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return numbers > 1 or (sum(map(bool, cells)) > 1 and any(map(_is_time, cells)))


def _is_time(cell: str) -> bool:
    return bool(looks_like_date(cell) or re.fullmatch(r"\d\d?:\d\d|\d{10,13}|\d{5}[.,]\d+", cell))


def _rejoined(cells: list[str]) -> list[str]:
    """The words of a line that is parted by spaces, with '(m)' or 'PM' joined to the last."""
    joined: list[str] = []
    for cell in cells:
        is_open = bool(joined) and joined[-1].count("(") > joined[-1].count(")")
        if joined and (is_open or cell[0] in "([" or cell.lower() in ("am", "pm")):
            joined[-1] += f" {cell}"
        elif cell not in ("#", "%"):
            joined.append(cell)
    return joined


def _table(sheet: Sheet, block: list[Row]) -> Table | None:
    (_, headers), rest = block[0], block[1:]
    under = rest.pop(0)[1] if rest and _is_units_row(rest[0][1], block[:1]) else []
    rows: list[Row] = []
    days, notes, day = [], [], ""
    for number, cells in rest:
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
        column = read_column(headers[index], "".join(under[index : index + 1]), cells)
        header = f"{column.header} {count}" if count > 1 else column.header
        columns.append(replace(column, header=header))
        if under[index : index + 1] and column.name in _TIME_NAMES:
            notes.append(f"{column.name} ({under[index]})")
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
