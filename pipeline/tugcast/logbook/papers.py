"""A movement's record, the month and the log, laid out as tables for a page, a PDF or a sheet."""

from collections.abc import Mapping, Sequence
from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo

from tugcast.logbook import wording
from tugcast.logbook.entries import Entry, Measured
from tugcast.logbook.month import LATE_MIN, STEADY_JOBS, Month, MonthMovement, Tally
from tugcast.logbook.record import THINNED_FROM_BYTES, Record
from tugcast.port.settings.port_file import PortSettings
from tugcast.publish.daily_order.content import Column, Note, Section
from tugcast.publish.tables import Tables
from tugcast.wording import counted, stamp, tugs_text

_Cell = str | int | float | None
_SYNTHETIC = Note(
    label="Synthetic data", text="This port, its weather and its history are invented.", grave=True
)
LOG_COLUMNS = {"When": 19, "Ship": 18, "Booking": 12, "Who": 16, "What": 14, "Detail": 80}


def _table(
    title: str, widths: Mapping[str, int], rows: Sequence[Sequence[_Cell]], **more: list[str]
) -> Section:
    """Make a section. A negative width marks a column of figures."""
    columns = [
        Column(title=name, width=abs(width), align="right" if width < 0 else "left")
        for name, width in widths.items()
    ]
    cells = [["" if cell is None else cell for cell in row] for row in rows]
    return Section(title=title, columns=columns, rows=cells, **more)


def _paper(settings: PortSettings, title: str, about: str, sections: list[Section]) -> Tables:
    return Tables(
        title=title,
        port=settings.port.name,
        day_text=about,
        paper=settings.port.paper,
        notices=[_SYNTHETIC] if settings.port.synthetic else [],
        sections=sections,
    )


def record_paper(record: Record, settings: PortSettings) -> Tables:
    """Lay out one movement's record: how it ended, and then every entry in turn."""
    zone = ZoneInfo(settings.port.timezone)
    entries = [
        [stamp(e.made_at, zone), e.made_by, wording.action_words(e.action), _words(e, zone)]
        for e in record.entries
    ]
    thinned = [
        "The forecast for this movement changed so often that not every change of advice or "
        "alert is kept. All that people did is, with the advice behind each order."
    ]
    sections = [
        _table("In brief", {"Fact": 18, "As last known": 100}, _in_brief(record, zone)),
        _table(
            "What was known, and when",
            {"When": 17, "Who": 18, "What": 13, "Detail": 75},
            entries,
            small_print=thinned if record.size_bytes > THINNED_FROM_BYTES else [],
        ),
    ]
    day = f", {record.time.astimezone(zone):%d %b %Y}" if record.time else ""
    return _paper(settings, "Movement record", f"{record.name}{day}", sections)


def _words(entry: Entry, zone: tzinfo) -> str:
    words = wording.entry_words(entry, zone)
    return words if entry.movement_id else ": ".join(filter(None, (_subject(entry), words)))


def _subject(entry: Entry) -> str:
    return "" if entry.action in ("alert", "acknowledge") else entry.subject


def _in_brief(record: Record, zone: tzinfo) -> list[list[_Cell]]:
    listing, advice, sent, done = record.listing, record.advice, record.sent, record.done
    ordered = "None" if record.tugs_ordered is None else tugs_text(record.tugs_ordered)
    answer = "Not sent"
    if sent:
        answer = wording.answer_words(record.answer) if record.answer else "None yet"
        if sent.job.tugs.tug_count == record.tugs_ordered:
            ordered = wording.team_words(sent.job.tugs)
    guideline = advice.guideline_tugs if advice else None
    facts = {
        "Ship": ", ".join(filter(None, (record.name, wording.ship_words(listing)))),
        "Booking": ", ".join(filter(None, (record.movement_id, wording.place_words(listing)))),
        "Tugs to be fast": "Not coming" if listing.left_out else wording.time_words(listing, zone),
        "Forecast": advice and wording.forecast_words(advice),
        "Measured wind": "; ".join(map(wording.measured_words, record.every(Measured))),
        "Advice": wording.verdict_words(advice) if advice else "None was given",
        "Port's table": None if guideline is None else tugs_text(guideline),
        "Ordered": ordered,
        "Towage's answer": answer,
        "Done": wording.done_words(done, zone) if done else "Not closed",
    }
    return [[name, text] for name, text in facts.items() if text]


def log_row(entry: Entry, vessel: str | None, zone: tzinfo) -> list[str]:
    """One entry of the whole port's log, under `LOG_COLUMNS`."""
    when = entry.made_at.astimezone(zone).isoformat(" ", "minutes")
    what = wording.action_words(entry.action)
    return [when, vessel or "", entry.movement_id or "", entry.made_by, what, _words(entry, zone)]


def log_paper(rows: Sequence[Sequence[str]], settings: PortSettings, at: datetime) -> Tables:
    """Lay out entries of the whole port's log."""
    about = f"as of {stamp(at, ZoneInfo(settings.port.timezone))}"
    return _paper(settings, "Log", about, [_table("Log", LOG_COLUMNS, rows)])


