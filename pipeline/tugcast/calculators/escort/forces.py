"""The `escort-forces` calculator."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from tugcast.calculators.answers import ChartedAnswer, amount, outside
from tugcast.calculators.cases import (
    BEAM,
    BOLLARD_PULL,
    DEPTH,
    DISPLACEMENT,
    DRAFT,
    LENGTH,
    Case,
    check_count,
    described,
    number,
    numbers,
)
from tugcast.calculators.escort import equilibrium
from tugcast.calculators.escort.envelope import (
    SOURCE,
    SUBSTITUTE,
    BestState,
    best_state,
    force_chart,
)
from tugcast.calculators.escort.hull_forces import HullFactors, MeasuredCoefficients
from tugcast.calculators.seawater import DENSITY_T_M3
from tugcast.calculators.stability.criteria import largest_escort_lever_m
from tugcast.calculators.stability.curves import DOWNFLOODING, GM, GzTable
from tugcast.calculators.stability.levers import Curve
from tugcast.errors import InputError
from tugcast.inputs.schema import example

_USUAL_BLOCK = 0.5
_USUAL_DEPTH_PER_DRAFT = 1.45


class EscortForcesCase(Case):
    """The input of the `escort-forces` calculator."""

    model_config = example(
        length_m=32, beam_m=11, draft_m=4.2, bollard_pull_t=65, depth_m=5.6, gm_m=2.2
    )

    length_m: Annotated[float, LENGTH]
    beam_m: Annotated[float, BEAM]
    draft_m: Annotated[float, DRAFT]
    bollard_pull_t: Annotated[float, BOLLARD_PULL]
    speeds_kn: Annotated[
        tuple[Annotated[float, numbers(1, 16)], ...], described("Escort speeds", "kn")
    ] = (8, 10)
    depth_m: Annotated[float | None, DEPTH] = None
    displacement_t: Annotated[float | None, DISPLACEMENT] = None
    propeller_diameter_m: Annotated[float | None, number("Propeller diameter", "m", 0.3, 6)] = None
    tow_point_height_m: Annotated[
        float | None, number("Towing point above the keel", "m", 0.5, 30)
    ] = None
    gm_m: Annotated[float | None, GM] = None
    gz: Annotated[GzTable | None, described("GZ table", about="In place of GM.")] = None
    downflooding_deg: Annotated[float | None, DOWNFLOODING] = None
    factors: Annotated[HullFactors, described("Hull factors")] = HullFactors()
    coefficients: Annotated[
        MeasuredCoefficients | None, described("Measured hull coefficients")
    ] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_count("speeds_kn", len(self.speeds_kn), 1, 4)
        if self.gz:
            self._needs("gz", "downflooding_deg")
        elif self.gm_m is not None:
            self._needs("gm_m", "depth_m")
        for name in ("depth_m", "tow_point_height_m"):
            if (getattr(self, name) or math.inf) <= self.draft_m:
                raise ValueError(f"{name} is not above draft_m. Measure both from the keel.")
        if (self.propeller_diameter_m or 0) > self.draft_m:
            raise ValueError("propeller_diameter_m is over draft_m. Check both.")
        return self


class EscortForcesAnswer(ChartedAnswer):
    """An escort tug's most steering force at each speed."""

    most_lever_m: Annotated[float | None, amount("Heeling lever allowed", "m")]
    maxima: Annotated[tuple[BestState, ...], described("Most steering force")]


def solve_escort_forces(case: EscortForcesCase) -> EscortForcesAnswer:
    """An ASD tug's steering and braking force against towline angle."""
    tug, assumptions = _tug(case)
    states = {speed_kn: best_state(tug, speed_kn) for speed_kn in sorted(set(case.speeds_kn))}
    hull = "measured hull coefficients" if case.coefficients else "a substitute hull model"
    return EscortForcesAnswer(
        method=f"Steady equilibrium of forces and yaw moment, with {hull}",
        source=SOURCE,
        most_lever_m=tug.most_lever_m if math.isfinite(tug.most_lever_m) else None,
        maxima=[state for state in states.values() if state],
        assumptions=assumptions,
        warnings=_warnings(case, states),
        charts=[force_chart(tug, list(states))],
    )


def _tug(case: EscortForcesCase) -> tuple[equilibrium.Tug, list[str]]:
    said = ["The tug tows over its bow on a level line, in calm, deep water."]

    def or_assumed(given: float | None, what: str, usual: float, unit: str) -> float:
        if given is None:
            said.append(f"{what} is taken as {usual:.3g} {unit}.")
        return given or usual

    block_t = DENSITY_T_M3 * _USUAL_BLOCK * case.length_m * case.beam_m * case.draft_m
    deck_m = case.depth_m or _USUAL_DEPTH_PER_DRAFT * case.draft_m
    tow_point_m = deck_m + equilibrium.TOW_POINT_ABOVE_DECK_M
    propeller_m = case.draft_m / equilibrium.DRAFT_PER_PROPELLER
    tug = equilibrium.Tug(
        case.length_m,
        case.beam_m,
        case.draft_m,
        case.bollard_pull_t,
        or_assumed(case.propeller_diameter_m, "The propellers' diameter", propeller_m, "m"),
        or_assumed(case.displacement_t, "The displacement", block_t, "t"),
        or_assumed(case.tow_point_height_m, "The towing point's height", tow_point_m, "m"),
        _most_lever_m(case),
        case.factors,
        case.coefficients,
    )
    if case.gz:
        said.append("Heel is limited by the IS Code's escort criteria.")
    elif case.gm_m is not None:
        said.append("Heel is limited to 15 deg or the deck edge. No area criterion is checked.")
    return tug, said


def _most_lever_m(case: EscortForcesCase) -> float:
    if case.gz and case.downflooding_deg:
        curve = Curve.through(case.gz.heel_deg, case.gz.gz_m)
        lever_m = largest_escort_lever_m(curve, case.downflooding_deg)
        if lever_m is None:
            raise InputError(
                f"gz ends at {curve.end_deg:g} deg, too soon for the escort criteria. "
                "Extend it to 40 deg."
            )
        return lever_m
    if case.gm_m is not None and case.depth_m:
        return equilibrium.simple_lever_limit_m(case.gm_m, case.depth_m - case.draft_m, case.beam_m)
    return math.inf


def _warnings(case: EscortForcesCase, states: dict[float, BestState | None]) -> list[str]:
    warnings = []
    if not case.coefficients:
        warnings.append(SUBSTITUTE)
        warnings += outside("A beam", round(case.beam_m / case.draft_m, 2), (1.98, 4.63), "drafts")
    if not case.gz and case.gm_m is None:
        warnings.append(
            "Heel is not limited, so the tug may capsize before it reaches these forces. "
            "Give a GZ table, or GM and depth."
        )
    for speed_kn, state in states.items():
        warnings += outside("A speed", speed_kn, (6, 10), "kn")
        if not state:
            warnings.append(f"At {speed_kn:g} kn the tug lacks the thrust or stability to pull.")
        elif case.coefficients and state.drift_deg >= case.coefficients.drift_deg[-1] - 0.01:
            warnings.append(
                f"At {speed_kn:g} kn the best drift is the last one measured. More may be possible."
            )
    return warnings
