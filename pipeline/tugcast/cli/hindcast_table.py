"""A hindcast in the terminal."""

from tugcast.cli.terminal import console, new_table, print_heading, print_list
from tugcast.hindcast import wording
from tugcast.hindcast.replay import Replayed


def print_hindcast(done: Replayed) -> None:
    """Print a hindcast's table of ships, its answers and where it was published."""
    summary = done.summary
    console.print(summary.notice)
    print_list("Assumptions (the report has each ship's)", summary.assumptions)
    print_heading(f"{summary.port}, {wording.period_text(summary)}: {wording.unit_text(summary)}")
    guided = ["Guideline\ntoo few", "Guideline\ntoo many"] if summary.has_guideline else []
    figures = ["Cannot\nswing", "Extra tug\ngains", *guided, "No data,\nin all"]
    table = new_table("Ship", "Basin", *figures, right=figures)
    for ship in summary.ships:
        h = summary.shown(ship)
        cells = [wording.figure(n) if h.with_data else "?" for n in (h.cannot_swing, h.gained)]
        for hours in (h.guideline_too_few, h.guideline_too_many) if guided else ():
            cells.append(wording.figure(hours) if h.compared else "?")
        table.add_row(ship.vessel, ship.basin, *cells, f"{ship.hours.no_data:,}")
    console.print(table)
    print_list("In short (estimates)", wording.answers(summary).values())
    print_list("Gaps", wording.coverage(summary), "yellow")
    print_list("Problems", wording.first_few(summary.problems), "red")
    print_list("Warnings", wording.first_few(summary.warnings), "yellow")
    if done.months_reused:
        console.print(f"\n{done.months_reused} of {done.months} months were already worked.")
    report = done.folder / "report.html"
    console.print(f"\nCauses, charts and the table by wind: {report}", soft_wrap=True)
