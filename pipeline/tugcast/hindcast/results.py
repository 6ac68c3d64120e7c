"""A hindcast's answer, as summary.json holds it. See docs/hindcast.md."""

from datetime import datetime
from functools import cached_property
from typing import Any

from pydantic import BaseModel, ConfigDict

from tugcast.planning.results import DISCLAIMER

# Whole where they are counted, and with a fraction where they are a rate for a year.
_Hours = int | float


class _Result(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Counts(_Result):
    """Hours counted by outcome.

    The first four add up to all the hours; `gained` and the guideline's are among them.
    """

    adequate: _Hours
    marginal: _Hours
    cannot_swing: _Hours
    no_data: _Hours
    off_duty: _Hours
    weather: _Hours
    fleet: _Hours
    depth: _Hours
    basin: _Hours
    gained: _Hours
    guideline_too_few: _Hours
    guideline_right: _Hours
    guideline_too_many: _Hours
    guideline_needless_ban: _Hours
    guideline_no_row: _Hours

    @property
    def with_data(self) -> float:
        return self.adequate + self.marginal + self.cannot_swing

    @property
    def for_want_of_tugs(self) -> float:
        return self.off_duty + self.weather + self.fleet

    @property
    def compared(self) -> float:
        """The hours with forces for which the guideline has a row."""
        wrong = self.guideline_too_few + self.guideline_too_many + self.guideline_needless_ban
        return self.guideline_right + wrong


class Year(_Result):
    """One ship's hours in one calendar year."""

    year: int
    covered_share: float
    hours: Counts

    @property
    def cannot_swing_share(self) -> float | None:
        """The share of hours lost, or None if under half of the year has data."""
        return self.hours.cannot_swing / self.hours.with_data if self.covered_share >= 0.5 else None


class Band(_Result):
    """One ship's hours in one band of wind speed, and the tugs that served them all.

    `tugs` is None where it should not swing, or where there are no `hours` to go by.
    """

    max_wind_kn: int | None
    hours: int
    beyond_fleet_hours: int
    swings: bool
    tugs: int | None
    thin: bool


class ShipAnswer(_Result):
    """The hindcast's figures for one ship in one basin.

    `per_year` is None unless every season has data.
    """

    vessel: str
    type: str | None
    loa_m: float
    basin: str
    basin_name: str
    drafts_m: list[float]
    bow_thruster: bool
    swings: list[str]
    swings_from: list[str]
    covered_share: float
    hours: Counts
    per_year: Counts | None
    years: list[Year]
    cannot_swing_share_by_month: list[float | None]
    max_current_kn: float | None
    table: list[Band]
    assumptions: list[str]


class FleetTug(_Result):
    """A tug that the hindcast counted on."""

    name: str
    bollard_pull_t: float
    working_hours: str | None


class Summary(_Result):
    """A hindcast's whole answer, which is published as summary.json."""

    format_version: int = 1
    tugcast_version: str
    port: str
    synthetic: bool
    start: datetime
    end: datetime
    hours: int
    disclaimer: str = DISCLAIMER
    basis: str
    caveats: list[str]
    credits: list[str]
    tugs: list[FleetTug]
    extra_tug_t: float
    has_guideline: bool
    ships: list[ShipAnswer]
    sources: list[str]
    gaps: list[str]
    assumptions: list[str]
    warnings: list[str]
    problems: list[str]
    settings: dict[str, Any]
    inputs_sha256: str

    @property
    def notice(self) -> str:
        """What must stand beside any figure."""
        texts = [self.disclaimer, self.basis, *self.caveats, *self.credits]
        if self.synthetic:
            texts.insert(0, "SYNTHETIC DATA.")
        return " ".join(texts)

    @property
    def assessed(self) -> list[ShipAnswer]:
        return [ship for ship in self.ships if ship.hours.with_data]

    @cached_property
    def is_yearly(self) -> bool:
        """Whether ships can be shown side by side in hours a year."""
        return all(ship.per_year for ship in self.assessed)

    def shown(self, ship: ShipAnswer) -> Counts:
        return ship.per_year if self.is_yearly and ship.per_year else ship.hours
