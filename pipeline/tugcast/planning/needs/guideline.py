"""What the harbour master's table asks for at each start time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.settings.orders import GuidelineRow
from tugcast.port.ships.cases import ShipCase
from tugcast.units import KNOT_MS

NOT_COVERED = -1
# Tables read "up to 10" and then "from 11". What falls between goes to the upper row.
_PRINTED_STEP = {"loa_m": 1.0, "draft_m": 0.1, "wind_kn": 1.0, "current_kn": 0.1}
_KINDS: tuple[str, ...] = ("arrival", "departure", "shift")


@dataclass(frozen=True, eq=False)
class Guided:
    """What the guideline asks for, shaped (start,). Where no `row` covers it, that is nothing.

    The row `forbids` the swing, or it also `stops` every movement. `limit_row` is one that would
    forbid a swing to a ship that makes none.
    """

    row: Ints
    tugs: Ints
    each_t: Floats
    forbids: Flags
    stops: Flags
    limit_row: Ints

    def __getitem__(self, starts: Ints | list[int]) -> "Guided":
        return Guided(**{name: values[starts] for name, values in vars(self).items()})

    @property
    def is_over_limit(self) -> Flags:
        return np.asarray(self.forbids | (self.limit_row != NOT_COVERED))

    def stricter(self, other: "Guided") -> "Guided":
        """Take the stricter of two answers at each start."""
        keys = np.stack([other._strictness(), self._strictness()], axis=1)
        is_mine = np.lexsort(keys, axis=0)[-1] == 1
        fields = {
            name: np.where(is_mine, own, getattr(other, name)) for name, own in vars(self).items()
        }
        return Guided(**fields | {"limit_row": np.maximum(self.limit_row, other.limit_row)})

    def strictest(self) -> "Guided":
        """Merge all the starts into one."""
        strictest = self[[int(np.lexsort(self._strictness())[-1])]]
        return replace(strictest, limit_row=self.limit_row.max(keepdims=True))

    def _strictness(self) -> Floats:
        """Give the keys to sort by, of which the last counts most."""
        return np.array([self.row, self.each_t, self.tugs, self.forbids, self.stops])


def consult(
    rows: Sequence[GuidelineRow],
    booked: BookedMovement,
    basin_id: str,
    wind_ms: Floats,
    current_ms: Floats,
    rise_m: Floats,
    *,
    for_swing: bool = True,
) -> Guided:
    """Find the guideline's first row that fits at each start time.

    With the ship, kind or tide unknown, it is the strictest that could fit. A row that stops all
    moves applies wherever it stands. Unless `for_swing`, rows that allow no swing are passed over.
    """
    # Each column ends with an entry for no row, which `NOT_COVERED` picks.
    numbers = np.append(np.arange(len(rows)), NOT_COVERED)
    stops = np.array([*(not row.moves for row in rows), False])
    forbids = np.array([*(not row.swings for row in rows), False]) | stops
    tugs = np.array([*(row.tugs or 0 for row in rows), 0])
    each_t = np.array([*(row.bollard_pull_t or 0.0 for row in rows), 0.0])
    strictness = np.lexsort((numbers, each_t, tugs, forbids, stops)).argsort()
    # A table is read with the figures as they are printed.
    wind_kn, current_kn = np.round(wind_ms / KNOT_MS, 1), np.round(current_ms / KNOT_MS, 2)
    # A tide or kind that no row names cannot change the answer.
    tides = {"any": np.ones(1, dtype=bool)}
    if any(row.tide for row in rows):
        tides = {"flood": ~(rise_m < 0), "ebb": ~(rise_m > 0)}
    kinds = _KINDS if any(row.kind for row in rows) else _KINDS[:1]
    if booked.listed.kind:
        kinds = (booked.listed.kind,)

    # Each row is written over those before it, so the one that counts most comes last.
    wanted = [n for n in reversed(range(len(rows))) if for_swing or rows[n].swings or stops[n]]
    tries = [(n, True) for n in wanted if not stops[n] or _follows_a_gap(rows[n], rows)]
    tries += [(n, False) for n in sorted(wanted, key=lambda n: stops[n])]

    found = np.full(wind_ms.shape, NOT_COVERED)
    for case, kind, tide in product(booked.cases, kinds, tides):
        first = np.full_like(found, NOT_COVERED)
        for number, loosely in tries:
            row = rows[number]
            if row.tide in (None, tide) and _is_for(row, case, kind, basin_id, loosely):
                fits = _within(wind_kn, row, "wind_kn", loosely) & tides[tide]
                first[fits & _within(current_kn, row, "current_kn", loosely)] = number
        found = np.where(strictness[first] > strictness[found], first, found)
    small: Ints = found.astype(np.int16)
    no_limit = np.full_like(small, NOT_COVERED)
    return Guided(small, tugs[found], each_t[found], forbids[found], stops[found], no_limit)


def _follows_a_gap(row: GuidelineRow, rows: Sequence[GuidelineRow]) -> bool:
    """Say whether another row ends just short of where this one begins."""
    return any(
        0 < row.span(name)[0] - other.span(name)[1] <= step + 1e-6
        for other in rows
        for name, step in _PRINTED_STEP.items()
    )


def _is_for(row: GuidelineRow, case: ShipCase, kind: str, basin_id: str, loosely: bool) -> bool:
    hull = case.ship.hull
    return bool(
        (not row.type or case.type in row.type)
        and (not row.kind or kind in row.kind)
        and (not row.basin or basin_id.casefold() in map(str.casefold, row.basin))
        and row.bow_thruster in (None, case.ship.fore.thruster_n > 0)
        and _within(hull.loa_m, row, "loa_m", loosely)
        and _within(hull.draft_m, row, "draft_m", loosely)
    )


def _within(values: Floats | float, row: GuidelineRow, name: str, loosely: bool) -> Flags:
    least, most = row.span(name)
    if loosely:
        least -= _PRINTED_STEP[name] - 1e-6
    return np.asarray((least <= values) & (values <= most))
