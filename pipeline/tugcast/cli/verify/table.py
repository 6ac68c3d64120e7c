"""A track record in the terminal."""

from collections.abc import Sequence
from pathlib import Path

from tugcast.cli.terminal import console, new_table, print_heading, print_list, some
from tugcast.track_record.results import STRONG_KN, Orders, TrackRecord
from tugcast.track_record.wording import in_short, percent, settings_text, worth_taking
from tugcast.wording import counted

_ORDERS = ("Enough", f"In {STRONG_KN} kn\nor more", "Called\noff", "Tugs a\nswing")


def _cells(orders: Orders) -> list[str]:
    shares = orders.enough_share, orders.strong_wind_enough_share, orders.inadequate_share
    return [*map(percent, shares), f"{orders.mean_tugs:.2f}"]


def print_track_record(record: TrackRecord, written: Sequence[Path]) -> None:
    """Print a track record's tables, and then what follows from them."""
    print_list("Assumptions", [f"Ships: {some(record.ships)}.", *record.assumptions])
    span = f"{record.first_day} to {record.last_day}, {counted(record.days, 'day')}"
    print_heading(f"{record.port}, {span}: with the present settings")
    figures = ("Forecasts", "Bias,\nkn", "Error,\nkn", *_ORDERS)
    table = new_table("Lead\nday", *figures, right=figures)
    for name, skill in (*((d.lead_day, d) for d in record.by_lead_day), ("All", record.overall)):
        wind = f"{skill.forecasts:,}", f"{skill.bias_kn:+z.1f}", f"{skill.error_kn:.1f}"
        table.add_row(str(name), *wind, *_cells(skill))
    console.print(table)
    print_heading("With other allowances")
    table = new_table("Allowance,\nkn", *_ORDERS, "", right=("Allowance,\nkn", *_ORDERS))
    for choice in record.choices:
        marks = []
        if choice == record.present:
            marks.append("now")
        if choice == record.suggested:
            marks.append("suggested")
        table.add_row(f"{choice.allowance_kn:g}", *_cells(choice), ", ".join(marks))
    console.print(table)
    print_list("In short (estimates)", in_short(record))
    print_list("Warnings", record.warnings, "yellow")
    if taken := worth_taking(record):
        offer = f"To take {taken.allowance_kn:g} kn, set in the port file:"
        console.print(f"\nNothing has been changed. {offer}\n{settings_text(taken, record)}")
    for path in written:
        console.print(f"Wrote {path}", soft_wrap=True)
