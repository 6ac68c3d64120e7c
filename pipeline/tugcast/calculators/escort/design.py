"""The `escort-design` calculator.

Ships are drawn once, by `seed`, from the port's list or a lognormal distribution. The required
steering force is the `coverage` quantile of their demands, or else the mean. The search then varies
length, three proportions, block coefficient and bollard pull, from several starts.
"""

from typing import Annotated, Literal

import numpy as np

from tugcast.arrays import Floats
from tugcast.calculators.answers import ChartedAnswer, Figures, Progress, amount, outside
from tugcast.calculators.cases import described
from tugcast.calculators.escort.concept import Concept, margins, work_out
from tugcast.calculators.escort.design_case import EscortDesignCase
from tugcast.calculators.escort.envelope import SOURCE, SUBSTITUTE, force_chart
from tugcast.calculators.escort.search import cheapest
from tugcast.calculators.escort.traffic import draw_deadweights_t
from tugcast.calculators.steering import regressions

_ACTIVE_WITHIN = 0.005

_ASSUMPTIONS = (
    "Every ship is a tanker, and demands the force of its rudder by the power law.",
    "Lightweight is 0.225 t per m3 of L B H, KG is 0.7 of the depth, and the towing point is "
    "1.5 m above the deck.",
    "Heel is limited to 15 deg or the deck edge. No area criterion is checked.",
    "Cost changes little near the optimum, so other dimensions may serve as well.",
)


class Constraint(Figures):
    """One limit on the design, and how near the chosen tug comes to it."""

    name: Annotated[str, described("Constraint")]
    margin_percent: Annotated[float, described("Margin", "%")]
    state: Annotated[Literal["slack", "active", "broken"], described("State")]


class EscortDesignAnswer(ChartedAnswer):
    """The cheapest tug that meets every constraint.

    Unless `feasible`, `tug` is the one that came nearest.
    """

    feasible: Annotated[bool, described("Meets every constraint")]
    required_steering_t: Annotated[float, amount("Steering force required", "t")]
    mean_demand_t: Annotated[float, amount("Mean demand of the ships", "t")]
    covered_percent: Annotated[float, amount("Ships that this tug can steer", "%")]
    active_bounds: Annotated[tuple[str, ...], described("At a bound")]
    tug: Annotated[Concept, described("Tug")]
    constraints: Annotated[tuple[Constraint, ...], described("Constraints")]
    evaluations: int
    finished: bool


def design_escort_tug(
    case: EscortDesignCase, progress: Progress | None = None
) -> EscortDesignAnswer:
    """The main dimensions of least life cost for a port's stream of tankers."""
    traffic, random = case.traffic, np.random.default_rng(case.seed)
    dwt_t = draw_deadweights_t(traffic, random)
    demands_t = np.array(
        [regressions.demand_t(each, traffic.speed_kn, traffic.rudder_deg) for each in dwt_t]
    )
    required_t = float(demands_t.mean())
    if traffic.coverage:
        required_t = float(np.quantile(demands_t, traffic.coverage, method="inverted_cdf"))
    least, most = np.array([limits for _, limits in case.bounds]).T

    def cost_and_margins(point: Floats) -> tuple[float, list[float]]:
        concept, _ = work_out(case, (least + point * (most - least)).tolist())
        return concept.life_cost, list(margins(case, concept, required_t).values())

    starts = random.uniform(0.05, 0.95, (case.starts, len(least)))
    found = cheapest(cost_and_margins, starts, case.time_limit_s, progress)
    concept, tug = work_out(case, (least + found.point * (most - least)).tolist())
    constraints = [
        Constraint(
            name=name,
            margin_percent=100 * margin,
            state="broken" if margin < 0 else "active" if margin < _ACTIVE_WITHIN else "slack",
        )
        for name, margin in margins(case, concept, required_t).items()
    ]
    broken = [each.name.replace("_", " ") for each in constraints if each.state == "broken"]
    return EscortDesignAnswer(
        method="Powell's method on life cost, for a Monte-Carlo stream of ships, with substitute "
        "models of hull forces, weight and cost",
        source=SOURCE,
        feasible=not broken,
        required_steering_t=required_t,
        mean_demand_t=float(demands_t.mean()),
        covered_percent=100 * float((demands_t <= concept.steering_t).mean()),
        active_bounds=[
            f"{'most' if share > 0.5 else 'least'} {name}"
            for (name, (low, high)), share in zip(case.bounds, found.point, strict=True)
            if low < high and min(share, 1 - share) < _ACTIVE_WITHIN
        ],
        tug=concept,
        constraints=constraints,
        evaluations=found.evaluations,
        finished=found.finished,
        assumptions=_ASSUMPTIONS,
        warnings=[*_outcome(case, broken, found.finished), *_validity(case, concept, dwt_t)],
        charts=[force_chart(tug, [traffic.speed_kn])],
    )


def _outcome(case: EscortDesignCase, broken: list[str], finished: bool) -> list[str]:
    warnings = []
    if broken:
        warnings.append(
            f"Infeasible: the search found no tug within the bounds. The nearest fails on "
            f"{', '.join(broken)}. Widen the bounds, or ask for less."
        )
    if not finished:
        warnings.append(
            f"The search stopped at its limit of {case.time_limit_s:g} s, so a better tug may "
            "exist and another run may differ. Allow more time."
        )
    return warnings


def _validity(case: EscortDesignCase, concept: Concept, dwt_t: Floats) -> list[str]:
    warnings = [
        SUBSTITUTE,
        *outside("An escort speed", case.traffic.speed_kn, (6, 10), "kn"),
        *outside("A rudder angle", case.traffic.rudder_deg, (10, 35), "deg"),
        *outside("The bollard pull", round(concept.bollard_pull_t, 1), (5, 80), "t"),
        *outside("The length", round(concept.length_m, 1), (15, 50), "m"),
        *outside("The free-running speed", round(concept.speed_kn, 1), (11, 14), "kn"),
    ]
    low_t, high_t = regressions.DEADWEIGHT_RANGE_T
    if beyond := float(((dwt_t < low_t) | (dwt_t > high_t)).mean()):
        warnings.append(
            f"{100 * beyond:.3g}% of the ships are outside the range of the rudder forces, "
            f"{low_t:,} to {high_t:,} t of deadweight."
        )
    return warnings
