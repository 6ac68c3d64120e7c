"""What the harbour master's table asks for at each start time."""

from collections.abc import Sequence
from dataclasses import dataclass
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
    """What the guideline asks for, shaped (start,). Where no `row` covers it, that is nothing."""

    row: Ints
    tugs: Ints
    each_t: Floats
    forbids: Flags

    def __getitem__(self, starts: Ints | list[int]) -> "Guided":
        return Guided(
            self.row[starts], self.tugs[starts], self.each_t[starts], self.forbids[starts]
        )

    def stricter(self, other: "Guided") -> "Guided":
        keys = np.array([[g.row, g.each_t, g.tugs, g.forbids] for g in (other, self)])
        mine = np.lexsort(keys.transpose(1, 0, 2), axis=0)[-1] == 1
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Guided(*(np.where(mine, own, theirs) for own, theirs in pairs))

    def strictest(self) -> int:
        return int(np.lexsort((self.row, self.each_t, self.tugs, self.forbids))[-1])


def consult(
    rows: Sequence[GuidelineRow],
    booked: BookedMovement,
    basin_id: str,
    wind_ms: Floats,
    current_ms: Floats,
    rise_m: Floats,
) -> Guided:
    """Find the guideline's first row that fits at each start time.

    With the ship, kind or tide unknown, it is the strictest that could fit.
    """
    # Each column ends with an entry for no row, which `NOT_COVERED` picks.
    numbers = np.append(np.arange(len(rows)), NOT_COVERED)
    forbids = np.array([*(not row.swings for row in rows), False])
    tugs = np.array([*(row.tugs or 0 for row in rows), 0])
    each_t = np.array([*(row.bollard_pull_t or 0.0 for row in rows), 0.0])
    strictness = np.lexsort((numbers, each_t, tugs, forbids)).argsort()
    # A table is read with the figures as they are printed.
    wind_kn, current_kn = np.round(wind_ms / KNOT_MS, 1), np.round(current_ms / KNOT_MS, 2)
    # A tide or kind that no row names cannot change the answer.
    tides = {"any": np.ones(1, dtype=bool)}
    if any(row.tide for row in rows):
        tides = {"flood": ~(rise_m < 0), "ebb": ~(rise_m > 0)}
    kinds = _KINDS if any(row.kind for row in rows) else _KINDS[:1]
    if booked.listed.kind:
        kinds = (booked.listed.kind,)

    found = np.full(wind_ms.shape, NOT_COVERED)
    for case, kind, tide in product(booked.cases, kinds, tides):
        first = np.full_like(found, NOT_COVERED)
        # Written last, the first row that fits exactly overwrites all others.
        for loosely, number in product((True, False), reversed(range(len(rows)))):
            row = rows[number]
            if row.tide in (None, tide) and _is_for(row, case, kind, basin_id, loosely):
                fits = _within(wind_kn, row, "wind_kn", loosely) & tides[tide]
                first[fits & _within(current_kn, row, "current_kn", loosely)] = number
        found = np.where(strictness[first] > strictness[found], first, found)
    return Guided(
        found.astype(np.int16), tugs.astype(np.int16)[found], each_t[found], forbids[found]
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
