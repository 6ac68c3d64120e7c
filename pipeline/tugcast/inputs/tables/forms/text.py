"""Sheets from text whose fields are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from functools import partial

from tugcast.inputs.tables.forms.sheet import Rows, Sheet, seen_text

SEPARATORS = ",;\t|"
_FILLED = re.compile(r'[^\s,;|"]')


def text_sheets(text: str, separators: str = SEPARATORS) -> list[Sheet]:
    """A text as sheets, one for each separator that it might use. A space means any run of them."""
    lines = text.split("\n")
    # A spreadsheet may save a million rows of bare separators, which are not worth splitting.
    filled = [index for index, line in enumerate(lines) if line and _FILLED.search(line)]
    return [Sheet(partial(_rows, lines, filled, s), separator=s) for s in separators]


def _rows(lines: list[str], filled: list[int], separator: str, first: int) -> Rows:
    unread = first - 1
    for index in filled:
        if index < unread:
            continue
        if separator == " ":
            cells, taken = _words(lines[index]), 1
        else:
            cells, taken = _split(lines, index, separator)
        yield index + 1, [seen_text(cell) for cell in cells]
        unread = index + taken


def _split(lines: list[str], index: int, separator: str) -> tuple[list[str], int]:
    """The fields of the row that starts at a line, and how many lines it takes."""
    if '"' not in lines[index]:
        return lines[index].split(separator), 1
    following = (f"{lines[i]}\n" for i in range(index, len(lines)))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return lines[index].split(separator), 1
    # An open quote would swallow the rows below, so its row is split as it stands.
    if any("\n" in cell and cell.count(separator) >= 2 for cell in cells):
        return lines[index].split(separator), 1
    return cells, reader.line_num


def _words(line: str) -> list[str]:
    """The words of a line that is parted by spaces, with '(m)' or 'PM' joined to the last."""
    joined: list[str] = []
    for word in line.split():
        is_open = bool(joined) and joined[-1].count("(") > joined[-1].count(")")
        if joined and (is_open or word[0] in "([" or word.lower() in ("am", "pm")):
            joined[-1] += f" {word}"
        elif word not in ("#", "%"):
            joined.append(word)
    return joined
