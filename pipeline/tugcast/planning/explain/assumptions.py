"""Every estimate behind a movement's figures."""

from collections.abc import Iterator

import numpy as np

from tugcast.planning.answer.answer import Answer, BookedAnswer
from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.explain.caveats import basin_assumptions, estimated_pulls, model_limits
from tugcast.planning.explain.phrases import NOT_IN_GUIDELINE
from tugcast.planning.explain.reasons import NOT_WORKED
from tugcast.planning.needs.members import count_within
from tugcast.planning.needs.minimum import EACH_END_FROM_M, ONE_TUG_FROM_M
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.booked import BookedMovement, BookedSwing, UnusableMovement
from tugcast.port.settings.orders import EscortSettings
from tugcast.units import KNOT_MS

_CUSTOMS = {
    1: f"From {ONE_TUG_FROM_M} m, a ship with no working bow thruster is advised a tug.",
    2: f"From {EACH_END_FROM_M} m, a ship is advised a tug at each end.",
}
_CUSTOM = "This is assumed from three ports' practice, since the port sets no min_tugs."
_ESCORT_TIMES = {"arrival": "before it arrives", "departure": "after it leaves"}


def movement_assumptions(answer: Answer) -> list[str]:
    """List the estimates behind an answer, each once."""
    booked = answer.worked.booked
    if isinstance(booked, UnusableMovement):
        return [] if booked.may_swing else [NOT_WORKED]
    if not isinstance(booked, BookedSwing):
        return [NOT_WORKED]
    if answer.graded is None:
        return booked.assumptions
    texts = [*_of_ship_and_weather(answer.graded, answer.booked)]
    texts += _of_tugs(answer.graded, answer.booked)
    return list(dict.fromkeys(texts))


def raised_by_anemometer(graded: GradedMovement) -> str | None:
    """Say what the advice allows for at the booked time, where wind is measured above forecast."""
    starts_s = graded.needs.starts_s[graded.needs.day]
    excesses = graded.plan.weather.forecasts[graded.booked.basin.id].excesses
    rises = [(excess.shares(starts_s).max(initial=0), excess) for excess in excesses]
    rises = [(share, excess) for share, excess in rises if share]
    if not rises:
        return None
    share, excess = max(rises, key=lambda rise: rise[0] * (rise[1].mean_ms + rise[1].design_ms))
    more = f"{share * excess.mean_ms / KNOT_MS:.1f} kn more wind"
    if excess.design_ms > 2 * excess.mean_ms:
        more = f"gusts {share * excess.design_ms / KNOT_MS:.1f} kn stronger"
    return f"{excess.text} So the advice is raised, for {more} than is forecast for this swing."


def escort_assumptions(worked: WorkedMovement, settings: EscortSettings) -> list[str]:
    """List the estimates behind an escort's demand."""
    need, texts = worked.escort, []
    if not (need and isinstance(worked.booked, BookedMovement)):
        return []
    if not worked.booked.vessel.deadweight_t:
        texts.append(
            "Its deadweight is estimated from its length, as a tanker's: "
            f"{need.deadweight_t:,.0f} t."
        )
    when = _ESCORT_TIMES.get(worked.listed.kind or "", "both before and after")
    lasts = f"The escort is taken to last {settings.duration_min:g} min, {when}."
    return [*texts, *need.remarks, lasts]


def _of_ship_and_weather(graded: GradedMovement, answer: BookedAnswer | None) -> Iterator[str]:
    booked, needs = graded.booked, graded.needs
    cases = booked.cases
    if answer and answer.tugs:  # only the ships that give the peaks are described
        cases = [cases[min(number, len(cases) - 1)] for number in answer.tugs.peak_cases]
    yield from booked.assumptions
    yield from (text for case in cases for text in case.assumptions)
    for place, remarks in needs.remarks:
        yield from remarks
        yield from basin_assumptions(place, graded.plan.weather.forecasts[place.id])
    if needs.members > 1:
        served = count_within(graded.settings.order.quantile, needs.members)
        which = "the worst" if served == needs.members else f"the easiest {served}"
        yield f"The order is for {which} of {needs.members} ensemble members."
    if answer and (raised := raised_by_anemometer(graded)):
        yield raised
    yield (
        f"Swung at {booked.rate_deg_min:g} deg/min, reached at "
        f"{booked.acceleration_deg_min2:g} deg/min2."
    )
    if booked.latest:
        yield (
            "Its time is to be confirmed, so each end is ordered for its worst that day, and no "
            "tug is named or held for it."
        )
    if not booked.is_free_choice:
        yield (
            "No direction is booked, and the two end on different headings: the order covers both."
            " The harder is shown."
        )
    current_ms = np.nan_to_num([need.current_ms for need in needs.by_start]).max()
    depth_m = np.nan_to_num([need.depth_m for need in needs.by_start], nan=np.inf).min()
    for ship in (case.ship for case in cases):
        limits = []
        if answer:
            need = answer.shown.need
            limits = model_limits(ship, need.current_ms[0], need.depth_m[0], "at the booked time")
        yield from limits or model_limits(ship, current_ms, depth_m, "in some windows")


def _of_tugs(graded: GradedMovement, answer: BookedAnswer | None) -> Iterator[str]:
    if answer and answer.tugs:
        if customary := graded.grader.customary(answer.shown.need)[0]:
            yield f"{_CUSTOMS[customary]} {_CUSTOM}"
        if graded.settings.guideline and not answer.guideline:
            yield NOT_IN_GUIDELINE
        if late := answer.tugs.late:
            yield f"{', '.join(late)} should have sailed by now, and is taken to be at hand."
    swl_t = graded.booked.vessel.bollard_swl_t
    if swl_t and swl_t < graded.roster.rated_t.max():
        yield f"No tug counts for more than the bollards' safe load of {swl_t:g} t."
    yield from estimated_pulls(graded.roster.tugs)
