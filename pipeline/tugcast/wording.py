"""Small phrases that every output shares."""

from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo


def tugs_text(count: int) -> str:
    return {0: "no tug", 1: "1 tug"}.get(count, f"{count} tugs")


def and_list(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def zone_name(at: datetime, zone: tzinfo) -> str:
    """Many zones have no letters, only an offset such as -03."""
    name = f"{at.astimezone(zone):%Z}"
    return name if name[0].isalpha() else f"UTC{name}"


def stamp(at: datetime, zone: tzinfo) -> str:
    return f"{at.astimezone(zone):%a %d %b %H:%M} {zone_name(at, zone)}"


def span_text(span: timedelta) -> str:
    minutes = max(int(span.total_seconds() // 60), 0)
    if minutes < 120:
        return f"{minutes} min"
    return f"{minutes // 60} h" if minutes < 72 * 60 else f"{minutes // 1440} days"
