"""The usual spellings of each list's headers, and matching a header row to them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tugcast.errors import closest
from tugcast.inputs.tables.numbers import UNITS, unit_ending
from tugcast.inputs.tables.words import fold

_SHIP = {
    "imo": "imo-number imo-no imo-nr lloyds-id lloyds-no lloyds-number lrn",
    "type": "ship-type vessel-type",
    "loa_m": "length length-overall overall-length ship-length vessel-length",
    "beam_m": "breadth width breadth-moulded",
    "draft_m": "draught max-draft max-draught deepest-draft",
}


def _timed(field: str, spellings: str) -> dict[str, str]:
    words = spellings.split()
    return {
        f"{field}_time": " ".join(f"{word} {word}-time {word}-date-time" for word in words),
        f"{field}_date": " ".join(f"{word}-date" for word in words),
    }


# In order of preference, after each field's own name.
BOOKINGS = _SHIP | {
    "id": "booking-id movement-id job-id job-no job-number booking booking-no booking-ref",
    "call_id": "visit-id visit port-call-id call-no visit-ref",
    "voyage": "in-voyage ib-voyage inbound-voyage voyage-no voyage-number voy",
    "vessel": "vessel-name ship ship-name name",
    "time": "eta/etd etd/eta start-time move-start pob pob-time date-time booked-time start",
    "date": "move-date day",
    **_timed("arrival", "eta arrival estimated-arrival"),
    **_timed("berthing", "etb berthing"),
    **_timed("berthed", "atb"),
    **_timed("departure", "etd ets departure estimated-departure sailing"),
    **_timed("arrived", "ata actual-arrival"),
    **_timed("departed", "atd ats actual-departure"),
    "kind": "job-type move-type movement-type arr/move/sail arr/dep in/out movement move",
    "berth": "berth-name quay wharf jetty pier location",
    "from_berth": "from",
    "to_berth": "to",
    "side": "side-to side-alongside",
    "status": "state job-status booking-status",
    "cancelled": "canceled is-cancelled",
    "basin": "turning-basin swing-basin swinging-basin",
    "start_heading_deg": "heading",
    "angle_deg": "swing-angle",
    "direction": "swing-direction",
    "ordered_tugs": "tugs-ordered tugs tugs-booked booked-tugs tug-order no-of-tugs number-of-tugs",
    "ordered_fore": "tugs-fore fore-tugs tugs-fwd fwd-tugs bow-tugs bow-tug",
    "ordered_aft": "tugs-aft aft-tugs stern-tugs stern-tug",
    "escort": "escorted",
    "fore_draft_m": "draft-fwd fwd-draft forward-draft draught-fwd fwd-draught draft-fore draft-f",
    "aft_draft_m": "draft-aft draught-aft aft-draught draft-a",
    "arrival_draft_m": "arrival-draught arr-draft draft-arr draft-in",
    "departure_draft_m": "departure-draught dep-draft draft-dep draft-out sailing-draft",
}
VESSELS = _SHIP | {
    "name": "vessel-name ship-name vessel ship",
    "lpp_m": "lbp length-between-perpendiculars length-bp",
    "draft_m": f"{_SHIP['draft_m']} summer-draft summer-draught design-draft design-draught",
    "displacement_t": "displ",
    "lateral_windage_m2": "lateral-windage-area lateral-area side-windage windage windage-area",
    "frontal_windage_m2": "frontal-windage-area frontal-area transverse-windage",
    "bow_thruster_kw": "bow-thruster-power bow-thrusters",
    "stern_thruster_kw": "stern-thruster-power stern-thrusters",
    "bollard_swl_t": "swl",
    "deadweight_t": "dwt",
}
TUGS = {
    "name": "tug tug-name vessel vessel-name",
    "bollard_pull_t": "bp pull bollard-pull-ahead tbp",
    "drive": "propulsion type",
    "power_kw": "engine-power main-power installed-power",
    "working_hours": "hours duty-hours operating-hours",
    "notice_h": "notice-time notice-hours hire-notice",
    "cost_per_job": "job-cost cost/job rate-per-job call-out",
    "cost_per_hour": "hourly-cost hourly-rate cost/h cost/hour rate-per-hour",
    "speed_kn": "max-speed free-running-speed",
}
COEFFICIENTS = {
    "type": "ship-type vessel-type",
    "depth_draft_ratio": "h/t wd/t depth/draft depth/draught",
    "angle_deg": "angle-of-attack theta",
    "cxy": "cn cm",
}

_ZONE = re.compile(
    r"[\s(\[_,-]*(?<![a-z])(?:(?:utc|gmt|z) ?(?P<hours>[+-]1?\d)?"
    r"|(?P<local>lt|local(?: time)?))(?![a-z\d])[)\]]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    """A column that is matched to a field.

    `unit` is a key of `UNITS`' tables, or a zone like 'utc+1'. The lowest `rank` wins.
    """

    field: str
    index: int
    header: str
    unit: str | None
    rank: int


class Headers:
    """Matches headers to fields.

    `stated` maps a field to headers from the port file, which outrank the usual ones.
    """

    def __init__(
        self, fields: Sequence[str], aliases: Mapping[str, str], stated: Mapping[str, Sequence[str]]
    ) -> None:
        self._ignored = {fold(header) for header in stated.get("ignore", ())}
        self._stated = {fold(header): field for field in fields for header in stated.get(field, ())}
        self._spellings: dict[str, list[tuple[str, int]]] = {}
        for field in fields:
            # 'Before' or 'Transit' alone could be anything.
            has_stem = unit_ending(field) and not field.endswith("_min")
            stem = field.rpartition("_")[0] if has_stem else field
            if field.endswith("_min"):
                self._spellings.setdefault(fold(f"{field[:-4]} time"), []).append((field, 2))
            for rank, word in enumerate([field, stem, *aliases.get(field, "").split()], start=1):
                self._spellings.setdefault(fold(word), []).append((field, rank))

    def match(self, cells: Sequence[str]) -> list[Column]:
        matches = (
            self._column(index, cell)
            for index, cell in enumerate(cells)
            if cell and not cell[0].isdigit()
        )
        return [column for column in matches if column]

    def slip_for(self, header: str, absent: Sequence[str]) -> str | None:
        """The absent field that an unknown header is probably meant to be."""
        if fold(header) in self._ignored or fold(header).startswith(("airdra", "lightdra")):
            return None
        known = {
            word: field
            for word, fields in self._spellings.items()
            for field, _ in fields
            if field in absent and len(word) >= 5
        }
        whole_and_stem = (fold(header), _readings(header)[-1][0])
        words = (closest(word, known, cutoff=0.8) for word in whole_and_stem)
        return next((known[word] for word in words if word), None)

    def _column(self, index: int, header: str) -> Column | None:
        if fold(header) in self._ignored or len(header) > 100:
            return None
        zone = _ZONE.search(header)
        in_zone = zone and not zone["local"] and f"utc{zone['hours'] or ''}"
        readings = _readings(header)
        if field := self._stated.get(fold(header)):
            unit = next((unit for _, unit in readings if unit and _fits(field, unit)), None)
            return Column(field, index, header, (in_zone or None) if _is_time(field) else unit, 0)
        for word, unit in readings:
            for field, rank in self._spellings.get(word, ()):
                if unit is None or _fits(field, unit):
                    unit = unit_ending(field) if fold(header) == fold(field) else unit
                    return Column(field, index, header, unit, rank)
        for field, rank in self._spellings.get(fold(_ZONE.sub("", header)), ()) if zone else ():
            if _is_time(field):
                return Column(field, index, header, in_zone or None, rank)
        return None


def _readings(header: str) -> list[tuple[str, str | None]]:
    """The header as a name alone, and as a name with a unit at its end."""
    readings: list[tuple[str, str | None]] = [(fold(header), None)]
    for pattern in (
        r"(.+?)\s*[(\[](?:in )?([^()\[\]]+)[)\]]\W*",
        r"(.+?)(?:[\s,_/-]+in)?[\s,_/-]+([^\s,_/-]+)",
    ):
        if match := re.fullmatch(pattern, header, re.IGNORECASE):
            return [*readings, (fold(match[1]), fold(match[2]) or None)]
    return readings


def _is_time(field: str) -> bool:
    return field.endswith(("time", "date"))


def _fits(field: str, unit: str) -> bool:
    if field.startswith("cost_"):
        return len(unit) == 3 and unit.isalpha()  # a currency
    return unit in UNITS.get(unit_ending(field) or "", {})
