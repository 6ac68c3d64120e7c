"""Sheets from the tables of an HTML page. No script is run and nothing is fetched."""

import re
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.page_styles import unseen_elements
from tugcast.inputs.tables.forms.sheet import MAX_COLUMNS, Sheet, cell_text, check_cells, held_rows
from tugcast.inputs.tables.words import fold
from tugcast.inputs.text_file import SavedFile

_UNSEEN = ("script", "style", "template", "select", "nav")
_BLOCKS = ("p", "div", "br", "li", "h1", "h2", "h3", "h4", "h5", "h6", "title", "caption", "td")
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6", "caption", "legend", "summary")
_LONGEST_NAME = 60
_MARK = re.compile(r"\W*(\d\d?|[a-z])?\W*")
_TYPED_MARK = re.compile(r"(?<=\w) ?(\*{1,3}|[†‡]|\[\d\d?\])$")
# What is raised in m2, m s-1 and 14h30 belongs to the value.
_RAISED_ON_PURPOSE = re.compile(r".*((m|ft)\^[23]|[sh]\^[-\u2212][12]|\d\^h)")


class NoTableError(InputError):
    """A web page has no table in it."""


def page_sheets(file: SavedFile, text: str) -> list[Sheet]:
    """A sheet for each table, named by its caption or the heading above it.

    Its notes are the lines of the page that stand outside the tables: those since the table before
    it, and those above the first table and below the last, which may speak of them all.
    """
    from lxml import etree

    check_cells(file, text.count("<") // 2)
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True)
    root = etree.fromstring(text.encode(errors="replace"), parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise InputError(f"{file.path}: is HTML too damaged to read whole. Save its table as CSV.")
    if root is None or root.find(".//table") is None:
        raise NoTableError(
            f"{file.path}: is a web page with no table in it, perhaps because a script draws one. "
            "Copy the table into a spreadsheet, and save that as CSV."
        )
    unseen = unseen_elements(root)
    etree.strip_elements(root, *_UNSEEN, with_tail=False)
    for block in root.iter(*_BLOCKS):
        block.tail = f"\u2029{block.tail or ''}"
    tables, lines, heading, count = [], [""], "", 0
    walk = etree.iterwalk(root, events=("start", "end"))
    for event, element in walk:
        if event == "end":
            lines[-1] += element.tail or ""
        elif element.tag == "table" and not _is_layout(element):
            walk.skip_subtree()
            caption = _text(element.find("caption"))
            rows, struck = _grid(file, element, unseen, count)
            count += sum(map(len, rows))
            lines[-1] += f"\u2029{caption}"
            above = _lines(lines[-1])
            last = above[-1] if above and len(above[-1]) <= _LONGEST_NAME else ""
            tables.append((caption or heading or last, rows, struck))
            lines.append("")
            heading = ""
        else:
            heading = _text(element) if element.tag in _HEADINGS else heading
            lines[-1] += element.text or ""
    around = [_lines(each) for each in lines]
    return [
        Sheet(
            held_rows(rows),
            name[:_LONGEST_NAME] or f"table {index + 1}",
            form="page",
            notes=(*around[-1], *around[0], *(around[index] if index else ())),
            struck=struck,
        )
        for index, (name, rows, struck) in enumerate(tables)
    ]


def _is_layout(table: Any) -> bool:
    """Whether a table only arranges others on the page, and is not one with a table in a cell."""
    if table.find(".//table") is None:
        return False
    return not any(len(row) > 3 for row in _own_rows(table))


def _own_rows(table: Any) -> list[Any]:
    return list(table.xpath("./tr | ./*/tr | ./*/form/tr"))


def _lines(text: str) -> list[str]:
    return list(filter(None, map(cell_text, text.split("\u2029"))))[-200:]


def _text(element: Any) -> str:
    if element is None:
        return ""
    # A picture may stand for a word, such as an arrow for an arrival.
    pictures = (each.get("alt") or each.get("title") or "" for each in element.iter("img"))
    return cell_text(" ".join("".join(element.itertext()).split()) or " ".join(pictures))


def _span(cell: Any, name: str) -> int:
    given = cell.get(name, "").strip()
    return min(max(int(given), 1), MAX_COLUMNS) if given.isdecimal() and len(given) < 9 else 1


def _is_footnote_mark(element: Any) -> bool:
    """Whether an element is raised, or is a short link within the page that follows a value."""
    if element.tag != "sup" and not re.match(r"#\w", element.get("href", "")):
        return False
    before, mark = element.xpath("string(preceding-sibling::node()[1])").strip(), _text(element)
    if element.tag == "sup":
        return not _RAISED_ON_PURPOSE.fullmatch(f"{before[-2:]}^{mark}")
    return before[-1:].isdigit() and bool(_MARK.fullmatch(mark))


def _seen_text(cell: Any, unseen: set[Any], label: str) -> tuple[str, bool]:
    """Give a cell's text as a reader sees it, and whether all of it is struck through.

    `label` is the folded header, which a page may repeat in each cell for a phone's sake.
    """
    for part in list(cell.iterdescendants()):
        if part in unseen or _is_footnote_mark(part) or (label and fold(_text(part)) == label):
            part.clear(keep_tail=True)
    whole = _text(cell)
    # An old value struck out beside its replacement must not run into it.
    gone = list(cell.iter("s", "del", "strike"))
    for part in gone:
        part.clear(keep_tail=True)
    kept = _text(cell) if gone else whole
    return _TYPED_MARK.sub("", kept or whole), bool(whole and not kept)


def _grid(
    file: SavedFile, table: Any, unseen: set[Any], count: int
) -> tuple[list[list[str]], set[int]]:
    """The rows, and those hidden or struck through. A cell that spans rows is repeated in each."""
    rows: list[list[str]] = []
    struck, labels = set(), dict[int, str]()
    carried: dict[int, tuple[int, str]] = {}
    for number, row in enumerate(_own_rows(table), start=1):
        cells = {column: text for column, (last, text) in carried.items() if last >= number}
        own, column = list(row.iterchildren("td", "th")), 0
        # A hidden cell with no header of its own, such as a key to sort by, would shift the rest.
        if labels and len(own) + len(cells) > max(labels) + 1:
            own = [cell for cell in own if cell not in unseen]
        is_header = len(own) > 1 and (not labels or all(cell.tag == "th" for cell in own))
        is_header |= [fold(_text(cell)) for cell in own[:2]] == [labels.get(0), labels.get(1)]
        for cell in own:
            while column in cells:
                column += 1
            text, is_struck = _seen_text(cell, unseen, "" if is_header else labels.get(column, ""))
            for step in range(min(_span(cell, "colspan"), MAX_COLUMNS - column)):
                cells[column + step] = "" if step else text
                carried[column + step] = number + _span(cell, "rowspan") - 1, cells[column + step]
            if is_struck:
                struck.add(number)
        if row in unseen or "line-through" in row.get("style", ""):
            struck.add(number)
        if is_header:
            labels = {column: fold(text) for column, text in cells.items()}
        rows.append([cells.get(index, "") for index in range(max(cells, default=-1) + 1)])
        check_cells(file, count := count + len(rows[-1]))
    return rows, struck