def month_paper(month: Month, settings: PortSettings) -> Tables:
    """Lay out a month: what stands out, the sums, each overruling, and every movement."""
    zone, money = ZoneInfo(settings.port.timezone), f", {month.currency}".rstrip(", ")
    kind = {"Ships": 24, "Forecast wind": 14}
    tugs = {"Port's table": -7, "Advised": -8, "Ordered": -8, "Used": -6}
    costs = {f"Cost advised{money}": -10, f"Cost used{money}": -10}
    delays = {"Put back, min": -8, "Tugs late, min": -8}
    tallies = [*month.groups, month.total] if month.groups else []
    overruled = [each for each in month.movements if each.overruled]

    def which(m: MonthMovement) -> list[_Cell]:
        return [f"{m.time.astimezone(zone):%d %b %H:%M}", m.vessel, m.movement_id]

    sections = [
        Section(title="In brief", lead=_month_in_brief(month)),
        _table(
            "Tugs by class and wind",
            kind
            | {"Moves": -7, "Compared": -10}
            | tugs
            | {"Took more": -6, "Took fewer": -6, "Pilot: too few": -7, "Pilot: too many": -7},
            [[*_kind(each), *_tug_sums(each)] for each in tallies],
            small_print=[
                "Tugs and costs are summed over the movements compared, which are those that were "
                "advised on and then closed. Where none was, 'Used' is over all that were closed."
            ],
        ),
        _table(
            "Advice overruled",
            {"Time": 13, "Ship": 18, "Booking": 12, "How": 42, "Pilot": 9, "Notes": 45},
            [[*which(m), ". ".join(m.overruled), _view(m), " ".join(m.notes)] for m in overruled],
            lead=[] if overruled else ["The log shows no movement on which it was."],
        ),
        _table(
            "Cost and delays",
            kind | {"Priced": -7} | costs | delays,
            [[*_kind(t), t.priced, *_money(t), t.put_back_min, t.late_min] for t in tallies],
            small_print=[
                "Costs are estimates from the fleet's rates, not invoices. 'Put back' is from the "
                "time first sent to the time last booked. Tugs are late when they are fast over "
                f"{LATE_MIN} min after the time last sent."
            ],
        ),
        _table(
            "Every movement",
            {"Time": 13, "Ship": 18, "Booking": 12, "Forecast, kn": -9, "Measured, kn": -10}
            | tugs
            | {"Pilot": 9}
            | costs
            | delays,
            [[*which(m), *_figures(m)] for m in month.movements],
        ),
    ]
    about = f"{datetime.fromisoformat(f'{month.month}-01'):%B %Y}"
    paper = _paper(settings, "The month's tugs", about, sections if tallies else sections[:1])
    return paper.model_copy(update={"is_wide": True})


def _kind(tally: Tally) -> list[_Cell]:
    return [tally.ship_class or "All ships", tally.wind]


def _tug_sums(t: Tally) -> list[_Cell]:
    guideline = f"{t.guideline} in {t.guided} of them" if 0 < t.guided < t.compared else t.guideline
    counts = [t.movements, t.compared, guideline, t.advised, t.ordered, t.used]
    views = [t.pilot_views.get("too_few", 0), t.pilot_views.get("too_many", 0)]
    return [*counts, t.used_more, t.used_fewer, *views]


def _money(of: Tally | MonthMovement) -> list[_Cell]:
    return [None if cost is None else round(cost) for cost in (of.advised_cost, of.used_cost)]


def _view(movement: MonthMovement) -> str | None:
    return movement.pilot_view and wording.PILOT_VIEWS[movement.pilot_view]


def _figures(m: MonthMovement) -> list[_Cell]:
    winds = [None if kn is None else round(kn) for kn in (m.forecast_kn, m.measured_kn)]
    counts = [m.guideline, m.advised, m.ordered, m.used]
    return [*winds, *counts, _view(m), *_money(m), m.put_back_min, m.late_min]


def _month_in_brief(month: Month) -> list[str]:
    total = month.total
    if not total.movements:
        return ["The log has no movement that has taken place in this month."]
    lines = [f"{counted(total.movements, 'movement')}, of which {total.closed} closed."]
    if total.compared:
        table = (
            f" The port's table gives {total.guideline}." if total.guided == total.compared else ""
        )
        lines.append(
            f"Of those, {total.compared} had advice: {tugs_text(total.advised or 0)} advised, "
            f"{total.ordered} ordered and {total.used} used.{table}"
        )
    if total.advised_cost is not None and total.used_cost is not None:
        lines.append(
            f"For {counted(total.priced, 'movement')}, the tugs used cost about "
            f"{month.currency} {total.used_cost:,.0f}, and those advised {total.advised_cost:,.0f}."
        )
    if overruled := sum(bool(each.overruled) for each in month.movements):
        lines.append(f"The advice was overruled on {counted(overruled, 'movement')}.")
    none = f"No habit shows: that takes at least {STEADY_JOBS} like jobs, and two in three of them."
    return [*lines, *(month.habits or [none]), "Tugcast changes no setting because of this."]
