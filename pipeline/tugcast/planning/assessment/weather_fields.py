"""The fields of a movement that describe its weather, its peaks and its assumptions."""

import math
from functools import reduce
from typing import Any

import numpy as np

from tugcast.arrays import Flags, Vectors
from tugcast.physics.extremes import Wind
from tugcast.planning.needs.caveats import model_limits
from tugcast.planning.needs.end_pulls import EndPulls
from tugcast.planning.needs.peaks import find_peaks
from tugcast.planning.needs.start_times import AtBookedTime
from tugcast.planning.needs.swung_movement import SwungMovement
from tugcast.planning.results import Peak
from tugcast.units import KNOT_MS, compass_deg


def weather_fields(swung: SwungMovement, way: AtBookedTime) -> dict[str, Any]:
    """A movement's fields of wind, current and depth at its booked time."""
    need, conditions, kept = way.need, way.possible[0].setup.deepest, way.possible[0].kept[:, 0]
    return {
        "wind_kn": _known(need.wind_ms[0] / KNOT_MS, 1),
        "wind_from_deg": _strongest_bearing(-conditions.wind_ms, kept),
        "gust_kn": _known(need.gust_ms[0] / KNOT_MS, 1) or None,
        "design_wind_kn": _known(need.design_wind_ms[0] / KNOT_MS, 1),
        "current_kn": _known(need.current_ms[0] / KNOT_MS, 2),
        "current_to_deg": _strongest_bearing(conditions.current_ms, kept),
        "depth_m": _known(need.depth_m[0], 2),
        "sources": swung.suppliers.of_spans(np.array([way.hardest]), way.hardest + 1)[0],
        "raised_by_anemometer": _raised_text(swung),
    }


def _raised_text(swung: SwungMovement) -> str | None:
    """What the advice allows for at the booked time, where the wind is measured above forecast."""
    rises = [
        (excess.shares(swung.starts_s[swung.day]).max(initial=0), excess)
        for excess in swung.forecasts[swung.booked.basin.id].excesses
    ]
    if not (rises := [(share, excess) for share, excess in rises if share]):
        return None
    share, excess = max(rises, key=lambda rise: rise[0] * (rise[1].mean_ms + rise[1].design_ms))
    more = f"{share * excess.mean_ms / KNOT_MS:.1f} kn more wind"
    if excess.design_ms > 2 * excess.mean_ms:
        more = f"gusts {share * excess.design_ms / KNOT_MS:.1f} kn stronger"
    return f"{excess.text} So the advice is raised, for {more} than is forecast for this swing."


def _known(value: float, digits: int) -> float | None:
    return None if math.isnan(value) else round(float(value), digits)


def _strongest_bearing(flow_ms: Vectors, kept: Flags) -> float | None:
    in_swing = flow_ms[kept if len(flow_ms) > 1 else 0, 0].ravel()
    strongest = complex(in_swing[np.abs(in_swing).argmax()])
    bearing_deg = _known(compass_deg(strongest), 0) if strongest else None
    return bearing_deg and bearing_deg % 360


def end_peaks(way: AtBookedTime) -> list[tuple[Peak, int]]:
    """Fore and aft: the peak, and which of the ships that it could be has it."""
    found = []
    for end in (0, 1):
        peaks = []
        for each in way.possible:
            start, steps = min(1 + end, each.governing.size - 1), each.setup.steps
            for case, swing in enumerate(each.setup.swings):
                peaks.append((find_peaks(swing, steps, start, each.kept[:, start])[end], case))
        found.append(max(peaks, key=lambda pair: pair[0].pull_t))
    return found


def mean_wind_pulls(way: AtBookedTime) -> EndPulls:
    """The required pull with no gust, shaped (1, end), among the members that the order is for."""
    found = []
    for each in way.possible:
        setup = each.setup
        pulls = setup.pulls(Wind(np.abs(setup.deepest.wind_ms), setup.wind.towards_rad))
        kept = each.kept[..., None]
        found.append(EndPulls(pulls.pull_t * kept, pulls.reversal & kept).highest()[0].highest())
    return reduce(EndPulls.covering, found)


def assumptions(
    swung: SwungMovement, way: AtBookedTime | None, cases: list[int] | None
) -> list[str]:
    """Every estimate behind a movement's figures.

    With `cases`, only those of the ships that it could be are described.
    """
    booked = swung.booked
    described = (
        [booked.cases[min(n, len(booked.cases) - 1)] for n in cases] if cases else booked.cases
    )
    texts = [*booked.assumptions, *(text for case in described for text in case.assumptions)]
    texts += swung.assumptions
    texts += filter(None, [_raised_text(swung) if way else None])
    texts.append(
        f"Swung at {booked.rate_deg_min:g} deg/min, reached at "
        f"{booked.acceleration_deg_min2:g} deg/min2."
    )
    if booked.latest:
        texts.append(
            "Its time is to be confirmed, so each end is ordered for its worst that day, and no "
            "tug is named or held for it."
        )
    if not booked.is_free_choice:
        texts.append(
            "No direction is booked, and the two end on different headings: the order covers both."
            " The harder is shown."
        )
    current_ms = np.nan_to_num([need.current_ms for need in swung.needs]).max()
    depth_m = np.nan_to_num([need.depth_m for need in swung.needs], nan=np.inf).min()
    for ship in (case.ship for case in described):
        limits = []
        if way:
            limits = model_limits(
                ship, way.need.current_ms[0], way.need.depth_m[0], "at the booked time"
            )
        texts += limits or model_limits(ship, current_ms, depth_m, "in some windows")
    return texts
