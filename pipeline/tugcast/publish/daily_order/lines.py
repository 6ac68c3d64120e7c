"""A movement as a line of the order."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from tugcast.planning.explain.phrases import free_team_text, shortfall_text
from tugcast.planning.explain.sentence import short_in_text
from tugcast.planning.results import Cause, EndOrder, Movement, Run, Status, TugJob, moment
from tugcast.publish.daily_order.content import Badge, End, Line, Note, Wind
from tugcast.publish.daily_order.names import basin_name, ship_name
from tugcast.publish.daily_order.period import Period
from tugcast.wording import and_list, tugs_text

_STATUS_WORDS = {
    Status.ADEQUATE: "Adequate",
    Status.MARGINAL: "MARGINAL",
    Status.INADEQUATE: "INADEQUATE",
    Status.NOT_ASSESSED: "NOT ASSESSED",
}

NOT_KNOWN = "not known"
_SHOWN = " The tugs and wind limit above are what is advised, not what is ordered."
_PARTLY = "For part of the day:"
# Page one says why in a few words. The exceptions have the whole reason.
_CAUSES = {
    Cause.WEATHER: "The fleet is not enough in this weather.",
    Cause.FLEET: "The fleet is not enough even in a calm.",
    Cause.OTHER_JOB: "The tugs that it needs are held for other movements.",
    Cause.AVAILABILITY: "The tugs that it needs are out of service, off duty or short of notice.",
    Cause.GUIDELINE: "The guideline does not allow it, or asks for tugs that the port lacks.",
    Cause.DEPTH: "The water is too shallow.",
    Cause.BASIN: "The ship is too long for the basin.",
    Cause.FORECAST: "The forecast is missing or doubtful. It may need tugs.",
    Cause.INPUT: "The booking or its ship's details cannot be used. It may need tugs.",
    Cause.BEYOND_HORIZON: "It is beyond the end of the forecast. It may need tugs.",
}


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
        period, at, limit = self._period, moment(movement), movement.wind_limit
        timed = at if movement.time_confirmed else None
        notes = list(self._notes(movement))
        fore, aft = (end and self._end(end) for end in (movement.fore, movement.aft))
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
            tug_count=movement.tug_count,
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

    def _clock_notes(self, movement: Movement, timed: datetime | None) -> Iterator[str]:
        if timed is None:
            return
        if self._period.changes_clock:
            yield self._period.zone_at(timed)
        if movement.booked_time and movement.booked_time != timed:
            yield f"booked {self._period.local(movement.booked_time):%H:%M}"
        if timed < self._now:
            yield "now past"

    def _badge(self, movement: Movement) -> Badge:
        """The gravest thing about it, so that a short order is never headed 'Adequate'."""
        headline = movement.headline
        text = headline.label.upper() if headline else _STATUS_WORDS[movement.status]
        return Badge(text=text, look=movement.look)

    def _notes(self, movement: Movement) -> Iterator[Note]:
        if movement.status is not Status.ADEQUATE:
            label = _STATUS_WORDS[movement.status].capitalize()
            yield Note(label=label, text=_in_brief(movement), grave=True)
        for caution in movement.cautions:
            is_of_order = caution.kind in ("order_short", "below_advice")
            shown = _SHOWN if is_of_order and movement.wind_limit and movement.tug_count else ""
            yield Note(
                label=caution.label, text=caution.text + shown, detail=caution.text, grave=True
            )
        said = [caution.text for caution in movement.cautions]
        for label, each in (("Placed order", movement.placed), ("Escort", movement.escort)):
            if each and each.text not in said:
                yield Note(label=label, text=each.text)
        for name, job in self._jobs[movement.id]:
            if job.hire_by:
                yield Note(label="Hire", text=f"{name}, by {self._period.dated(job.hire_by)}.")
        limit, wind_kn = movement.wind_limit, movement.wind_kn
        if limit and wind_kn and limit.worst_mean_kn < wind_kn:
            text = f"The same wind from {limit.worst_from_deg:03.0f}° would be over the limit."
            yield Note(label="Watch the direction", text=text)
        if not movement.time_confirmed and movement.fore:
            yield Note(
                label="Time to be confirmed",
                text="The figures are for the day's hardest time. The plan holds no tug for it.",
            )


def _in_brief(movement: Movement) -> str:
    if lacks := movement.advice_shortfall:
        return f"Enough for the forecast, but short of the advice by {shortfall_text(lacks)}."
    if movement.status is Status.MARGINAL and movement.cause is Cause.WEATHER:
        return "The free tugs may not be enough if the wind is worse than forecast."
    if movement.cause not in _CAUSES:
        return movement.reason
    text = _CAUSES[movement.cause]
    if movement.part_of_day:
        text = f"{_PARTLY} {text[0].lower()}{text[1:]}"
    if lacks := movement.shortfall:
        text += f" Short by {shortfall_text(lacks)}{short_in_text(movement)}."
    if movement.best_free_team:
        text += f" {free_team_text(movement.best_free_team)}"
    return text


def _no_figures(movement: Movement) -> str:
    if movement.status is Status.NOT_ASSESSED:
        return "Tugs NOT KNOWN"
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
