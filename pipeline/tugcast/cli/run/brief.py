"""A run in the terminal: what needs attention, and then a line for each movement."""

from collections.abc import Iterator
from pathlib import Path
from zoneinfo import ZoneInfo

from rich.text import Text

from tugcast.cli.terminal import console, print_heading, print_list, print_skipped, some
from tugcast.planning.explain.sentence import tugs_in_brief
from tugcast.planning.explain.wind_over_limit import standing_limit
from tugcast.planning.results import Cause, Movement, Run, Status, moment
from tugcast.wording import tugs_text

STYLES = {
    Status.ADEQUATE: "green",
    Status.MARGINAL: "yellow",
    Status.INADEQUATE: "bold red",
    Status.NOT_ASSESSED: "bold magenta",
}
_LONGEST_ID, _LONGEST_NAME = 10, 20


def print_run(run: Run, folder: Path, *, verbose: bool = False) -> None:
    """Print a run that was published in `folder`."""
    if verbose:
        from tugcast.cli.run.verbose import print_in_full

        print_in_full(run, folder)
        return
    console.print(heading(run), style="bold")
    print_list("Needs attention", _alerts(run), "red")
    print_list("Warnings", run.warnings, "yellow")
    shown = [movement for movement in run.all_movements if not movement.is_outside_horizon]
    if shown:
        console.print()
        _print_lines(
            sorted(shown, key=lambda m: moment(m) or run.issued_at), ZoneInfo(run.timezone)
        )
        console.print(
            "Wind is the forecast mean, and Limit the mean at which these tugs stop being enough, "
            "in knots. All are estimates: --verbose gives the pulls and what is assumed."
        )
    berthings = {each.id for each in run.berthings}
    print_skipped([each.model_dump() for each in run.skipped if each.id not in berthings])
    print_ending(run, folder)
    for credit in run.credits:
        console.print(credit)


def heading(run: Run) -> str:
    """The port and the time of a run."""
    return (
        f"{run.port}, as of {run.issued_at.astimezone(ZoneInfo(run.timezone)):%a %d %b %Y %H:%M %Z}"
    )


def print_ending(run: Run, folder: Path) -> None:
    """Print the count of each status, the disclaimer, and where the run is."""
    words = [m.cause if m.is_outside_horizon else m.status for m in run.all_movements]
    tally = [
        f"{count} {word.replace('_', ' ')}"
        for word in (*Status, Cause.PAST, Cause.BEYOND_HORIZON)
        if (count := words.count(word))
    ]
    cautioned = sum(bool(movement.cautions) for movement in run.all_movements)
    if cautioned:
        tally.append(f"and cautions on {cautioned}")
    print_heading(f"{', '.join(tally) or 'No bookings'}. Times are in {run.timezone}.")
    console.print(f"{run.disclaimer}\nPublished in {folder}", soft_wrap=True)


def _alerts(run: Run) -> Iterator[str]:
    """Each alert, gravest first. Those of the guideline, which is not the order, share a line."""
    low = [alert for alert in run.alerts if alert.kind == "guideline"]
    for alert in run.alerts:
        if alert.kind != "guideline" or len(low) == 1:
            yield alert.message
        elif alert is low[0]:
            ships = [run.by_id[each.movement_id].title for each in low if each.movement_id]
            yield f"Check the guideline for {some(ships)}."


def _print_lines(movements: list[Movement], zone: ZoneInfo) -> None:
    """A line is never wrapped or cut short, so that it can be searched for and read whole."""
    rows = [["Time", "Ship", "Wind", "Limit", "Status", "Tugs"]]
    rows += [_cells(movement, zone) for movement in movements]
    widths = [max(len(row[n]) for row in rows) for n in range(len(rows[0]))]
    widths[1], widths[-1] = min(widths[1], _LONGEST_ID + _LONGEST_NAME), 0
    for row, movement in zip(rows, [None, *movements], strict=True):
        cells = [
            Text(cell.rjust(width) if n in (2, 3) else cell.ljust(width))
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        if movement:
            cells[4].stylize(STYLES[movement.look])
        console.print(Text("  ").join(cells), style="" if movement else "bold", soft_wrap=True)


def _cells(movement: Movement, zone: ZoneInfo) -> list[str]:
    time = "no time"
    if at := moment(movement):
        time = at.astimezone(zone).strftime(
            "%a %d %H:%M" if movement.time_confirmed else "%a %d TBC"
        )
    # An id that was made from the ship's name would only crowd that out.
    has_id = len(movement.id) <= _LONGEST_ID or not movement.vessel
    status = movement.headline.label if movement.headline else movement.status.replace("_", " ")
    shown_id = movement.id if has_id else ""
    tugs, limit = tugs_in_brief(movement), standing_limit(movement)
    if movement.planned_tugs and not movement.placed:
        tugs = f"{tugs_text(movement.tug_count or 0)}: {tugs}"
    return [
        time,
        " ".join(f"{shown_id} {movement.vessel or ''}".split()),
        "?" if movement.wind_kn is None else f"{movement.wind_kn:.0f}",
        str(int(limit.mean_kn)) if limit else "",
        status if movement.look is Status.ADEQUATE else status.upper(),
        tugs,
    ]
