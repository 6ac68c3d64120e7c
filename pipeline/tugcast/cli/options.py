"""The arguments and options that several commands share."""

import math
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from tugcast.errors import InputError
from tugcast.inputs.times import parse_time


def typed_time(text: str) -> datetime:
    """Parse a time given as an option. One without a zone is in UTC."""
    try:
        return parse_time(text, UTC)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def not_nan(value: float | None) -> float | None:
    """Refuse nan for a numeric option, since it passes any limits."""
    if value is not None and math.isnan(value):
        raise typer.BadParameter("nan is not a number.")
    return value


TIME_HELP = "Like 2026-03-24T14:30Z; UTC unless it has an offset."
PortFile = Annotated[Path, typer.Argument(metavar="PORT.toml", help="The port file.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Also print the pulls, windows, plan and assumptions.")
]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
At = Annotated[
    datetime | None,
    typer.Option(parser=typed_time, metavar="TIME", help=f"As of this time, not now. {TIME_HELP}"),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="For runs and fetched forecasts, in place of 'runs' beside the port file.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler to work on, in place of this machine."),
]
WorkerCount = Annotated[
    int | None,
    # The most is what Windows allows a process pool.
    typer.Option("--workers", metavar="N", min=1, max=61, help="Processes; by default one a core."),
]
Lat = typer.Option(min=-85, max=85, callback=not_nan, help="Degrees north.")
Lon = typer.Option(min=-180, max=360, callback=not_nan, help="Degrees east.")
