"""The steering pull that an escorted tanker demands, as a job for the tugs that can give it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tugcast.calculators.engines import drive_named
from tugcast.planning.duties.duty import Duty
from tugcast.planning.fleet.jobs import JobNeed
from tugcast.planning.fleet.roster import Roster, Slot, obstacles_text
from tugcast.planning.fleet.teams import best_team
from tugcast.planning.results import Escort
from tugcast.port.bookings.booked import ListedFacts
from tugcast.port.records import RegisteredShip
from tugcast.port.settings.orders import EscortSettings
from tugcast.port.ships.types import ShipType
from tugcast.wording import and_list

# Deadweight over Loa cubed, from a 330 m tanker of 320,000 t and a 183 m one of 50,000 t.
_DEADWEIGHT_T_M3 = 0.009
_MOST_IN_TANDEM = 3


@dataclass(frozen=True, eq=False)
class EscortNeed:
    """An escort's job, or None where its demand cannot be told, and what is said of it so far."""

    duty: Duty | None
    said: Escort

    def answer(self, roster: Roster, planned: Sequence[int] | None, *, is_ahead: bool) -> Escort:
        """The escort with its `planned` tugs. One that is not timed, or not ahead, holds none."""
        if (duty := self.duty) is None:
            return self.said
        everyone = np.ones(len(roster.tugs), dtype=bool)
        job = duty.job(roster, duty.free(roster) if is_ahead else everyone)
        if not (duty.timed and is_ahead) and (team := best_team(job, job.able)):
            planned = team.tugs
        names = [roster.tugs[n].name for n in sorted(planned or ())]
        met = f"{and_list(names)} {'meets it' if len(names) == 1 else 'meet it in tandem'}."
        if not names:
            met = "No three tugs of the fleet meet it."
            if best_team(whole := duty.job(roster, everyone), everyone):
                away = np.flatnonzero(whole.able & ~job.able).tolist()
                obstacles = roster.obstacles(duty.slot, duty.slot.start_s, away)
                met = f"The free tugs do not meet it. {obstacles_text(obstacles)}".strip()
        alone = np.flatnonzero(job.able & (job.pulls_t >= duty.need.pull_t[1]))
        return self.said.model_copy(
            update={
                "alone": [roster.tugs[n].name for n in alone],
                "team": names,
                "text": f"{self.said.text} {met}",
            }
        )


def escort_need(
    listed: ListedFacts,
    vessel: RegisteredShip | None,
    slot: Slot,
    priority: int,
    roster: Roster,
    settings: EscortSettings,
) -> EscortNeed:
    """The steering pull that a ship's escort must give. `slot` is its swing's or berthing's."""
    # The calculators' models take a while to import, and few ports escort.
    from tugcast.calculators.steering.fleet import EscortTug, escort_cover

    if vessel is None or vessel.type not in (None, ShipType.TANKER):
        why = "the method covers only tankers" if vessel else "the ship's size is not known"
        return EscortNeed(None, Escort(text=f"No steering demand is given: {why}."))
    dwt_t = vessel.deadweight_t or round(_DEADWEIGHT_T_M3 * vessel.loa_m**3, -2)
    tugs = [
        EscortTug(
            t.name,
            t.pull_t,
            drive_named(t.listed.drive),
            t.listed.speed_kn,
            t.listed.steering_pull_t,
        )
        for t in roster.tugs
    ]
    cover = escort_cover(dwt_t, tugs, speed_kn=settings.speed_kn, rudder_deg=settings.rudder_deg)
    guessed = f"Its deadweight is estimated from its length, as a tanker's: {dwt_t:,.0f} t."
    legs = {"arrival": "before it arrives", "departure": "after it leaves"}
    leg = legs.get(listed.kind or "", "both before and after")
    said = Escort(
        steering_demand_t=round(cover.demand_t, 1),
        text=f"Its escort needs an estimated {cover.demand_t:.0f} t of steering pull.",
        assumptions=[
            *[guessed] * (not vessel.deadweight_t),
            *cover.assumptions,
            *cover.warnings,
            f"The escort is taken to last {settings.duration_min:g} min, {leg}.",
        ],
    )
    duty = Duty(
        _escort_slot(slot, listed.kind, 60.0 * settings.duration_min),
        priority,
        JobNeed((0.0, cover.demand_t)),
        _MOST_IN_TANDEM,
        listed.time_confirmed,
        np.array([rating.steering_t or 0.0 for rating in cover.ratings]),
    )
    return EscortNeed(duty, said)


def _escort_slot(slot: Slot, kind: str | None, escort_s: float) -> Slot:
    """An arrival's escort stays until its swing starts, and a departure's joins it then."""
    times = slot.attendance
    before_s = 0.0 if kind == "departure" else times.before_s + escort_s
    after_s = 0.0 if kind == "arrival" else slot.duration_s + times.after_s + escort_s
    attendance = replace(times, before_s=before_s, after_s=after_s)
    return replace(slot, duration_s=0.0, attendance=attendance, escort=True)
