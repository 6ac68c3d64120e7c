"""The `steering-pull` calculator: Model 3."""

from typing import Annotated

from tugcast.calculators.answers import Chart, ChartedAnswer, Series, amount, outside
from tugcast.calculators.cases import BOLLARD_PULL, TUG_SPEED, Case
from tugcast.calculators.steering import regressions
from tugcast.inputs.schema import example

ROUGH = (
    "Steering pull from bollard pull is rough, and holds for escort tugs only. "
    "A certified steering force takes precedence."
)
_HIGHEST_PUBLISHED_RATIO = 2.18


class SteeringPullCase(Case):
    """The input of the `steering-pull` calculator."""

    model_config = example(bollard_pull_t=70, tug_speed_kn=13)

    bollard_pull_t: Annotated[float, BOLLARD_PULL]
    tug_speed_kn: Annotated[float, TUG_SPEED]


class SteeringPullAnswer(ChartedAnswer):
    """An escort tug's estimated steering pull at 10 kn."""

    steering_pull_t: Annotated[float | None, amount("Steering pull at 10 kn", "t")]
    ceiling_t: Annotated[float, amount("Most that the model gives a tug of this speed", "t")]


def estimate_steering_pull(case: SteeringPullCase) -> SteeringPullAnswer:
    """An escort tug's steering pull at 10 kn, from its bollard pull and speed."""
    pull_t, speed_kn = case.bollard_pull_t, case.tug_speed_kn
    steering_t = regressions.steering_t(pull_t, speed_kn)
    peak_t, ceiling_t = regressions.ceiling(speed_kn)
    warnings = outside("A bollard pull", pull_t, regressions.BOLLARD_PULL_RANGE_T, "t")
    warnings += tug_warnings(pull_t, speed_kn)
    if pull_t > peak_t:
        warnings.append(
            f"The model falls beyond a bollard pull of {peak_t:.0f} t. "
            "For several tugs, add their steering pulls and not their bollard pulls."
        )
    if steering_t <= 0:
        warnings.append("The model gives this tug no positive steering pull.")

    pulls_t = range(32, 111, 2)
    curve_t = (max(regressions.steering_t(each, speed_kn), 0) for each in pulls_t)
    series = [Series.of(f"Tugs of {speed_kn:g} kn", pulls_t, curve_t)]
    if steering_t > 0:
        series.append(Series.of("This tug", [pull_t], [steering_t]))
    return SteeringPullAnswer(
        method="Model 3, a quadratic regression on bollard pull and free-running speed",
        source=regressions.SOURCE,
        steering_pull_t=steering_t if steering_t > 0 else None,
        ceiling_t=ceiling_t,
        assumptions=[ROUGH],
        warnings=warnings,
        charts=[
            Chart(
                title="Steering pull at 10 kn",
                x_label="Bollard pull (t)",
                y_label="Steering pull (t)",
                series=series,
            )
        ],
    )


def tug_warnings(bollard_pull_t: float, tug_speed_kn: float) -> list[str]:
    """Warnings for a tug that lies outside Model 3's range, or that the model flatters."""
    warnings = outside("A tug's speed", tug_speed_kn, regressions.TUG_SPEED_RANGE_KN, "kn")
    steering_t = regressions.steering_t(bollard_pull_t, tug_speed_kn)
    weakest_kn = regressions.weakest_speed_kn(bollard_pull_t)
    if tug_speed_kn < weakest_kn - 1:
        warnings.append(
            f"The model gives a tug of {tug_speed_kn:g} kn more than one of {weakest_kn:.0f} kn. "
            "Check that this is its free-running speed, and not the speed of the escort."
        )
    if steering_t > _HIGHEST_PUBLISHED_RATIO * bollard_pull_t:
        warnings.append(
            f"The model has the tug steer with {steering_t / bollard_pull_t:.1f} times its "
            f"bollard pull. The highest published ratio that we know is {_HIGHEST_PUBLISHED_RATIO}."
        )
    return warnings
