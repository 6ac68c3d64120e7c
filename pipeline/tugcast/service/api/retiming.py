"""The routes that propose new times for a period's movements, and accept them."""

from typing import Annotated

from fastapi import APIRouter, Path

from tugcast.retiming.proposal import Proposal
from tugcast.service.actions.requests import Noted
from tugcast.service.actions.retiming import Accepted, NewRetiming, accept, propose_times
from tugcast.service.api.dependencies import Planning
from tugcast.service.api.results import FromRun, from_run

router = APIRouter(prefix="/ports/{port}", tags=["Planning"])
_AS_USUAL, _NO_NOTE = NewRetiming(), Noted()


class KeptProposal(Proposal, FromRun):
    """A proposal, with the id by which to accept it."""

    id: str


@router.post("/retime")
def propose_retiming(asked: Planning, wanted: NewRetiming = _AS_USUAL) -> KeptProposal:
    """Propose times at which a period's movements are all adequate. It may take half a minute."""
    with asked.app_state.retimings.spent_by(asked.caller.name):
        proposed = propose_times(asked.served, wanted)
    asked.app_state.proposals.keep(asked.served.id, proposed)
    origin = from_run(asked.served, proposed.run_id)[1]
    return KeptProposal(**(origin | dict(proposed.retiming.proposal)), id=proposed.id)


@router.post("/retime/{proposal}/accept")
def accept_retiming(
    asked: Planning, proposal: Annotated[str, Path(max_length=40)], said: Noted = _NO_NOTE
) -> Accepted:
    """Re-time all its movements, or none: 409 if a booking has changed or it no longer holds."""
    proposed = asked.app_state.proposals.find(asked.served.id, proposal)
    return accept(asked.served, asked.caller.name, proposed, said.note)
