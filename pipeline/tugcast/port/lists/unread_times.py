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

# A ship seldom stays longer, so a time that is further from her own is about something else.
_NEAR_S = 14 * DAY_S
# A time this close to an arrival may be her berthing, or the same arrival again.
_SAME_MOVE_S = 3 * HOUR_S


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


def _own_seconds(read: Read) -> list[list[float]]:
    """Each row's own time: its arrival, if the list gives that."""
    for clock in ("arrival_", "arrived_", "berthing_", "berthed_", "", "departure_"):
        parts = [read[name].cells for name in (f"{clock}date", f"{clock}time") if name in read]
        if len(parts) == 1 and "date" in read and mostly(is_clock, parts[0]):
            parts.insert(0, read["date"].cells)
        texts = [" ".join(cells).strip() for cells in zip(*parts, strict=True)]
        if any(seconds := _seconds(texts, None)):
            return seconds
    return []


def judge_times(unread: Unread, read: Read) -> Guesses:
    """Judge each column of times. One of clock times is a part of the dates just before it."""
    dated, clocks = (
        [index for index, sample in unread.items() if mostly(fits, sample.cells)]
        for fits in (is_moment, is_clock)
    )
    firsts = sorted({*dated, *(index for index in clocks if index - 1 not in dated)})
    own_s = _own_seconds(read) if firsts else []
    guesses: Guesses = {}
    for index in firsts:
        header, cells = unread[index]
        is_pair = index in dated and index + 1 in clocks
        if is_pair:
            cells = list(map(" ".join, zip(cells, unread[index + 1].cells, strict=True)))
        guess: Guess | None
        if any(map(is_time, read)):
            guess = _time_guess(" ".join(words_of(header)), _after_s(cells, own_s), read)
        elif len(firsts) == 2:
            field = "arrival_time" if index == firsts[0] else "departure_time"
            guess = Guess("It holds times.", field)
        else:
            guess = Guess("It holds times.", "time", is_likely=len(firsts) == 1)
        if guess and is_pair:
            guesses[index + 1] = guess
            guesses[index] = replace(guess, field=guess.field.replace("time", "date"))
        elif guess:
            guesses[index] = guess
    return guesses


def _after_s(cells: Sequence[str], own_s: list[list[float]]) -> list[float]:
    """How long after its row's own time each cell is, wherever both have a date."""
    some_s = next((seconds[0] for seconds in own_s if seconds), None)
    return [
        min((time_s - row_s for time_s in times_s for row_s in rows_s), key=abs)
        for times_s, rows_s in zip(_seconds(cells, some_s), own_s, strict=False)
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
    # Cut-offs for cargo come before a ship arrives, and no tug is wanted until she does.
    if arrives and departs and usual_s is not None and usual_s < -_SAME_MOVE_S:
        return None
    if arrives and not departs:
        is_later = usual_s is None or usual_s > _SAME_MOVE_S
        return Guess("It looks like a time of departure.", "departure_time", is_later)
    if departs and not arrives:
        is_earlier = usual_s is None or usual_s < -_SAME_MOVE_S
        return Guess("It looks like a time of arrival.", "arrival_time", is_earlier)
    if timed == ["date"] and not after_s:
        return Guess("It looks like the time of day.", "time")
    return Guess("It holds times near the list's own. If they are newer, name it in their place.")
