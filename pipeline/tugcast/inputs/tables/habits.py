"""What one kind of list holds, and what a user may say of how theirs is written."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, Literal

from tugcast.inputs.schema import Model
from tugcast.inputs.tables.unread import Guesses, Read, Unread
from tugcast.inputs.tables.words import fold

Cells = dict[str, str]


@dataclass(frozen=True)
class TableHabits:
    """How one table is written. `units`, `columns` and `values` are keyed by Tugcast's field.

    `locode` and `port_name` are what its rows may call the port.
    """

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    timezone: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    locode: str | None = None
    port_name: str = ""

    @cached_property
    def _words(self) -> dict[str, dict[str, str]]:
        return {f: {fold(k) or k: v for k, v in words.items()} for f, words in self.values.items()}

    def translated(self, name: str, text: str) -> str:
        """A cell of a field as the user's `values` translate it, or else as it is."""
        return self._words[name].get(fold(text) or text, text) if name in self._words else text


@dataclass(frozen=True)
class Layout(Generic[Model]):
    """One kind of list: its record, its usual headers, and how its own words are understood.

    A row's cells may have keys that are no field of the record. They are kept as text.
    """

    # As the port file calls the list.
    name: str
    model: type[Model]
    aliases: Mapping[str, str]
    # Of each group, a list must have one field. The first names the group.
    needs: Sequence[Sequence[str]]
    max_rows: int = 100_000
    # Fields that a row can do without, so that one which cannot be read is left blank.
    optional: Collection[str] = ()
    # Tugcast's word for a cell of a field.
    meaning: Callable[[str, str], str] = lambda _field, text: text
    # What a title or heading says of the rows under it. None if it is not understood.
    heading: Callable[[str, TableHabits], Cells | None] = lambda _text, _habits: None
    # Sheets whose names give one of these keys, as headings, are read together.
    split_by: Collection[str] = ()
    # For a lone cell among the rows that is not understood: its fault, and what then holds below.
    stray: Callable[[str], tuple[str, Cells]] | None = None
    # The field that a column's header and cells show it to be, given the fields already found.
    by_content: Callable[[str, Sequence[str], Collection[str]], str | None] = lambda *_: None
    # Fields whose usual headers are vague enough for `by_content` to overrule them.
    loose: Collection[str] = ()
    # Which of the columns that are not read may matter, and why.
    judge: Callable[[Unread, Read, TableHabits], Guesses] = lambda *_: {}
    # What must be kept of a cell, under its header, in a column that is not used.
    aside: Callable[[str, str], Cells] = lambda _header, _text: {}
    # A row's cells, once those that bear on one another are reconciled.
    tidy: Callable[[Cells], Cells] = lambda cells: cells

    @property
    def fields(self) -> list[str]:
        """Everything that a column can be matched to."""
        return list({**self.model.model_fields, **self.aliases})

    @cached_property
    def numeric(self) -> set[str]:
        """The fields that hold numbers."""
        return {k for k, info in self.model.model_fields.items() if "float" in str(info.annotation)}

    def section(self, key: str) -> str:
        """The port file's section for this list's `columns`, `values` or `units`."""
        return f"[lists.{self.name}.{key}]"
