"""Whether a row with too many or too few fields still has the wanted ones in their places."""

import re
from collections.abc import Collection, Sequence

from tugcast.inputs.tables.dates import looks_like_date
from tugcast.inputs.tables.words import is_unknown

_SAMPLE_ROWS = 500
_BLANK, _TEXT, _NUMBER, _TIME = range(4)


def _nature(cell: str) -> int:
    if is_unknown(cell):
        return _BLANK
    if looks_like_date(cell) or re.match(r"\d\d?:\d\d", cell):
        return _TIME
    return _NUMBER if re.fullmatch(r"[+-]?[\d.,]+", cell) else _TEXT


def _shape(cell: str) -> str:
    return re.sub(r"\d", "9", re.sub(r"[^\W\d]", "A", cell))


class Alignment:
    """Learns what each column holds from the rows that have the right number of fields."""

    def __init__(
        self, sound_rows: Sequence[Sequence[str]], used: Collection[int], numeric: Collection[int]
    ) -> None:
        self._used, self._numeric = used, numeric
        columns = list(
            zip(*(row[: max(used) + 1] for row in sound_rows[:_SAMPLE_ROWS]), strict=False)
        )
        self._natures = [set(map(_nature, cells)) - {_BLANK} for cells in columns]
        self._shapes = [set(map(_shape, cells)) for cells in columns]

    def first_misfit(self, cells: Sequence[str]) -> int | None:
        misfits = (
            index
            for index, (cell, natures) in enumerate(zip(cells, self._natures, strict=False))
            if natures and _nature(cell) not in {*natures, _BLANK}
        )
        return next(misfits, None)

    def proven(self, cells: Sequence[str], anchors: Collection[int] = (_TIME, _NUMBER)) -> int:
        """How many leading fields are in place: up to the last date or number where one belongs."""
        fitting = cells[: self.first_misfit(cells)]
        found = (
            index + 1
            for index, (cell, natures) in enumerate(zip(fitting, self._natures, strict=False))
            if _nature(cell) in natures and _nature(cell) in anchors
        )
        return max(found, default=0)

    def only_stops_early(self, cells: Sequence[str], count: int) -> bool:
        """For a short row, whose last words could belong to a column that is not wanted."""
        anchor = self.proven(cells)
        if self.first_misfit(cells) is not None:
            return False
        return set(range(anchor, count)) <= set(self._used) or all(
            not cells[index]
            or (index < len(self._shapes) and _shape(cells[index]) in self._shapes[index])
            for index in self._used
            if anchor <= index < len(cells)
        )

    def splits_after_the_wanted(self, cells: Sequence[str]) -> bool:
        """A number is no anchor here, since half of a decimal is a number too."""
        anchor = self.proven(cells, [_TIME])
        return (
            anchor > 0
            and self.first_misfit(cells) is None
            and all(
                index not in self._numeric
                and (not cells[index] or _shape(cells[index]) in self._shapes[index])
                for index in self._used
                if index >= anchor
            )
        )
