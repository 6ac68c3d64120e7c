"""Whether the measured wind has passed the limit of a movement that is nearly due."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from tugcast.planning.results import AnemometerState, Movement, WindLimit
from tugcast.wording import tugs_text

_DUE_WITHIN = timedelta(hours=3)
# A limit is worked for the forecast's direction and for the worst. This near, the first stands.
_SAME_WAY_DEG = 10


def is_due_within(movement: Movement, span: timedelta, at: datetime) -> bool:
    """Whether a movement may start within a span from now, as it may on a day to be confirmed."""
    first = movement.time if movement.time_confirmed else movement.booked_time
    return bool(first and first <= at + span and not movement.is_outside_horizon)


def standing_limit(movement: Movement) -> WindLimit | None:
    """The wind limit of the tugs that are already ordered, or else of those that are planned."""
    return movement.placed.wind_limit if movement.placed else movement.wind_limit


def wind_over_limit(
    movement: Movement, anemometers: Sequence[AnemometerState], at: datetime
) -> str | None:
    """A sentence, if an anemometer of its basin reads more than its `standing_limit`."""
    placed = movement.placed if movement.placed and movement.placed.wind_limit else None
    limit = standing_limit(movement)
    if not (limit and is_due_within(movement, _DUE_WITHIN, at)):
        return None
    for each in anemometers:
        if movement.basin not in each.basins or not (wind := each.wind) or wind.overdue_at < at:
            continue
        mean_kn, gust_kn, way = limit.worst_mean_kn, limit.worst_gust_kn, "the worst direction"
        turned_deg = (
            180 if wind.from_deg is None else (wind.from_deg - limit.from_deg + 180) % 360 - 180
        )
        if abs(turned_deg) <= _SAME_WAY_DEG:
            mean_kn, gust_kn, way = limit.mean_kn, limit.gust_kn, "that direction"
        if wind.mean_kn > mean_kn or (wind.gust_kn or 0) > gust_kn:
            tugs = tugs_text(movement.tug_count or 0)
            if placed:
                tugs = f"{tugs_text(placed.tug_count)} as ordered"
            return (
                f"{each.name} measured {wind.text}. With {tugs}, the limit from {way} is "
                f"{int(mean_kn)} kn, or gusts of {int(gust_kn)} kn. Check with the pilot before "
                "it moves."
            )
    return None
