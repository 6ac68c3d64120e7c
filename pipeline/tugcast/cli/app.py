"""The commands. Each imports what it needs when it runs, so that --help is instant."""

import io
import sys
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tugcast import __version__, functions
from tugcast.cli import serving
from tugcast.cli.hindcast import hindcast
from tugcast.cli.options import (
    TIME_HELP,
    At,
    Json,
    Lat,
    Lon,
    Out,
    PortFile,
    Scheduler,
    Verbose,
    WorkerCount,
    not_nan,
    typed_time,
)
from tugcast.cli.report import report
from tugcast.cli.retime import retime
from tugcast.cli.serving import DEFAULT_PORT
from tugcast.cli.verify.command import verify
from tugcast.errors import InputError
from tugcast.process import tune_process

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Kind(StrEnum):
    """The quantities that `tugcast sample` can read."""

    WIND = "wind"
    CURRENT = "current"
    LEVEL = "level"


class Layer(StrEnum):
    """The layers of water that `tugcast sample` can be asked for by name."""

    SURFACE = "surface"


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tugcast {__version__}")
        raise typer.Exit


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


@app.callback()
def tugcast(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Forecast the tugs and bollard pull needed to move each booked ship."""


@app.command()
def demo(
    folder: Annotated[Path, typer.Option("--dir", help="Where to write it.")] = Path(
        "forecasts/demo"
    ),
    no_serve: Annotated[
        bool, typer.Option("--no-serve", help="Exit once the run is printed.")
    ] = False,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help=f"By default {DEFAULT_PORT}, or a free one."),
    ] = None,
    verbose: Verbose = False,
    as_json: Json = False,
) -> None:
    """Write an invented port with a synthetic week, run it, and serve its dashboard."""
    from tugcast.demo.folders import write_demo

    now = _now()
    port_file = write_demo(folder, now)
    if no_serve or as_json:
        run([port_file], now, verbose=verbose, as_json=as_json)
    else:
        serving.serve_demo(port_file, port, verbose=verbose)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    lat: Annotated[float | None, Lat] = None,
    lon: Annotated[float | None, Lon] = None,
    name: Annotated[str, typer.Option(help="The port's name.")] = "My Port",
    timezone: Annotated[str, typer.Option(help="Its clock, like Europe/Amsterdam.")] = "UTC",
    offline: Annotated[
        bool, typer.Option("--offline", help="Write a week of invented weather to try it on.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a commented port to edit. With a position, it runs on open forecasts."""
    from tugcast.cli.answers import print_new_port
    from tugcast.cli.terminal import show
    from tugcast.demo.folders import Starter, write_starter

    if (lat is None) != (lon is None):
        raise InputError("--lat and --lon go together. Give both.")
    position = None if lat is None or lon is None else (lat, lon)
    starter = Starter(name, timezone, position, offline)
    written = [str(path) for path in write_starter(folder, _now(), starter)]
    show({"files": written, "live": starter.is_live, "invented": offline}, print_new_port, as_json)


@app.command()
def fetch(port_file: PortFile, at: At = None, out: Out = None, as_json: Json = False) -> None:
    """Download each provider's newest complete run. `run` does this first by itself."""
    from tugcast.cli.answers import print_fetched
    from tugcast.cli.terminal import progress_bar, show
    from tugcast.planning.forecast_sources import ForecastSources
    from tugcast.port.loading import read_port

    with progress_bar() as progress:
        reports = ForecastSources(read_port(port_file), (at or _now()).timestamp(), out).fetch(
            progress
        )
    show({"forecasts": reports}, print_fetched, as_json)
    if failed := next((r for r in reports if r["needed"] and not r["usable"]), None):
        raise InputError((*failed["problems"], f"{failed['name']}: no run is within max_age_h.")[0])


@app.command()
def check(port_file: PortFile, at: At = None, out: Out = None, as_json: Json = False) -> None:
    """Say what is wrong and which lines would mend it, then what was read and assumed."""
    from tugcast.cli.answers import print_check, unread_text
    from tugcast.cli.terminal import show
    from tugcast.inputs.tables.table import MissingColumnError
    from tugcast.planning.check import check_port
    from tugcast.port.loading import read_port, read_settings, runs_folder
    from tugcast.port.setting_up import described, lines_to_paste, unread_in_lists
    from tugcast.publish.run_folder import last_booked_times

    at = at or _now()
    try:
        port = read_port(port_file, at, last_booked_times(out or runs_folder(port_file)))
    except MissingColumnError as error:
        settings = read_settings(port_file)
        unread = unread_in_lists(port_file, settings)
        text = unread_text(
            lines_to_paste(unread, settings), described(unread, is_private=not as_json)
        )
        raise InputError(f"{error}\n{text}".strip()) from None
    show(check_port(port, at.timestamp(), out, is_private=not as_json), print_check, as_json)


@app.command()
def run(
    port_files: Annotated[
        list[Path], typer.Argument(metavar="PORT.toml...", help="One port file, or several.")
    ],
    at: At = None,
    out: Out = None,
    no_fetch: Annotated[
        bool, typer.Option("--no-fetch", help="Use the runs already fetched.")
    ] = False,
    worker_count: WorkerCount = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
    as_json: Json = False,
) -> None:
    """Assess every booking over the forecast, and publish the result."""
    if len(port_files) > 1 or scheduler is not None:
        from tugcast.cli.run.many_ports import run_ports
        from tugcast.executors import open_workers

        with open_workers(scheduler, worker_count) as workers:
            run_ports(
                port_files,
                at or _now(),
                out,
                workers,
                fetch=not no_fetch,
                as_json=as_json,
                verbose=verbose,
            )
        return
    from tugcast.cli.run.brief import print_run
    from tugcast.cli.terminal import progress_bar, show
    from tugcast.run import publish_cycle

    with progress_bar() as progress:
        folder, run = publish_cycle(port_files[0], at, out, fetch=not no_fetch, progress=progress)
    show(
        run.model_dump(mode="json") if as_json else {},
        lambda _: print_run(run, folder, verbose=verbose),
        as_json,
    )


@app.command()
def swing(
    case_file: Annotated[Path, typer.Argument(metavar="CASE.toml", help="See config/swing.toml.")],
    rehearse: Annotated[
        bool, typer.Option("--rehearse", help="Also sail it in time, in gusts and with tugs lost.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Work out one swing in given conditions."""
    from tugcast.cli.answers import print_swing
    from tugcast.cli.terminal import show
    from tugcast.planning.single_swing import swing_file

    show(swing_file(case_file, rehearse=rehearse), print_swing, as_json)


@app.command()
def sample(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Files or OPeNDAP addresses.")
    ],
    kind: Annotated[Kind, typer.Option(help="The quantity.")],
    lat: Annotated[float, Lat],
    lon: Annotated[float, Lon],
    time: Annotated[
        datetime, typer.Option("--time", parser=typed_time, metavar="TIME", help=TIME_HELP)
    ],
    layer: Annotated[Layer | None, typer.Option(help="The top layer, the default.")] = None,
    draft_m: Annotated[
        float | None,
        typer.Option(min=0, max=30, callback=not_nan, help="Average the current over this draft."),
    ] = None,
    nearest_wet_km: Annotated[
        float | None,
        typer.Option(min=0, max=100, callback=not_nan, help="As in a port file."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="How to read the files, like crs=EPSG:2193."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Print what forecast files say at one place and time."""
    from tugcast.cli.answers import print_sample
    from tugcast.cli.terminal import show
    from tugcast.inputs.schema import read_pairs
    from tugcast.port.settings.forecasts import FileSettings

    if layer and draft_m:
        raise InputError("--layer and --draft-m ask for different depths. Give one of them.")
    keys = read_pairs(settings or [], FileSettings).model_dump(exclude_unset=True)
    keys |= {} if nearest_wet_km is None else {"nearest_wet_km": nearest_wet_km}
    answer = functions.sample(
        files, kind.value, lat=lat, lon=lon, time=time, draft_m=draft_m or 0.0, **keys
    )
    show(answer, print_sample, as_json)


@app.command(
    add_help_option=False,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
)
def calc(context: typer.Context) -> None:
    """Work out a tug's pull, escort forces, design, stability or power."""
    # Its options come from the calculators' models, which are too slow to load for every command.
    from tugcast.cli.calc import run_calc

    run_calc(context.args)


for _command in (retime, report, hindcast, verify, serving.serve, serving.backup, serving.restore):
    app.command()(_command)
app.add_typer(serving.token_app, name="token")


def main() -> None:
    """Run the command line. Input that cannot be used gives one message and exit status 2."""
    tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A ship's name may not fit the console's code page.
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="tugcast")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
