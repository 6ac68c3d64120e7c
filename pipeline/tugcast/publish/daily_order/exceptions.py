"""The exceptions: each movement that needs a decision, with its ways out."""

from collections.abc import Sequence
from datetime import datetime

from tugcast.planning.results import GRAVITY, Cause, Movement, Run, Status
from tugcast.publish.daily_order.content import Line, Trouble, Troubles
from tugcast.wording import and_list

_OF_TUGS = {"order_short", "check_order", "order_again", "tug_out", "below_advice", "guideline_low"}
_FOR_CAUTIONS = {
    "stale_forecast": "Restore the forecast, and make the order again.",
    "basin_clash": "Re-time one of the swings, or move it to another basin.",
    "no_escort": "Find an escort tug from outside the fleet.",
}
_REMEDIES = {
    Cause.FORECAST: "Restore the forecast. Until then, order by the pilot's judgement.",
    Cause.INPUT: "Correct the booking or its ship, and make the order again.",
    Cause.BEYOND_HORIZON: "Make the order again nearer the time, or raise port.horizon_days.",
}


def troubles(title: str, lines: Sequence[Line], run: Run, now: datetime) -> Troubles:
    """The list of those `lines` that need a decision, gravest first."""
    movements = {movement.id: movement for movement in run.all_movements}
    items = [_trouble(line, movements[line.movement_id], now) for line in gravest_first(lines)]
    return Troubles(title=title, items=items)


def gravest_first(lines: Sequence[Line]) -> list[Line]:
    """The lines that need attention, gravest first."""
    troubled = (line for line in lines if line.needs_attention)
    return sorted(troubled, key=lambda line: GRAVITY.index(line.badge.look))


def _trouble(line: Line, movement: Movement, now: datetime) -> Trouble:
    # A line's first note is its status in brief, unless it is adequate.
    notes = line.notes[movement.status is not Status.ADEQUATE :]
    return Trouble(
        when=line.when,
        ship=line.ship,
        about=f"{line.id}, {line.basin}",
        badge=line.badge,
        reasons=[movement.reason, *(note.detail or note.text for note in notes if note.grave)],
        ways_out=_ways_out(movement, now) or ["No way out was found. Ask the harbour master."],
    )


def _ways_out(movement: Movement, now: datetime) -> list[str]:
    ways = []
    if movement.status is Status.NOT_ASSESSED and movement.cause in _REMEDIES:
        ways.append(_REMEDIES[movement.cause])
    kinds = {caution.kind for caution in movement.cautions}
    if kinds & _OF_TUGS and movement.wind_limit and movement.fore and movement.aft:
        ends = [
            f"{and_list(end.tugs) or end.tug_count} {name}"
            for name, end in (("fore", movement.fore), ("aft", movement.aft))
            if end.tug_count
        ]
        if ends:
            ways.append(f"Order {'; '.join(ends)}.")
    ways += [text for kind, text in _FOR_CAUTIONS.items() if kind in kinds]
    return ways + [way.text for way in movement.ways_out if not way.time or way.time >= now]


def problems(run: Run) -> list[str]:
    """The run's problems with the data or the plan, rather than with one movement."""
    alerts = [alert.message for alert in run.alerts if alert.kind in ("input", "forecast")]
    warnings = [text for text in run.warnings if not text.startswith("Synthetic data")]
    return list(dict.fromkeys(alerts + warnings))
