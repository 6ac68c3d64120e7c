"""The fleet: each tug's jobs and absences, and taking one out of service."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from fastapi import APIRouter, Response
from sqlalchemy import Row, or_

from tugcast.planning.results import Movement
from tugcast.publish.daily_order.period import DAY, on_clock
from tugcast.service.actions import tugs
from tugcast.service.actions.requests import NewOutage
from tugcast.service.store.runs import StoredRun
from tugcast.service.store.tables import outages
from tugcast.service.web.charts.hourly import readout, tugs_panel
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.forms import PLANNERS_ONLY, Form, Input, Sent, record_number
from tugcast.service.web.rendering import View, Viewing, go_to
from tugcast.service.web.week import in_run, troubles

router = APIRouter()


@router.get("/fleet")
def fleet_page(view: Viewing, day: date | None = None) -> Response:
    """The page of each tug's jobs and absences."""
    if not (stored := view.standing.latest):
        return view.page("pages/waiting.html", troubles=troubles(view))
    axis, movements = TimeAxis.of(stored, day), in_run(stored)
    panel = tugs_panel(stored.details, axis, movements)
    current = or_(outages.c.ends_at.is_(None), outages.c.ends_at > view.now)
    query = outages.select().filter_by(port=view.served.id, withdrawn_at=None).where(current)
    with view.served.database.read() as connection:
        entered = connection.execute(query.order_by(outages.c.starts_at)).all()
    jobs = [(tug, job) for tug in stored.run.plan.tugs for job in tug.jobs]
    return view.page(
        "pages/fleet.html",
        plan=stored.run.plan,
        movements=stored.movements,
        axis=axis,
        days=TimeAxis.of(stored).days,
        panels=[panel],
        readout=readout(stored.details.hours, [panel], axis),
        jobs=sorted(
            (pair for pair in jobs if axis.span(pair[1].sails_at, pair[1].back_at)),
            key=lambda pair: (pair[1].swing_at, pair[1].movement_id),
        ),
        outages=entered,
        hours=_hours_by_day(stored),
        losses=_losses(stored, entered),
    )


def _hours_by_day(stored: StoredRun) -> dict[str, list[float]]:
    """Add up each tug's hours away from its berth, for each day of the run."""
    axis = TimeAxis.of(stored)
    days = [[on_clock(each, 0, axis.zone) for each in (day, day + DAY)] for day in axis.days]
    return {tug.name: [tug.hours_in(*day) for day in days] for tug in stored.run.plan.tugs}


def _losses(stored: StoredRun, entered: Sequence[Row[Any]]) -> list[tuple[Movement, list[str]]]:
    """List each coming movement that has lost a tug which was ordered or planned for it."""
    losses = []
    for movement in in_run(stored):
        lost = [outage.tug for outage in entered if movement.id in (outage.taken_from or ())]
        lost = [tug for tug in lost if tug not in movement.planned_tugs]
        if placed := movement.placed:
            # An order that names all its tugs has no use for one that was only planned.
            lost = [*(lost if placed.tug_count > len(placed.tugs) else ()), *placed.cannot_come]
        if lost:
            losses.append((movement, list(dict.fromkeys(lost))))
    return losses


def _inputs(view: View) -> list[Input]:
    names, zone = {tug.name: tug.name for tug in view.served.files().tugs}, str(view.served.zone)
    return [
        Input("tug", "Tug", "choice", options=names, required=True),
        Input("reason", "Reason"),
        Input("start_day", "From", "date", hint="Blank is from now."),
        Input("start", "At", unit=zone, hint="Blank is the start of that day."),
        Input("end_day", "Until", "date", hint="Blank is until further notice."),
        Input("end", "At", unit=zone, hint="Blank is the end of that day."),
    ]


@router.get("/outage", dependencies=PLANNERS_ONLY)
def outage_page(view: Viewing, tug: str = "") -> Response:
    """The form for taking a tug out of service."""
    return view.page("forms/outage.html", form=Form({"tug": tug}), inputs=_inputs(view))


@router.post("/outage", dependencies=PLANNERS_ONLY)
def add_outage(view: Viewing, sent: Sent) -> Response:
    """Save an outage, or show its form again with the faults."""
    form, inputs = Form.of(sent), _inputs(view)
    fields = {name: form.when(f"{name}_day", name) for name in ("start", "end")}
    fields |= {name: form.text(name) for name in ("tug", "reason")}
    if not form.errors:
        with form.catching([each.name for each in inputs]):
            outage = NewOutage.model_validate({k: v for k, v in fields.items() if v})
            tugs.add_outage(view.served, view.caller.name, outage)
            return go_to(view.link("/fleet", done="outage"))
    return view.page("forms/outage.html", form.status, form=form, inputs=inputs)


@router.post("/outage/withdraw", dependencies=PLANNERS_ONLY)
def withdraw_outage(view: Viewing, sent: Sent) -> Response:
    """Put a tug back in service."""
    tugs.withdraw_outage(view.served, view.caller.name, record_number(sent.get("outage")))
    return go_to(view.link("/fleet", done="returned"))
