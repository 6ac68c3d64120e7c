"""Sheets from JSON or XML records. A field's name is its column's header."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.sheet import Sheet, cell_text, check_cells, held_rows
from tugcast.inputs.text_file import SavedFile

_VALUE = "value"
_QUALIFIERS = {"unit", "units", "uom", "unitcode", "tz", "timezone", "zone"}
_DEEPEST = 20


def parse_json(file: SavedFile, text: str) -> Any:
    """The values in a JSON text, or a list of them where each line is JSON of its own."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        try:
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            raise InputError(
                f"{file.path}: is not valid JSON ({error}). Export it again."
            ) from None


def xml_values(root: Any) -> Any:
    """An XML element as JSON would give it. A tag that is ever repeated is always a list."""
    repeated = {
        tag
        for parent in root.iter()
        if len(parent) > 1
        for tag, count in Counter(child.tag for child in parent).items()
        if count > 1
    }

    def value(element: Any) -> Any:
        text = (element.text or "").strip()
        fields: dict[str, Any] = {k: v for k, v in element.attrib.items() if k[0] != "{"}
        for child in element:
            name = child.tag.rpartition("}")[2]
            if child.tag in repeated and set(child.attrib) == {"name"} and not len(child):
                fields[child.get("name")] = child.text  # <field name="eta">
            elif child.tag in repeated and isinstance(fields.setdefault(name, []), list):
                fields[name].append(value(child))
            else:
                fields[name] = value(child)
        return fields | ({_VALUE: text} if text else {}) if fields else text

    return value(root)


def record_sheets(file: SavedFile, values: Any) -> list[Sheet]:
    """A sheet for each place in the file that holds records, named by its path, like "day/move".

    Nested fields get headers like "vessel name". A record within a record has the outer one's
    fields too, and what stands outside all lists is in the notes, like "timezone: UTC".
    """
    gatherer = _Gatherer(file)
    gatherer.visit(values, (), {}, ())
    return [
        Sheet(
            held_rows(rows),
            "/".join(path),
            form="records",
            notes=gatherer.notes[path],
        )
        for path, rows in gatherer.tables().items()
    ]


_Path = tuple[str, ...]


def _scalar(value: Any) -> str | None:
    """A value as one cell, if it is one: a number with its unit is, and so is a list of words."""
    if isinstance(value, list):
        plain = not any(isinstance(each, dict | list) for each in value)
        return "/".join(map(cell_text, value[:50])) if plain else None
    if isinstance(value, dict):
        others = [each for key, each in value.items() if key != _VALUE]
        qualified = _VALUE in value and {k.lower() for k in value} - {_VALUE} <= _QUALIFIERS
        return " ".join(map(cell_text, [value[_VALUE], *others])).strip() if qualified else None
    return cell_text(value)


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, str]:
    cells = {}
    for key, value in record.items():
        name = prefix if key == _VALUE and prefix else cell_text(f"{prefix} {key}")
        if (text := _scalar(value)) is not None:
            cells[name] = text
        elif isinstance(value, dict) and depth < 3:
            cells |= _flat(value, name, depth + 1)
    return cells


def _columns(value: Any) -> dict[str, list[Any]]:
    """The lists of an object that holds one for each column of a table."""
    fields = value.items() if isinstance(value, dict) else ()
    lists = {k: v for k, v in fields if isinstance(v, list) and v and _scalar(v) is not None}
    return lists if len(lists) > 1 and len(set(map(len, lists.values()))) == 1 else {}


@dataclass
class _Gatherer:
    file: SavedFile
    records: dict[_Path, list[dict[str, str]]] = field(default_factory=dict)
    grids: dict[_Path, list[list[str]]] = field(default_factory=dict)
    notes: dict[_Path, tuple[str, ...]] = field(default_factory=dict)
    count: int = 0

    def visit(self, value: Any, path: _Path, outer: dict[str, str], notes: tuple[str, ...]) -> None:
        """`outer` has the fields of the records around this value, and is empty outside them."""
        if len(path) > _DEEPEST or not isinstance(value, dict | list):
            return
        self.notes.setdefault(path, notes)
        if isinstance(value, list):
            if value and all(isinstance(row, list) for row in value):
                self.grids.setdefault(path, []).extend([*map(cell_text, row)] for row in value)
                return
            for item in value if _scalar(value) is None else ():
                record = item if isinstance(item, dict) else {}
                cells = self._add(path, outer | _flat(record))
                for key, inner in record.items():
                    self.visit(inner, (*path, key), cells or {"": ""}, notes)
            return
        if not outer:
            notes = self._visit_outermost(value, path, notes)
        for key, inner in value.items():
            self.visit(inner, (*path, key), outer, notes)

    def _visit_outermost(
        self, value: dict[str, Any], path: _Path, notes: tuple[str, ...]
    ) -> tuple[str, ...]:
        """An object outside all lists may be a lone record, or hold a list for each column."""
        columns = _columns(value)
        cells = _flat({k: v for k, v in value.items() if k not in columns and not _columns(v)})
        if columns:
            rows = zip(*columns.values(), strict=True)
            self.grids[path] = [list(columns), *([*map(cell_text, row)] for row in rows)]
        elif len(cells) > 1:
            self._add(path, cells)
        self.notes[path] = notes = (*notes, *(f"{k}: {v}" for k, v in cells.items() if v))[:200]
        return notes

    def _add(self, path: _Path, cells: dict[str, str]) -> dict[str, str]:
        self.count += len(cells)
        check_cells(self.file, self.count)
        self.records.setdefault(path, []).append(cells)
        return cells

    def tables(self) -> dict[_Path, list[list[str]]]:
        """The rows at each path, under a row of headers."""
        tables, count = dict(self.grids), 0
        for path, records in self.records.items():
            names = list(dict.fromkeys(name for record in records for name in record if name))
            check_cells(self.file, count := count + len(names) * len(records))
            if records:
                tables[path] = [names, *([r.get(name, "") for name in names] for r in records)]
        return tables
