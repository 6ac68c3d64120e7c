"""What is wrong right now, each thing under a key that stays the same from run to run."""

import ast
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from tugcast.planning.explain.alerts import ALERT_FOR
from tugcast.planning.results import Alert, Cause, Movement, Run, SkippedMovement, moment
from tugcast.port.bookings.amendments import ship_key
from tugcast.service.alerting.findings import Finding
from tugcast.wording import and_list

STATUS_LEVELS = {"marginal": 100, "not_assessed": 200, "inadequate": 300}
# The kinds that follow from what was sent to the towage company, and not from a run.
OF_ORDERS = ("refused", "unanswered", "cancellation")
BACKDATED = "backdated"
NO_FORECAST = "not_assessed:no forecast"
AnyMovement = Movement | SkippedMovement
_WORSE_BY_T = 25
_MOST_QUOTED = 5
# What changes in a fault's words while the fault stays the same. A name or an id never does.
_PLACE_IN_A_LIST = re.compile(r"\b(row|call|event) \d+\b")
_TIME_OR_AMOUNT = re.compile(
    r"\b[A-Z][a-z]{2} \d\d [A-Z][a-z]{2} \d\d:\d\d"
    r"|\d{4}-\d\d-\d\d(?:[T ]\d\d(?::\d\d){0,2})?"
    r"|\d[\d.,]* ?(?:%|(?:s|min|h|days?|bytes|kB|MB|kn)\b)"
)


@dataclass(frozen=True)
class RaisedAlert:
    """One thing that a run finds wrong, under a key that is the same in the next run.

    A higher `level` is worse. Each of its `facts`, like `ship:KESTREL`, is news when it first
    appears, whatever the level. `basis` changes only when someone changes the booking.
    """

    key: str
    kind: str
    message: str
    level: int = 1
    movement_id: str | None = None
    time: datetime | None = None
    basis: str = ""
    facts: list[str] = field(default_factory=list)
    ship: str | None = None


def basis_of(movement: AnyMovement) -> str:
    """What stands behind a movement's alerts besides the weather, as text to compare."""
    placed, order = movement.placed, None
    if placed:
        since = list(placed.cannot_come)
        if placed.made_for:
            since.append("re-timed")
        order = (placed.tugs, placed.tug_count, *since)
    swing: tuple[object, ...] = ()
    if isinstance(movement, Movement):
        # With no swing, her basin is only the one whose weather is the hardest.
        swing = movement.basin if movement.swings else None, movement.draft_m
    return repr((_booked_s(movement), *swing, order))


def is_retimed(movement: AnyMovement, basis: str) -> bool:
    """Whether a movement's booked time differs from the one in an alert's basis."""
    return not basis or bool(ast.literal_eval(basis)[0] != _booked_s(movement))


def _booked_s(movement: AnyMovement) -> float | None:
    return movement.booked_time.timestamp() if movement.booked_time else None


def of_the_service(kind: str, message: str) -> RaisedAlert:
    """One of the service's own alerts. A further fault adds a sentence to it, which is news."""
    sentences = re.split(r"(?<=\.) ", message)
    return RaisedAlert(kind, kind, message, facts=[_digest(kind, each) for each in sentences])


def raised_in(run: Run, findings: Sequence[Finding]) -> list[RaisedAlert]:
    """The alerts that a run raises, with `findings` among them.

    A booking outside the horizon raises none for being so, since a list holds weeks of them.
    """
    movements, found = run.by_id, dict[str, RaisedAlert]()
    by_message = {finding.message: finding for finding in findings}
    alerts = run.alerts
    if len(lacking := [m for m in run.all_movements if m.cause is Cause.FORECAST]) > 1:
        found[NO_FORECAST] = _no_forecast(lacking, run)
        told = {(movement.id, "not_assessed") for movement in lacking} | {(None, "forecast")}
        alerts = [alert for alert in alerts if (alert.movement_id, alert.kind) not in told]
    for alert in alerts:
        finding, movement = by_message.get(alert.message), movements.get(alert.movement_id or "")
        is_outside = isinstance(movement, Movement) and movement.is_outside_horizon
        if alert.guideline_row:
            raised = RaisedAlert(f"guideline:row {alert.guideline_row}", alert.kind, alert.message)
        elif movement and finding:
            raised = _of_movement(alert, movement)
            raised = replace(raised, facts=[*raised.facts, BACKDATED])
        elif movement and (alert.kind == "placed_order" or not is_outside):
            raised = _of_movement(alert, movement)
            if alert.kind == "hire":
                raised = replace(raised, facts=[*raised.facts, *_hires(run, movement.id)])
        elif movement or alert.kind == "not_assessed":
            continue
        elif finding:
            key, about = f"{alert.kind}:{finding.key}", finding.about
            ship = movements[about].vessel if about in movements else None
            raised = RaisedAlert(
                key, alert.kind, alert.message, 1, about, facts=finding.facts, ship=ship
            )
        else:
            key = f"{alert.kind}:{_digest(alert.kind, alert.message)}"
            raised = RaisedAlert(key, alert.kind, alert.message)
        found[raised.key] = _both(found[raised.key], raised) if raised.key in found else raised
    return list(found.values())


