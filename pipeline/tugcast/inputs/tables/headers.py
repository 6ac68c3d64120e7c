"""Matching a row of headers to fields, with the unit or time zone that each states."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from tugcast.errors import closest
from tugcast.inputs.tables.numbers import UNITS, plain_unit, unit_ending, unit_factor
from tugcast.inputs.tables.words import fold, words_of
from tugcast.inputs.tables.zones import stated_zone, without_zone, zone_at_end

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_DATE_FORM = re.compile(r"(dd?|mm{0,2}|yy(yy)?|aa(aa)?|jj|hh|ss|24h?|hrs?)+")
_BESIDE_A_UNIT = {"in", "en", "em", "max", "sw", "total"}
_LONGEST = 100


@dataclass(frozen=True)
class Column:
    """A column that is matched to a field. Of several for one field, the lowest `rank` wins.

    `unit` is as `unit_factor` takes it, or for a time the name of a zone, like 'utc+01:00'.
    """

    field: str
    index: int
    header: str
    unit: str | None
    rank: int


@lru_cache(maxsize=32)
def _spellings(
    fields: tuple[tuple[str, str], ...],
) -> tuple[dict[str, list[tuple[str, int]]], dict[str, str]]:
    """From fields with their aliases: each spelling's fields and ranks, and the English words."""
    spellings, in_english = dict[str, list[tuple[str, int]]](), dict[str, str]()
    for field, aliases in fields:
        # 'Before' or 'Transit' alone could be anything.
        stem = field.rpartition("_")[0] if unit_ending(field) else field
        if field.endswith("_min"):
            stem += " time"
        english, _, others = aliases.partition("|")
        usual = [field, stem, *english.split()]
        in_english |= {fold(word): field for word in usual if len(fold(word)) >= 5}
        for rank, word in enumerate([*usual, *others.split()], start=1):
            spellings.setdefault(fold(word), []).append((field, rank))
    return spellings, in_english


class Headers:
    """Matches headers to fields.

    `aliases` has each field's usual spellings in order of preference, with those of other languages
    after a bar. `stated` has headers from the port file, which outrank them. There, 'Side#2' is the
    second column headed Side.
    """

    def __init__(
        self, fields: Sequence[str], aliases: Mapping[str, str], stated: Mapping[str, Sequence[str]]
    ) -> None:
        self._ignored = {_key(header) for header in stated.get("ignore", ())}
        self._stated = {_key(header): field for field in fields for header in stated.get(field, ())}
        self._spellings, self._english = _spellings(tuple((f, aliases.get(f, "")) for f in fields))
        self._column = lru_cache(maxsize=4096)(self._match_one)

    def match(self, cells: Sequence[str]) -> list[Column]:
        """The columns that are recognised. A repeated header is told apart by the one before it."""
        keys = list(map(_key, cells))
        counts = Counter(keys)
        after: dict[str, dict[int, Column | None]] = {}
        for index, key in enumerate(keys):
            if key and counts[key] > 1:
                joined = f"{cells[index - 1]} {cells[index]}"[:_LONGEST].strip()
                after.setdefault(key, {})[index] = self._column(joined) if index else None
        found = []
        for index, (cell, numbered) in enumerate(zip(cells, _numbered(keys), strict=True)):
            if not cell or len(cell) > _LONGEST or {numbered, keys[index]} & self._ignored:
                continue
            if numbered in self._stated:
                column: Column | None = _stated_column(self._stated[numbered], cell, -1)
            elif (twins := after.get(keys[index])) and all(twins.values()):
                column = twins[index]
            else:
                column = self._column(cell)
            if column:
                found.append(replace(column, index=index, header=cell))
        return found

    def ignored(self, cells: Sequence[str]) -> set[int]:
        """The indices of the columns that the port file says to ignore."""
        keys = list(map(_key, cells))
        named = zip(keys, _numbered(keys), strict=True)
        return {index for index, both in enumerate(named) if self._ignored.intersection(both)}

    def slip_for(self, header: str, absent: Sequence[str]) -> str | None:
        """The absent field that an unknown header is probably a misspelling of."""
        known = {word: field for word, field in self._english.items() if field in absent}
        for word in (fold(header), fold(_BRACKETS.sub("", header))):
            # A slip keeps the start and about the length: 'Air draft' is another thing.
            near = closest(word, known, cutoff=0.8)
            if near and abs(len(near) - len(word)) <= 1 and near[:2] in (word[:2], word[1::-1]):
                return known[near]
        return None

    def _match_one(self, header: str) -> Column | None:
        if field := self._stated.get(_key(header)):
            return _stated_column(field, header, 0)
        if header[0].isdigit():
            return None
        for word, unit in _readings(header):
            for field, rank in self._spellings.get(word, ()):
                if unit is None or _fits(field, unit):
                    return Column(field, 0, header, unit_in(header, field), rank)
        brackets = [fold(inside) for inside in _BRACKETS.findall(header)]
        if stated_zone(header) or (brackets and all(map(_DATE_FORM.fullmatch, brackets))):
            for field, rank in self._spellings.get(fold(without_zone(header)) or "time", ()):
                if is_time(field):
                    return Column(field, 0, header, stated_zone(header), rank)
        return None


