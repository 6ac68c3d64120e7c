"""Whether a column of times that is not read lies near enough to a list's own to matter."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from statistics import median

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import Calendar, is_clock, is_moment
from tugcast.inputs.tables.headers import is_time
from tugcast.inputs.tables.unread import Guess, Guesses, Read, Unread, mostly
from tugcast.inputs.tables.words import words_of
from tugcast.units import DAY_S, HOUR_S

_ROWS = 30
# A ship seldom stays longer, so a time that is further from her own is about something else.
_NEAR_S = 14 * DAY_S
# A time this close to an arrival may be her berthing, or the same arrival again.
_SAME_MOVE_S = 3 * HOUR_S
# Cut-offs for cargo, and anchoring, usually come longer than this before a ship is due.
_CUT_OFF_S = 12 * HOUR_S
_BARE_CLOCKS = [re.compile(rf"([01]\d|2[0-4]){mark}[0-5]\d") for mark in ("", r"\.")]


def _seconds(cells: Sequence[str], near_s: float | None) -> list[list[float]]:
    """Each cell's time in seconds: none if it has no date, and two if its order is open."""
    now = datetime.now(UTC) if near_s is None else datetime.fromtimestamp(near_s, UTC)
    calendars = [Calendar(cells, None, now)]
    calendars += [Calendar((), order, now) for order in ("day_first", "month_first")]
    found: list[list[float]] = []
    for cell in cells:
        found.append([])
        for calendar in calendars if is_moment(cell) else ():
            with suppress(InputError):
                # What follows the time, such as ETB or a zone, moves it too little to matter.
                if stamp := calendar.read(re.sub(r"(?<=:\d\d) [^\d]{3,}$", "", cell), "", UTC):
                    found[-1].append((stamp.end or stamp.start).timestamp())
                    if calendar is calendars[0]:
                        break
    return found


def _own_times(read: Read) -> list[str]:
    """Each row's own time: its arrival, if the list gives that."""
    for clock in ("arrival_", "arrived_", "berthing_", "berthed_", "", "departure_"):
        parts = [read[name].cells for name in (f"{clock}date", f"{clock}time") if name in read]
        if len(parts) == 1 and "date" in read and mostly(is_clock, parts[0]):
            parts.insert(0, read["date"].cells)
        texts = [" ".join(cells).strip() for cells in zip(*parts, strict=True)]
        if mostly(is_moment, texts):
            return texts
    return []


def judge_times(unread: Unread, read: Read) -> Guesses:
    """Judge each column of times. One of clock times is a part of the dates just before it."""
    # Some rows may have words in place of a time, such as 'ask the agent'.
    dated = [index for index, sample in unread.items() if mostly(is_moment, sample.cells, 0.25)]
    clocks = [
        i
        for i, sample in unread.items()
        if i not in dated and mostly(_has_clock, sample.cells, 0.25)
    ]
    # '2200' or '22.30' may be a time, where the list writes its own so.
    own = [cell for name, sample in read.items() if name.endswith("time") for cell in sample.filled]
    forms = [form.fullmatch for form in _BARE_CLOCKS if mostly(form.fullmatch, own)]
    bare = [i for i, sample in unread.items() for fits in forms if all(map(fits, sample.filled))]
    clocks += bare
    firsts = sorted({*dated, *(index for index in clocks if index - 1 not in dated)})
    own_times = _own_times(read) if firsts else []
    guesses: Guesses = {}
    for index in firsts:
        header, cells = unread[index]
        is_pair = index in dated and index + 1 in clocks
        if is_pair:
            cells = list(map(" ".join, zip(cells, unread[index + 1].cells, strict=True)))
        guess: Guess | None
        if any(map(is_time, read)):
            guess = _time_guess(" ".join(words_of(header)), _after_s(cells, own_times), read)
        elif len(firsts) == 2:
            field = "arrival_time" if index == firsts[0] else "departure_time"
            guess = Guess("It holds times.", field)
        else:
            guess = Guess("It holds times.", "time", is_likely=len(firsts) == 1)
        if guess and index in bare and "." in unread[index].filled[0]:
            guess = replace(guess, reason=f"{guess.reason} Or it may be a draft.", is_likely=False)
        if guess and is_pair:
            guesses[index + 1] = guess
            guesses[index] = replace(guess, field=guess.field.replace("time", "date"))
        elif guess:
            guesses[index] = guess
    return guesses


def _has_clock(cell: str) -> bool:
    """Whether a cell is a time of day, or a date with a month's name that is not known."""
    is_dated = re.fullmatch(r"\D{0,12}\d\d?\.? [^\W\d]+\.?,? (20\d\d|\d\d?:\d\d).{0,12}", cell)
    return is_clock(cell) or bool(is_dated)


def _after_s(cells: Sequence[str], own: Sequence[str]) -> list[float]:
    """How long after its row's own time each of the first cells is, wherever both have a date."""
    rows = [row for row in zip(cells, own, strict=False) if all(map(str.strip, row))][:_ROWS]
    own_s = _seconds([text for _, text in rows], None)
    some_s = next((seconds[0] for seconds in own_s if seconds), None)
    return [
        min((time_s - row_s for time_s in times_s for row_s in rows_s), key=abs)
        for times_s, rows_s in zip(_seconds([cell for cell, _ in rows], some_s), own_s, strict=True)
        if times_s and rows_s
    ]


def _time_guess(title: str, after_s: list[float], read: Read) -> Guess | None:
    """Guess at a column of times in a list that has others. With no dates, it is taken as near."""
    timed = [name for name in read if is_time(name)]
    arrives = any(name.startswith(("arriv", "berth")) for name in timed)
    departs = any(name.startswith("depart") for name in timed)
    if re.search(r"\b(revised|new|amended|updated|latest) (et[abds]|time|pob|arr|dep)", title):
        return Guess("It looks like a newer time. Name it in place of the older one.")
    if re.search(r"\bshift", title):
        return Guess("It looks like the time of a shift. Give each shift a row of its own.")
    if after_s and median(map(abs, after_s)) > _NEAR_S:
        return None
    usual_s = median(after_s) if after_s else None
    if arrives and departs and usual_s is not None and usual_s < -_CUT_OFF_S:
        return None
    is_apart = usual_s is None or abs(usual_s) > _SAME_MOVE_S
    if arrives and not departs and (usual_s is None or usual_s > 0):
        return Guess("It looks like a time of departure.", "departure_time", is_apart)
    if departs and not arrives and (usual_s is None or usual_s < 0):
        return Guess("It looks like a time of arrival.", "arrival_time", is_apart)
    if timed == ["date"] and not after_s:
        return Guess("It looks like the time of day.", "time")
    return Guess("It holds times near the list's own. If they are newer, name it in their place.")
