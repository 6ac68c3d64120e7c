"""Dates and times as tables write them. What could mean two things is refused."""

import calendar
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.tables.months import MONTH_NUMBERS, WEEKDAY_WORDS
from tugcast.inputs.tables.words import is_unknown
from tugcast.inputs.tables.zones import stated_zone, zone_named
from tugcast.inputs.times import place_in_zone

_MONTH = rf"(?P<name>{'|'.join(sorted(MONTH_NUMBERS, key=len, reverse=True))})(?![a-z])\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er|o)?"
_YEAR = r"(?P<year>(?:19|20)\d\d|\d\d)(?![\d:]|[.h]\d| ?[ap]m)"
_DATES = [
    re.compile(form)
    for form in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d{1,2})[-/.] ?(?P<day>\d{1,2})(?!\d)\.?",
        r"(?:(?P<year>\d{4})[年년] ?)?(?P<month>\d{1,2})[月월] ?(?P<day>\d{1,2})[日일]",
        rf"(?P<year>\d{{4}})[-/. ]{_MONTH}[-/. ]{_DAY}(?![\d:])",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d{{1,2}})[-/.](?P<second>\d{{1,2}})(?:[-/.]{_YEAR}|\.)?(?![\d/:])",
        rf"{_DAY}[-/. ]*(?:de |of )?{_MONTH}(?:[-/, ]*(?:de )?{_YEAR})?",
        rf"{_MONTH}[-/ ]*{_DAY}(?!\d)(?:[-/, ]+{_YEAR})?",
    )
]
_WEEKDAY = re.compile(r"([^\W\d]+(?:-feira)?)[.,]* ?(?:den |le |the )?(?=\w)")
_CLOCK = re.compile(
    r"t?(?:(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?"
    r"|(?= ?[ap]\.?m)|h\b)"
    r"|(?P<digits>\d{3,4})(?:\d\d)?)(?![\d:])"
    r" ?(?P<half>[ap]\.?m\b\.?)? ?(?:(?P<offset>[+-]\d\d(?::?\d\d)?)\b)?(?P<rest>.*)"
)
# What databases write for no date, alone or before a time of day.
_NO_DATE = re.compile(r"^(1900-01-01|1899-12-3[01]|0001-01-01)[ t]?(00:00(:00(\.0+)?)?$)?")
_MIDNIGHT = re.compile(
    r"(^|[ T]+)(0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM) ?(Z|UTC|[+-]\d\d(:?\d\d)?)?$", re.IGNORECASE
)
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")
# Seconds or milliseconds since 1970. From 1950 on, ten digits are a year, month, day and hour.
_UNIX = re.compile(r"(?:/date\()?(1(?:[0-8]\d|9[0-4])\d{7})(?:\d{3}|\.\d+)?(?:\)/)?")
_IDLE_WORDS = {"lt", "local", "h", "hr", "hrs", "hs", "hours", "uhr", "uur", "u"}
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "day_first", "month_first", "year_first"


class TimeFormError(InputError):
    """A date or time is in no form that is read. The remedy is given apart."""


@dataclass(frozen=True)
class Stamp:
    """A time from a table.

    `start` is in UTC. With the time to be confirmed, it and `end` bound the local day. `kind` is
    what a tag like ETB says of the movement.
    """

    start: datetime
    end: datetime | None = None
    kind: str | None = None
    assumption: str | None = None


def _plain(text: str) -> str:
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(letters)).replace("\u0131", "i")
    return " ".join(text.casefold().split())


def _find_date(text: str) -> re.Match[str] | None:
    """The date that starts a text, after any weekday. 'mar' may be Tuesday as well as March."""
    weekday = _WEEKDAY.match(text)
    starts = [weekday.end(), 0] if weekday and weekday[1] in WEEKDAY_WORDS else [0]
    return next(filter(None, (form.match(text, at) for at in starts for form in _DATES)), None)


def date_within(text: str) -> str | None:
    """The one date in a title like 'Movements for 2 March 2026', or None if it has none or two."""
    plain, found, at = _plain(text[:200]), [], 0
    for word in re.finditer(r"(?<![\w:./])\w", plain):
        rest = plain[word.start() :]
        if word.start() >= at and looks_like_date(rest) and (match := _find_date(rest)):
            at = word.start() + match.end()
            # '2-8 March' is a week, and '1/2' may be a page.
            if re.search(r"\d ?(-|to) ?$", plain[: word.start()]):
                return None
            found.append(match[0])
    return found[0] if len(found) == 1 and not re.fullmatch(r"\d+\W\d+", found[0]) else None


def looks_like_date(text: str) -> bool:
    """Whether the text starts with a date. '12.5' does not: it is more often a number."""
    plain = _plain(text)
    return bool(_find_date(plain)) and not re.fullmatch(r"\d+\.\d+\D*|\d+", plain)