@lru_cache(maxsize=4096)
def _key(header: str) -> str:
    name, mark, number = header.rpartition("#")
    return f"{fold(name)}#{number}" if mark and number.isdigit() else fold(header) or header


def _numbered(keys: Sequence[str]) -> list[str]:
    """Each header with its count so far, like 'side#2'."""
    seen: Counter[str] = Counter()
    numbered = []
    for key in keys:
        seen[key] += 1
        numbered.append(f"{key}#{seen[key]}")
    return numbered


def _stated_column(field: str, header: str, rank: int) -> Column:
    return Column(field, 0, header, unit_in(header, field), rank)


@lru_cache(maxsize=4096)
def _readings(header: str) -> Sequence[tuple[str, str | None]]:
    """The header as a name alone, and as a name with a unit in brackets or at its end."""
    readings: list[tuple[str, str | None]] = [(fold(header), None)]
    if brackets := list(_BRACKETS.finditer(header)):
        last = brackets[-1]
        inside = [word for word in words_of(last[1]) if word not in _BESIDE_A_UNIT]
        name_alone = header[: last.start()] + header[last.end() :]
        scaled = plain_unit(re.sub("^(in|en|em) ", "", last[1]))
        readings.append((fold(name_alone), scaled if " " in scaled else "".join(inside) or None))
    elif len(words := words_of(header)) > 1:
        name = words[:-2] if words[-2] in ("in", "en", "em") else words[:-1]
        readings += [("".join(words[:-1]), words[-1]), ("".join(name), words[-1])]
    return readings


def unit_in(header: str, field: str) -> str | None:
    """The unit of a field, or the zone of a time, wherever in its header that is stated."""
    if is_time(field):
        return stated_zone(header) or zone_at_end(header)
    known, words = UNITS.get(unit_ending(field) or "", {}), words_of(header)
    if (scaled := _readings(header)[-1][1]) and re.search(r"^[\d.]+ |10+$", scaled):
        return scaled if unit_factor(scaled, unit_ending(field)) else None
    pairs = (a + b for a, b in pairwise(words) if len(a) > 1)  # 'short tons', 'sq ft'
    # Short words such as 'st' or 'd' are units only in brackets or at the end.
    inner = words[1:-1] if words[:1] == ["min"] else words[:-1]  # which opens as a minimum
    candidates = (
        *(unit for _, unit in _readings(header)[1:] if _BRACKETS.search(header)),
        *pairs,
        *(word for word in inner if len(word) > 2 or word in ("hp", "kw", "ft", "kn", "cv")),
        *words[-1:],
        *(word for inside in _BRACKETS.findall(header) for word in words_of(inside)),
    )
    return next((word for word in candidates if word in known), None)


def has_unknown_unit(column: Column) -> bool:
    """Whether a column that the user named has something in brackets that is no unit of it."""
    is_bare = column.rank <= 0 and unit_ending(column.field) and not column.unit
    return bool(is_bare and _BRACKETS.search(column.header) and _readings(column.header)[-1][1])


def is_time(field: str) -> bool:
    """Whether a field holds a date or a time of day."""
    return field.endswith(("time", "date"))


def _fits(field: str, unit: str) -> bool:
    if field.startswith("cost_"):
        return len(unit) == 3 and unit.isalpha()  # a currency
    return unit_factor(unit, unit_ending(field)) is not None
