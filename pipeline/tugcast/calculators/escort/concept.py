"""One candidate tug: its weights, power, stability, steering force, cost and margins."""

from collections.abc import Sequence
from typing import Annotated

from tugcast.calculators import engines
from tugcast.calculators.answers import Figures, amount
from tugcast.calculators.cases import described
from tugcast.calculators.escort import equilibrium
from tugcast.calculators.escort.design_case import EscortDesignCase
from tugcast.calculators.seawater import DENSITY_T_M3

_LIGHTWEIGHT_T_M3 = 0.225  # the middle of Steerprop's range for stern-drive tugs
_WATERPLANE = 0.915  # the paper's tug
_KG_PER_DEPTH = 0.7
# The highest among real tugs. Without it the search packs any power into the smallest hull.
_MOST_POWER_KW_M3 = 3.5


class Concept(Figures):
    """One candidate tug: its dimensions, weights, power, steering force and cost."""

    length_m: Annotated[float, amount("Length", "m")]
    beam_m: Annotated[float, amount("Beam", "m")]
    draft_m: Annotated[float, amount("Draft", "m")]
    depth_m: Annotated[float, amount("Depth", "m")]
    block: Annotated[float, amount("Block coefficient")]
    displacement_t: Annotated[float, amount("Displacement", "t")]
    lightweight_t: Annotated[float, amount("Lightweight", "t")]
    gm_m: Annotated[float, described("GM", "m")]
    bollard_pull_t: Annotated[float, amount("Bollard pull", "t")]
    main_power_kw: Annotated[float, amount("Main power", "kW")]
    speed_kn: Annotated[float, amount("Free-running speed", "kn")]
    steering_t: Annotated[float, amount("Steering force", "t")]
    build_cost: Annotated[float, amount("Building cost")]
    annual_cost: Annotated[float, amount("Yearly cost")]
    life_cost: Annotated[float, amount("Life cost")]


def work_out(case: EscortDesignCase, variables: Sequence[float]) -> tuple[Concept, equilibrium.Tug]:
    """The candidate tug for one choice of the design variables, and its model for the balance.

    `variables` are in the order of the fields of `Bounds`.
    """
    length_m, pull_t, length_per_beam, beam_per_draft, depth_per_draft, block = variables
    beam_m = length_m / length_per_beam
    draft_m = beam_m / beam_per_draft
    depth_m = draft_m * depth_per_draft
    # Morrish's centre of buoyancy, and the metacentric radius of a usual waterplane.
    kb_m = draft_m * (5 / 6 - block / (3 * _WATERPLANE))
    bm_m = (_WATERPLANE * beam_m) ** 2 / (11.7 * block * draft_m)
    gm_m = kb_m + bm_m - _KG_PER_DEPTH * depth_m
    tug = equilibrium.Tug(
        length_m,
        beam_m,
        draft_m,
        pull_t,
        propeller_diameter_m=draft_m / equilibrium.DRAFT_PER_PROPELLER,
        displacement_t=DENSITY_T_M3 * block * length_m * beam_m * draft_m,
        tow_point_height_m=depth_m + equilibrium.TOW_POINT_ABOVE_DECK_M,
        most_lever_m=equilibrium.simple_lever_limit_m(gm_m, depth_m - draft_m, beam_m),
        factors=case.factors,
    )
    steering = equilibrium.Balance(tug, case.traffic.speed_kn).most_steering()
    power_kw = engines.main_power_kw(pull_t, "azimuth")
    cubed_kn = power_kw / engines.kw_per_cubed_knot(length_m, beam_m, draft_m, "azimuth")
    lightweight_t = _LIGHTWEIGHT_T_M3 * length_m * beam_m * depth_m

    prices = case.prices
    build = prices.hull_per_t * lightweight_t + prices.machinery_per_kw * power_kw
    fuel_t = case.hours_per_year * engines.fuel_kg_h(power_kw, case.load, case.auxiliary_kw) / 1000
    annual = prices.fixed_per_year + prices.maintenance_share * build + prices.fuel_per_t * fuel_t
    annuity = sum((1 + prices.discount_rate) ** -year for year in range(1, prices.life_years + 1))
    concept = Concept(
        length_m=length_m,
        beam_m=beam_m,
        draft_m=draft_m,
        depth_m=depth_m,
        block=block,
        displacement_t=tug.displacement_t,
        lightweight_t=lightweight_t,
        gm_m=gm_m,
        bollard_pull_t=pull_t,
        main_power_kw=power_kw,
        speed_kn=cubed_kn ** (1 / 3),
        steering_t=steering[0] if steering else 0.0,
        build_cost=build,
        annual_cost=annual,
        life_cost=build + annual * annuity,
    )
    return concept, tug


def margins(case: EscortDesignCase, concept: Concept, required_t: float) -> dict[str, float]:
    """Each constraint's margin as a share of its limit. A negative one is broken."""
    box_m3 = concept.length_m * concept.beam_m * concept.depth_m
    at_least = {
        "steering_force": (concept.steering_t, required_t),
        "displacement": (concept.displacement_t, concept.lightweight_t + case.deadweight_t),
        "speed": (concept.speed_kn, case.min_speed_kn),
        "freeboard": (concept.depth_m - concept.draft_m, case.min_freeboard_m),
        "metacentric_height": (concept.gm_m, 0.15),
    }
    at_most = {
        "power_for_the_hull": (concept.main_power_kw / box_m3, _MOST_POWER_KW_M3),
        "beam": (concept.beam_m, case.max_beam_m),
        "draft": (concept.draft_m, case.max_draft_m),
        "building_budget": (concept.build_cost, case.max_build_cost),
        "yearly_budget": (concept.annual_cost, case.max_annual_cost),
    }
    return {name: value / limit - 1 for name, (value, limit) in at_least.items()} | {
        name: 1 - value / limit for name, (value, limit) in at_most.items() if limit
    }
