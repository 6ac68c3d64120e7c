"""An id for each movement that does not depend on its time or its place in the list."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import count

from tugcast.inputs.tables.words import bare_ship_name, is_unknown
from tugcast.port.bookings.listed import ListedMovement

# A row that is further than this from a movement of its ship may be another call.
NEXT_CALL = timedelta(hours=12)
_ENDINGS = {"arrival": "ARR", "departure": "DEP", "shift": "SHIFT"}


def _slug(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", "".join(letters)).upper()))


def stem(movement: ListedMovement) -> tuple[str, bool]:
    """A movement's id before any number is added, and whether the list gave it."""
    cells = {name: text for name, text in movement.row.cells.items() if not is_unknown(text)}
    ending = _ENDINGS.get(movement.kind or "", "MOVE")
    if "id" in cells:
        if movement.of_call:
            return f"{cells['id']}-{ending}", True
        return cells["id"], True
    if "call_id" in cells:
        return f"{cells['call_id']}-{ending}", False
    ship = bare_ship_name(cells.get("vessel", "")) or cells.get("imo", "UNKNOWN")
    return "-".join(filter(None, (_slug(ship)[:60], _slug(cells.get("voyage", "")), ending))), False


def assign_ids(
    movements: Sequence[ListedMovement], earlier_s: Mapping[str, Sequence[float]]
) -> tuple[list[str], list[str]]:
    """An id for each, and a problem for each id that the list repeats.

    A ship's several movements of one kind are numbered. Each keeps the number of the nearest in
    time in the last run, `earlier_s`, so that it stays the same as others leave the list. An id's
    further times there are ones that its row has jumped from, and may come back to.
    """
    groups: dict[str, list[int]] = {}
    for index, movement in enumerate(movements):
        groups.setdefault(stem(movement)[0], []).append(index)
    earlier: dict[str, dict[str, Sequence[float]]] = {}
    for name, known_s in earlier_s.items():
        earlier.setdefault(re.sub(r"#\d+$", "", name), {})[name] = known_s

    ids: dict[int, str] = {}
    problems = []
    for base, indices in groups.items():
        times_s = {i: stamp.start.timestamp() for i in indices if (stamp := movements[i].stamp)}
        given = stem(movements[indices[0]])[1]
        before = {} if given else earlier.get(base, {})
        for index, name in _nearest_pairs(times_s, before):
            ids[index] = name
        names = (base if number == 1 else f"{base}#{number}" for number in count(1))
        free = (n for n in names if n not in before and (n == base or n not in groups))
        in_order = sorted(
            indices, key=lambda i: movements[i].cancelled if given else times_s.get(i, 1e18)
        )
        for index in (i for i in in_order if i not in ids):
            ids[index] = next(free)
            if given and ids[index] != base:
                problems.append(
                    f"{movements[index].row.place}: the id '{base}' is taken, so this booking is "
                    f"'{ids[index]}'. Give each booking its own id."
                )
    return [ids[index] for index in range(len(movements))], problems


def _nearest_pairs(
    now_s: Mapping[int, float], before_s: Mapping[str, Sequence[float]]
) -> list[tuple[int, str]]:
    """Rows with their earlier ids. One that has not moved keeps its own, whatever the others do."""
    pairs, moved_s, left_s = [], {}, dict(before_s)
    by_time: dict[float, list[str]] = {}
    for name in sorted(before_s, key=lambda name: (len(name), name), reverse=True):
        by_time.setdefault(before_s[name][0], []).append(name)
    for index, time_s in now_s.items():
        if same := by_time.get(time_s):
            pairs.append((index, name := same.pop()))
            del left_s[name]
        else:
            moved_s[index] = time_s
    if not (moved_s and left_s):
        return pairs
    import numpy as np
    from scipy.optimize import linear_sum_assignment

    # Squared, so that movements which all slip by the same time keep their order. Capped, so that
    # one wild time does not push every other row along.
    ends_s = [(known_s[0], known_s[-1]) for known_s in left_s.values()]
    gaps_s = np.abs(np.subtract.outer(list(moved_s.values()), ends_s)).min(axis=2)
    costs = np.minimum(gaps_s, NEXT_CALL.total_seconds()) ** 2 + gaps_s**1.1
    indices, names = list(moved_s), list(left_s)
    nearest = zip(*linear_sum_assignment(costs), strict=True)
    return pairs + [(indices[i], names[j]) for i, j in nearest]
