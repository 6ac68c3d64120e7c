"""A port and a run, as the log takes them down."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from tugcast.logbook.amendments import has_moved
from tugcast.logbook.entries import Advice, Job, Listing, Team
from tugcast.logbook.record import Record
from tugcast.planning.results import Movement, Run, Status, local_time
from tugcast.planning.state.worked import slot_of
from tugcast.port.bookings.amendments import Amended, is_next_call, ship_key
from tugcast.port.bookings.booked import BookedMovement, BookedSwing, ListedFacts
from tugcast.port.bookings.ids import NEXT_CALL
from tugcast.port.loading import Port

# A ship that comes this much later under the same id is on another call, whatever the list says.
LONGEST_DELAY = timedelta(days=7)
_NOT_COMING = ("cancelled", "no_date", "repeated", "other_port")
# A reading says nothing of a job that is further ahead than this.
_NEAR = timedelta(hours=6)
_LONGEST_REASON = 240
_LAST_PORTS: dict[Path, tuple[Port, dict[str, "Booked"]]] = {}


@dataclass(frozen=True)
class Booked:
    """A movement as the port now has it, and the tugs that are on order for it."""

    amended: Amended
    listing: Listing
    ordered: Team | None

    def job(self, tugs: Team) -> Job:
        return Job(**dict(self.listing), tugs=tugs)

    def follows(self, record: Record, now: datetime) -> bool:
        """Whether this is a later call than the record's, under the same id."""
        old, new = record.listing, self.listing
        if not (old.ends and new.due):
            return False
        if record.done:
            return new.due > max(now, old.ends) or has_moved(old, new, LONGEST_DELAY)
        if old.ends > now or new.due < old.ends + NEXT_CALL:
            return False
        is_lists_time = "time" not in self.amended.applied
        return (
            new.due > old.ends + LONGEST_DELAY
            or ship_key(old.vessel or "") != ship_key(new.vessel or "")
            or (is_lists_time and is_next_call(self.amended.movement, old.ends, now))
        )

    def in_run(self, run_movement: Movement | None) -> Movement | None:
        """Give a run's answer for it, unless that was for another time."""
        if run_movement and run_movement.booked_time == self.listing.booked_time:
            return run_movement
        return None


def booked_in(port: Port) -> dict[str, Booked]:
    """Every movement of a port, by id. It is worked out once for each state of the port."""
    if (known := _LAST_PORTS.get(port.path)) is None or known[0] is not port:
        known = _LAST_PORTS[port.path] = port, _booked_in(port)
    return known[1]


def _booked_in(port: Port) -> dict[str, Booked]:
    amended, found = {each.id: each for each in port.amended}, {}

    def take(listed: ListedFacts, **more: object) -> None:
        time = listed.time and local_time(listed.time.timestamp(), port.zone)
        said = {"vessel": listed.vessel, "kind": listed.kind, "berth": listed.berth}
        when = {"booked_time": time, "time_confirmed": listed.time_confirmed}
        listing = Listing.model_validate(said | when | {"escort": listed.escorted} | more)
        ordered = Team.of(listed.placed) if listed.placed else None
        found[listed.id] = Booked(amended[listed.id], listing, ordered)

    for skipped in port.skipped:
        take(skipped.listed, left_out=skipped.cause if skipped.cause in _NOT_COMING else None)
    for each in port.movements:
        take(each.listed, **(_particulars(each, port) if isinstance(each, BookedMovement) else {}))
    return found


def _particulars(booked: BookedMovement, port: Port) -> dict[str, object]:
    ship = booked.vessel
    facts: dict[str, object] = {"vessel": ship.name, "ship_type": ship.type, "loa_m": ship.loa_m}
    if isinstance(booked, BookedSwing):
        facts["basin"] = booked.basin.name or booked.basin.id
    if booked.listed.time_confirmed:
        slot = slot_of(booked)
        fast_s = slot.start_s - slot.attendance.before_s
        let_go_s = slot.start_s + slot.duration_s + slot.attendance.after_s
        facts["fast_at"] = local_time(fast_s // 60 * 60, port.zone)
        facts["let_go_at"] = local_time(-(-let_go_s // 60) * 60, port.zone)
    return facts


def planned_team(movement: Movement) -> Team | None:
    """The tugs that a run advises, by name where its plan has them."""
    if movement.tug_count is None:
        return None
    fore, aft = (sorted(end.tugs) if end else [] for end in (movement.fore, movement.aft))
    either = sorted(name for name in movement.planned_tugs if name not in (*fore, *aft))
    return Team(tug_count=movement.tug_count, fore=fore, aft=aft, either=either)


def shortened(text: str, most: int) -> str:
    """Keep the whole sentences of a text that fit in so many characters."""
    if len(text) <= most:
        return text
    return f"{text[:most].rpartition('. ')[0] or text[:most]} […]"


def advice_of(m: Movement, run: Run) -> Advice:
    """What a run says of a movement, in brief."""
    costs = [
        job.cost
        for tug in run.plan.tugs
        for job in tug.jobs
        if job.movement_id == m.id and tug.name in m.planned_tugs
    ]
    is_priced = len(costs) == m.tug_count and None not in costs
    is_near = bool(m.time and m.time < run.issued_at + _NEAR)
    return Advice(
        issued_at=run.issued_at.replace(microsecond=0),
        status=m.status,
        reason="" if m.status is Status.ADEQUATE else shortened(m.reason, _LONGEST_REASON),
        cautions=[caution.label for caution in m.cautions],
        tugs=planned_team(m),
        required_pull_t=m.fore and m.aft and round(m.fore.required_pull_t + m.aft.required_pull_t),
        limit_kn=m.wind_limit and m.wind_limit.mean_kn,
        guideline_tugs=m.guideline and m.guideline.tug_count,
        cost=sum(filter(None, costs)) if is_priced else None,
        wind_kn=m.wind_kn,
        gust_kn=m.gust_kn,
        wind_from_deg=m.wind_from_deg,
        current_kn=m.current_kn,
        forecasts={
            used.name: used.issued_at.replace(microsecond=0)
            for used in run.forecasts
            if used.issued_at and used.name in m.sources.get(used.quantity, ())
        },
        measured={
            each.name: each.wind.text
            for each in run.anemometers
            if is_near and each.wind and m.basin in (None, *each.basins)
        },
        ordered=m.placed and Team(tug_count=m.placed.tug_count, either=sorted(m.placed.tugs)),
        order_enough=m.placed and m.placed.enough,
    )
