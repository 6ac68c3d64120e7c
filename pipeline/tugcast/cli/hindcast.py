"""`tugcast hindcast`."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from tugcast.cli.options import Json, PortFile, Scheduler, WorkerCount, not_nan

_DATE_HELP = "year, month or day, like 2015, 2015-03 or 2015-03-24, in UTC."


def hindcast(
    port_file: PortFile,
    first: Annotated[str, typer.Option("--from", metavar="DATE", help=f"The first {_DATE_HELP}")],
    last: Annotated[str, typer.Option("--to", metavar="DATE", help=f"The last {_DATE_HELP}")],
    ships: Annotated[
        list[str] | None,
        typer.Option("--ship", metavar="NAME", help="Only this ship. May be repeated."),
    ] = None,
    basins: Annotated[
        list[str] | None,
        typer.Option("--basin", metavar="ID", help="Try every ship here. May be repeated."),
    ] = None,
    heading_deg: Annotated[
        float | None,
        typer.Option(min=0, max=360, callback=not_nan, help="Try only a half turn from this."),
    ] = None,
    draft_m: Annotated[
        float | None,
        typer.Option(min=0.5, max=30, callback=not_nan, help="Try only this draft."),
    ] = None,
    extra_tug_t: Annotated[
        float | None,
        typer.Option(
            min=1,
            max=250,
            callback=not_nan,
            help="One more tug's pull; by default the strongest's.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="In place of 'hindcasts' beside the port file."),
    ] = None,
    worker_count: WorkerCount = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Replay years of past weather for the register's ships. Repeat it to resume."""
    from tugcast.cli.hindcast_table import print_hindcast
    from tugcast.cli.terminal import progress_bar, show
    from tugcast.executors import open_workers
    from tugcast.hindcast.period import read_period
    from tugcast.hindcast.replay import KEPT, replay
    from tugcast.hindcast.setup import set_up_hindcast
    from tugcast.hindcast.ship_swings import Choices

    period, out = read_period(first, last), out or port_file.parent / "hindcasts"
    choices = Choices(ships or (), basins or (), heading_deg, draft_m, extra_tug_t)
    setup = set_up_hindcast(port_file, choices)
    try:
        with open_workers(scheduler, worker_count) as workers, progress_bar() as bar:
            progress = bar if as_json or sys.stderr.isatty() else _line_each_tenth()
            with _heeding_ctrl_c(progress) as heeding:
                done = replay(setup, period, out, workers, heeding)
    except KeyboardInterrupt:
        print(f"Interrupted. {KEPT}", file=sys.stderr)
        raise typer.Exit(130) from None
    show(done.answer(), lambda _: print_hindcast(done), as_json)


@contextmanager
def _heeding_ctrl_c(
    progress: Callable[[str, int, int], None],
) -> Iterator[Callable[[str, int, int], None]]:
    """A `progress` that raises `KeyboardInterrupt` once Ctrl-C has been pressed.

    Library code can swallow an interrupt, so the next report of progress raises it again.
    """
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def report(stage: str, done: int, total: int) -> None:
        if pressed:
            raise KeyboardInterrupt
        progress(stage, done, total)

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield progress
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield report
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _line_each_tenth() -> Callable[[str, int, int], None]:
    """A report of progress that prints a line for each tenth, where no bar can be drawn."""
    tenths: dict[str, int] = {}

    def say(stage: str, done: int, total: int) -> None:
        if done < total and (tenth := 10 * done // total) > tenths.get(stage, 0):
            tenths[stage] = tenth
            print(f"{stage}: {done} of {total}", file=sys.stderr, flush=True)

    return say
