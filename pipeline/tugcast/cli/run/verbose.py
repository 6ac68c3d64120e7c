"""All of a run in the terminal, for `--verbose`."""

import math
from bisect import bisect_left, bisect_right
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from zoneinfo import ZoneInfo

from rich.table import Table
from rich.text import Text

from tugcast.cli.run.brief import STYLES, heading, print_ending
from tugcast.cli.terminal import (
    console,
    new_table,
    print_assumptions,
    print_heading,
    print_list,
    print_skipped,
    some,
)
from tugcast.inputs.tables.words import fold
from tugcast.planning.explain.phrases import totals_text
from tugcast.planning.results import EndOrder, Movement, Run, Status, WindLimit, Window
from tugcast.wording import tugs_text

_MOST_CELLS = 60


def print_in_full(run: Run, folder: Path) -> None:
    """Print a run that was published in `folder`, with its assumptions, windows and plan."""
    zone = ZoneInfo(run.timezone)
    # A terminal shows the end of what is printed, so the order and its alerts come last.
    console.print(" ".join([run.basis, *run.credits]))
    shown = [movement for movement in run.all_movements if not movement.is_outside_horizon]
    print_assumptions([m.model_dump(include={"id", "assumptions"}) for m in shown], run.warnings)
    _print_week(shown, zone)
    print_heading(heading(run))
    if shown:
        console.print(_orders(shown, run, zone))
        key = (
            "Limit: the mean wind or gust (G), in knots, at which these tugs stop being enough, "
            "from the forecast direction (and from the worst)."
        )
        if any(m.ensemble for m in shown):
            key += " %: the ensemble's members in which they are enough."
        console.print(key)
    _print_plan(run, shown)
    berthings = {each.id for each in run.berthings}
    print_skipped([each.model_dump() for each in run.skipped if each.id not in berthings])
    print_list("Warnings", run.warnings, "yellow")
    print_list("Alerts", (alert.message for alert in run.alerts), "red")
    print_ending(run, folder)


def _print_plan(run: Run, movements: list[Movement]) -> None:
    print_list(
        "Times that save a tug",
        (
            f"{m.title}: {way.text}"
            for m in movements
            for way in m.ways_out
            if way.kind == "saves_tug"
        ),
    )
    print_list("Placed orders", (f"{m.title}: {m.placed.text}" for m in movements if m.placed))
    print_list(
        "Escorts",
        (
            " ".join([f"{m.title}:", m.escort.text, *m.escort.assumptions])
            for m in movements
            if m.escort
        ),
    )
    if totals := run.guideline:
        lines = []
        if totals.too_few:
            lines.append(f"It gives too few for {some(totals.too_few)}.")
        if totals.movements:
            lines += [totals_text(totals, run.plan.currency), totals.basis]
        print_list("Against the guideline", lines)
    if run.previous_issued_at:
        print_list(
            f"Changes since {run.previous_issued_at:%a %d %b %H:%M}",
            [change.text for change in run.changes] or ["None."],
        )


def _orders(movements: list[Movement], run: Run, zone: ZoneInfo) -> Table:
    table = new_table(
        "Booking", "Time\nBasin", "Wind\nCurrent", "Swing to\nLimit", "Fore", "Aft", "Status"
    )
    for movement in sorted(movements, key=lambda m: m.time or run.issued_at):
        time = f"{movement.time.astimezone(zone):%a %d %H:%M}" if movement.time else "?"
        if movement.booked_time and not movement.time_confirmed:
            time = f"{movement.booked_time.astimezone(zone):%a %d} TBC"
        status = Text(movement.status.replace("_", " "), STYLES[movement.look])
        if movement.status is not Status.ADEQUATE:
            status.plain = status.plain.upper()
        if movement.fore and movement.aft:
            status.append(f"\n{tugs_text(movement.tug_count or 0)}")
        if movement.ensemble and movement.ensemble.enough_share is not None:
            status.append(f" {math.floor(100 * movement.ensemble.enough_share)}%")
        if guide := movement.guideline:
            count = "no" if guide.tug_count is None else guide.tug_count
            status.append(f"\nguide {count}")
        for caution in movement.cautions:
            status.append(f"\n{caution.label.upper()}", STYLES[caution.look])
        table.add_row(
            _title(movement),
            f"{time}\n{movement.basin or '?'}",
            f"{_wind(movement)}\n{_knots(movement.current_kn, 1)}",
            (movement.direction or ("?" if movement.swings else "no swing"))
            + _limits(movement.wind_limit),
            _end(movement.fore),
            _end(movement.aft),
            status,
        )
    return table


