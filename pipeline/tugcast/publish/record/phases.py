"""A movement's phases as they are published: each one's time and pull, and which governs."""

import math
from functools import reduce
from typing import Literal

from tugcast.planning.answer.verdict import GradedMovement
from tugcast.planning.fleet.roster import Leg
from tugcast.planning.needs.need import Grade, Need
from tugcast.planning.phases.alongside import BerthPhase
from tugcast.planning.phases.booked_time import AtBookedTime, KeyMoments
from tugcast.planning.results import Phase, local_time
from tugcast.port.bookings.booked import PhaseKind
from tugcast.units import KNOT_MS

_ENDS: tuple[Literal["fore", "aft"], ...] = ("fore", "aft")
_IN_TURN: tuple[PhaseKind, ...] = ("lift_off", "swing", "berthing")


def known(value: float, digits: int) -> float | None:
    """Round a figure, or give None if it is not known."""
    return round(float(value), digits) if math.isfinite(value) else None


def by_kind(shown: AtBookedTime) -> dict[PhaseKind, list[KeyMoments]]:
    """Group the phases that were worked by their kind, in turn, with the hardest of each first."""
    hardest_first = sorted(shown.phases, key=lambda each: each.total_t, reverse=True)
    groups = {
        kind: [each for each in hardest_first if each.phase.kind == kind] for kind in _IN_TURN
    }
    return {kind: phases for kind, phases in groups.items() if phases}


def record_phases(graded: GradedMovement, shown: AtBookedTime) -> list[Phase]:
    """List a movement's phases. Each covers every side, berth or swing that it could have."""
    start_s, zone = float(graded.needs.starts_s[shown.hardest]), graded.plan.port.zone
    groups = by_kind(shown)
    needs = {kind: reduce(Need.covering, (e.need for e in group)) for kind, group in groups.items()}
    phases = []
    for kind, need in needs.items():
        phase = groups[kind][0].phase
        own_s = start_s + (phase.booked.time - graded.booked.time).total_seconds()
        first, last = (local_time(round(own_s + seconds), zone) for seconds in phase.span_s)
        place = (
            phase.call.name if isinstance(phase, BerthPhase) else phase.place.name or phase.place.id
        )
        figures: dict[str, object] = {}
        if Grade(need.obstacle[0]).has_forces:
            for number, end in enumerate(_ENDS):
                figures[f"{end}_pull_t"] = need.pulls.pull_t[0, number]
                figures[f"{end}_advised_pull_t"] = need.advised.pull_t[0, number]
            figures["governs"] = [
                end
                for number, end in enumerate(_ENDS)
                if Grade(shown.need.obstacle[0]).has_forces
                and kind == max(needs, key=lambda each: needs[each].pulls.pull_t[0, number])
            ]
        figures["wind_kn"] = known(need.wind_ms[0] / KNOT_MS, 1)
        figures["depth_m"] = known(need.depth_m[0], 2)
        fields = {"kind": kind, "start": first, "end": last, "place": place or None}
        phases.append(Phase.model_validate(fields | figures))
    if escort := graded.plan.assignment.slots.get((graded.slot.id, Leg.ESCORT)):
        times = escort.attendance
        first, last = (
            local_time(round(start_s + s), zone) for s in (-times.before_s, times.after_s)
        )
        phases.append(Phase(kind="escort", start=first, end=last))
    return sorted(phases, key=lambda each: each.start)
