"""A column that is not read, and what its values suggest that it is."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from tugcast.inputs.tables.words import is_unknown

_SAMPLES = 3
_LONGEST_SAMPLE = 40


@dataclass(frozen=True)
class Guess:
    """What an unread column may be. `reason` is a sentence that quotes none of its values.

    `field` is Tugcast's name for it, if there is one, and `also` has any other keys that it needs,
    as a port file writes them. Unless it `is_likely`, the values fit something else as well.
    """

    reason: str
    field: str = ""
    is_likely: bool = True
    also: Mapping[str, str] = dataclasses.field(default_factory=dict)


@dataclass(frozen=True)
class UnreadColumn:
    """A column that is not read. Its `samples` may be people's names, so they are never stored."""

    header: str
    samples: tuple[str, ...]
    guess: Guess | None = None

    @classmethod
    def of(cls, header: str, cells: Iterable[str], guess: Guess | None) -> "UnreadColumn":
        """Describe a column by the first of its values that differ."""
        distinct = dict.fromkeys(cell[:_LONGEST_SAMPLE] for cell in cells if not is_unknown(cell))
        return cls(header, tuple(distinct)[:_SAMPLES], guess)


class Sample(NamedTuple):
    """A column's header, and its cell in each of a list's first rows: blank if it is unknown."""

    header: str
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))


# A list's columns that are read, by field; those that are not, by index; and guesses at those.
Read = dict[str, Sample]
Unread = dict[int, Sample]
Guesses = dict[int, Guess]


def mostly(fits: Callable[[str], object], cells: Iterable[str], share: float = 0.5) -> bool:
    """Whether over a `share` of the first cells that are filled in pass a test."""
    filled = list(islice(filter(None, cells), 50))
    return sum(bool(fits(cell)) for cell in filled) > share * len(filled)
