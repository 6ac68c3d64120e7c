"""Tide tables with a row for each day, unfolded into a row for each time."""

import re
from collections.abc import Iterator
from itertools import islice

from tugcast.inputs.tables.dates import is_clock, looks_like_date
from tugcast.inputs.tables.months import MONTH_NUMBERS, WEEKDAY_WORDS
from tugcast.inputs.tables.sheets import Sheet
from tugcast.metocean.formats.point_series.columns import is_units, read_column
from tugcast.metocean.formats.point_series.table import Table, as_note

_CLOCK = re.compile(r"(\d\d?[:h]\d\d(:\d\d)?|[0-2]\d[0-5]\d)( ?[ap]\.?m\.?)?", re.IGNORECASE)
_HOUR = re.compile(r"(\d\d?)(?:[:h]?00(?::00)?| ?h)?")
_MARK = re.compile(r"[hl]w?|high|low|[pb]m|[-/|*]+", re.IGNORECASE)
_OTHER_COLUMNS = re.compile(r"sun|moon|coef|range|phase", re.IGNORECASE)
_STREAM = re.compile(r"\d ?[fe]$", re.IGNORECASE)
_NEAR_TOP = 100


def unfold(sheet: Sheet) -> Table | None:
    """The sheet as a table of date, time and value, or None if it has no row for each day.

    A day's row has pairs of a time and a height, or a height under each hour of its header.
    """
    events: list[tuple[str, str, str, str]] = []
    notes, counts = list(sheet.notes), []
    header: list[str] = []
    month = ""
    for seen, (number, cells) in enumerate(row for row in sheet.rows(1) if any(row[1])):
        day, used = _day(cells, month)
        if not day:
            notes.append(note := as_note(cells))
            month = _month_in(note) or month
            header = cells if sum(map(bool, cells)) > 2 else header
        else:
            pairs = _under_hours(cells, used, header) or list(_pairs(cells, used, header, sheet))
            events += [(sheet.place(number), day, *pair) for pair in pairs]
            counts.append(sum(bool(value) for _, value in pairs))
        if seen == _NEAR_TOP and max(counts, default=0) < 2:
            return None
    if not counts or sum(count > 1 for count in counts) <= len(counts) / 2:
        return None
    if len({day for _, day, *_ in events}) < len(counts) * 0.75:
        return None
    is_stream = any(_STREAM.search(event[3]) for event in events)
    # A time with no value is slack water in a table of streams, and otherwise of the sun or moon.
    kept = [(*event[:3], event[3] or "slack") for event in events if is_stream or event[3]]
    places, *cells_by_column = (list(each) for each in zip(*kept, strict=True))
    is_speed = is_stream or re.search(r"\b(speed|rate|knots)\b", " ".join(header).lower())
    names = ("date", "time", "speed" if is_speed else "height")
    columns = [read_column(n, own) for n, own in zip(names, cells_by_column, strict=True)]
    known = {} if _hours(header) else {"rows": "turning points"}
    return Table(columns, places, [""] * len(places), tuple(notes), sheet.name, known=known)


def has_days_across(sheet: Sheet) -> bool:
    """Whether a row near the top names several days, over rows that have times but no dates."""
    top = [cells for _, cells in islice(sheet.rows(1), _NEAR_TOP) if any(cells)]
    for at, cells in enumerate(top):
        filled = list(filter(None, cells))
        days = {c for c in filled if looks_like_date(c) or _is_weekday(c.split()[0])}
        if len(days) > 1 and len(set(filled) - days) < 2 and not any(":" in day for day in days):
            below = [cell for row in top[at + 1 : at + 6] for cell in row]
            return any(map(is_clock, below)) and not any(map(looks_like_date, below))
    return False


def _is_weekday(cell: str) -> bool:
    word = cell.lower().rstrip(".,")
    return word in WEEKDAY_WORDS or word in ("mo", "tu", "we", "th", "fr", "sa", "su")


def _month_in(note: str) -> str:
    """The month of a heading such as 'March 2027'."""
    found = re.search(r"(?<!\d )\b([^\W\d]+)\.?:? ((?:19|20)\d\d)\b", note.lower())
    return f"{found[2]}-{MONTH_NUMBERS[found[1]]}" if found and found[1] in MONTH_NUMBERS else ""


def _day(cells: list[str], month: str) -> tuple[str, int]:
    """The date that starts a row, if one does, and how many cells it takes."""
    lead = [(i + 1, cell) for i, cell in enumerate(cells[:6]) if cell and not _is_weekday(cell)]
    if len(lead) < 2:
        return "", 0
    words = [cell for _, cell in lead]
    three = " ".join(words[:3])
    if re.fullmatch(r"\d\d? \d\d? (19|20)\d\d", three) and any(map(_is_weekday, cells[1:2])):
        return "-".join(words[2::-1]), lead[2][0]  # day, weekday, month, year
    if re.fullmatch(r"(19|20)\d\d \d\d? \d\d?", three):
        return "-".join(words[:3]), lead[2][0]
    if looks_like_date(words[0]) and not re.search(r"\d:\d\d(?<!00:00)", words[0]):
        return re.sub(r"[ T]00:00(:00)?$", "", words[0]), lead[0][0]
    if re.fullmatch(r"\d\d? [^\W\d]+ (19|20)\d\d", three) and looks_like_date(three):
        return three, lead[2][0]
    own = [word for word in words[0].split() if not _is_weekday(word)]
    if month and len(own) == 1 and re.fullmatch(r"\d\d?", own[0]):
        return f"{month}-{own[0]}", lead[0][0]
    return "", 0


def _hours(header: list[str]) -> list[str]:
    hours = [found[1] for found in map(_HOUR.fullmatch, header) if found]
    return hours if len(hours) >= 12 else []


def _under_hours(cells: list[str], used: int, header: list[str]) -> list[tuple[str, str]]:
    hours = _hours(header)
    values = [cell for cell in cells[used:] if not _is_weekday(cell)]
    if len(values) < len(hours) or any(values[len(hours) :]):
        return []
    return [(f"{hour}:00", value) for hour, value in zip(hours, values, strict=False)]


def _pairs(
    cells: list[str], used: int, header: list[str], sheet: Sheet
) -> Iterator[tuple[str, str]]:
    """Each time in a row, with the value beside it or ''."""
    aligned = header if sheet.separator != " " and len(header) >= len(cells) else []
    words: list[str] = []
    for index, cell in enumerate(cells[used:], start=used):
        if _OTHER_COLUMNS.search("".join(aligned[index : index + 1])):
            continue
        for word in re.findall(r"[^\s()]+", cell):
            is_half = word.lower() in ("am", "pm") and words and _CLOCK.fullmatch(words[-1])
            if words and (is_half or is_units(word)):
                words[-1] += f" {word}"
            elif not (_MARK.fullmatch(word) or _is_weekday(word)):
                words.append(word)
    if not words:
        return
    clocks = [bool(_CLOCK.fullmatch(word)) for word in words]
    step = -1 if not clocks[0] and clocks[-1] else 1
    for index, word in enumerate(words):
        if clocks[index]:
            has_value = 0 <= index + step < len(words) and not clocks[index + step]
            yield word, words[index + step] if has_value else ""
