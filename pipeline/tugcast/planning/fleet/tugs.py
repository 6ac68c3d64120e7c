"""A tug as the plan sees it, with every gap in its row filled in or marked."""

from collections.abc import Sequence
from dataclasses import dataclass

from tugcast.calculators import engines
from tugcast.planning.fleet.hours import CrewHours
from tugcast.port.records import Tug
from tugcast.port.settings.orders import FleetSettings
from tugcast.units import HOUR_S

# The regression of power on pull is up to 12% out on real tugs.
PULL_DOUBT = 0.12


@dataclass(frozen=True)
class FleetTug:
    """A tug with its pull, power and cost filled in.

    `cost_per_hour` and `cost_per_job` are both None if its cost is not known.
    """

    listed: Tug
    pull_t: float
    power_kw: float
    cost_per_job: float | None
    cost_per_hour: float | None

    @property
    def name(self) -> str:
        return self.listed.name

    @property
    def hired(self) -> bool:
        return bool(self.listed.notice_h)

    @property
    def pull_is_estimate(self) -> bool:
        return not self.listed.bollard_pull_t

    @property
    def hours(self) -> CrewHours:
        listed = self.listed
        return CrewHours(HOUR_S * (listed.max_work_h or 24), HOUR_S * (listed.min_break_h or 0))

    def cost(self, duration_s: float) -> float | None:
        if self.cost_per_job is None and self.cost_per_hour is None:
            return None
        return (self.cost_per_job or 0) + (self.cost_per_hour or 0) * duration_s / HOUR_S


def fleet_tugs(tugs: Sequence[Tug], settings: FleetSettings) -> list[FleetTug]:
    """The fleet. Strongest first, so that the order of the list changes no plan."""
    return sorted((_complete(t, settings) for t in tugs), key=lambda t: (-t.pull_t, t.name))


def _complete(tug: Tug, settings: FleetSettings) -> FleetTug:
    drive = engines.drive_named(tug.drive)
    # A cycloidal drive gives the least pull for its power, and a classic one needs the least power.
    estimate_t = (1 - PULL_DOUBT) * engines.bollard_pull_t(tug.power_kw or 0, drive or "cycloidal")
    pull_t = tug.bollard_pull_t or float(max(int(estimate_t), 1))
    rates = settings if tug.cost_per_job is None and tug.cost_per_hour is None else tug
    power_kw = tug.power_kw or engines.main_power_kw(pull_t, drive or "classic")
    return FleetTug(tug, pull_t, power_kw, rates.cost_per_job, rates.cost_per_hour)
