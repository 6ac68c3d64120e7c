"""Routes that read ports and their runs."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from pydantic import BaseModel, Field
from sqlalchemy import select

from tugcast.planning.results import FleetPlan, Movement, Run, Status
from tugcast.publish.record.chart_data import BasinConditions, BerthSteps, PullByHour, SwingSteps
from tugcast.service.api.dependencies import (
    LARGEST_ID,
    BookingId,
    Calling,
    Page,
    Paging,
    Planning,
    RunId,
    Viewing,
)
from tugcast.service.app_state import app_state_of
from tugcast.service.refusals import not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now
from tugcast.service.store.ports import note_change
from tugcast.service.store.runs import StoredRun, history
from tugcast.service.store.tables import runs

router = APIRouter(tags=["Results"])


class PortState(BaseModel):
    """A port, and how far its latest run can be trusted."""

    id: str
    name: str
    timezone: str
    synthetic: bool
    basins: list[str]
    latest_run: int | None
    issued_at: datetime | None
    age_s: int | None = Field(description="Of the latest run.")
    stale: list[str] = Field(description="Why the latest run cannot be trusted. Empty if it can.")
    cut_short: str | None = Field(description="Set while the list of bookings looks cut short.")
    last_error: str | None = Field(description="Set if the last cycle failed.")
    is_behind: bool = Field(description="Whether a change still waits for a cycle.")


class RunSummary(BaseModel):
    """A run, and how many of its movements have each status."""

    id: int
    issued_at: datetime
    statuses: dict[Status, int]


class FromRun(BaseModel):
    """The run that an answer comes from, and its age."""

    run: int
    issued_at: datetime
    age_s: int
    stale: list[str] = Field(
        description="As for the port. Empty for a run that is asked for by id."
    )


class Movements(Page[Movement], FromRun):
    """A page of a run's movements. Their `windows` are empty: ask for one movement to get them."""

    berthings: list[Movement] = Field(
        [], description="All that do not swing, and have the status asked for."
    )


class EarlierAnswer(BaseModel):
    """What one run said of a movement."""

    run_id: int
    issued_at: datetime
    booked_time: datetime | None
    status: Status
    tug_count: int | None
    required_pull_t: float | None
    wind_kn: float | None


class MovementInFull(FromRun):
    """A movement with the steps of its swing, its pull by the hour, and its history."""

    movement: Movement
    steps: SwingSteps | None
    berths: list[BerthSteps]
    hours: list[datetime]
    pull: PullByHour | None
    history: list[EarlierAnswer]
    is_ahead_of_run: bool = Field(
        False, description="Whether this answers an edit that no run holds yet."
    )


class Conditions(FromRun):
    """The weather at each basin, by the hour."""

    hours: list[datetime]
    basins: list[BasinConditions]


class FleetPlanFromRun(FromRun):
    """The fleet plan, with the tugs needed and in service by the hour."""

    plan: FleetPlan
    berthings: list[Movement]
    hours: list[datetime]
    tugs_needed: list[int]
    tugs_in_service: list[int]


def _port_state(served: ServedPort) -> PortState:
    with served.database.read() as connection:
        standing, general = served.standing(connection), served.settings.port
    return PortState(
        id=served.id,
        name=general.name,
        timezone=general.timezone,
        synthetic=general.synthetic,
        basins=[basin.id for basin in served.settings.basin],
        latest_run=standing.latest.id if standing.latest else None,
        issued_at=standing.latest.run.issued_at if standing.latest else None,
        age_s=_age_s(standing.latest) if standing.latest else None,
        stale=standing.stale,
        cut_short=standing.cut_short,
        last_error=standing.error,
        is_behind=standing.is_behind,
    )


def _age_s(stored: StoredRun) -> int:
    return round((now() - stored.run.issued_at).total_seconds())


def from_run(served: ServedPort, run_id: int | None) -> tuple[StoredRun, dict[str, Any]]:
    """A run, by default the latest, and the fields of `FromRun` for it."""
    stored = served.run(run_id)
    origin = {"run": stored.id, "issued_at": stored.run.issued_at, "age_s": _age_s(stored)}
    return stored, origin | {"stale": [] if run_id else served.why_stale(stored)}


