"""What a provider says must be downloaded for a model run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from tugcast.errors import InputError
from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import DEGREE_M, Area, Location, Patch, Quantity

NO_WATER_REMEDY = (
    "Check the position. For a basin that is inland, give its tidal diamond or stream table as a "
    "[[forecast]] of its own, or for a dock set still_water."
)


class FetchError(InputError):
    """A failure to fetch one model run. An older run may still be fetched."""


class NotPublishedError(FetchError):
    """A failure because the provider does not have this model run, or not yet."""


class GiveUpError(FetchError):
    """A failure that every other model run would meet too, so that none is tried."""


@dataclass(frozen=True)
class ProviderSource:
    """One [[forecast]] entry with a provider, for some basins. See docs/providers.md.

    The fields that compare decide what is stored; the others only how it is got.
    """

    provider: str
    provides: tuple[Quantity, ...]
    areas: tuple[Area, ...]
    nearest_wet_km: float
    horizon_h: float
    hints: Hints
    url: tuple[str, ...]
    datasets: Mapping[str, str]
    members: int
    gusts: bool | None
    always_ages: bool
    run_every_h: int | None
    first_run_h: int
    step_h: int | None
    first_step_h: int
    last_step_h: int | None
    name: str = field(compare=False)
    max_age_h: float = field(compare=False)
    overdue_h: float = field(compare=False)
    api_key: str | None = field(compare=False, repr=False)
    headers: Mapping[str, str] = field(compare=False)
    timeout_s: float = field(compare=False)
    retries: int = field(compare=False)
    retry_wait_s: float = field(compare=False)
    time_limit_min: float = field(compare=False)

    @property
    def in_date_h(self) -> float:
        """The age up to which a run is neither overdue nor too old."""
        return min(self.overdue_h, self.max_age_h)

    def steps_h(self, published_h: list[int]) -> list[int]:
        """The published steps that keep the horizon covered until the run is a day old."""
        wanted = [step for step in published_h if step % (self.step_h or 1) == 0]
        last = self.horizon_h + 24 if self.last_step_h is None else self.last_step_h
        return wanted[: sum(step < last for step in wanted) + 1]

    @property
    def box_deg(self) -> dict[str, float]:
        """A box around every basin, with room for a coarse model's next cells.

        East may exceed 180.
        """
        first = self.areas[0]
        margins_m = [area.radius_m + 1000 * self.nearest_wet_km + 30_000 for area in self.areas]
        lats, lons = [], []
        for area, margin_m in zip(self.areas, margins_m, strict=True):
            lon_deg = (area.lon_deg - first.lon_deg + 180) % 360 - 180 + first.lon_deg
            for sign in (-1, 1):
                lats.append(max(min(area.lat_deg + sign * margin_m / DEGREE_M, 90.0), -90.0))
                lons.append(lon_deg + sign * margin_m / area.east_m_per_deg)
        west = (min(lons) + 180) % 360 - 180
        box = {
            "south": min(lats),
            "north": max(lats),
            "west": west,
            "east": west + max(lons) - min(lons),
        }
        return {side: round(degrees, 2) for side, degrees in box.items()}


@dataclass(frozen=True)
class Piece:
    """A part of a run that is downloaded, checked and kept on its own.

    `obtain` is given an empty folder. `quantities` and `members` say what must then be found, and
    `step_h` is the lead time of a piece that holds one step. `amend` is given each patch that was
    read, to add what the provider knows and its files do not say. With `by_area`, `obtain` gives
    one file for each of the source's areas, and no area reads another's.
    """

    name: str
    obtain: Callable[[Path], list[Location]]
    quantities: tuple[Quantity, ...]
    step_h: int | None = None
    members: int = 1
    amend: Callable[[Quantity, Area, Patch], Patch] = lambda quantity, area, patch: patch
    by_area: bool = False


def assuming(patch: Patch, text: str) -> Patch:
    """The patch with one more assumption, which results give after the source's name."""
    return replace(patch, assumptions=(*patch.assumptions, text))


@dataclass(frozen=True)
class RunSchedule:
    """When a provider's runs come: `every_h` from `first_h` UTC, overdue after `late_after_h`.

    A provider that is not `dated` serves only its latest, so it is asked again that often, or every
    time with no `every_h`. It is overdue once its data are that old. `is_query` if the times that
    come back are those asked for, and so say nothing of the data's age. `delay_h` is
    how old such data are taken to be when they are first seen.
    """

    every_h: int | None
    late_after_h: float = 0.0
    first_h: int = 0
    dated: bool = True
    is_query: bool = False
    delay_h: float = 0.0


class Provider(Protocol):
    """A kind of server, which says when its model runs come and how to download one."""

    schedule: RunSchedule

    def pieces(self, run_s: float) -> list[Piece]:
        """The pieces of the model run of `run_s`, in order of time."""
