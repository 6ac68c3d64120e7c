"""Small phrases that every output shares."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta, tzinfo

_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d")


def tugs_text(count: int) -> str:
    """A number of tugs in words, like 'no tug' or '2 tugs'."""
    return {0: "no tug", 1: "1 tug"}.get(count, f"{count} tugs")


def and_list(words: Sequence[str]) -> str:
    """Words joined as in a sentence, like 'A, B and C'."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(count: int, noun: str) -> str:
    """A count with its noun, which is plural unless the count is one."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def zone_name(at: datetime, zone: tzinfo) -> str:
    """The zone's short name at a time, like CET, or like UTC-03 where it has no letters."""
    name = f"{at.astimezone(zone):%Z}"
    return name if name[0].isalpha() else f"UTC{name}"


def stamp(at: datetime, zone: tzinfo) -> str:
    """A time on the zone's clocks, like 'Mon 02 Mar 14:00 CET'."""
    return f"{at.astimezone(zone):%a %d %b %H:%M} {zone_name(at, zone)}"


def booked_text(at: datetime, is_confirmed: bool, zone: tzinfo) -> str:
    """A booked time on the port's clock, or its day if the time is to be confirmed."""
    return f"{at.astimezone(zone):%a %d %b} " + (
        f"{at.astimezone(zone):%H:%M}" if is_confirmed else "TBC"
    )


def span_text(span: timedelta) -> str:
    """A length of time, rounded down to minutes, hours or days."""
    minutes = max(int(span.total_seconds() // 60), 0)
    if minutes < 120:
        return f"{minutes} min"
    return f"{minutes // 60} h" if minutes < 72 * 60 else f"{minutes // 1440} days"


def spaced(word: object) -> str:
    """A key with spaces for its underscores."""
    return str(word).replace("_", " ")


def field_words(name: str) -> str:
    """A field's name in words, without its unit."""
    return spaced(re.sub(r"_(m|deg|deg_min2?)$", "", name))


def value_words(value: object, zone: tzinfo) -> str:
    """The value of a booking's field, in words."""
    if isinstance(value, str) and _TIME.fullmatch(value):
        return stamp(datetime.fromisoformat(value), zone)
    if isinstance(value, dict):
        return order_words(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:g}"
    return "blank" if value is None else str(value)


def order_words(cells: Mapping[str, str]) -> str:
    """An order's cells in words, like 'Ember fore, Anvil and Cobalt aft'."""
    ends = {"ordered_fore": " fore", "ordered_aft": " aft"}
    return ", ".join(
        and_list(tugs.split(" | ")) + ends.get(name, "") for name, tugs in cells.items()
    )
