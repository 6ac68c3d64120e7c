"""`tugcast report`."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from tugcast.cli.options import At, Json, PortFile
from tugcast.errors import InputError


def report(
    port_file: PortFile,
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="For the order. Use the same one each day."),
    ],
    at: At = None,
    day_text: Annotated[
        str | None,
        typer.Option("--date", metavar="DAY", help="Like 2026-03-24; by default the port's today."),
    ] = None,
    no_fetch: Annotated[
        bool, typer.Option("--no-fetch", help="Use the runs already fetched into DIR.")
    ] = False,
    towage: Annotated[
        bool, typer.Option("--towage", help="Also write the towage company's copy, with no costs.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a day's tug order as PDF, XLSX and HTML."""
    from zoneinfo import ZoneInfo

    from tugcast.cli.terminal import progress_bar, show
    from tugcast.port.loading import read_port_files
    from tugcast.publish.daily_order import daily_order
    from tugcast.publish.daily_order.folder import OrderFolder
    from tugcast.publish.daily_order.period import check_day, horizon_end
    from tugcast.run import work_cycle

    at = at or datetime.now(UTC).replace(microsecond=0)
    port = read_port_files(port_file).settings.port
    zone = ZoneInfo(port.timezone)
    day = at.astimezone(zone).date() if day_text is None else _day(day_text)
    check_day(day, at, horizon_end(at, port.horizon_days), zone)

    folder = OrderFolder(out, port.name)
    with progress_bar() as progress:
        worked = work_cycle(
            port_file, at, out, folder.latest_run(at), fetch=not no_fetch, progress=progress
        )
    earlier = folder.run_behind(day - timedelta(days=1))
    order = daily_order(worked.run, worked.details(), day, earlier, at)
    copies = [order]
    # An earlier copy is replaced even unasked, or the two would be different orders.
    if towage or folder.has(order.for_towage()):
        copies.append(order.for_towage())
    written = [{n: str(p) for n, p in each.items()} for each in folder.write(copies, worked.run)]
    answer = {"date": str(day), "subject": order.subject, "summary": order.summary}
    paths = [path for each in written for path in each.values()]
    show(
        answer | dict(zip(("files", "towage_files"), written, strict=False)),
        lambda _: print(order.summary, "", *paths, sep="\n"),
        as_json,
    )


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--date: '{text}' is not a date. Write it like 2026-03-24.") from None
