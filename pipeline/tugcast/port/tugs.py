"""The port's tugs, and when each is out of service."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

from tugcast.errors import InputError, closest
from tugcast.inputs.tables.cells import Row, Table
from tugcast.inputs.tables.words import fold, is_unknown
from tugcast.inputs.times import parse_time
from tugcast.port.lists.defects import TUG_STATES, says_tug_is_out
from tugcast.port.records import Tug
from tugcast.port.settings.orders import OutageEntry

_TOTAL_NAME = re.compile(r"(grand |sub-?)?(tota+l[es]?|sum(a|me)?|gesamt|average)\b", re.IGNORECASE)
_STRONG_TUG_T = 100


@dataclass(frozen=True)
class Outage:
    """A time when a tug is out of service, in seconds since 1970. By default it has no end."""

    tug: str
    start_s: float = -math.inf
    end_s: float = math.inf
    reason: str = "out of service"


def read_fleet(table: Table[Tug]) -> tuple[list[Tug], list[Outage], list[str]]:
    """The tugs, those that the list marks as out, and problems. One listed twice counts once."""
    by_name: dict[str, Tug] = {}
    outages, problems = [], []
    for row in table.rows:
        # Rows shift, so only the name tells two like faults apart.
        whose = f" It is the row of {name}." if (name := row.cells.get("name")) else ""
        if (tug := row.record) is None:
            left_out = " This tug is left out." if row.cells else ""
            problems.append(row.fault + left_out + whose)
            continue
        key = tug.name.casefold()
        if _is_total(tug, list(by_name.values())):
            problems.append(
                f"{row.place}: '{tug.name}' looks like a total, not a tug, and is left out. "
                "Remove the row, or move it to the top if it is a tug."
            )
            continue
        if key in by_name:
            problems.append(
                f"{row.place}: '{tug.name}' is listed twice, and counts once at its lower "
                "pull. Remove or rename one."
            )
        by_name[key] = min(by_name.get(key, tug), tug, key=lambda t: t.bollard_pull_t or math.inf)
        is_out, doubt = _is_out(row)
        if is_out:
            outages.append(Outage(tug.name))
        if doubt:
            problems.append(doubt + whose)
        power = row.columns.get("power_kw")
        if power and not (
            tug.bollard_pull_t or power.unit or re.search("[a-z]$", row.cells["power_kw"].lower())
        ):
            problems.append(
                f"{row.place.rpartition(', ')[0]}: the column '{power.header}' names no unit, and "
                "is "
                'read in kW. Set power_kw = "kW" or "hp" under [lists.tugs.units].'
            )
    return list(by_name.values()), outages, list(dict.fromkeys(problems))


def _is_out(row: Row[Tug]) -> tuple[bool, str]:
    """Whether the list takes a tug out of service, and a problem if it does not say so plainly."""
    cells, counts = row.cells, "so the tug counts as out of service."
    status = cells.get("status", "")
    state = TUG_STATES.get(fold(status)) or ("out" if says_tug_is_out(status) else None)
    if state == "out" or cells.get("under_heading"):
        return True, ""
    if not state and (not is_unknown(status) or fold(status).startswith(("tb", "unkn", "tobe"))):
        return True, (
            f"{row.where('status')}: '{status}' is not understood, {counts} Write available or "
            "out, or translate it under [lists.tugs.values.status]."
        )
    if header := cells.get("out_by", "").partition(" / ")[0]:
        return True, (
            f"{row.place}: the column '{header}' puts {cells['name']} in doubt, {counts} If it is "
            f'in service, clear that cell or set ignore = ["{header}"] under [lists.tugs.columns].'
        )
    if says_tug_is_out(" ".join(re.split(r"[(\[]| - ", cells["name"])[1:])):
        return True, f"{row.place}: its name says that it is out, {counts} Move that to status."
    if "struck" in cells:
        return (
            True,
            f"{row.place}: is hidden or struck through, {counts} Restore or remove the row.",
        )
    return False, ""


def _is_total(tug: Tug, above: list[Tug]) -> bool:
    """Whether a row is a spreadsheet's total, which would otherwise be the strongest tug."""
    if above and _TOTAL_NAME.match(tug.name):
        return True
    sum_t = sum(other.bollard_pull_t or 0 for other in above)
    return len(above) > 1 and sum_t > _STRONG_TUG_T and abs((tug.bollard_pull_t or 0) - sum_t) < 0.5


def read_outages(
    entries: Sequence[OutageEntry], tugs: Sequence[Tug], zone: tzinfo, place: str
) -> tuple[list[Outage], list[str]]:
    """The port file's outages, and problems. A misspelt name takes out the tug most like it."""
    outages, problems, names = [], [], [tug.name for tug in tugs]
    for number, entry in enumerate(entries, start=1):
        where = f"{place}: outage[{number}]"
        try:
            start_s = _moment_s(entry.start, zone, days_on=0) if entry.start else -math.inf
            end_s = _moment_s(entry.end, zone, days_on=1) if entry.end else math.inf
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if end_s <= start_s:
            raise InputError(f"{where}: it ends before it starts. Correct start or end.")
        name = next((n for n in names if fold(n) == fold(entry.tug)), None)
        if name is None:
            name = closest(entry.tug, names)
            outcome = f"It is taken to be '{name}'" if name else "It is ignored"
            problems.append(f"{where}: there is no tug '{entry.tug}'. {outcome}: correct the name.")
        if name:
            outages.append(Outage(name, start_s, end_s, entry.reason))
    return outages, problems


def _moment_s(text: str, zone: tzinfo, *, days_on: int) -> float:
    """A typed time in seconds since 1970. A date alone is the midnight `days_on` later."""
    try:
        return datetime.combine(
            date.fromisoformat(text) + timedelta(days_on), time(), zone
        ).timestamp()
    except (ValueError, OverflowError):
        return parse_time(text, zone).timestamp()