def _hires(run: Run, movement_id: str) -> list[str]:
    """Make a fact of each tug to hire, since another tug has its own deadline and is news."""
    jobs = run.jobs_in_turn()
    return [f"hire:{tug}" for tug, _, job in jobs if job.hire_by and job.movement_id == movement_id]


def _no_forecast(movements: Sequence[Movement], run: Run) -> RaisedAlert:
    """Raise one alert for all that lack a forecast, which have one cause and one remedy."""
    in_turn = sorted(movements, key=lambda movement: moment(movement) or run.issued_at)
    ships = [movement.title for movement in in_turn[:_MOST_QUOTED]]
    if len(in_turn) > len(ships):
        ships.append(f"{len(in_turn) - len(ships)} more")
    faults = [alert.message for alert in run.alerts if alert.kind == "forecast"]
    text = f"{len(in_turn)} movements cannot be assessed for lack of a forecast: {and_list(ships)}."
    return RaisedAlert(
        NO_FORECAST,
        "not_assessed",
        " ".join([text, *(faults or [in_turn[0].reason])]),
        time=moment(in_turn[0]),
        facts=[movement.id for movement in in_turn] + [_digest("forecast", t) for t in faults],
    )


def _digest(kind: str, message: str) -> str:
    words = _PLACE_IN_A_LIST.sub("", message)
    if kind != "input":  # a list's own times and amounts tell its faults apart
        words = _TIME_OR_AMOUNT.sub("", words)
    return hashlib.sha256(words.encode(errors="replace")).hexdigest()[:16]


def _both(first: RaisedAlert, second: RaisedAlert) -> RaisedAlert:
    """Two alerts with one key, such as the same fault in two rows, as one that is worse."""
    is_full = first.movement_id is None and first.level >= _MOST_QUOTED
    return replace(
        first,
        message=first.message if is_full else f"{first.message} {second.message}",
        level=max(first.level, second.level) + 1,
        facts=sorted({*first.facts, *second.facts}),
    )


def _of_movement(alert: Alert, movement: AnyMovement) -> RaisedAlert:
    worked = movement if isinstance(movement, Movement) else None
    cautions = [each for each in movement.cautions if ALERT_FOR.get(each.kind) == alert.kind]
    kinds = {caution.kind for caution in cautions}
    facts = [f"ship:{ship_key(movement.vessel or '')}", *(kinds & {"order_again"})]
    if alert.kind == "placed_order" and movement.placed and movement.placed.unfilled:
        facts.append("unfilled")
    facts += [f"about:{name}" for caution in cautions for name in caution.about]
    topic, level = "release" if "release_tugs" in kinds else alert.kind, 1
    if alert.kind in STATUS_LEVELS:
        lacking = worked.shortfall.tugs if worked and worked.shortfall else 0
        topic, level = "inadequate", STATUS_LEVELS[alert.kind] + min(lacking, 99)
    elif alert.kind == "placed_order" and movement.placed:
        level = bool(kinds & {"order_short", "check_order"})
        level += int((movement.placed.short_t or 0) // _WORSE_BY_T)
    time = worked.time if worked and worked.time_confirmed else movement.booked_time
    key, basis = f"{topic}:{movement.id}", basis_of(movement)
    return RaisedAlert(
        key, alert.kind, alert.message, level, movement.id, time, basis, facts, movement.vessel
    )
