"""`tugcast verify`."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tugcast.cli.options import Json, PortFile, not_nan
from tugcast.cli.serving import Data, DatabaseUrl, open_store, store_folder
from tugcast.errors import InputError

if TYPE_CHECKING:
    from tugcast.track_record.scoring import Scorer

_DAY_HELP = "day that counts, like 2026-03-24, in UTC. A month or a year will do."


def verify(
    port_file: PortFile,
    forecasts: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past wind forecasts, in place of the service's."),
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
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="How to read the files, like timezone=UTC, or observed.units.wind=kn for one.",
        ),
    ] = None,
    data: Data = None,
    database: DatabaseUrl = None,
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
            settings=settings or (),
        )
    elif forecasts or observed:
        raise InputError("--forecasts and --observed go together. Give both, or neither.")
    elif settings:
        raise InputError("--set is for --forecasts and --observed. Give them, or leave it out.")
    else:
        record = _own_scorer(port_file, data, database, first_day, last_day).record(share)
    written = write_record(record, out) if out else []
    show(record.model_dump(mode="json"), lambda _: print_track_record(record, written), as_json)


def _days(first: str | None, last: str | None) -> tuple[date | None, date | None]:
    from tugcast.hindcast.period import read_period

    period = read_period(first or "1970", last or "2099")
    return period.start.date() if first else None, period.last.date() if last else None


def _own_scorer(
    port_file: Path, data: Path | None, url: str | None, first: date | None, last: date | None
) -> "Scorer":
    """From the store and the anemometers' files. With `past_forecasts`, there need be no store."""
    from tugcast.metocean.measured.readings import Readings
    from tugcast.planning.anemometers import Gathered, gather_files
    from tugcast.port.loading import port_id, read_port_files
    from tugcast.service.measured_wind.track_records import load_record
    from tugcast.service.store.database import FILE_NAME, now
    from tugcast.track_record.own_record import own_pairs
    from tugcast.track_record.past_forecasts import PastForecasts
    from tugcast.track_record.scoring import Scorer

    files = read_port_files(port_file)
    settings, folder = files.settings, store_folder(data or port_file)
    gathered, kept = gather_files(port_file, settings, 0.0), dict[str, PastForecasts]()
    if data or url or (folder / FILE_NAME).exists():
        with open_store(folder, url) as store, store.read() as connection:
            stored, kept = load_record(connection, port_id(settings), settings)
        gathered = {
            name: Gathered(Readings.joined([own.readings, stored[name].readings]), own.problems)
            for name, own in gathered.items()
        }
    elif settings.anemometer and not any(entry.past_forecasts for entry in settings.anemometer):
        raise InputError(
            f"{folder}: holds no store. Give the service's --data or --database, or give "
            "--forecasts and --observed."
        )
    pairs = own_pairs(port_file, settings, gathered, kept, first, last)
    return Scorer(files, files.join(now()), pairs)
