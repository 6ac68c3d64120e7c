"""`tugcast verify`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from tugcast.cli.options import Json, PortFile, not_nan
from tugcast.errors import InputError

_DAY_HELP = "day that counts, like 2026-03-24, in UTC. A month or a year will do."


def verify(
    port_file: PortFile,
    forecasts: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past wind forecasts."),
    ] = None,
    observed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The wind that was then measured.")
    ] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help=f"The first {_DAY_HELP}")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DAY", help=f"The last {_DAY_HELP}")
    ] = None,
    target: Annotated[
        float,
        typer.Option(
            metavar="PERCENT", callback=not_nan, help="The share of orders that are to be enough."
        ),
    ] = 95,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write it here, as JSON and CSV.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Check past forecasts against the measured wind, and suggest the port's allowance."""
    from tugcast.cli.terminal import show
    from tugcast.cli.verify.table import print_track_record
    from tugcast.track_record.outputs import write_record
    from tugcast.track_record.results import TARGET_SHARES

    first_day, last_day = _days(first, last)
    share, (low, high) = round(target / 100, 6) if target > 1 else target, TARGET_SHARES
    if not low <= share <= high:
        raise InputError(
            f"--target {target:g}: give a percentage from {100 * low:g} to {high:.1%}."
        )
    if forecasts and observed:
        from tugcast.track_record.verify import verify_forecasts

        record = verify_forecasts(
            port_file,
            forecasts,
            observed,
            first_day=first_day,
            last_day=last_day,
            target_share=share,
        )
    else:
        raise InputError("--forecasts and --observed go together. Give both.")
    written = write_record(record, out) if out else []
    show(record.model_dump(mode="json"), lambda _: print_track_record(record, written), as_json)


def _days(first: str | None, last: str | None) -> tuple[date | None, date | None]:
    from tugcast.hindcast.period import read_period

    period = read_period(first or "1970", last or "2099")
    return period.start.date() if first else None, period.last.date() if last else None
