"""The tables behind the order: each tug's jobs, savings, sources and assumptions."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from tugcast.planning.results import Movement, Run
from tugcast.publish.daily_order.content import Cell, Column, Section
from tugcast.publish.daily_order.names import named
from tugcast.publish.daily_order.period import Period
from tugcast.wording import span_text


def jobs(run: Run, period: Period, *, with_reasons: bool = True) -> Section:
    """The table of each tug's jobs and absences in the period."""
    listed = {each.id: each for each in (*run.skipped, *run.all_movements)}
    rows: list[list[Cell]] = []
    idle = []
    for tug in run.plan.tugs:
        name = f"{tug.name}, {tug.bollard_pull_t:g} t"
        if tug.pull_is_estimate:
            name += " (est.)"
        spans = [
            (away.start, away.end, _absence(away.reason, with_reasons), "")
            for away in tug.absences
            if away.start < period.end and away.end > period.start
        ]
        for job in tug.jobs:
            booking = listed.get(job.movement_id)
            if period.start <= job.swing_at < period.end or (booking and period.holds(booking)):
                state = "to hire" if job.hire_by else "ordered" if job.placed else "planned"
                place = (f"{job.role}, {state}" if job.role != "held" else state).capitalize()
                ship = named(booking) if booking else job.movement_id
                spans.append((job.sails_at, job.back_at, ship, place))
        if not spans:
            idle.append(tug.name)
        rows += [
            [name, period.dated(start), period.dated(end), work, place]
            for start, end, work, place in sorted(spans)
        ]
    widths = {"Tug": 20, "From": 21, "Until": 21, "Ship or absence": 36, "Place": 14}
    small_print = (
        "A job runs from leaving the berth until back, estimated from the port's transit and "
        "attendance times."
    )
    if idle:
        small_print += f" No job: {', '.join(idle)}."
    return Section(
        title="Jobs by tug",
        lead=[] if rows else ["No tug has a job in this order."],
        columns=[Column(title=title, width=width) for title, width in widths.items()],
        rows=rows,
        small_print=[small_print] if rows else [],
    )


def _absence(reason: str, is_told: bool) -> str:
    return reason[:1].upper() + reason[1:] if is_told else "Not available"


def savings(run: Run, ordered: Sequence[Movement]) -> Section:
    """The table that compares the tugs ordered with those that the guideline would give."""
    title = "Savings against the guideline"
    if run.guideline is None:
        return Section(title=title, lead=["The port has no guideline entered to compare with."])
    spans = {"This order": ordered, "Whole outlook": run.all_movements}
    lead = [alert.message for alert in run.alerts if alert.guideline_row]
    if not run.guideline.movements:
        return Section(title=title, lead=[*lead, "No movement has both tugs and a guideline."])
    cost = ", ".join(filter(None, ("Cost saved", run.plan.currency)))
    figures = ("Movements", "Tugs planned", "By guideline", "Tugs saved", cost)
    return Section(
        title=title,
        lead=lead,
        columns=[
            Column(title="Estimated", width=16),
            *(
                Column(title=words, width=max(len(words), 11) + 1, align="right")
                for words in (*figures, "Fuel saved, kg", "CO2 saved, kg")
            ),
        ],
        rows=[[name, *_saved(movements)] for name, movements in spans.items()],
        small_print=[
            f"{run.guideline.basis} Tugs already ordered save nothing, and a negative figure is "
            "extra spent. Only movements with named tugs, or that need none, are counted."
        ],
    )


def _saved(movements: Sequence[Movement]) -> list[Cell]:
    both = [(m, guide, guide.saved) for m in movements if (guide := m.guideline) and guide.saved]
    costs = [saved.cost for _, _, saved in both]
    return [
        len(both),
        sum(movement.tug_count or 0 for movement, _, _ in both),
        sum(guide.tug_count or 0 for _, guide, _ in both),
        sum(saved.tugs for _, _, saved in both),
        "not known" if None in costs else round(sum(filter(None, costs))),
        round(sum(saved.fuel_kg for _, _, saved in both)),
        round(sum(saved.co2_kg for _, _, saved in both)),
    ]


def sources(run: Run, period: Period, now: datetime) -> Section:
    """The table of the forecasts used, with their ages."""
    quantities: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for used in run.forecasts:
        issued, age, state = "From tables", "", "Does not age"
        if used.issued_at:
            issued, age = period.stamp(used.issued_at), span_text(now - used.issued_at)
            state = "OVERDUE" if used.overdue_at and used.overdue_at < now else "In date"
        quantities[used.name, issued, age, state].append(used.quantity)
    widths = {"Source": 36, "Gives": 22, "Issued": 24, "Age": 10, "State": 14}
    ages = [f"Ages are at {period.stamp(now)}."] if quantities else []
    return Section(
        title="Sources",
        lead=[] if quantities else ["No forecast could be read."],
        columns=[Column(title=title, width=width) for title, width in widths.items()],
        rows=[
            [name, ", ".join(dict.fromkeys(gives)), *rest]
            for (name, *rest), gives in quantities.items()
        ],
        small_print=ages + run.credits,
    )


def assumptions(run: Run, ordered: Sequence[Movement]) -> Section:
    """The list of assumptions, each once, with the movements that it applies to."""
    ids: dict[str, list[str]] = defaultdict(list)
    for movement in ordered:
        escort = movement.escort.assumptions if movement.escort else []
        for text in dict.fromkeys((*movement.assumptions, *escort)):
            ids[text].append(movement.id)
    return Section(
        title="Assumptions and estimates",
        lead=[run.basis],
        columns=[Column(title="Assumed", width=74), Column(title="For", width=32)],
        rows=[
            [text, _whom(who, ordered)]
            for text, who in sorted(ids.items(), key=lambda item: -len(item[1]))
        ],
    )


def _whom(ids: Sequence[str], ordered: Sequence[Movement]) -> str:
    others = [movement.id for movement in ordered if movement.id not in ids]
    if len(ids) <= max(2 * len(others), 2):
        return ", ".join(ids)
    return f"All but {', '.join(others)}" if others else "All in this order"
