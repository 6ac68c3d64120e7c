"""The tugs that a booking says are already ordered."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tugcast.inputs.tables.dates import Stamp
from tugcast.inputs.tables.words import bare_ship_name, fold, is_unknown

_COUNT = re.compile(
    r"(0?\d|1[0-2])(?:[.,]0+)? ?(?:x|tugs?)?|(none|nil|no)(?: tugs?)?", re.IGNORECASE
)
_BETWEEN = re.compile(r"[,;/+&|]| and | - ", re.IGNORECASE)
FIELDS = ("ordered_fore", "ordered_aft", "ordered_tugs")


@dataclass(frozen=True)
class Ordered:
    """The tugs in one cell: by name, or only how many. `unknown` words name no tug of the fleet."""

    names: tuple[str, ...] = ()
    unnamed: int = 0
    unknown: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return len(self.names) + self.unnamed + len(self.unknown)


@dataclass(frozen=True)
class PlacedOrder:
    """The tugs already ordered for a movement: at each end, and with no end given.

    `made_for` is the time that they were ordered for, if the movement has since been re-timed.
    """

    fore: Ordered
    aft: Ordered
    either: Ordered
    made_for: Stamp | None = None

    @property
    def parts(self) -> tuple[Ordered, Ordered, Ordered]:
        return self.fore, self.aft, self.either

    @property
    def names(self) -> list[str]:
        return [name for part in self.parts for name in part.names]

    @property
    def count(self) -> int:
        return sum(part.count for part in self.parts)

    @property
    def unnamed(self) -> int:
        return sum(part.unnamed for part in self.parts)

    @property
    def unknown(self) -> list[str]:
        return [word for part in self.parts for word in part.unknown]


def read_placed(
    cells: dict[str, str], fleet: Sequence[str], made_for: Stamp | None = None
) -> PlacedOrder | None:
    """A row's placed order, if any. A tug counts once, whether it is named or only counted."""
    texts = [cells.get(name, "") for name in FIELDS]
    if all(map(is_unknown, texts)):
        return None
    taken: set[str] = set()
    fore, aft, either = (_read(text, fleet, taken) for text in texts)
    left = max(either.unnamed - fore.count - aft.count, 0)
    if named := either.count - either.unnamed:  # counts at the ends say where those go
        left = max(fore.unnamed + aft.unnamed - named, 0)
        fore, aft = replace(fore, unnamed=0), replace(aft, unnamed=0)
    return PlacedOrder(fore, aft, replace(either, unnamed=left), made_for)


def _read(text: str, fleet: Sequence[str], taken: set[str]) -> Ordered:
    by_word = {fold(name): name for name in fleet}

    def named(word: str) -> str | None:
        bare = re.sub(r"^tug ", "", bare_ship_name(word.strip()), flags=re.IGNORECASE)
        return by_word.get(fold(word)) or by_word.get(fold(bare))

    if not named(text) and (count := _COUNT.fullmatch(text)):
        return Ordered(unnamed=int(count[1] or 0))
    names, unknown = [], []
    wholes = [text] if named(text) else text.split("|")  # a name may hold another separator
    for piece in (
        p for whole in wholes for p in ([whole] if named(whole) else _BETWEEN.split(whole))
    ):
        words = piece.split() if all(map(named, piece.split())) and not named(piece) else [piece]
        for word in (word.strip() for word in words if not is_unknown(word)):
            if (name := named(word)) is None:
                unknown.append(word)
            elif name not in taken:
                taken.add(name)
                names.append(name)
    return Ordered(tuple(names), 0, tuple(unknown))
