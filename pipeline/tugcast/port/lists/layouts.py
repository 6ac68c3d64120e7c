"""How each list is read: what it needs, what its headings mean, and what no column may hide."""

import re
from collections.abc import Collection, Sequence

from tugcast.inputs.tables.dates import date_within, looks_like_date
from tugcast.inputs.tables.habits import Cells, Layout, TableHabits
from tugcast.inputs.tables.headers import is_time
from tugcast.inputs.tables.months import MONTH_NUMBERS, WEEKDAY_WORDS
from tugcast.inputs.tables.notes import OF_THE_FILE
from tugcast.inputs.tables.words import fold, is_unknown, words_of
from tugcast.port.lists import defects, headers, unread
from tugcast.port.lists.words import ANSWERS, BERTH_WORDS, CANCELLED, KINDS, SIDES, meaning
from tugcast.port.records import Booking, CoefficientRow, RegisteredShip, Tug

TIME_FIELDS = list(filter(is_time, Booking.model_fields))

# 'Expected departures' are departures, but a 'Sailing schedule' may hold every kind.
_FILLERS = {
    *("expected", "planned", "scheduled", "confirmed", "due", "next", "vessel", "vessels", "ship"),
    *("ships", "movements", "moves", "movement", "move", "mouvement", "for", "on", "of", "and"),
    *("previstas", "previstos", "esperados", "navios", "buques", "de", "prevus", "prevues"),
    *("navires", "erwartete", "schiffe", "verwachte", "verwacht", "schepen"),
    *("s", "h", "hours", "st", "nd", "rd", "th"),
}
_OF_NO_KIND = re.compile(
    r"inport|alongside|at(anchor|berth|dock)|berthed|atracados|fundeados|fondeados|aquai|"
)
_ANOTHER_DAY = re.compile(r"\d|day|tomorrow|tonight|week|manana|amanha|demain|morgen")
_THRUSTERS = [name for name in RegisteredShip.model_fields if name.endswith(("er_kw", "er_t"))]


def _booking_heading(text: str, habits: TableHabits) -> Cells | None:
    """A heading's kind, day and status. One that gives no kind ends the kind above it."""
    said = habits.translated("kind", text)
    if (kind := KINDS.get(fold(said))) and len(said) > 2 and fold(said) not in _FILLERS:
        return {"kind": kind, "status": ""}
    if fold(habits.translated("status", text)) in CANCELLED:
        return {"kind": "", "status": "cancelled"}
    is_dated = not (OF_THE_FILE.search(text) or re.search(r"\d:\d\d(?<!0:00)", text))
    day = date_within(text) if is_dated else None
    day = day or (text if looks_like_date(text) and len(text) <= 6 else None)
    of_dates = {*MONTH_NUMBERS, *WEEKDAY_WORDS, "today", "tomorrow"} if day else ()
    words = [w for w in words_of(text) if not (w in _FILLERS or w in of_dates or w[0].isdigit())]
    kinds = {KINDS.get(word) if len(word) > 2 else None for word in words}
    dated = {"date": day} if day else {}
    if day and not words:
        return dated | {"status": ""}
    if words and None not in kinds:
        return dated | {"kind": (kinds.pop() or "") if len(kinds) == 1 else "", "status": ""}
    is_known = _OF_NO_KIND.fullmatch("".join(words)) and not re.search(r"\d", text)
    return dated | {"kind": "", "status": ""} if day or (is_known and fold(text)) else None


def _stray_booking(text: str) -> tuple[str, Cells]:
    fault = (
        "has only one cell filled. Complete or remove the row. If it is a heading, translate it "
        "under [lists.bookings.values.kind]; until then the rows below take no kind from above."
    )
    is_a_day = _ANOTHER_DAY.search(fold(text)) or fold(text) in WEEKDAY_WORDS
    return fault, {"kind": "", "status": ""} | ({"date": ""} if is_a_day else {})


def _kind_by_content(header: str, cells: Sequence[str], found: Collection[str]) -> str | None:
    """'kind' for a column of words like Arrival, whatever it is headed."""
    count = sum(len(cell) > 1 and fold(cell) in KINDS for cell in cells)
    if fold(header) in ("type", "direction", "tipo", "typ"):
        return "kind" if any(fold(cell) in KINDS for cell in cells) else None
    is_of_calls = any(name.startswith("depart") and is_time(name) for name in found) and any(
        name.startswith(("arriv", "berth")) and is_time(name) for name in found
    )
    return "kind" if 2 * count >= len(cells) > 0 and not is_of_calls else None