@router.get("/ports")
def list_ports(request: Request, _: Calling, span: Paging) -> Page[PortState]:
    """The ports that this server runs."""
    return span.of([_port_state(served) for served in app_state_of(request).served_ports])


@router.get("/ports/{port}")
def get_port(asked: Viewing) -> PortState:
    """One port, and how fresh its latest run is."""
    return _port_state(asked.served)


@router.get("/ports/{port}/runs")
def list_runs(asked: Viewing, span: Paging) -> Page[RunSummary]:
    """Runs that have not expired, newest first."""
    query = select(runs.c.id, runs.c.issued_at, runs.c.statuses).filter_by(port=asked.served.id)
    return span.of_rows(
        asked.served, query.order_by(runs.c.id.desc()), lambda row: RunSummary(**row._mapping)
    )


@router.post("/ports/{port}/runs", status_code=202, response_class=Response)
def ask_for_run(asked: Planning) -> None:
    """Ask for a cycle now. The port's `is_behind` is true until it is done."""
    with asked.served.database.write() as connection:
        note_change(connection, asked.served.id, asked.caller.name, "run", asked.served.id)


@router.get("/ports/{port}/runs/{run}", response_model=Run)
def get_run(
    request: Request,
    asked: Viewing,
    run: Annotated[Literal["latest"] | Annotated[int, Field(ge=1, le=LARGEST_ID)], Path()],
) -> Response:
    """A whole run, as its run.json has it. Read the headers `Tugcast-Run` and `Tugcast-Stale`."""
    stored, origin = from_run(asked.served, None if run == "latest" else run)
    headers = {"tugcast-run": str(stored.id), "tugcast-stale": str(bool(origin["stale"])).lower()}
    if "gzip" in request.headers.get("accept-encoding", ""):
        headers["content-encoding"] = "gzip"
        return Response(stored.document, 200, headers, "application/json")
    return Response(stored.json, 200, headers, "application/json")


@router.get("/ports/{port}/movements", response_model=Movements)
def list_movements(
    asked: Viewing, span: Paging, run: RunId = None, status: Status | None = None
) -> Response:
    """A run's movements, in order of time."""
    stored, origin = from_run(asked.served, run)
    page = span.of([text for its, text in stored.in_brief_json if status in (None, its)])
    # Writing the movements out anew would take most of the server's time.
    berthings = [each for each in stored.berthings_in_brief if status in (None, each.status)]
    others = dict(page) | {"items": [], "berthings": berthings}
    rest = Movements(**others, **origin).model_dump_json(exclude={"items"})
    body = f'{rest.removesuffix("}")},"items":[{",".join(page.items)}]}}'
    return Response(body, media_type="application/json")


@router.get("/ports/{port}/movements/{booking:path}")
def get_movement(asked: Viewing, booking: BookingId, run: RunId = None) -> MovementInFull:
    """One movement with its windows, the steps of its swing, and its answers in past runs."""
    stored, origin = from_run(asked.served, run)
    early, names = asked.served.early_answers(stored)
    if is_ahead := run is None and booking in names:
        stored = early
    if booking not in stored.movements:
        raise not_found(f"movement '{booking}' in that run")
    with asked.served.database.read() as connection:
        earlier = history(connection, asked.served.id, booking, stored.id)
    return MovementInFull(
        **origin,
        **dict(stored.details.movements[booking]),
        movement=stored.movements[booking],
        hours=stored.details.hours,
        history=[EarlierAnswer(**row._mapping) for row in earlier],
        is_ahead_of_run=is_ahead,
    )


@router.get("/ports/{port}/conditions")
def get_conditions(asked: Viewing, run: RunId = None) -> Conditions:
    """Wind, gusts, current and water level at each basin, by the hour. Null is not known."""
    stored, origin = from_run(asked.served, run)
    return Conditions(**origin, hours=stored.details.hours, basins=stored.details.basins)


@router.get("/ports/{port}/plan")
def get_plan(asked: Viewing, run: RunId = None) -> FleetPlanFromRun:
    """Each tug's jobs and absences, and the tugs needed and in service by the hour."""
    stored, origin = from_run(asked.served, run)
    hourly = stored.details.model_dump(include={"hours", "tugs_needed", "tugs_in_service"})
    return FleetPlanFromRun(
        **origin, **hourly, plan=stored.run.plan, berthings=stored.berthings_in_brief
    )
