"""The input of the `escort-design` calculator. Traffic and prices have no defaults."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from tugcast.calculators import engines
from tugcast.calculators.cases import Case, Columns, described, number, numbers
from tugcast.calculators.escort.hull_forces import HullFactors
from tugcast.calculators.steering.demand import RUDDER, SHIP_SPEED
from tugcast.inputs.schema import Keyword, example

LIGHTEST_SHIP_T, HEAVIEST_SHIP_T = 500, 600_000

_Deadweight = Annotated[float, numbers(LIGHTEST_SHIP_T, HEAVIEST_SHIP_T)]
_Length = Annotated[float, numbers(10, 80)]
_Ratio = Annotated[float, numbers(1.05, 6)]
_Block = Annotated[float, numbers(0.35, 0.8)]
_Pull = Annotated[float, numbers(5, 200)]


class Ships(Columns):
    """The tankers that call, by deadweight."""

    headers: ClassVar[dict[str, str]] = {
        "dwt_t": "deadweight summer-dwt sdwt",
        "calls": "visits count arrivals escorts",
    }
    fewest_rows: ClassVar[int] = 1
    most_rows: ClassVar[int] = 100_000

    dwt_t: Annotated[tuple[_Deadweight, ...], described("Deadweight", "t")]
    calls: Annotated[
        tuple[Annotated[float, numbers(0, 1e6)], ...] | None,
        described("Calls", about="How often each ship comes. By default, equally often."),
    ] = None

    @model_validator(mode="after")
    def _some_call(self) -> Self:
        if self.calls is not None and sum(self.calls) < 1e-6:
            raise ValueError("no ship has any calls. Give some, or remove calls.")
        return self


class Traffic(Case):
    """The tankers to be escorted, and how much of their steering demand the tug must meet."""

    ships: Annotated[Ships | None, described("The port's tankers")] = None
    median_dwt_t: Annotated[
        float | None,
        number("Median deadweight", "t", LIGHTEST_SHIP_T, HEAVIEST_SHIP_T, "In place of ships."),
    ] = None
    log_sigma: Annotated[
        float | None, number("Spread", "", 0, 2, "The standard deviation of ln(deadweight).")
    ] = None
    speed_kn: Annotated[float, SHIP_SPEED]
    rudder_deg: Annotated[float, RUDDER]
    design_for: Annotated[Literal["coverage", "mean"], Keyword, described("Design for")] = (
        "coverage"
    )
    coverage: Annotated[
        float | None, number("Coverage", "", 0.01, 1, "The share of ships that one tug can steer.")
    ] = None
    draws: Annotated[int, number("Ships drawn", "", 100, 200_000)] = 10_000

    @model_validator(mode="after")
    def _enough(self) -> Self:
        self._needs_one_of("ships", "median_dwt_t")
        if self.median_dwt_t:
            self._needs("median_dwt_t", "log_sigma")
        if (self.design_for == "mean") == (self.coverage is not None):
            raise ValueError('it needs coverage or design_for = "mean". Give exactly one of them.')
        return self


class Prices(Case):
    """What a tug costs to build and run, in any one currency."""

    hull_per_t: Annotated[float, number("Hull", "per t", 1, 1e10, "Of lightweight.")]
    machinery_per_kw: Annotated[float, number("Machinery", "per kW", 0, 1e10)]
    fixed_per_year: Annotated[float, number("Fixed costs", "per year", 0, 1e13)]
    maintenance_share: Annotated[
        float, number("Maintenance", "", 0, 0.5, "A year's, as a share of the building cost.")
    ]
    fuel_per_t: Annotated[float, number("Fuel", "per t", 0, 1e10)]
    life_years: Annotated[int, number("Life", "years", 1, 100)]
    discount_rate: Annotated[float, number("Discount rate", "", 0, 0.5, "0.06 is 6% a year.")]


class Bounds(Case):
    """The range searched for each dimension: the least, then the most.

    The proportions default to those of stern-drive tugs.
    """

    length_m: Annotated[tuple[_Length, _Length], described("Length", "m")]
    bollard_pull_t: Annotated[tuple[_Pull, _Pull], described("Bollard pull", "t")]
    length_per_beam: Annotated[tuple[_Ratio, _Ratio], described("Length over beam")] = (2.7, 3.2)
    beam_per_draft: Annotated[tuple[_Ratio, _Ratio], described("Beam over draft")] = (2.3, 2.6)
    depth_per_draft: Annotated[tuple[_Ratio, _Ratio], described("Depth over draft")] = (1.2, 1.5)
    block: Annotated[tuple[_Block, _Block], described("Block coefficient")] = (0.48, 0.52)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name, (least, most) in self:
            if least > most:
                raise ValueError(f"{name} runs from {least:g} down to {most:g}. Swap them.")
        return self


class EscortDesignCase(Case):
    """The input of the `escort-design` calculator."""

    model_config = example(
        traffic={
            "median_dwt_t": 60_000,
            "log_sigma": 0.45,
            "speed_kn": 10,
            "rudder_deg": 10,
            "coverage": 0.9,
        },
        prices={
            "hull_per_t": 8000,
            "machinery_per_kw": 900,
            "fixed_per_year": 700_000,
            "maintenance_share": 0.03,
            "fuel_per_t": 700,
            "life_years": 25,
            "discount_rate": 0.06,
        },
        bounds={"length_m": [24, 40], "bollard_pull_t": [30, 90]},
        deadweight_t=150,
        hours_per_year=1500,
        starts=2,
    )

    traffic: Annotated[Traffic, described("Traffic")]
    prices: Annotated[Prices, described("Prices")]
    bounds: Annotated[Bounds, described("Bounds")]
    deadweight_t: Annotated[float, number("Tug's deadweight", "t", 1, 3000, "Fuel and stores.")]
    hours_per_year: Annotated[float, number("Running hours", "h a year", 0, 8784)]
    load: Annotated[
        float, number("Engine load", "", 0, 1, "The mean share of main power that is in use.")
    ] = engines.HIGH_LOAD
    auxiliary_kw: Annotated[float, number("Auxiliary load", "kW", 0, 2000)] = engines.AUXILIARY_KW
    min_speed_kn: Annotated[float, number("Least free-running speed", "kn", 5, 20)] = 12
    min_freeboard_m: Annotated[float, number("Least freeboard", "m", 0.1, 5)] = 1
    max_beam_m: Annotated[float | None, number("Greatest beam", "m", 2, 30)] = None
    max_draft_m: Annotated[float | None, number("Greatest draft", "m", 0.5, 15)] = None
    max_build_cost: Annotated[float | None, number("Building budget", "", 1, 1e15)] = None
    max_annual_cost: Annotated[float | None, number("Yearly budget", "", 1, 1e15)] = None
    factors: Annotated[HullFactors, described("Hull factors")] = HullFactors()
    seed: Annotated[int, number("Seed", "", 0, 2**32 - 1, "For the ships and the starts.")] = 1
    starts: Annotated[int, number("Starts of the search", "", 1, 50)] = 6
    time_limit_s: Annotated[
        float, number("Time limit", "s", 1, 300, "The search then gives its best so far.")
    ] = 60
