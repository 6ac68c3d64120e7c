"""A movement as a line of the order."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from tugcast.planning.explain.placed_order import ends_of, order_advice
from tugcast.planning.explain.sentence import is_stopped, tugs_in_brief, why_in_brief
from tugcast.planning.explain.wind_over_limit import standing_limit
from tugcast.planning.results import (
    EndOrder,
    Movement,
    PlacedCheck,
    Run,
    Status,
    TugJob,
)
from tugcast.publish.daily_order.content import Badge, End, Line, Note, Wind
from tugcast.publish.daily_order.names import basin_name, ship_name
from tugcast.publish.daily_order.period import Period, order_time
from tugcast.wording import and_list, tugs_text

_STATUS_WORDS = {
    Status.ADEQUATE: "Adequate",
    Status.MARGINAL: "MARGINAL",
    Status.INADEQUATE: "INADEQUATE",
    Status.NOT_ASSESSED: "NOT ASSESSED",
}

NOT_KNOWN = "not known"


class LineWriter:
    """Words each of a run's movements as a `Line` of the order."""

    def __init__(self, run: Run, period: Period, now: datetime) -> None:
        self._run, self._period, self._now = run, period, now
        self._estimated = {tug.name for tug in run.plan.tugs if tug.pull_is_estimate}
        self._jobs: dict[str, list[tuple[str, TugJob]]] = defaultdict(list)
        for tug in run.plan.tugs:
            for job in tug.jobs:
                self._jobs[job.movement_id].append((tug.name, job))

    def line(self, movement: Movement, change: Note | None = None) -> Line:
        period, at, limit = self._period, order_time(movement), standing_limit(movement)
        timed = at if movement.time_confirmed else None
        notes = list(self._notes(movement))
        fore, aft = (end and self._end(end) for end in (movement.fore, movement.aft))
        if is_stopped(movement):
            fore = aft = None
        if movement.placed:
            fore, aft = self._ordered_ends(movement, movement.placed)
        worse = movement.tug_count_if_worse or 0
        return Line(
            movement_id=movement.id,
            id=movement.id,
            ship=ship_name(movement),
            about=", ".join(filter(None, (movement.id, movement.kind, movement.berth))),
            at=timed and period.local(timed),
            zone=period.zone_at(at) if at else "",
            when=period.when(movement),
            clock=f"{period.local(timed):%H:%M}" if timed else "TBC" if at else "?",
            clock_notes=list(self._clock_notes(movement, timed)),
            basin=basin_name(self._run, movement.basin) if movement.swings else "No swing",
            swing=f"to {movement.direction}" if movement.direction else "",
            fore=fore,
            aft=aft,
            tug_count=tug_jobs(movement),
            state=self._state(movement),
            no_figures="" if fore and aft else _no_figures(movement),
            wind=_forecast_wind(movement),
            limit=limit and _limit(limit.mean_kn, limit.gust_kn, limit.from_deg),
            any_limit=limit and _limit(limit.worst_mean_kn, limit.worst_gust_kn, None),
            no_wind=NOT_KNOWN,
            status=movement.status,
            badge=self._badge(movement),
            if_worse=f"{tugs_text(worse)} if worse" if worse > (movement.tug_count or 0) else "",
            notes=notes,
            change=change,
            needs_attention=any(note.grave for note in notes),
        )

    def _end(self, end: EndOrder) -> End:
        pull = f"{end.required_pull_t:.1f} t"
        if end.tugs and end.named_pull_t:
            estimated = " (est.)" if self._estimated.intersection(end.tugs) else ""
            pull = f"{end.required_pull_t:.1f} of {int(end.named_pull_t)} t{estimated}"
        elif end.tug_count:
            pull += ", unnamed"
        unnamed = f"{end.tug_count} needed" if end.tug_count else "No tug"
        return End(
            count=end.tug_count,
            pull_t=end.required_pull_t,
            tugs=", ".join(end.tugs) or unnamed,
            pull=pull,
        )

    def _ordered_ends(self, movement: Movement, placed: PlacedCheck) -> tuple[End, End]:
        """Give a placed order's own tugs at each end. Any with no end are printed aft."""
        fore, aft, rest = ends_of(placed)
        ends = []
        for number, (own, need) in enumerate(((fore, movement.fore), (aft, movement.aft))):
            tugs, pull = own.text, "pull not known"
            if number and rest.size:
                others = rest.text if rest.names or not tugs else f"{rest.size} more"
                tugs = ", and ".join(filter(None, (tugs, f"{others} (either end)")))
            if need and placed.gives_t:
                pull = f"{need.required_pull_t:.1f} of {int(placed.gives_t[number])} t"
                if self._estimated.intersection(placed.aft if number else placed.fore):
                    pull += " (est.)"
            count = own.size + rest.size if number else own.size
            pull_t = need.required_pull_t if need else None
            ends.append(End(count=count, pull_t=pull_t, tugs=tugs or "No tug", pull=pull))
        return ends[0], ends[1]

    def _state(self, movement: Movement) -> str:
        if (placed := movement.placed) is None:
            return ""
        return "ordered for another time" if placed.made_for else "as ordered"

    def _clock_notes(self, movement: Movement, timed: datetime | None) -> Iterator[str]:
        if timed is None:
            return
        if self._period.changes_clock:
            yield self._period.zone_at(timed)
        if self._period.local(timed).date() < self._period.day:
            yield "the day before"
        if movement.time and movement.time != timed:
            verb = "swings" if movement.swings else "moves"
            zone = self._period.zone_at(movement.time)
            other = "" if zone == self._period.zone_at(timed) else f" {zone}"
            yield f"{verb} {self._period.local(movement.time):%H:%M}{other}"
        if movement.booked_time and movement.booked_time != movement.time:
            yield f"booked {self._period.local(movement.booked_time):%H:%M}"
        if (movement.time or timed) < self._now:
            yield "now past"

    def _badge(self, movement: Movement) -> Badge:
        """The gravest thing about it, so that a short order is never headed 'Adequate'."""
        headline = movement.headline
        text = headline.label.upper() if headline else _STATUS_WORDS[movement.status]
        return Badge(text=text, look=movement.look)

    def _notes(self, movement: Movement) -> Iterator[Note]:
        if movement.status is not Status.ADEQUATE:
            label = _STATUS_WORDS[movement.status].capitalize()
            yield Note(label=label, text=why_in_brief(movement), grave=True)
        placed = movement.placed
        # Page one is also the towage company's.
        shown = {placed.text: placed.towage_text or placed.text} if placed else {}
        for caution in movement.cautions:
            if caution.kind != "guideline_low":  # the port's pages have each row at fault
                text = shown.get(caution.text, caution.text)
                yield Note(label=caution.label, text=text, grave=True)
        said = [caution.text for caution in movement.cautions]
        for label, each in (("Placed order", placed), ("Escort", movement.escort)):
            if each and each.text not in said:
                yield Note(label=label, text=shown.get(each.text, each.text))
        if movement.placed and (advice := order_advice(movement, movement.placed)):
            yield Note(label="Advice, not ordered", text=advice)
        for name, job in self._jobs[movement.id]:
            if job.hire_by:
                yield Note(label="Hire", text=f"{name}, by {self._period.dated(job.hire_by)}.")
        limit, wind_kn = standing_limit(movement), movement.wind_kn
        if limit and wind_kn and limit.worst_mean_kn < wind_kn <= limit.mean_kn:
            text = f"The same wind from {limit.worst_from_deg:03.0f}° would be over the limit."
            yield Note(label="Watch the direction", text=text)
        if not movement.time_confirmed and movement.fore:
            yield Note(
                label="Time to be confirmed",
                text="The figures are for the day's hardest time. The plan holds no tug for it.",
            )


