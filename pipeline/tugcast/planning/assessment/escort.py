"""The steering pull that an escorted tanker demands, and which tugs of the fleet give it."""

from tugcast.calculators.engines import drive_named
from tugcast.planning.fleet.roster import Roster
from tugcast.planning.results import Escort
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.orders import EscortSettings
from tugcast.port.ships.types import ShipType
from tugcast.wording import and_list

# Deadweight over Loa cubed, from a 330 m tanker of 320,000 t and a 183 m one of 50,000 t.
_DEADWEIGHT_T_M3 = 0.009


def escort(booked: BookedSwing, roster: Roster, settings: EscortSettings) -> Escort:
    """The steering pull that a ship's escort must give, and the tugs that can."""
    # The calculators' models take a while to import, and few ports escort.
    from tugcast.calculators.steering.fleet import EscortTug, escort_cover

    vessel = booked.vessel
    if all(case.type is not ShipType.TANKER for case in booked.cases) and vessel.type:
        return Escort(text="No steering demand is given: the method covers only tankers.")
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
    met = "No three tugs of the fleet meet it."
    if cover.alone:
        met = f"{and_list(cover.alone)} can {'each ' * (len(cover.alone) > 1)}meet it alone."
    elif cover.team:
        met = f"{and_list(cover.team)} meet it in tandem."
    guessed = f"Its deadweight is estimated from its length, as a tanker's: {dwt_t:,.0f} t."
    return Escort(
        steering_demand_t=round(cover.demand_t, 1),
        alone=list(cover.alone),
        team=list(cover.team),
        text=f"Its escort needs an estimated {cover.demand_t:.0f} t of steering pull. {met}",
        assumptions=[
            *[guessed] * (not vessel.deadweight_t),
            *cover.assumptions,
            *cover.warnings,
            "Escort tugs are not held in the fleet plan.",
        ],
    )
