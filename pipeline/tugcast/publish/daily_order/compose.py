"""From a run to one day's order."""

import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

from tugcast.planning.results import Movement, Run, Status, moment
from tugcast.publish.daily_order import annexes, notices
from tugcast.publish.daily_order.changes import OrderChanges
from tugcast.publish.daily_order.content import (
    Badge,
    DailyOrder,
    Figure,
    Line,
    Note,
    Part,
    SinceRun,
)
from tugcast.publish.daily_order.exceptions import gravest_first, problems, troubles
from tugcast.publish.daily_order.lines import LineWriter
from tugcast.publish.daily_order.outlook import outlook
from tugcast.publish.daily_order.period import DAY, Period, check_day, is_past, order_time, run_end
from tugcast.publish.record.chart_data import Details
from tugcast.wording import counted

_MOST_IN_SUMMARY, _FIT_ON_A_PAGE = 5, 12


def daily_order(
    run: Run,
    details: Details,
    day: date,
    earlier: Run | None,
    now: datetime,
    overtaken: SinceRun | None = None,
) -> DailyOrder:
    """Compose one day's order from a run.

    `earlier` is the run behind yesterday's order, and `now` the time of rendering. Raises
    `InputError` if the run holds nothing of `day`.
    """
    check_day(day, run.issued_at, run_end(run), ZoneInfo(run.timezone))
    period = Period.of(run, day)
    since = OrderChanges(run, earlier, period) if earlier else None
    ahead = sorted((m for m in run.all_movements if not is_past(m, run)), key=_in_turn)
    ordered = [movement for movement in ahead if period.holds(movement)]
    writer = LineWriter(run, period, now)
    lines = [
        writer.line(movement, since.change(movement) if since else None) for movement in ordered
    ]
    if overtaken:
        lines = [_overtaken(line, overtaken.fates.get(line.movement_id)) for line in lines]
    later = [
        writer.line(m)
        for m in ahead
        if not period.holds(m) and not m.is_outside_horizon
        if (at := moment(m)) and period.end <= at <= run_end(run)
    ]
    week = outlook(run, details, period)
    doubts = list(notices.notices(run, period, week, now))
    if overtaken:
        doubts.insert(0, notices.out_of_date(overtaken, lines))
    hires = list(notices.hires(run, period, now))
    withdrawn = list(since.withdrawn()) if since else []
    changes = len(withdrawn) + sum(bool(line.change and line.change.grave) for line in lines)
    figures = _figures(lines, changes if since else None)
    flags = "".join(f"[{note.label.upper()}] " for note in doubts if note.grave)
    heading = f"Tug order, {run.port}, {day:%a %d %b %Y}"
    return DailyOrder(
        subject=f"{flags}{heading}: {_tally(lines)}",
        summary_lines=[
            f"{heading}, until {period.stamp(period.end)}: {_tally(lines)}.",
            *(f"{note.label.upper()}: {note.text}" for note in doubts),
            *_gravest(lines),
            *(f"Hire {note.label}. {note.text}" for note in hires[:_MOST_IN_SUMMARY]),
            *([f"{counted(changes, 'change')} since yesterday's order."] if since else []),
            run.disclaimer,
        ],
        file_stem=f"{stem_prefix(run.port)}-{day}",
        paper=run.settings["port"].get("paper", "a4"),
        port=run.port,
        day=day,
        day_text=f"{day:%A} {day.day} {day:%B %Y}",
        facts=_facts(run, earlier, period),
        notices=doubts,
        figures=figures,
        attention=_attention(lines) if len(lines) > _FIT_ON_A_PAGE else [],
        hires=hires,
        withdrawn=withdrawn,
        parts=list(_parts(run, period, ordered, lines)),
        left_out=list(notices.left_out(run, period)),
        key=notices.key(run, compared=bool(since)),
        troubles=[
            troubles("In this order", lines, run, now),
            troubles("Later in the outlook", later, run, now, are_later=True),
        ],
        problems=problems(run),
        outlook=week,
        later=later,
        jobs=annexes.jobs(run, period),
        towage_jobs=annexes.jobs(run, period, with_reasons=False),
        savings=annexes.savings(run, ordered),
        sources=annexes.sources(run, period, now),
        assumptions=annexes.assumptions(run, ordered),
        credits=run.credits,
        disclaimer=run.disclaimer,
        maker=f"Tugcast {run.tugcast_version}",
    )


def _overtaken(line: Line, fate: str | None) -> Line:
    """Head a line with what has become of its booking since the run, if anything has."""
    if fate is None:
        return line
    note = Note(label=fate, text="This came after the figures. Do not order from them.", grave=True)
    badge = Badge(text=fate.upper(), look=Status.NOT_ASSESSED)
    update = {"badge": badge, "notes": [*line.notes, note], "needs_attention": True}
    return line.model_copy(update=update)