def _booking_aside(header: str, text: str) -> Cells:
    defective = {"engine_out": "yes"} if defects.is_engine_out(header, text) else {}
    if out := defects.thrusters_out(header, text):
        defective["thrusters_out"] = out
    if defective:
        return defective
    words = set(words_of(header))
    is_place = words & {*BERTH_WORDS, "location", "destination", "destino", "mooring"} - {
        "terminal"
    }
    is_figure = words & {
        "length",
        "depth",
        "side",
        "time",
        "date",
        "eta",
        "etd",
        "master",
        "operator",
    }
    if is_place and not (is_figure or is_unknown(text) or looks_like_date(text)):
        return {"other_berths": text[:100]}
    return {}


def _tidy_booking(cells: Cells) -> Cells:
    # Some lists put arrival or departure under 'Direction' or 'Type'.
    for name in ("direction", "type"):
        if fold(cells.get(name, "")) in KINDS:
            cells.setdefault("kind", cells.pop(name))
    if "thrusters_out" in cells:
        cells["thrusters_out"] = defects.all_thrusters_out(cells["thrusters_out"])
    # Of a side at each end, the one that counts is at the berth. A shift has two berths.
    kind = KINDS.get(fold(cells.get("kind", "")), "")
    ends = {"arrival": ["to_side"], "departure": ["from_side"]}.get(kind, ["from_side", "to_side"])
    sides = {SIDES.get(fold(cells.get(end, ""))) for end in ends}
    if len(sides) == 1 and (side := sides.pop()):
        cells.setdefault("side", side)
    return cells


def _register_aside(header: str, text: str) -> Cells:
    out = defects.thrusters_out(header, text)
    return {"thrusters_out": out} if out else {}


def _tidy_ship(cells: Cells) -> Cells:
    for name in _THRUSTERS:
        if ANSWERS.get(fold(cells.get(name, ""))) == "no":
            del cells[name]
        elif name.endswith("_kw") and re.search(
            r"\d ?(t|tonnes?|kn)$", cells.get(name, "").lower()
        ):
            cells.setdefault(f"{name[:-2]}t", cells.pop(name))
    return cells


def _tug_heading(text: str, habits: TableHabits) -> Cells | None:
    """Whether the tugs under a heading are out."""
    said = habits.translated("status", text)
    words = [word for word in words_of(said) if word not in ("tugs", "tug", "fleet", "vessels")]
    state = defects.TUG_STATES.get("".join(words))
    # A longer line is a remark, which may be about any tug.
    if state == "out" or (defects.says_tug_is_out(said) and len(words) <= 4):
        return {"under_heading": "out"}
    return {"under_heading": ""} if state else None


def _stray_tug(_text: str) -> tuple[str, Cells]:
    fault = (
        "has only one cell filled. If it is a tug, add its bollard_pull_t. If it is a heading, the "
        "tugs below still count: translate it to available or out under [lists.tugs.values.status]."
    )
    return fault, {}


def _tug_aside(header: str, text: str) -> Cells:
    return {"out_by": header or "with no header"} if defects.puts_tug_out(header, text) else {}


def _tidy_tug(cells: Cells) -> Cells:
    # Of a pull ahead and astern, or a range, the lower counts.
    pulls = re.fullmatch(r"([\d.,]+) ?t? ?[/-] ?([\d.,]+)( ?\w*)", cells.get("bollard_pull_t", ""))
    if pulls:
        lower = min(pulls[1], pulls[2], key=lambda n: (len(re.split("[.,]", n)[0]), n))
        cells["bollard_pull_t"] = lower + pulls[3]
    return cells


BOOKINGS = Layout(
    "bookings",
    Booking,
    headers.BOOKINGS,
    [["vessel", "imo"], TIME_FIELDS],
    max_rows=10_000,
    optional={"loa_m", "beam_m", "loading", "voyage"},
    meaning=meaning,
    heading=_booking_heading,
    split_by=("kind", "date"),
    stray=_stray_booking,
    loose=("type", "direction"),
    by_content=_kind_by_content,
    judge=unread.judge_bookings,
    aside=_booking_aside,
    tidy=_tidy_booking,
)
VESSELS = Layout(
    "vessels",
    RegisteredShip,
    headers.VESSELS,
    [["name"], ["loa_m"]],
    optional={"type", "loading", "lpp_m", "deadweight_t", *_THRUSTERS},
    meaning=meaning,
    judge=unread.judge_vessels,
    aside=_register_aside,
    tidy=_tidy_ship,
)
TUGS = Layout(
    "tugs",
    Tug,
    headers.TUGS,
    [["name"], ["bollard_pull_t", "power_kw"]],
    max_rows=200,
    optional={"power_kw", "speed_kn", "steering_pull_t", "cost_per_job", "cost_per_hour"},
    heading=_tug_heading,
    stray=_stray_tug,
    judge=unread.judge_tugs,
    aside=_tug_aside,
    tidy=_tidy_tug,
)
COEFFICIENTS = Layout(
    "coefficients",
    CoefficientRow,
    headers.COEFFICIENTS,
    [[name] for name in ("load", "angle_deg", "cx", "cy", "cxy")],
    meaning=meaning,
)
