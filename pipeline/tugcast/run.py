"""One cycle: fetch, sample each basin, swing each booking, plan the fleet, and publish."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from tugcast.errors import InputError
from tugcast.inputs.text_file import SavedFile
from tugcast.metocean.forecast import Forecast
from tugcast.planning.anemometers import Gathered, gather_files, states_at, with_excesses
from tugcast.planning.forecast_sources import ForecastSources, Progress
from tugcast.planning.given_forecasts import Datasets, refuse_unread
from tugcast.planning.horizon import Horizon
from tugcast.planning.phases.weather import forecast_requests, read_forecasts
from tugcast.planning.results import AnemometerState, Run
from tugcast.planning.state.plan import Plan, apply, no_progress, plan_port
from tugcast.planning.state.worked import PortWeather
from tugcast.port.bookings.amendments import Amendments
from tugcast.port.loading import Port, PortFiles, read_port_files, runs_folder
from tugcast.publish.cycle import Cycle
from tugcast.publish.record.chart_data import Details, describe
from tugcast.publish.record.run import AssessedPlan, assess_all, record_run
from tugcast.publish.run_folder import last_run, publish

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

__all__ = ["Cycle", "run_cycle"]

# How long a cycle waits for a provider whose last run is still in date.
_FETCH_WAIT_MIN = 1.0


def run_cycle(
    port_file: str | PathLike[str],
    *,
    at: datetime | None = None,
    out: str | PathLike[str] | None = None,
    fetch: bool = True,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
    forecasts: "Mapping[str, xr.Dataset] | None" = None,
    bookings: "pd.DataFrame | None" = None,
    vessels: "pd.DataFrame | None" = None,
    tugs: "pd.DataFrame | None" = None,
) -> Cycle:
    """Assess a port's bookings as of `at` (default now) and publish them in a new folder.

    The folder is made under `out`, by default `runs` beside the port file. With `fetch`, the
    port's providers are first asked for their newest runs, which are kept there too. `progress` is
    called with a stage's name, the items done and the items in all.

    `forecasts` are read in place of files, in the units that their attributes state. Each key is
    a [[forecast]] entry's name, or else "wind", "current" or "level". `bookings`, `vessels` and
    `tugs` take the place of those lists, and have the same columns.

    Raises `InputError` for bad settings, a dataset that cannot be read or an unwritable folder. A
    bad booking, file or download becomes an alert.
    """
    if at is not None and at.utcoffset() is None:
        raise InputError("'at' has no time zone. Give it one, such as datetime.UTC.")
    lists, frames = {}, {"bookings": bookings, "vessels": vessels, "tugs": tugs}
    for name, frame in frames.items():
        if frame is not None:
            from tugcast.inputs.tables.forms.frames import saved_frame

            lists[name] = saved_frame(name, frame)
    folder, run = publish_cycle(
        Path(port_file), at, out, fetch=fetch, progress=progress, datasets=forecasts, lists=lists
    )
    return Cycle(folder, run.model_dump(mode="json"))


def publish_cycle(
    port_file: Path,
    at: datetime | None,
    out: str | PathLike[str] | None,
    *,
    fetch: bool,
    progress: Progress,
    datasets: Datasets | None = None,
    lists: Mapping[str, SavedFile] | None = None,
) -> tuple[Path, Run]:
    """Do what `run_cycle` does, without making a second copy of a large run."""
    out = Path(out or runs_folder(port_file))
    worked = work_cycle(
        port_file,
        at,
        out,
        last_run(out),
        fetch=fetch,
        progress=progress,
        datasets=datasets,
        lists=lists,
    )
    return publish(worked.run, worked.order.movements, worked.horizon.starts_s, out), worked.run


@dataclass(frozen=True)
class Worked:
    """A cycle's run before it is published, with all that it was worked from."""

    run: Run
    port: Port
    horizon: Horizon
    forecasts: dict[str, Forecast]
    order: AssessedPlan

    def details(self) -> Details:
        return describe(self.order.plan, self.run, self.order.movements)


def work_cycle(
    port_file: Path,
    at: datetime | None,
    out: Path,
    previous: Run | None,
    *,
    fetch: bool = True,
    progress: Progress = lambda stage, done, total: None,
    amendments: Amendments | None = None,
    only: Collection[Path] | None = None,
    gathered: Mapping[str, Gathered] | None = None,
    datasets: Datasets | None = None,
    lists: Mapping[str, SavedFile] | None = None,
) -> Worked:
    """Do all of a cycle but publishing. With `only`, no other forecast file is read.

    With readings already `gathered`, by anemometer, their files are not read either. `datasets`
    and `lists` take the place of forecast files and of the port's lists.
    """
    at = at or datetime.now(UTC).replace(microsecond=0)
    files = read_port_files(port_file, lists)
    previous = previous if previous and previous.port == files.settings.port.name else None
    port = files.join(at, previous.booked_times_s() if previous else None, amendments)
    horizon = Horizon.of(port.settings.port, at.timestamp())

    forecast_sources = ForecastSources(port, horizon.at_s, out, only, datasets)
    if fetch:
        forecast_sources.fetch(progress, _FETCH_WAIT_MIN)
    sources = forecast_sources.sources()
    total, read = sum(len(s.paths) for same in sources.values() for s in same), count(1)
    forecasts = read_forecasts(
        port, sources, horizon, lambda: progress("Reading forecasts", next(read), total)
    )
    refuse_unread(forecasts.values())
    if gathered is None:
        gathered = gather_files(port_file, port.settings, horizon.at_s)
    anemometers = states_at(port.settings, gathered, horizon.at_s)
    forecasts = with_excesses(forecasts, anemometers, port.settings, horizon.at_s)
    plan = plan_port(port, PortWeather(forecasts, horizon), horizon.at_s, previous, progress)
    return worked_from(plan, previous, anemometers, progress)


def replan(plan: Plan, files: PortFiles, amendments: Amendments, previous: Run) -> Plan | None:
    """Plan the port as it stands now in a plan's weather. None if that must be read again."""
    at = datetime.now(UTC).replace(microsecond=0)
    port, read_for = files.join(at, previous.booked_times_s(), amendments), plan.weather.horizon
    if port.settings != plan.port.settings or not read_for.holds(at.timestamp()):
        return None
    if forecast_requests(port, read_for) != forecast_requests(plan.port, read_for):
        return None
    return apply(plan, port, at.timestamp(), previous)


def worked_from(
    plan: Plan,
    previous: Run | None,
    anemometers: Sequence[AnemometerState],
    progress: Progress = no_progress,
) -> Worked:
    """Answer for every movement of a plan, and record the run."""
    assessed = assess_all(plan, progress)
    run = record_run(assessed, previous, anemometers)
    return Worked(run, plan.port, plan.horizon, dict(plan.weather.forecasts), assessed)
