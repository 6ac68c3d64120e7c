"""The `stability` calculator: attained against required, for each loading condition."""

from typing import Annotated

import numpy as np

from tugcast.calculators.answers import Chart, ChartedAnswer, Figures, Progress, Series, amount
from tugcast.calculators.cases import described
from tugcast.calculators.stability import criteria, levers
from tugcast.calculators.stability.case import Loading, StabilityCase
from tugcast.calculators.stability.criteria import Criterion, Verdict
from tugcast.calculators.stability.righting import GzSource, Righting, righting
from tugcast.errors import InputError

_MOST_PULL_T = 2000.0


class ConditionResult(Figures):
    """The verdict on one loading condition, with each criterion."""

    name: str
    verdict: Annotated[Verdict, described("Verdict")]
    gz_source: Annotated[GzSource, described("GZ from")]
    self_tripping_heel_deg: Annotated[float | None, amount("Heel under its own thrust", "deg")]
    limiting_pull_t: Annotated[float | None, amount("Most pull that passes self-tripping", "t")]
    limiting_escort_lever_m: Annotated[float | None, amount("Most escort lever that passes", "m")]
    criteria: Annotated[tuple[Criterion, ...], described("Criteria")]


class StabilityAnswer(ChartedAnswer):
    """The verdict on a tug's stability, over all its loading conditions."""

    verdict: Annotated[Verdict, described("Verdict over all conditions")]
    thrust_coefficient: Annotated[float, amount("Thrust coefficient")]
    conditions: Annotated[tuple[ConditionResult, ...], described("Condition")]


def check_stability(case: StabilityCase, progress: Progress | None = None) -> StabilityAnswer:
    """A tug's general, towing and escort stability in each loading condition."""
    results, charts, warnings = [], [], _warnings(case)
    for done, loading in enumerate(case.condition):
        if progress:
            progress("Loading conditions", done, len(case.condition))
        try:
            found = righting(case, loading)
        except InputError as error:
            raise InputError(f"Condition '{loading.name}': {error}") from None
        result, notes = _assess(case, loading, found), list(found.warnings)
        if any(criterion.verdict == "insufficient_data" for criterion in result.criteria):
            notes.append(
                f"its levers end at {found.heel_deg[-1]:g} deg, too soon for some criteria. "
                f"Extend them to {max(loading.downflooding_deg, 40):g} deg or more."
            )
        results.append(result)
        charts.append(_chart(case, loading, found))
        warnings += [f"Condition '{loading.name}': {note}" for note in notes]
    return StabilityAnswer(
        method="Righting against heeling levers: Part A 2.2 and Part B 2.8 of the IS Code",
        source="IMO 2008 IS Code with resolution MSC.415(97); Pricop et al. 2022",
        verdict=criteria.worst(result.verdict for result in results),
        thrust_coefficient=levers.thrust_coefficient(case),
        conditions=results,
        assumptions=_assumptions(case),
        warnings=warnings,
        charts=charts,
    )


def _assess(case: StabilityCase, loading: Loading, found: Righting) -> ConditionResult:
    curve, flooding_deg = levers.Curve.through(found.heel_deg, found.gz_m), loading.downflooding_deg
    own_m = levers.self_tripping_m(case, loading, curve.heel_deg)
    dragged_m = levers.tow_tripping_m(case, loading, curve.heel_deg)
    judged = [
        *criteria.general(curve, found.gm_m, flooding_deg),
        criteria.self_tripping(curve, own_m, flooding_deg),
        criteria.tow_tripping(curve, dragged_m, flooding_deg),
    ]
    if loading.stern_freeboard_m is not None:
        least_m = 0.005 * case.load_line_length_m
        judged.append(criteria.judge("stern_freeboard", loading.stern_freeboard_m, ">=", least_m))
    if loading.escort_lever_m:
        judged += criteria.escort(curve, loading.escort_lever_m, flooding_deg)

    def at_pull(pull_t: float) -> list[Criterion]:
        return [criteria.self_tripping(curve, own_m * pull_t / case.bollard_pull_t, flooding_deg)]

    return ConditionResult(
        name=loading.name,
        verdict=criteria.worst(criterion.verdict for criterion in judged),
        gz_source=found.source,
        self_tripping_heel_deg=curve.crossings_deg(own_m)[0],
        limiting_pull_t=criteria.largest_passing(at_pull, _MOST_PULL_T),
        limiting_escort_lever_m=criteria.largest_escort_lever_m(curve, flooding_deg),
        criteria=judged,
    )


def _assumptions(case: StabilityCase) -> list[str]:
    said = [
        "The weather criterion is not checked.",
        "Most limits come from other accounts of the Code, not from its text. "
        "Check them against it before claiming compliance.",
    ]
    for what, key in (
        ("The freeboard at the stern is", "stern_freeboard_m"),
        ("The escort criteria are", "escort_lever_m"),
    ):
        if any(getattr(loading, key) is None for loading in case.condition):
            said.append(f"{what} not checked in a condition without {key}.")
    if case.hull and (floated := [loading for loading in case.condition if not loading.gz]):
        said.append("All of the mesh is buoyant, in sea water, and free to trim.")
        if any(loading.lcg_m is None for loading in floated):
            said.append("In a condition without lcg_m, the upright hull floats on an even keel.")
    return said


def _warnings(case: StabilityCase) -> list[str]:
    warnings = []
    if case.load_line_length_m < 24:
        warnings.append(
            f"The Code is for ships of 24 m and over, and this is {case.load_line_length_m:g} m."
        )
    if case.hull and (bodies := case.hull.count_bodies()) > 1:
        warnings.append(f"The hull is {bodies} separate bodies. Where they overlap, both count.")
    return warnings


def _chart(case: StabilityCase, loading: Loading, found: Righting) -> Chart:
    end_deg = float(found.heel_deg[-1])
    heel_deg = np.linspace(0, min(end_deg, 90), 46)
    series = [
        Series.of("GZ", found.heel_deg, found.gz_m),
        Series.of("Self-tripping", heel_deg, levers.self_tripping_m(case, loading, heel_deg)),
        Series.of("Tow-tripping", heel_deg, levers.tow_tripping_m(case, loading, heel_deg)),
    ]
    top_m = max(max(each.y) for each in series)
    series.append(Series.of("Down-flooding", [loading.downflooding_deg] * 2, [0, top_m]))
    if loading.escort_lever_m:
        series.append(Series.of("Escort", heel_deg, [loading.escort_lever_m] * len(heel_deg)))
    return Chart(
        title=f"Righting and heeling levers: {loading.name}",
        x_label="Heel (deg)",
        y_label="Lever (m)",
        series=series,
    )