def is_moment(text: str) -> bool:
    """Whether a cell holds a date, as text or as a count of days or seconds, by its look alone."""
    is_counted = re.fullmatch(r"[45]\d{4}[.,]\d+|(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?", text)
    # '9/10', '9.5-10.5' and '1.2E+01' are more often drafts.
    is_number = re.fullmatch(
        r"\d\d?/\d\d?|\d\d?[.,]\d+ ?([-/] ?\d\d?([.,]\d+)?|[eE][+-]?\d+)", text
    )
    is_date = looks_like_date(text) or re.fullmatch(r"\d\d?\.\d\d?\.", text)
    return bool(is_counted or _UNIX.fullmatch(text) or (is_date and not is_number))


def is_clock(text: str) -> bool:
    """Whether a cell holds a time of day with no date, like '14:30', 'Tue 14h30' or '0630'."""
    form = r"(\D{2,10} )?(\d\d?[:h]\d\d|\d\d? ?[ap]\.?m).{0,12}|0\d[0-5]\d|\d\d/[0-2]\d[0-5]\d"
    return bool(re.fullmatch(form, text, re.IGNORECASE)) and not looks_like_date(text)


def _orders_shown(texts: Iterable[str]) -> set[str]:
    orders = set()
    for text in filter(looks_like_date, texts):
        parts = match.groupdict() if (match := _find_date(_plain(text))) else {}
        first, second = (int(parts.get(key) or 0) for key in ("first", "second"))
        if (first > 12) != (second > 12) and max(first, second) <= 31:
            orders.add(_DAY_FIRST if first > 12 else _MONTH_FIRST)
    return orders


def half_turned(texts: Iterable[str]) -> str | None:
    """Say what is wrong with a column, if a spreadsheet seems to have made dates of half of it.

    One that expects the other order swaps the day and month where it can, and leaves the rest.
    """
    turned, left = [], []
    for text in texts:
        if found := re.match(r"\d{4}-(\d\d)-(\d\d)", text):
            turned.append((int(found[1]), int(found[2]), found[0]))
        elif found := re.match(r"(\d\d?)[-/.](\d\d?)[-/.]\d\d", text):
            left.append(max(int(found[1]), int(found[2])))
    swappable = [text for month, day, text in turned if day != month]
    if not (swappable and left) or min(left) <= 12 or any(day > 12 for _, day, _ in turned):
        return None
    return (
        f"is part dates and part text, as when a spreadsheet has swapped day and month up to the "
        f"12th: {swappable[0]} may be wrong. Use the file as it was exported, or write each date "
        "again with the year first."
    )


def without_midnight(text: str) -> str:
    """Take the time off a date at midnight, which is how a database writes a day."""
    return _MIDNIGHT.sub("", text)


class Calendar:
    """Reads one file's dates. `texts` are all of them, since one may settle the order for all.

    `now` places a date that has no year. `tags` are the words that may follow a time, with what
    each means. `order_remedy` tells the user how to state the order of day and month.
    """

    def __init__(
        self,
        texts: Iterable[str],
        stated_order: str | None,
        now: datetime,
        tags: Mapping[str, str | None] | None = None,
        order_remedy: str = "Write the year first.",
    ) -> None:
        self._stated, self._now = stated_order, now
        self._tags, self._order_remedy = tags or {}, order_remedy
        self._orders = _orders_shown(texts) | ({stated_order} if stated_order else set())

    def read(self, date_text: str, time_text: str, zone: tzinfo) -> Stamp | None:
        """The time in a date cell and a time cell, either of which may hold both. None if blank.

        It is on the clocks of `zone`, unless the cell names its own zone or offset.
        """
        plain = (_NO_DATE.sub("", _plain(text)) for text in (date_text, time_text))
        cells = [text for text in plain if not is_unknown(text)]
        if not cells:
            return None
        if unix := _UNIX.fullmatch(cells[-1]):
            return Stamp(datetime.fromtimestamp(int(unix[1]), UTC))
        shown = " ".join(filter(None, (date_text, time_text)))
        whole = cells[-1] if looks_like_date(cells[-1]) and len(cells[-1]) > 5 else cells[0]
        day, rest, assumption = self._date(whole, shown)
        if whole is not cells[-1]:
            rest = cells[-1]
        elif date_text and time_text and is_unknown(time_text):
            rest = ""
        rest = re.sub(r"^([-,@/ ]+|(?:at|as|a las|a|um|om|alle|ore|kl\.?) )+", "", rest)
        if is_unknown(rest) or rest in ("am", "pm"):
            start, end = (datetime.combine(day + timedelta(n), time(), zone) for n in (0, 1))
            return Stamp(start.astimezone(UTC), end.astimezone(UTC), assumption=assumption)
        return _at_time(day, rest, shown, zone, assumption, self._tags)

    def _date(self, text: str, shown: str) -> tuple[date, str, str | None]:
        """The day, what follows it, and what was assumed."""
        if _SERIAL.fullmatch(text):  # a spreadsheet's count of days
            count, fraction = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
            clock = f"{fraction // 60}:{fraction % 60:02}" if fraction else ""
            return date(1899, 12, 30) + timedelta(count), clock, None
        if not (match := _find_date(text)):
            raise TimeFormError(
                f"'{shown}' has no date that can be read.", "Write it like 2026-03-24 14:30."
            )
        parts = {key: value for key, value in match.groupdict().items() if value}
        year, rest = parts.get("year", ""), text[match.end() :]
        # '1 Jun 1930' is half past seven, unless that is about this year.
        if (
            "name" in parts
            and year
            and not rest
            and int(year) > 99
            and abs(int(year) - self._now.year) > 1
        ):
            year, rest = "", year
        if "first" not in parts:
            month = MONTH_NUMBERS[parts["name"]] if "name" in parts else int(parts["month"])
            day = int(parts["day"])
        elif self._stated == _YEAR_FIRST and year and len(year) == 2:
            year, month, day = parts["first"], int(parts["second"]), int(year)
        else:
            day, month = self._day_and_month(int(parts["first"]), int(parts["second"]), shown)
        years = [self._now.year + step for step in (-1, 0, 1)]
        if year:
            years = [int(year) if len(year) > 2 else 2000 + int(year)]
        days = [
            date(y, month, day)
            for y in years
            if 1900 <= y <= 2200
            and 1 <= month <= 12
            and 1 <= day <= calendar.monthrange(y, month)[1]
        ]
        if not days:
            raise InputError(f"'{shown}' is not a real time: there is no such day. Correct it.")
        nearest = min(days, key=lambda each: abs(each - self._now.date()))
        assumption = None if year else f"The list gives no year, so it is taken as {nearest.year}."
        return nearest, rest, assumption

    def _day_and_month(self, first: int, second: int, shown: str) -> tuple[int, int]:
        if max(first, second) > 12 or first == second:
            return max(first, second), min(first, second)
        if self._orders == {_DAY_FIRST}:
            return first, second
        if self._orders in ({_MONTH_FIRST}, {_YEAR_FIRST}):
            return second, first
        cause = (
            f"'{shown}' could be {first} {calendar.month_abbr[second]} or "
            f"{second} {calendar.month_abbr[first]}."
        )
        if not self._orders:
            raise UnsaidError(cause, self._order_remedy)
        whose = "stated date_order and other rows" if self._stated else "other rows"
        raise InputError(
            cause, f"The {whose} disagree about the order. Correct one, or write the year first."
        )


