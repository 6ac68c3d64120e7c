"""The command that proposes new times for a day or two of movements."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from tugcast.cli.options import TIME_HELP, At, Json, Out, PortFile, not_nan, typed_time
from tugcast.errors import InputError

_From = Annotated[
    datetime | None,
    typer.Option("--from", parser=typed_time, metavar="TIME", help=f"By default now. {TIME_HELP}"),
]
_To = Annotated[
    datetime | None,
    typer.Option("--to", parser=typed_time, metavar="TIME", help="By default 48 h later."),
]
_Pins = Annotated[
    list[str] | None, typer.Option("--pin", metavar="ID", help="Keep this movement's time.")
]
_Earliest = Annotated[
    list[str] | None, typer.Option(metavar="ID=TIME", help="By default as she is booked.")
]
_Latest = Annotated[
    list[str] | None, typer.Option(metavar="ID=TIME", help="By default --wait-h after that.")
]
_Wait = Annotated[
    float,
    typer.Option(
        min=0, max=96, callback=not_nan, metavar="HOURS", help="The longest to hold a ship."
    ),
]


def retime(
    port_file: PortFile,
    at: At = None,
    start: _From = None,
    end: _To = None,
    pins: _Pins = None,
    earliest: _Earliest = None,
    latest: _Latest = None,
    wait_h: _Wait = 18,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Propose times at which a period's movements are all adequate. Nothing is changed."""
    from tugcast.cli.terminal import progress_bar, show
    from tugcast.port.bookings.amendments import Amendments
    from tugcast.port.loading import read_port_files, runs_folder
    from tugcast.publish.run_folder import last_run
    from tugcast.retiming.limits import Limits, ShipLimits
    from tugcast.retiming.propose import Situation, propose
    from tugcast.run import work_cycle

    firsts, lasts, pins = _times(earliest, "--earliest"), _times(latest, "--latest"), pins or []
    ships = {
        name: ShipLimits(name in pins, firsts.get(name), lasts.get(name))
        for name in (*pins, *firsts, *lasts)
    }
    folder = Path(out or runs_folder(port_file))
    with progress_bar() as progress:
        worked = work_cycle(port_file, at, folder, last_run(folder), progress=progress)
    situation = Situation(read_port_files(port_file), Amendments(), worked.order.plan, worked.run)
    proposal = propose(situation, Limits(start, end, ships, wait_h)).proposal
    show(proposal.model_dump(mode="json"), _print_proposal, as_json)


def _times(given: list[str] | None, option: str) -> dict[str, datetime]:
    times = {}
    for text in given or ():
        name, _, time = text.rpartition("=")
        if not name:
            raise InputError(f"{option} {text}: write it like A07=2026-03-24T14:30Z.")
        times[name] = typed_time(time)
    return times


def _print_proposal(proposal: dict[str, Any]) -> None:
    from tugcast.cli.terminal import console, new_table, print_heading, print_list
    from tugcast.retiming.reasons import outcome_text

    def clock(time: str) -> str:
        return f"{datetime.fromisoformat(time):%a %d %H:%M}"

    print_heading(f"{proposal['port']}: {clock(proposal['from'])} to {clock(proposal['to'])}")
    moves, left_out = proposal["moves"], proposal["left_out"]
    console.print(outcome_text(len(moves), proposal["total_delay_min"], len(left_out)))
    table = new_table("Ship", "Booked", "Proposed", "Tugs", "Why")
    for move in moves:
        tugs = ", ".join(move["tugs"]) or "none"
        if move["order_again"]:
            tugs += " (order again)"
        ship = f"{move['vessel']} ({move['id']})"
        table.add_row(ship, clock(move["from"]), clock(move["to"]), tugs, move["why"])
    if moves:
        console.print()
        console.print(table)
    print_list("Left out", (f"{e['vessel']} ({e['id']}): {e['reason']}" for e in left_out), "red")
    print_list("Warnings", proposal["warnings"], "yellow")
    console.print(f"\n{proposal['disclaimer']}")
