"""The `bollard-pull` calculator: Model 1, and Model 2 for those who ask."""

from typing import Annotated, Self

from pydantic import model_validator

from tugcast.calculators.answers import Answer, amount, outside
from tugcast.calculators.cases import BEAM, DEPTH, DRAFT, LENGTH, TUG_SPEED, Case, described, number
from tugcast.calculators.engines import HP_KW
from tugcast.calculators.steering import regressions
from tugcast.inputs.schema import Keyword, example

# Across their ranges, neither moves Model 1 by half a tonne.
_MIDDLE_DEPTH_M = 5.75
_MIDDLE_SPEED_KN = 13.0


class BollardPullCase(Case):
    """The input of the `bollard-pull` calculator."""

    model_config = example(
        tug_type="asd", length_m=32, beam_m=12, draft_m=5.5, year_built=2018, main_power_kw=4500
    )

    tug_type: Annotated[
        regressions.TugType, Keyword, described("Type", about="A tractor has Z-drives forward.")
    ]
    length_m: Annotated[float, LENGTH]
    beam_m: Annotated[float, BEAM]
    draft_m: Annotated[float, DRAFT]
    year_built: Annotated[int, number("Year built", "", 1900, 2100)]
    main_power_kw: Annotated[
        float | None, number("Main power", "kW", 50, 30_000, "Of all main engines.")
    ] = None
    main_power_hp: Annotated[
        float | None, number("Main power", "hp", 50, 40_000, "In place of kilowatts.")
    ] = None
    depth_m: Annotated[float | None, DEPTH] = None
    tug_speed_kn: Annotated[float | None, TUG_SPEED] = None
    model_2: Annotated[
        bool, described("Show Model 2", about="Its steering pull is as printed, unreliable.")
    ] = False

    @model_validator(mode="after")
    def _enough(self) -> Self:
        self._needs_one_of("main_power_kw", "main_power_hp")
        if self.model_2:
            self._needs("Model 2", "depth_m", "tug_speed_kn")
        return self


class BollardPullAnswer(Answer):
    """A tug's estimated bollard pull."""

    bollard_pull_t: Annotated[float | None, amount("Bollard pull", "t")]
    unreliable_steering_pull_t: Annotated[
        float | None, amount("Steering pull by Model 2 (as printed, unreliable)", "t")
    ]


def estimate_bollard_pull(case: BollardPullCase) -> BollardPullAnswer:
    """A tug's bollard pull from its type, size, power and age."""
    power_hp = case.main_power_hp or (case.main_power_kw or 0) / HP_KW
    pull_t, steering_t = regressions.from_particulars_t(
        case.tug_type,
        case.length_m,
        case.beam_m,
        case.depth_m or _MIDDLE_DEPTH_M,
        case.draft_m,
        case.tug_speed_kn or _MIDDLE_SPEED_KN,
        power_hp,
        case.year_built,
    )
    assumptions = []
    if case.depth_m is None:
        assumptions.append(f"The depth is taken as {_MIDDLE_DEPTH_M} m.")
    if not case.tug_speed_kn:
        assumptions.append(f"The speed is taken as {_MIDDLE_SPEED_KN:g} kn.")
    warnings = _warnings(case, power_hp, pull_t)
    if case.model_2:
        warnings.append(
            "Model 2 is as printed, unreliable: it fits 21 coefficients to about 25 tugs"
            + (". Do not use it." if steering_t > 0 else ", and gives this one no positive force.")
        )
    return BollardPullAnswer(
        method="Model 1, a linear regression on particulars",
        source=regressions.SOURCE,
        bollard_pull_t=pull_t if pull_t > 0 else None,
        unreliable_steering_pull_t=steering_t if case.model_2 and steering_t > 0 else None,
        assumptions=assumptions,
        warnings=warnings,
    )


def _warnings(case: BollardPullCase, power_hp: float, pull_t: float) -> list[str]:
    warnings = [
        *outside("A length", case.length_m, (24.4, 47), "m"),
        *outside("A beam", case.beam_m, (9.42, 16), "m"),
        *outside("A depth", case.depth_m, (4, 7.5), "m"),
        *outside("A draft", case.draft_m, (4.6, 8.25), "m"),
        *outside("A speed", case.tug_speed_kn, regressions.TUG_SPEED_RANGE_KN, "kn"),
        *outside("A main power", round(power_hp), (1624, 10_400), "hp"),
    ]
    if not 1981 <= case.year_built <= 2017:
        warnings.append(
            f"The year {case.year_built} is outside the method's range, 1981 to 2017. "
            "The model adds 0.96 t for every later year of build."
        )
    if pull_t <= 0:
        return [*warnings, "The model gives this tug no positive pull. Estimate it from power."]
    return warnings + outside(
        "The estimated pull", round(pull_t, 1), regressions.BOLLARD_PULL_RANGE_T, "t"
    )