def _at_time(
    day: date,
    text: str,
    shown: str,
    zone: tzinfo,
    assumption: str | None,
    known_tags: Mapping[str, str | None],
) -> Stamp:
    # '0.25' is a spreadsheet's six o'clock as easily as 00:25.
    match = None if text.startswith("0.") else _CLOCK.fullmatch(text)
    if not match:
        raise TimeFormError(
            f"'{shown}' has no time that can be read.", "Write it like 14:30, or TBC."
        )
    hour, minute = divmod(int(match["digits"] or 0), 100)
    if match["hour"]:
        hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = int(match["second"] or 0)
    if max(minute, second) > 59 or (hour, minute) > ((12, 59) if match["half"] else (24, 0)):
        raise InputError(f"'{shown}' is not a real time. Correct it.")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].startswith("p") else 0)
    wall = datetime.combine(day, time()) + timedelta(hours=hour, minutes=minute, seconds=second)

    words = [word for word in re.findall(r"[^\s()\[\],]+", match["rest"]) if word.strip(".")]
    kind = next(filter(None, (known_tags.get(word.strip(".")) for word in words)), None)
    words = [word for word in words if word.strip(".") not in {*_IDLE_WORDS, *known_tags}]
    if match["offset"]:
        moment = _with_offset(wall, match["offset"], shown)
        by_machine = text.startswith("t") or match["second"]
        if (
            "-" in match["offset"]
            and not by_machine
            and moment.astimezone(zone).utcoffset() != moment.utcoffset()
        ):
            raise InputError(f"'{shown}' could be a range of times. Give one time, like 14:30.")
        return Stamp(moment.astimezone(UTC), None, kind, assumption)
    if not words:
        return Stamp(place_in_zone(wall, zone, shown), None, kind, assumption)
    said = " ".join(words).strip(".")
    # The zone's own letters tell the two halves of a repeated hour apart.
    for local in (wall.replace(tzinfo=zone, fold=fold) for fold in (0, 1)):
        if (local.tzname() or "").casefold() == said:
            return Stamp(local.astimezone(UTC), None, kind, assumption)
    name = stated_zone(f"({said})") if re.fullmatch(r"\S+( ?[+-] ?[\d:]+)?", said) else None
    # Letters of another zone may mean something else: EST is also 'estimated'.
    if not name or not (name.startswith("utc") or "/" in name):
        # The words are not repeated, since they may be a pilot's name.
        raise TimeFormError("has text after the time that is not understood.", "Remove it.")
    return Stamp(place_in_zone(wall, zone_named(name, zone), shown), None, kind, assumption)


def _with_offset(wall: datetime, offset: str, shown: str) -> datetime:
    try:
        return datetime.fromisoformat(wall.isoformat() + offset)
    except ValueError:
        raise InputError(f"'{shown}' has no real offset from UTC. Correct it.") from None
