"""What the server asks of a port's worker, and what it is told."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from tugcast.metocean.forecast import Forecast
from tugcast.planning.anemometers import Gathered
from tugcast.planning.results import Movement, Run
from tugcast.planning.state.plan import Plan
from tugcast.port.bookings.amendments import Amendments
from tugcast.publish.record.chart_data import MovementDetails
from tugcast.service.file_watcher import Marks
from tugcast.service.review import Review

_Answer = TypeVar("_Answer")
# It is sent to the worker's process, and must change nothing.
Question = Callable[[Plan, Run], _Answer]


@dataclass(frozen=True)
class Task:
    """All that a worker needs for a cycle. `previous` is the last run, as compressed JSON.

    With `keeps_weather` it reads no forecast, and redoes only what has changed since its last
    cycle. With `recheck`, the run is given up if one of the `settled` files changes under it.
    """

    port_file: Path
    out: Path
    previous: bytes | None
    amendments: Amendments
    settled: Marks
    recheck: bool
    gathered: dict[str, Gathered] | None = None
    keeps_weather: bool = False


@dataclass(frozen=True)
class Early:
    """The answers for the movements that were edited, ahead of the run that will hold them."""

    movements: dict[str, Movement]
    details: dict[str, MovementDetails]


@dataclass(frozen=True)
class Done:
    """A run that has been published. `document` and `details` are compressed JSON.

    It has `forecasts` only if they were read for it.
    """

    folder: str
    document: bytes
    details: bytes
    forecasts: Mapping[str, Forecast] | None
    review: Review
