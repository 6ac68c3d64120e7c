"""The route that rehearses a movement's swing."""

from typing import Annotated

from fastapi import APIRouter, Query

from tugcast.planning.rehearsing.movement import MovementRehearsal, Tugs
from tugcast.service.actions.rehearsal import rehearse_booking
from tugcast.service.api.dependencies import BookingId, Viewing
from tugcast.service.api.results import FromRun, from_run

router = APIRouter(prefix="/ports/{port}", tags=["Results"])
_Tugs = Annotated[Tugs | None, Query(description="By default the placed order, if there is one.")]


class Rehearsed(MovementRehearsal, FromRun):
    """A movement's swing as a free ship sails it. It may warn, and never lowers an order."""


@router.get("/rehearsals/{booking:path}")
def rehearse(asked: Viewing, booking: BookingId, tugs: _Tugs = None) -> Rehearsed:
    """Sail a movement's swing in gusts, and then without each tug or thruster. Nothing is kept."""
    with asked.app_state.rehearsals.spent_by(asked.caller.name):
        stored, found = rehearse_booking(asked.served, booking, tugs)
    origin = from_run(asked.served, stored.id)[1] | {"stale": asked.served.why_stale(stored)}
    return Rehearsed(**dict(found), **origin)