def _title(movement: Movement) -> str:
    """A movement's id and ship.

    An id that was made from the ship's name is shown by its ending alone.
    """
    vessel = movement.vessel or "?"
    if fold(vessel) and fold(movement.id).startswith(fold(vessel)):
        return f"{vessel}\n{movement.id.rpartition('-')[2]}"
    return f"{movement.id}\n{vessel}"


def _wind(movement: Movement) -> str:
    if movement.wind_kn is None or movement.gust_kn is None:
        return _knots(movement.wind_kn, 0)
    return f"{movement.wind_kn:.0f} G{movement.gust_kn:.0f}"


def _limits(limit: WindLimit | None) -> str:
    if limit is None:
        return ""
    worst = f"{int(limit.worst_mean_kn)} G{int(limit.worst_gust_kn)}"
    return f"\n{int(limit.mean_kn)} G{int(limit.gust_kn)}\n({worst})"


def _knots(speed_kn: float | None, digits: int) -> str:
    return "?" if speed_kn is None else f"{speed_kn:.{digits}f} kn"


def _end(end: EndOrder | None) -> str:
    if end is None:
        return "?"
    return f"{end.required_pull_t:.1f} t\n{', '.join(end.tugs) or tugs_text(end.tug_count)}"


def _print_week(movements: list[Movement], zone: ZoneInfo) -> None:
    """Print each movement's windows as a strip, with the worst of a few hours per character."""
    movements = [movement for movement in movements if movement.windows]
    if not movements:
        return
    first = min(m.windows[0].start for m in movements).astimezone(UTC)
    span_h = max((max(m.windows[-1].end for m in movements) - first) // timedelta(hours=1), 1)
    cell_h = math.ceil(span_h / _MOST_CELLS)
    cell = timedelta(hours=cell_h)
    starts = [first + i * cell for i in range(math.ceil(span_h / cell_h))]

    days = ""
    for day, same in groupby(f"{start.astimezone(zone):%a %d}" for start in starts):
        width = len(list(same))
        labels = (f"|{day}", f"|{day[-2:]}", "")
        days += next(label for label in labels if len(label) <= width).ljust(width)
    table = new_table("", days)
    for movement in movements:
        cells = groupby((_cell(movement, s, s + cell) for s in starts), lambda each: each[1])
        pieces = (("".join(mark for mark, _ in same), style) for style, same in cells)
        table.add_row(movement.id, Text.assemble(*pieces))
    print_heading(f"Tugs needed by start time, the worst in each {cell_h} h")
    console.print(table)
    console.print(
        "! marginal, X inadequate, ? not assessed. windows.csv has the times and directions."
    )


def _cell(movement: Movement, start: datetime, end: datetime) -> tuple[str, str]:
    def badness(window: Window) -> tuple[bool, bool, bool, int]:
        return (
            window.status is Status.INADEQUATE,
            window.status is Status.NOT_ASSESSED,
            window.status is Status.MARGINAL,
            window.tug_count or 0,
        )

    first = bisect_right(movement.windows, start, key=lambda window: window.end)
    inside = movement.windows[
        first : bisect_left(movement.windows, end, key=lambda window: window.start)
    ]
    if not inside:
        return " ", ""
    worst = max(inside, key=badness)
    count = worst.tug_count or 0
    marks = {Status.MARGINAL: "!", Status.INADEQUATE: "X", Status.NOT_ASSESSED: "?"}
    booked = movement.time is not None and start <= movement.time < end
    style = STYLES[worst.status]
    if booked:
        style += " reverse"
    return marks.get(worst.status, str(count) if count < 10 else "+"), style
