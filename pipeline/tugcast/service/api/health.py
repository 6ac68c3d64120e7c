"""Routes for whatever watches the service."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from tugcast.service.api.dependencies import BEARER, Calling
from tugcast.service.api.problems import problem
from tugcast.service.app_state import app_state_of
from tugcast.service.readiness import why_unready

router = APIRouter(tags=["Health"])


class Health(BaseModel):
    """The answer of a check that has passed."""

    ok: bool = True


@router.get("/healthz")
async def health() -> Health:
    """Check that the process answers."""
    return Health()


@router.get("/readyz", response_model=Health)
def readiness(request: Request) -> Health | Response:
    """Check that the store answers, and that every port's latest run can be trusted. Else 503."""
    app_state = app_state_of(request)
    with app_state.database.read() as connection:
        unready = {
            served.id: " ".join(why_unready(connection, served, served.standing(connection)))
            for served in app_state.served_ports
        }
    faults = " ".join(f"{port}: {why}" for port, why in unready.items() if why)
    return problem(503, faults) if faults else Health()


@router.get(
    "/metrics",
    dependencies=[BEARER],
    response_class=Response,
    responses={200: {"content": {"text/plain": {}}}},
)
def metrics(request: Request, _: Calling) -> Response:
    """The service's metrics, in Prometheus's format."""
    return Response(
        generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST
    )
