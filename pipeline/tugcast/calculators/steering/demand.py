"""The `steering-demand` calculator: Model 4, and the tugs in tandem that meet it."""

from typing import Annotated, Self, get_args

from pydantic import model_validator

from tugcast.calculators.answers import Chart, ChartedAnswer, Figures, Series, amount
from tugcast.calculators.cases import TUG_SPEED, Case, described, number
from tugcast.calculators.steering import regressions
from tugcast.calculators.steering.pull import ROUGH, tug_warnings
from tugcast.calculators.steering.regressions import DemandForm
from tugcast.errors import InputError
from tugcast.inputs.schema import Keyword, example

SHIP_SPEED = number("Ship's speed", "kn", 1, 20, "Through the water, during the escort.")
RUDDER = number("Rudder angle", "deg", 1, 45, "Of the jammed rudder. Its force peaks at 25.")

METHODS: dict[DemandForm, str] = {
    "power_law": "A power law fitted to the corrected table of tanker rudder forces",
    "restored": "Model 4 with its lost term restored",
    "printed": "Model 4 as printed",
}
_WEAKEST_SPEED_KN = 12.0
_NEAR_CEILING = 0.95


class SteeringDemandCase(Case):
    """The input of the `steering-demand` calculator."""

    model_config = example(dwt_t=150_000, tug_speed_kn=13)

    dwt_t: Annotated[float | None, number("Tanker's deadweight", "t", 500, 600_000)] = None
    ship_speed_kn: Annotated[float, SHIP_SPEED] = 10
    rudder_deg: Annotated[float, RUDDER] = 25
    form: Annotated[DemandForm, Keyword, described("Form of Model 4")] = "power_law"
    demand_t: Annotated[
        float | None, number("Steering demand", "t", 1, 2000, "If known, in place of a deadweight.")
    ] = None
    tug_speed_kn: Annotated[float | None, TUG_SPEED] = None

    @model_validator(mode="after")
    def _enough(self) -> Self:
        self._needs_one_of("dwt_t", "demand_t")
        return self


class Forms(Figures):
    """The demand by each form of Model 4, or None where a form gives no positive force."""

    power_law_t: Annotated[float | None, amount("Power law", "t")]
    restored_t: Annotated[float | None, amount("Model 4 restored", "t")]
    printed_t: Annotated[float | None, amount("Model 4 as printed (wrong)", "t")]


class SteeringDemandAnswer(ChartedAnswer):
    """A tanker's steering demand, and the equal tugs in tandem that meet it."""

    demand_t: Annotated[float, amount("Steering demand", "t")]
    tug_count: Annotated[int, amount("Tugs in tandem")]
    bollard_pull_each_t: Annotated[float, amount("Bollard pull of each", "t")]
    forms: Annotated[Forms | None, described("Demand by each form")]


def estimate_steering_demand(case: SteeringDemandCase) -> SteeringDemandAnswer:
    """The steering force that a tanker demands, and the tugs that supply it."""
    forms, demand_t, warnings = None, case.demand_t or 0.0, []
    if case.dwt_t:
        by_form = {
            form: regressions.demand_t(case.dwt_t, case.ship_speed_kn, case.rudder_deg, form)
            for form in get_args(DemandForm)
        }
        forms = Forms(**{f"{form}_t": t if t > 0 else None for form, t in by_form.items()})
        demand_t = by_form[case.form]
        warnings = regressions.demand_warnings(case.dwt_t, case.ship_speed_kn, case.rudder_deg)
    if demand_t <= 0:
        raise InputError(
            f"{METHODS[case.form]} gives this ship no positive force. Use the form power_law."
        )
    tug_speed_kn = case.tug_speed_kn or _WEAKEST_SPEED_KN
    count, each_t = regressions.tandem(demand_t, tug_speed_kn)

    assumptions = [ROUGH]
    if case.tug_speed_kn is None:
        assumptions.append(f"The tugs run free at {tug_speed_kn:g} kn, where they steer least.")
    if count > 1:
        assumptions.append("Tugs in tandem lose nothing to each other's wash.")
    warnings += tug_warnings(each_t, tug_speed_kn) + _warnings(case, demand_t / count, tug_speed_kn)
    basis = METHODS[case.form] if case.dwt_t else "The demand as given"
    return SteeringDemandAnswer(
        method=f"{basis}, and Model 3 inverted for the tugs",
        source=regressions.SOURCE,
        demand_t=demand_t,
        tug_count=count,
        bollard_pull_each_t=each_t,
        forms=forms,
        assumptions=assumptions,
        warnings=warnings,
        charts=_charts(case, demand_t, tug_speed_kn),
    )


def _warnings(case: SteeringDemandCase, share_t: float, tug_speed_kn: float) -> list[str]:
    warnings = []
    if case.dwt_t and case.form == "printed":
        warnings.append("As printed, Model 4 lacks a term and overstates its own table by 40 t.")
    if share_t > _NEAR_CEILING * (ceiling_t := regressions.ceiling(tug_speed_kn)[1]):
        warnings.append(
            f"Each tug's {share_t:.0f} t is near the model's ceiling of {ceiling_t:.0f} t, "
            "where a little more demand needs much more pull or another tug."
        )
    if case.ship_speed_kn < regressions.RATED_SPEED_KN:
        warnings.append(
            f"The tugs are rated at 10 kn and steer with less at {case.ship_speed_kn:g} kn, "
            "so this bollard pull is too low."
        )
    if tug_speed_kn <= case.ship_speed_kn:
        warnings.append(f"Tugs of {tug_speed_kn:g} kn have no speed in hand over this ship.")
    return warnings


def _charts(case: SteeringDemandCase, demand_t: float, tug_speed_kn: float) -> list[Chart]:
    def pull_t(force_t: float) -> float:
        count, each_t = regressions.tandem(force_t, tug_speed_kn)
        return count * each_t

    own = (case.dwt_t or 100_000) / 1000
    low, high = min(own, 100), max(own, 300)
    sizes = [low + (high - low) * step / 80 for step in range(81)]
    demands, pulls = [], []
    for speed_kn in (12, 10, 8, 6):
        forces_t = [
            max(regressions.demand_t(1000 * size, speed_kn, case.rudder_deg, case.form), 0)
            for size in sizes
        ]
        demands.append(Series.of(f"{speed_kn} kn", sizes, forces_t))
        pulls.append(Series.of(f"{speed_kn} kn", sizes, map(pull_t, forces_t)))
    if case.dwt_t:
        demands.append(Series.of("This ship", [own], [demand_t]))
        pulls.append(Series.of("This ship", [own], [pull_t(demand_t)]))
    x_label = "Deadweight (thousand t)"
    return [
        Chart(
            title=f"Steering demand with the rudder at {case.rudder_deg:g} deg",
            x_label=x_label,
            y_label="Steering force (t)",
            series=demands,
        ),
        Chart(
            title=f"Total pull of {tug_speed_kn:g} kn tugs, which drops where one is added",
            x_label=x_label,
            y_label="Bollard pull (t)",
            series=pulls,
        ),
    ]