def tug_jobs(movement: Movement) -> int | None:
    """Count the tugs that are ordered or, with no order, needed. A ship that stays takes none."""
    if movement.tug_count is None:
        return None
    if movement.placed:
        return movement.placed.tug_count
    return 0 if is_stopped(movement) else movement.tug_count


def _no_figures(movement: Movement) -> str:
    if movement.status is Status.NOT_ASSESSED:
        return "Tugs NOT KNOWN"
    if movement.fore:
        return tugs_in_brief(movement)
    if berthing := movement.berthing:  # only in a run of an earlier release
        return and_list(berthing.tugs) or tugs_text(berthing.tug_count).capitalize() + " needed"
    return "Cannot swing as booked" if movement.swings else "Cannot move as booked"


def _forecast_wind(movement: Movement) -> Wind | None:
    if movement.wind_kn is None:
        return None
    gust_kn, from_deg = movement.gust_kn, movement.wind_from_deg
    return Wind(
        mean_kn=round(movement.wind_kn),
        gust_kn=None if gust_kn is None else round(gust_kn),
        from_deg=None if from_deg is None else round(from_deg),
    )


def _limit(mean_kn: float, gust_kn: float, from_deg: float | None) -> Wind:
    """A wind limit in whole knots, rounded down, since one that is too high costs a ship."""
    bearing = None if from_deg is None else round(from_deg)
    return Wind(mean_kn=int(mean_kn), gust_kn=int(gust_kn), from_deg=bearing)
