"""What page one says around the movements: doubts, tugs to hire, and what is left out."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from tugcast.planning.results import Run, moment
from tugcast.publish.daily_order.content import Line, Note, Outlook, SinceRun
from tugcast.publish.daily_order.names import named
from tugcast.publish.daily_order.period import Period, is_past, run_end, service_settings
from tugcast.wording import and_list, counted, span_text

_LEFT_OUT = {
    "cancelled": "Cancelled",
    "no_swing": "Take no tugs, by the port's rules",
    "no_date": "No date yet",
}
_MOST_UNDATED = 8


def notices(run: Run, period: Period, outlook: Outlook, now: datetime) -> Iterator[Note]:
    """The notices at the head of the order: doubts about it, and any change of the clocks."""
    for label, text in _doubts(run, period, outlook, now):
        yield Note(label=label, text=text, grave=True)
    if period.changes_clock:
        was, then = (period.zone_at(t) for t in (period.start - timedelta(seconds=1), period.end))
        text = f"The clocks change from {was} to {then} during this order. Each time has its zone."
        yield Note(label="Clock change", text=text)


def out_of_date(since: SinceRun, lines: Sequence[Line]) -> Note:
    """The notice that the run has been overtaken, with the ships of this order that it touches."""
    ships = [
        f"{since.fates[line.movement_id]}: {line.ship}, {line.when}."
        for line in lines
        if line.movement_id in since.fates
    ]
    return Note(label="Out of date", text=" ".join([since.why, *ships]), grave=True)


def _doubts(run: Run, period: Period, outlook: Outlook, now: datetime) -> Iterator[tuple[str, str]]:
    if run.synthetic:
        yield "Synthetic data", "This port and its weather are invented. Order no tugs from it."
    if (age := now - run.issued_at).total_seconds() > service_settings(run).stale_after_s:
        text = f"These figures were worked out {span_text(age)} ago, on "
        text += f"{period.stamp(run.issued_at)}. Check the weather and bookings before ordering."
        yield "Old run", text
    overdue = dict.fromkeys(
        f"{used.name} is {span_text(now - used.issued_at)} old"
        for used in run.forecasts
        if used.issued_at and used.overdue_at and used.overdue_at < now
    )
    if overdue:
        yield "Forecast overdue", f"{and_list(list(overdue))}. Check the weather before ordering."
    hours = [hour for hour in outlook.hours if period.start <= hour.at < period.end]
    gaps = {
        "wind": [hour.at for hour in hours if hour.wind_gap],
        "current": [hour.at for hour in hours if hour.current_gap],
    }
    if lacking := [
        f"no {name} for {counted(len(times), 'hour')}, the first at {period.dated(times[0])}"
        for name, times in gaps.items()
        if times
    ]:
        yield "Forecast missing", f"In at least one basin there is {', and '.join(lacking)}."
    if (end := run_end(run)) < period.end:
        yield "Forecast ends early", f"Nothing after {period.stamp(end)} is assessed."
    for each in run.skipped:
        yield from ((caution.label, f"{named(each)}: {caution.text}") for caution in each.cautions)
    for kind, label, risk in (
        ("input", "Check the lists", "A ship or tug may be missing or wrong."),
        ("forecast", "Check the forecasts", ""),
    ):
        if problems := [alert.message for alert in run.alerts if alert.kind == kind]:
            many = (
                f"{len(problems)} problems are listed under Exceptions, in the port's copy. {risk}"
            )
            yield label, problems[0] if len(problems) == 1 else many


def hires(run: Run, period: Period, now: datetime) -> Iterator[Note]:
    """A note for each tug that must be hired.

    A later movement's is included if the next order would be too late to say so.
    """
    movements = {movement.id: movement for movement in run.all_movements}
    due = [
        (job.hire_by, tug.name, movement)
        for tug in run.plan.tugs
        for job in tug.jobs
        if job.hire_by and job.hire_by < period.end and (movement := movements.get(job.movement_id))
    ]
    for hire_by, tug, movement in sorted(due, key=lambda each: each[0]):
        late = " That time has passed: ask whether it can still come." if hire_by < now else ""
        yield Note(
            label=f"{tug}, by {period.dated(hire_by)}",
            text=f"For {named(movement)}, {period.when(movement)}.{late}",
            grave=bool(late),
        )


def left_out(run: Run, period: Period) -> Iterator[Note]:
    """Notes of the period's movements that are not on the order, by cause."""
    past = [m for m in run.all_movements if period.holds(m) and is_past(m, run)]
    past.sort(key=lambda movement: moment(movement) or run.issued_at)
    if done := [f"{named(m)}, {period.when(m)}" for m in past if m.done]:
        yield Note(label="Done", text="; ".join(done) + ".")
    if past := [m for m in past if not m.done]:
        yield Note(
            label="Already past, and not assessed",
            text="; ".join(f"{named(m)}, {period.when(m)}" for m in past)
            + ". A ship that has yet to move needs a new time.",
        )
    shown = {each.id for each in run.berthings}
    for cause, label in _LEFT_OUT.items():
        skipped = [each for each in run.skipped if each.cause == cause and each.id not in shown]
        if cause == "no_date":
            words = [named(each) for each in skipped[:_MOST_UNDATED]]
            if len(skipped) > len(words):
                words.append(f"and {len(skipped) - len(words)} more")
        else:
            dated = (each for each in skipped if each.booked_time and period.holds(each))
            words = [f"{named(each)}, {period.when(each)}" for each in dated]
        if words:
            yield Note(label=label, text="; ".join(words) + ".")


def key(run: Run, *, compared: bool) -> list[Note]:
    """The notes that explain the order's columns and words."""
    order = run.settings["order"]
    worse = (
        f"{order['marginal_wind_kn']:g} kn more wind, or the wind turned "
        f"{order['marginal_wind_deg']:g}°"
    )
    pull = "Tonnes of bollard pull that the forecast needs, out of what the named tugs give."
    if order.get("cover") == "advice":
        pull += " They are chosen to cover the forecast's error too."
    texts = {
        "Tugs fast": "The order's time, by which they must be made fast. With it is the start of "
        "the swing or, with no swing, when she is off her berth.",
        "As ordered": "The tugs and the limit are those of the order that was placed.",
        "Pull": pull,
        "Wind limit": "Mean / gust, rounded down. The tugs shown stop being enough when either is "
        "reached: from the forecast direction, and from any.",
        "If worse": f"With {worse}. Marginal means that the free tugs may then not be enough.",
        "First order": "Booked by yesterday, but beyond yesterday's order." if compared else "",
        "Every figure is an estimate from a forecast": f"{run.basis} The spreadsheet and each "
        "movement's page have all that is assumed.",
    }
    return [Note(label=label, text=text) for label, text in texts.items() if text]
