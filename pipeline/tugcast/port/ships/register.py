"""Finding a booked ship in the register: by IMO number, then by name."""

from collections.abc import Sequence

from tugcast.errors import InputError, closest
from tugcast.inputs.tables.cells import Row
from tugcast.inputs.tables.words import bare_ship_name, fold
from tugcast.port.records import Booking, RegisteredShip, imo_number
from tugcast.wording import counted

_SAME_SHIP_WITHIN = 0.06
_MOST_NAMES_TO_COMPARE = 5000


class Register:
    """The port's list of ships, in which a booked ship is looked up."""

    def __init__(self, rows: Sequence[Row[RegisteredShip]]) -> None:
        self._by_key: dict[tuple[str, str], list[Row[RegisteredShip]]] = {}
        self._faulty = [row for row in rows if row.fault]
        self._names = [row.cells.get("name", "") for row in rows]
        for row, name in zip(rows, self._names, strict=True):
            for key in _keys(name, imo_number(row.cells.get("imo", ""))):
                self._by_key.setdefault(key, []).append(row)

    def summary(self) -> list[str]:
        """One warning for all the bad rows. Only that of a booked ship raises an alert."""
        if not self._faulty:
            return []
        count = counted(len(self._faulty), "row")
        return [f"{count} of the register cannot be used. The first is {self._faulty[0].fault}"]

    def find(self, booking: Booking) -> tuple[Row[RegisteredShip] | None, str]:
        """The ship's row or None, and what to say of that. `InputError` if that is in doubt."""
        name = booking.vessel or f"IMO {booking.imo}"
        for key in _keys(booking.vessel or "", booking.imo):
            entries = self._by_key.get(key, [])
            same = (
                entries if key[0] == "imo" else [row for row in entries if _could_be(row, booking)]
            )
            if entries and not same:
                return None, f"The register's '{name}' has another IMO number or length."
            if differing := [other for other in same if other.cells != same[0].cells]:
                shared = (
                    f"have the IMO number {booking.imo}"
                    if key[0] == "imo"
                    else f"are named '{name}'"
                )
                raise InputError(
                    f"{same[0].place} and {differing[0].place.rpartition(', ')[2]}: two ships "
                    f"{shared}. Remove one, or tell them apart by imo."
                )
            if same and same[0].record is None:
                raise InputError(same[0].fault)
            if same:
                return same[0], self._other_name(same[0], booking) if key[0] == "imo" else ""
        like = len(self._names) < _MOST_NAMES_TO_COMPARE and closest(name, self._names, 0.75)
        return None, "The ship is not in the register." + (
            f" Did you mean '{like}'?" if like else ""
        )

    def _other_name(self, row: Row[RegisteredShip], booking: Booking) -> str:
        """One wrong digit must not swap a ship for a smaller one."""
        name = row.cells.get("name", "")
        namesakes = self._by_key.get(
            ("bare name", fold(bare_ship_name(booking.vessel or name))), []
        )
        if not _could_be(row, booking) or (
            namesakes and not any(each is row for each in namesakes)
        ):
            raise InputError(
                f"{row.place}: IMO {booking.imo} is '{name}', which the booking's name or length "
                "contradicts. Correct one of them."
            )
        return (
            "" if namesakes else f"It is booked as '{booking.vessel}', and matched by IMO number."
        )


def _keys(name: str, imo: str | None) -> list[tuple[str, str]]:
    keys = {"imo": imo, "name": fold(name), "bare name": fold(bare_ship_name(name))}
    return [(kind, key) for kind, key in keys.items() if key]


def _could_be(row: Row[RegisteredShip], booking: Booking) -> bool:
    """Whether a row could be the booked ship. Names are reused, so its number and size count."""
    if row.record is None:
        return True
    other_number = booking.imo and row.record.imo and booking.imo != row.record.imo
    other_size = booking.loa_m and abs(booking.loa_m / row.record.loa_m - 1) > _SAME_SHIP_WITHIN
    return not (other_number or other_size)
