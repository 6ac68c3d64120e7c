"""Finding a tidal diamond in a sheet, by its values, so that its headers may be in any language."""

import re
from dataclasses import dataclass
from itertools import islice, pairwise
from statistics import mode

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import is_moment
from tugcast.inputs.tables.sheets import Sheet
from tugcast.metocean.formats.point_series.columns import Column, read_column
from tugcast.metocean.formats.point_series.streams import SLACK, stream_in
from tugcast.metocean.formats.point_series.table import as_note

_WITHIN_ROWS = 100
_LEAST_ROWS = 7
_NUMBER = r"\d+(?:[.,]\d+)?"
# Such as '-6', 'HW+2', '3 h before', '-05:30', or 'HW' alone.
_HOUR = re.compile(r"([^\d+-]*)(?:([+-]?) ?(\d\d?(?:[.,]\d)?)(?:[:h](\d\d))?)?(\D*)")
_TWO_RATES = re.compile(rf"({_NUMBER})(?: ?/ ?| )({_NUMBER})")
_LOW_WATER = re.compile(r"\b(lw|low water|bm|basse mer|bajamar|niedrigwasser|laagwater)\b", re.I)


@dataclass(frozen=True)
class DiamondRows:
    """A diamond's rows: the `hours` after high water, in order, and its other columns as text."""

    hours: list[float]
    columns: list[Column]
    places: list[str]
    notes: tuple[str, ...]


def find_diamond(sheet: Sheet) -> DiamondRows | None:
    """Find the rows of a sheet that run through the hours around high water, if any do."""
    top = [(number, cells) for number, cells in islice(sheet.rows(1), _WITHIN_ROWS) if any(cells)]
    rows = [(number, cells) for number, cells in top if _has_rates(cells)]
    # A line of the title or the footer may have numbers in it too, but is seldom as wide.
    width = mode([len(cells) for _, cells in rows] or [0])
    rows = [row for row in rows if len(row[1]) == width or SLACK in map(stream_in, row[1])]
    for first in range(len(rows) - _LEAST_ROWS + 1)[:3]:
        for index in range(min(len(rows[first][1]), 6)):
            if hours := _hours(["".join(cells[index : index + 1]) for _, cells in rows[first:]]):
                return _diamond(sheet, top, rows[first:], index, hours)
    return None


def _has_rates(cells: list[str]) -> bool:
    numbers = sum(len(re.findall(_NUMBER, cell)) for cell in cells if len(cell) < 16)
    is_slack = any(stream_in(cell) == SLACK for cell in cells[1:]) and len(cells) < 8
    is_dated = any(is_moment(c) for c in cells if len(c) > 7 and not _TWO_RATES.fullmatch(c))
    return len(cells) > 2 and (numbers > 1 or is_slack) and not is_dated


def _hours(cells: list[str]) -> list[float]:
    """Read a column as hours from high water. Unsigned, they count down to it and up again."""
    found = [_HOUR.fullmatch(re.sub("[\u2212\u2013]", "-", cell)) for cell in cells if cell]
    parts = [each for each in found if each]
    if len(parts) < len(cells):
        return []
    sizes = [float((each[3] or "0").replace(",", ".")) + int(each[4] or 0) / 60 for each in parts]
    is_signed = any(each[2] == "-" for each in parts)
    nearest = sizes.index(min(sizes))
    hours = [
        -size if (each[2] == "-" if is_signed else row < nearest) else size
        for row, (size, each) in enumerate(zip(sizes, parts, strict=True))
    ]
    steps = {later > earlier for earlier, later in pairwise(hours)}
    is_in_order = len(steps) == 1 and len(set(hours)) == len(hours)
    return hours if is_in_order and -7 <= min(hours) < 0 < max(hours) <= 7 else []


def _diamond(
    sheet: Sheet,
    top: list[tuple[int, list[str]]],
    rows: list[tuple[int, list[str]]],
    of_hours: int,
    hours: list[float],
) -> DiamondRows:
    width, own = max(len(cells) for _, cells in rows), {number for number, _ in rows}
    above = [cells for number, cells in top if number < rows[0][0]]
    header = [cells for cells in above[-3:] if sum(map(bool, cells)) > 1]
    if sheet.separator == " ":  # there, only a header with a word for each column lines up
        header = [cells for cells in header if len(cells) == width]
    notes = (*sheet.notes, *(as_note(cells) for number, cells in top if number not in own))
    hours, rows = map(list, zip(*sorted(zip(hours, rows, strict=True)), strict=True))
    gaps = [later - earlier for earlier, later in pairwise([-7, *hours, 7])]
    if max(gaps[1:-1]) > 1 or max(gaps[0], gaps[-1]) > 2:
        raise InputError(
            "it is a tidal diamond that lacks an hour. Give a row for each hour from 6 before "
            "high water to 6 after."
        )
    columns = []
    for index in range(width):
        title = " ".join(filter(None, ("".join(row[index : index + 1]) for row in header)))
        cells = ["".join(row[index : index + 1]) for _, row in rows]
        pairs = [_TWO_RATES.fullmatch(cell) for cell in cells]
        if index == of_hours:
            if _LOW_WATER.search(" ".join([title, *cells])):
                raise InputError(
                    "it is a tidal diamond timed from low water, which is not read. Give its hours "
                    "from high water."
                )
        elif 2 * sum(map(bool, pairs)) > len(pairs):
            for n in (1, 2):
                halves = [
                    pair[n] if pair else cell for pair, cell in zip(pairs, cells, strict=True)
                ]
                columns.append(read_column(title or f"column {index + 1}", halves))
        else:
            columns.append(read_column(title or f"column {index + 1}", cells))
    return DiamondRows(hours, columns, [sheet.place(number) for number, _ in rows], notes)
