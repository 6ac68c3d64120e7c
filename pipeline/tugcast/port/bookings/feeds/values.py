"""Values from JSON in which any part may be missing or of the wrong type."""

from datetime import UTC, datetime
from typing import Any

from tugcast.inputs.text_file import one_line


def part(item: Any, *keys: str) -> Any:
    """The value at a path of keys, or None."""
    for key in keys:
        item = item.get(key) if isinstance(item, dict) else None
    return item


def text_at(item: Any, *keys: str) -> str:
    """The text or number at a path of keys, as a cell. It is blank if there is none."""
    value = part(item, *keys)
    if isinstance(value, float):
        return f"{value:.4f}"
    return one_line(str(value)) if isinstance(value, str | int) else ""


def seconds(text: str) -> float | None:
    """An ISO 8601 time in seconds since 1970, for putting entries in order."""
    try:
        time = datetime.fromisoformat(text)
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None
