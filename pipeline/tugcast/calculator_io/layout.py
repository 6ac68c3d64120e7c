"""Any calculator's answer as tables of text, from the titles and units of its fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pydantic.fields import FieldInfo

from tugcast.calculators.answers import Answer, Figures
from tugcast.calculators.cases import unit_of

Tone = Literal["bad", "doubtful"] | None
_TONES: dict[object, Tone] = {"fail": "bad", "broken": "bad", "insufficient_data": "doubtful"}


@dataclass(frozen=True)
class Column:
    """The heading of one column of a `Block`."""

    title: str
    unit: str
    is_numeric: bool


@dataclass(frozen=True)
class Block:
    """One table of an answer. Without `columns`, each row is a name, a value and a unit."""

    heading: str
    columns: list[Column]
    rows: list[tuple[list[str], Tone]]


def blocks(figures: Figures, heading: str = "") -> Iterator[Block]:
    """An answer as tables: its single figures first, and then each group or list within it."""
    facts, later = [], []
    # Without its first figure, the next would be taken for the answer.
    headline = _titled(figures)[0][0] if isinstance(figures, Answer) else None
    for field, value in _titled(figures):
        if isinstance(value, Figures) or _is_rows(value):
            later.append((str(field.title), value))
        elif value not in (None, ()) or (value is None and field is headline):
            facts.append(([str(field.title), _words(value), unit_of(field)], _TONES.get(value)))
    yield Block(heading, [], facts)
    for title, value in later:
        if isinstance(value, Figures):
            yield from blocks(value, title)
        elif any(_is_rows(inner) for _, inner in _titled(value[0])):
            for each in value:
                yield from blocks(each, f"{title}: {each.name}")
        else:
            yield _table(title, value)


def _titled(figures: Figures) -> list[tuple[FieldInfo, Any]]:
    fields = type(figures).model_fields
    return [(field, getattr(figures, name)) for name, field in fields.items() if field.title]


def _is_rows(value: Any) -> bool:
    return isinstance(value, tuple) and any(isinstance(each, Figures) for each in value)


def _table(heading: str, rows: Sequence[Figures]) -> Block:
    columns = [
        Column(str(field.title), unit_of(field), type(value) is not str)
        for field, value in _titled(rows[0])
    ]
    cells = ([value for _, value in _titled(row)] for row in rows)
    return Block(heading, columns, [([*map(_words, row)], _TONES.get(row[-1])) for row in cells])


def _words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        size = abs(value)
        return f"{value:z,.{0 if size >= 1000 else 1 if size >= 10 else 2 if size >= 1 else 3}f}"
    if isinstance(value, tuple):
        return "\n".join(value)
    return "none" if value is None else str(value).replace("_", " ")
