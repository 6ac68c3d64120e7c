"""Printing. Markup is off, so that users' text stays text."""

import json
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress, TaskID
from rich.table import Table

from tugcast.interrupts import ctrl_c_deferred

Answer = dict[str, Any]

_MOST_IDS = 8
_SKIPPED = {
    "cancelled": "Cancelled",
    "no_swing": "No swing, by the port's rules",
    "no_date": "No date yet",
    "repeated": "Listed twice",
    "other_port": "At another port",
}

console = Console(markup=False, highlight=False, emoji=False)


def show(answer: Answer, print_for_people: Callable[[Answer], None], as_json: bool) -> None:
    """Print a command's answer, as JSON or for people."""
    if as_json:
        print(json.dumps(answer, indent=1, allow_nan=False))
    else:
        print_for_people(answer)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar per stage on standard error, if that is a terminal."""
    tasks: dict[str, TaskID] = {}
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())

    def advance(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = bar.add_task(stage, total=total)
        bar.update(tasks[stage], completed=done)

    try:
        with ctrl_c_deferred():  # it starts a thread, and waits for that
            bar.start()
        yield advance
    finally:
        with ctrl_c_deferred():
            bar.stop()


def new_table(*headers: str, right: Sequence[str] = ()) -> Table:
    """An empty table in the commands' style. The columns named in `right` align right."""
    table = Table(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
        padding=(0, 1, 0, 0),
    )
    for header in headers:
        table.add_column(header, justify="right" if header in right else "left", overflow="fold")
    return table


def print_heading(text: str, style: str = "") -> None:
    """Print a bold heading after an empty line."""
    console.print(f"\n{text}", style=f"bold {style}")


def print_list(heading: str, items: Iterable[str], style: str = "") -> None:
    """Print a heading and a list under it, or nothing if the list is empty."""
    table = Table.grid(padding=(0, 1))
    table.add_column()
    table.add_column(overflow="fold")
    for item in items:
        table.add_row("-", item)
    if table.row_count:
        print_heading(heading, style)
        console.print(table)


def print_skipped(skipped: Sequence[Mapping[str, Any]]) -> None:
    """Print the bookings that were left out, by cause."""
    by_cause: dict[str, list[str]] = {}
    for each in skipped:
        by_cause.setdefault(_SKIPPED[each["cause"]], []).append(each["id"])
    print_list("Left out", (f"{words}: {some(ids)}." for words, ids in by_cause.items()))


def some(ids: Sequence[str]) -> str:
    """The first few ids, and a count of the rest."""
    more = f" and {len(ids) - _MOST_IDS} more" if len(ids) > _MOST_IDS else ""
    return ", ".join(ids[:_MOST_IDS]) + more


def print_assumptions(bookings: Sequence[Mapping[str, Any]], said: Collection[str] = ()) -> None:
    """Print each assumption once, with its bookings, unless it is `said` elsewhere."""
    ids: dict[str, list[str]] = {}
    for booking in bookings:
        for text in booking["assumptions"]:
            ids.setdefault(text, []).append(booking["id"])
    everyone = max(sum(bool(booking["assumptions"]) for booking in bookings), 2)
    print_list(
        "Assumptions and estimates",
        (
            f"{'All' if len(who) == everyone else some(who)}: {text}"
            for text, who in sorted(ids.items(), key=lambda item: len(item[1]) < everyone)
            if text not in said
        ),
    )
