"""The answer for a movement that does not swing, and so is not worked from the weather."""

from typing import Any

import numpy as np

from tugcast.planning.assessment.assess import PlanContext, listed_fields
from tugcast.planning.assessment.placed_check import absent_tugs, order_check
from tugcast.planning.duties.berthing import UnswungMovement
from tugcast.planning.duties.duty import Duty
from tugcast.planning.fleet.roster import Roster, obstacles_text
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.results import Berthing, Cause, Movement, PlacedCheck, Status
from tugcast.port.bookings.placed import PlacedOrder
from tugcast.wording import tugs_text

_NOT_WORKED = "It does not swing, so its tugs are not worked from the weather."
_BASES = {"order": "as ordered", "guideline": "by the guideline", "class": "as its class's minimum"}


def assess_berthing(unswung: UnswungMovement, context: PlanContext) -> Movement | None:
    """The movement with its tugs, or None if nothing gives it a tug or an escort."""
    listed, duty, roster = unswung.skipped.listed, unswung.duty, context.roster
    if unswung.basis == "none" and not listed.escorted:
        return None
    fields = listed_fields(listed, context.port.zone)
    fields |= {"basin": None, "time": fields["booked_time"], "priority": duty.priority}
    fields |= {"escort": context.escort_of(listed.id), "assumptions": [_NOT_WORKED]}
    if unswung.skipped.vessel:
        fields["vessel"] = unswung.skipped.vessel.name
    if unswung.basis is None:
        reason = (
            "It does not swing, and its size is not known, so the port's rules cannot give its "
            "tugs. Add the ship to the register, or its length or ordered tugs to the booking."
        )
        return Movement(**fields, status=Status.NOT_ASSESSED, cause=Cause.INPUT, reason=reason)
    if listed.placed:
        fields["placed"] = _checked(listed.placed, unswung, roster)
    return Movement(**fields, **_tugs(unswung, context))


def _tugs(unswung: UnswungMovement, context: PlanContext) -> dict[str, Any]:
    duty, roster, need = unswung.duty, context.roster, unswung.duty.need
    tugs = context.assignment.duty_tugs.get(duty.slot.key)
    is_planned = duty.timed and unswung.basis != "none"
    team = None if is_planned else best_team(job := duty.job(roster, duty.free(roster)), job.able)
    count = len(tugs) if tugs is not None else len(team.tugs) if team else max(need.least, 1)
    takes = tugs_text(count) + f" of {need.each_t:g} t" * bool(need.each_t)
    takes += f", with {need.total_t:g} t in all" * bool(need.total_t)
    reason = f"{_NOT_WORKED} It takes {takes}" + f", {_BASES.get(unswung.basis or '')}" * bool(
        count
    )
    names = [roster.tugs[n].name for n in sorted(tugs or ())]
    fields: dict[str, Any] = {
        "berthing": Berthing(tug_count=count, tugs=names, basis=unswung.basis),
        "needs_hire": not roster.own(duty.slot)[tugs or []].all(),
    }
    if tugs is not None or team:
        return fields | {"status": Status.ADEQUATE, "cause": None, "reason": f"{reason}."}
    cause, why = _why_not(duty, roster)
    reason = f"{reason}, and they cannot be had. {why}".strip()
    return fields | {"status": Status.INADEQUATE, "cause": cause, "reason": reason}


def _why_not(duty: Duty, roster: Roster) -> tuple[Cause, str]:
    access = roster.access(duty.slot, np.array([duty.slot.start_s]))
    whole = duty.job(roster, np.ones(len(roster.tugs), dtype=bool))
    if not best_team(whole, whole.able):
        owned = f"{tugs_text(len(roster.tugs))}, giving {roster.rated_t.sum():g} t in all"
        return Cause.FLEET, f"The port has {owned}."
    busy = np.flatnonzero(~duty.free(roster)).tolist()
    why = obstacles_text(roster.obstacles(duty.slot, duty.slot.start_s, busy))
    is_held = duty.timed and best_team(whole, access.in_service[0])
    return Cause.OTHER_JOB if is_held else Cause.AVAILABILITY, why


def _checked(placed: PlacedOrder, unswung: UnswungMovement, roster: Roster) -> PlacedCheck:
    """An order stands if its tugs can come, and make up the class's minimum."""
    duty, minimum = unswung.duty, unswung.minimum
    free, named = duty.free(roster), [roster.index[name] for name in placed.names]
    others_t = np.delete(roster.rated_t * free, named)
    pull_t = roster.rated_t[named].sum() + -np.sort(-others_t)[: duty.need.least - len(named)].sum()
    unknown = [name for part in placed.parts for name in part.unknown]
    enough, why = True, "not checked against the weather."
    if not free[named].all():
        enough, why = False, "not all can come."
    elif placed.count < minimum.tugs or (pull_t < minimum.pull_t and not unknown):
        enough, why = False, f"not enough for the port's minimum of {minimum.text}."
    absent = absent_tugs(unswung.skipped.listed, duty.slot, roster)
    return order_check(placed, why, absent, enough=None if unknown and enough else enough)
