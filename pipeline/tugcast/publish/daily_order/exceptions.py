"""The exceptions: each movement that needs a decision, with its ways out."""

from collections.abc import Sequence
from datetime import datetime

from tugcast.planning.explain.sentence import CAUSES, next_adequate
from tugcast.planning.results import GRAVITY, Cause, Movement, Run, Status
from tugcast.publish.daily_order.content import Line, Trouble, Troubles
from tugcast.wording import and_list

_OF_TUGS = {"order_short", "check_order", "order_again", "tug_out", "below_advice"}
_FOR_CAUTIONS = {
    "stale_forecast": "Restore the forecast, and make the order again.",
    "basin_clash": "Re-time one of the swings, or move it to another basin.",
    "out_of_turn": "Re-time one of her movements.",
    "berth_clash": "Re-time one of the ships, or give her another berth.",
    "arrival_in_doubt": "Re-time it with her earlier movement.",
    "no_escort": "Find an escort tug from outside the fleet.",
}
_REMEDIES = {
    Cause.FORECAST: "Restore the forecast. Until then, order by the pilot's judgement.",
    Cause.INPUT: "Correct the booking or its ship, and make the order again.",
    Cause.BEYOND_HORIZON: "Make the order again nearer the time, or raise port.horizon_days.",
}


def troubles(
    title: str, lines: Sequence[Line], run: Run, now: datetime, *, are_later: bool = False
) -> Troubles:
    """The list of those `lines` that need a decision, gravest first."""
    movements = {movement.id: movement for movement in run.all_movements}
    items = [
        _trouble(line, movements[line.movement_id], now, is_later=are_later)
        for line in gravest_first(lines)
    ]
    return Troubles(title=title, items=items)


def gravest_first(lines: Sequence[Line]) -> list[Line]:
    """The lines that need attention, gravest first."""
    troubled = (line for line in lines if line.needs_attention)
    return sorted(troubled, key=lambda line: GRAVITY.index(line.badge.look))


def _trouble(line: Line, movement: Movement, now: datetime, *, is_later: bool) -> Trouble:
    ways_out = _ways_out(movement, now) or ["No way out was found. Ask the harbour master."]
    cautions = [each.text for each in movement.cautions if each.kind != "guideline_low"]
    return Trouble(
        when=line.when,
        ship=line.ship,
        about=f"{line.id}, {line.basin}",
        badge=line.badge,
        reasons=[*cautions, movement.reason],
        gist=_gist(line, movement, ways_out, is_later=is_later),
        ways_out=ways_out,
    )


def _gist(line: Line, movement: Movement, ways_out: list[str], *, is_later: bool) -> str:
    """Give what paper has room for. The order's own lines have already said why, in brief."""
    if movement.status is Status.NOT_ASSESSED:
        return " ".join([movement.reason, *ways_out])
    if not is_later:
        return " ".join(ways_out)
    why = next(note.text for note in line.notes if note.grave)
    if movement.status is Status.INADEQUATE and movement.cause:
        why = CAUSES.get(movement.cause, movement.reason)
    return why + next_adequate(movement)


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
