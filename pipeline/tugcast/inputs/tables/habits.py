"""What a user may say of how a table is written, where the file itself does not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class TableHabits:
    """How one table is written. `units`, `columns` and `values` are keyed by Tugcast's field."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
