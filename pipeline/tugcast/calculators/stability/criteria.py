"""The IS Code's criteria. One that needs more of the curve than is known is left undecided."""

import math
import operator
from collections.abc import Callable, Iterable
from typing import Annotated, Literal

from tugcast.arrays import Floats
from tugcast.calculators.answers import Figures
from tugcast.calculators.cases import described
from tugcast.calculators.stability.levers import Curve

Verdict = Literal["pass", "fail", "insufficient_data"]
Relation = Literal[">=", ">", "<=", "<"]

_HOLDS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
# Each criterion's key, its words and its unit.
_CRITERIA = {
    "area_0_30": ("Area to 30 deg", "m rad"),
    "area_0_40": ("Area to 40 deg or flooding", "m rad"),
    "area_30_40": ("Area from 30 to 40 deg or flooding", "m rad"),
    "gz_from_30": ("Largest GZ from 30 deg", "m"),
    "peak_heel": ("Heel at the largest GZ", "deg"),
    "gm": ("GM", "m"),
    "self_tripping": ("Self-tripping: reserve area", "m rad"),
    "tow_tripping": ("Tow-tripping: heel", "deg"),
    "stern_freeboard": ("Freeboard at the stern", "m"),
    "escort_heel": ("Escort: heel", "deg"),
    "escort_ratio_20": ("Escort: area ratio to 20 deg", ""),
    "escort_ratio_40": ("Escort: area ratio to 40 deg", ""),
}


class Criterion(Figures):
    """One of the IS Code's criteria: the value attained, the value required and the verdict.

    `attained` is None where GZ never reaches the heeling lever, or its table ends too soon.
    """

    key: str
    name: Annotated[str, described("Criterion")]
    attained: Annotated[float | None, described("Attained")]
    relation: Annotated[Relation, described("Is")]
    required: Annotated[float | None, described("Required")]
    unit: Annotated[str, described("Unit")]
    verdict: Annotated[Verdict, described("Verdict")]


def judge(
    key: str, attained: float | None, relation: Relation, required: float | None, known: bool = True
) -> Criterion:
    """The criterion named `key`, with its verdict. It is undecided unless `known`."""
    verdict: Verdict = "fail" if known else "insufficient_data"
    # Rounding keeps a value that is exactly on its limit from failing by the last bit.
    if known and attained is not None and required is not None:
        verdict = "pass" if _HOLDS[relation](round(attained, 9), round(required, 9)) else "fail"
    name, unit = _CRITERIA[key]
    return Criterion(
        key=key,
        name=name,
        attained=attained if known else None,
        relation=relation,
        required=required,
        unit=unit,
        verdict=verdict,
    )


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The gravest of the verdicts: a failure, then too little data, then a pass."""
    order: list[Verdict] = ["fail", "insufficient_data", "pass"]
    return min(verdicts, key=order.index)


def general(curve: Curve, gm_m: float, flooding_deg: float) -> list[Criterion]:
    """The general intact stability criteria (Part A 2.2)."""
    end_deg, limit_deg = curve.end_deg, min(40, flooding_deg)
    peak_deg = float(curve.heel_deg[curve.gz_m.argmax()])
    beyond_30 = curve.gz_m[curve.heel_deg >= 30]
    gz_m = float(beyond_30.max()) if beyond_30.size else None
    still_rising = curve.gz_m[-1] > curve.gz_m[-2]
    gz_known = gz_m is not None and (gz_m >= 0.2 or not still_rising)
    return [
        judge("area_0_30", curve.area_mrad(0, 30), ">=", 0.055, end_deg >= 30),
        judge("area_0_40", curve.area_mrad(0, limit_deg), ">=", 0.09, end_deg >= limit_deg),
        judge("area_30_40", curve.area_mrad(30, limit_deg), ">=", 0.03, end_deg >= limit_deg),
        judge("gz_from_30", gz_m, ">=", 0.2, gz_known),
        judge("peak_heel", peak_deg, ">=", 25, end_deg >= 25),
        judge("gm", gm_m, ">=", 0.15),
    ]


def self_tripping(curve: Curve, lever_m: Floats, flooding_deg: float) -> Criterion:
    """The self-tripping criterion (Part B 2.8.4.2).

    The area in reserve beyond equilibrium must exceed the deficit before it.
    """
    first_deg, second_deg = curve.crossings_deg(lever_m)
    limit_deg = min(flooding_deg, math.inf if second_deg is None else second_deg)
    known = curve.end_deg >= limit_deg
    if first_deg is None:
        return judge("self_tripping", None, ">", None, known)
    reserve = curve.area_mrad(first_deg, limit_deg, lever_m)
    return judge("self_tripping", reserve, ">", abs(curve.area_mrad(0, first_deg, lever_m)), known)


def tow_tripping(curve: Curve, lever_m: Floats, flooding_deg: float) -> Criterion:
    """The tow-tripping criterion (Part B 2.8.4.3): the tug comes to rest before it floods."""
    heel_deg, _ = curve.crossings_deg(lever_m)
    known = heel_deg is not None or curve.end_deg >= flooding_deg
    return judge("tow_tripping", heel_deg, "<", flooding_deg, known)


def escort(curve: Curve, lever_m: float, flooding_deg: float) -> list[Criterion]:
    """The escort criteria (Part B 2.8.4.4), with the lever constant over heel."""
    first_deg, second_deg = curve.crossings_deg(lever_m)
    limit_deg = min(40, flooding_deg, math.inf if second_deg is None else second_deg)

    def ratio(start_deg: float | None, end_deg: float) -> float | None:
        if start_deg is None or start_deg >= end_deg:
            return None
        return curve.area_mrad(start_deg, end_deg) / (lever_m * math.radians(end_deg - start_deg))

    return [
        judge("escort_heel", first_deg, "<=", 15, first_deg is not None or curve.end_deg >= 15),
        judge("escort_ratio_20", ratio(first_deg, 20), ">=", 1.25, curve.end_deg >= 20),
        judge("escort_ratio_40", ratio(0, limit_deg), ">=", 1.4, curve.end_deg >= limit_deg),
    ]


def largest_passing(criteria_at: Callable[[float], list[Criterion]], most: float) -> float | None:
    """The largest load up to `most` that passes, by bisection. None if data run out first."""
    low, high, beyond = 0.0, most, "fail"
    for _ in range(26):
        middle = (low + high) / 2
        verdict = worst(criterion.verdict for criterion in criteria_at(middle))
        low, high, beyond = (middle, high, beyond) if verdict == "pass" else (low, middle, verdict)
    return low if beyond == "fail" else None


def largest_escort_lever_m(curve: Curve, flooding_deg: float) -> float | None:
    """The largest heeling lever that passes the escort criteria. None if data run out first."""
    most_m = max(float(curve.gz_m.max()), 0.01)
    return largest_passing(lambda lever_m: escort(curve, lever_m, flooding_deg), most_m)
