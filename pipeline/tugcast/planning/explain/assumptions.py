"""Every estimate behind a movement's figures."""

from collections.abc import Iterator

import numpy as np

from tugcast.planning.answer.answer import Answer, BookedAnswer
from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.explain.caveats import basin_assumptions, estimated_pulls, model_limits
from tugcast.planning.explain.phrases import NOT_IN_GUIDELINE
from tugcast.planning.needs.members import count_within
from tugcast.planning.needs.minimum import EACH_END_FROM_M, HEAVY_FROM_T, ONE_TUG_FROM_M
from tugcast.planning.phases.alongside import berth_phases
from tugcast.planning.state.worked import WorkedMovement
from tugcast.port.bookings.booked import BookedMovement, BookedSwing, UnusableMovement
from tugcast.port.settings.orders import EscortSettings
from tugcast.port.settings.port_file import PortSettings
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
        return []
    if answer.graded is None:
        return booked.assumptions
    texts = [*_of_ship_and_weather(answer.graded, answer.booked)]
    texts += _of_tugs(answer.graded, answer.booked)
    return list(dict.fromkeys(texts))


def raised_by_anemometer(graded: GradedMovement) -> str | None:
    """Say what the advice allows for at the booked time, where wind is measured above forecast."""
    starts_s = graded.needs.starts_s[graded.needs.day]
    forecasts = [graded.plan.weather.forecasts[place.id] for place, _ in graded.needs.remarks]
    excesses = [excess for forecast in forecasts for excess in forecast.excesses]
    rises = [(excess.shares(starts_s).max(initial=0), excess) for excess in excesses]
    rises = [(share, excess) for share, excess in rises if share]
    if not rises:
        return None
    share, excess = max(rises, key=lambda rise: rise[0] * (rise[1].mean_ms + rise[1].design_ms))
    more = f"{share * excess.mean_ms / KNOT_MS:.1f} kn more wind"
    if excess.design_ms > 2 * excess.mean_ms:
        more = f"gusts {share * excess.design_ms / KNOT_MS:.1f} kn stronger"
    return f"{excess.text} So the advice is raised, for {more} than is forecast for this movement."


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
    if isinstance(booked, BookedSwing):
        yield (
            f"Swung at {booked.rate_deg_min:g} deg/min, reached at "
            f"{booked.acceleration_deg_min2:g} deg/min2."
        )
    yield from _of_berths(booked, graded.settings)
    if booked.latest:
        yield (
            "Its time is to be confirmed, so each end is ordered for its worst that day, and no "
            "tug is named or held for it."
        )
    if isinstance(booked, BookedSwing) and not booked.is_free_choice:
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


def _of_berths(booked: BookedMovement, settings: PortSettings) -> Iterator[str]:
    for call in booked.calls:
        berth = f"berth '{call.name}'" if call.name else "her berth"
        unknown = f"The port file has no [[berth]] for {berth}"
        if call.berth is None and isinstance(booked, BookedSwing):
            part = "berthing" if call.kind == "berthing" else "lift-off"
            yield f"{unknown}, so she is ordered for her swing, and her {part} is not assessed."
        elif call.berth is None:
            yield (
                f"{unknown}. She is taken to lie at the worst angle to the wind, in the worst "
                "weather of any basin, with the stream along the quay. The depth is not checked."
            )
        elif call.side is None:
            yield f"Her side to {berth} is not known, so each end has its most in either."
    if berth_phases(booked, settings):
        if booked.listed.kind is None:
            yield "Its kind is not known, so it takes the harder of berthing and lift-off."
        yield (
            "She is taken to move sideways at 0.25 m/s to berth and 0.15 m/s to lift off, with no "
            "shelter from sheds or cranes."
        )


def _of_tugs(graded: GradedMovement, answer: BookedAnswer | None) -> Iterator[str]:
    if answer and answer.tugs:
        minimum, is_open = (
            answer.shown.need.minimum,
            graded.grader.is_open_to_custom(answer.shown.need)[0],
        )
        if is_open and minimum.customary:
            yield f"{_CUSTOMS[minimum.customary]} {_CUSTOM}"
        if is_open and minimum.heavy_pull_t:
            yield (
                f"From {HEAVY_FROM_T:,} t, a laden tanker or bulker is advised a least pull, here "
                f"{minimum.heavy_pull_t:.0f} t in all. This is assumed, since her class sets no "
                "min_pull_t."
            )
        if graded.settings.guideline and not answer.guideline:
            yield NOT_IN_GUIDELINE
        if late := answer.tugs.late:
            yield f"{', '.join(late)} should have sailed by now, and is taken to be at hand."
    swl_t = graded.booked.vessel.bollard_swl_t
    if swl_t and swl_t < graded.roster.rated_t.max():
        yield f"No tug counts for more than the bollards' safe load of {swl_t:g} t."
    yield from estimated_pulls(graded.roster.tugs)