def stem_prefix(port: str) -> str:
    """The start of the file names of a port's orders.

    A name in another script leaves no letters, so a checksum keeps two such ports apart.
    """
    bare = "".join(c for c in unicodedata.normalize("NFKD", port) if not unicodedata.combining(c))
    words = re.findall("[a-z0-9]+", bare.lower()[:40])
    if not words or not bare.isascii():
        words.append(hashlib.sha256(port.encode()).hexdigest()[:6])
    return "-".join(["tug-order", *words])


def _in_turn(movement: Movement) -> tuple[date, bool, float]:
    at = order_time(movement)
    return (at.date(), not movement.time_confirmed, at.timestamp()) if at else (date.max, True, 0)


def _parts(
    run: Run, period: Period, movements: Sequence[Movement], lines: Sequence[Line]
) -> Iterator[Part]:
    dates = period.dates
    by_date: dict[date | None, list[Line]] = {each: [] for each in (None, *dates)}
    for movement, line in zip(movements, lines, strict=True):
        at = order_time(movement)
        by_date[at and min(max(at.date(), dates[0]), dates[-1])].append(line)
    if by_date[None]:
        yield Part(title="No readable time: these may move on any day", lines=by_date[None])
    for day in dates:
        title, empty = f"{day:%A} {day.day} {day:%B}", "Nothing is booked."
        if day == period.local(run.issued_at).date():
            empty = f"Nothing is booked after {period.clock(run.issued_at)}."
        if day == period.end.date():
            title += f", until {period.clock(period.end)}"
        if day >= period.day + DAY:
            title += " (the next order confirms these)"
        yield Part(title=title, lines=by_date[day], empty=empty)


def _facts(run: Run, earlier: Run | None, period: Period) -> list[Note]:
    zones = dict.fromkeys(period.zone_at(at) for at in (period.start, period.end))
    start = max(period.start, run.issued_at)
    facts = {
        "Covers": f"{period.dated(start)} to {period.dated(period.end)}",
        "Times": f"{run.timezone} ({', then '.join(zones)})",
        "Worked out": period.stamp(run.issued_at),
        "Compared with": f"Yesterday's order, of {period.dated(earlier.issued_at)}"
        if earlier
        else "Nothing: there is no order from yesterday",
    }
    return [Note(label=label, text=text) for label, text in facts.items()]


def _jobs(lines: Sequence[Line]) -> tuple[int, bool]:
    """The tug jobs known, and whether there may be more."""
    counts = [line.tug_count for line in lines]
    return sum(filter(None, counts)), None in counts


def _figures(lines: Sequence[Line], changes: int | None) -> list[Figure]:
    jobs, more = _jobs(lines)
    attention = sum(line.needs_attention for line in lines)
    unknown = sum(line.status is Status.NOT_ASSESSED for line in lines)
    figures = [
        Figure(value=str(len(lines)), label="movement" if len(lines) == 1 else "movements"),
        Figure(
            value=f"{jobs}+" if jobs and more else "?" if more else str(jobs),
            label="tug jobs" if jobs != 1 or more else "tug job",
        ),
        Figure(
            value=str(attention),
            label=("needs" if attention == 1 else "need") + " attention",
            grave=bool(attention),
        ),
    ]
    if unknown:
        figures.append(Figure(value=str(unknown), label="not assessed", grave=True))
    if changes is not None:
        figures.append(Figure(value=str(changes), label="change" if changes == 1 else "changes"))
    return figures


def _tally(lines: Sequence[Line]) -> str:
    if not lines:
        return "no movements"
    jobs, more = _jobs(lines)
    words = [counted(len(lines), "movement")]
    if not more:
        words.append(counted(jobs, "tug job"))
    elif jobs:
        words.append(f"at least {counted(jobs, 'tug job')}")
    badges = Counter(line.badge.text for line in gravest_first(lines))
    return ", ".join(words + [f"{count} {text}" for text, count in badges.items()])


def _attention(lines: Sequence[Line]) -> list[Note]:
    """An index of the movements that need attention, since the worst may be pages away."""
    by_badge: dict[str, list[str]] = defaultdict(list)
    for line in gravest_first(lines):
        by_badge[line.badge.text].append(
            f"{line.ship} ({line.at:%a %H:%M})" if line.at else line.ship
        )
    return [Note(label=badge, text=", ".join(each) + ".") for badge, each in by_badge.items()]


def _gravest(lines: Sequence[Line]) -> Iterator[str]:
    troubled = gravest_first(lines)
    for line in troubled[:_MOST_IN_SUMMARY]:
        yield f"{line.badge.text}: {line.ship} ({line.id}), {line.when}."
    if len(troubled) > _MOST_IN_SUMMARY:
        yield f"And {len(troubled) - _MOST_IN_SUMMARY} more: see the order."
