"""A movement's rehearsal. Its page stands alone, and the movement's page also takes it in."""

from typing import Any

from fastapi import APIRouter, Response

from tugcast.planning.rehearsing import words
from tugcast.planning.rehearsing.answer import AfterLoss
from tugcast.planning.rehearsing.movement import MovementRehearsal, Tugs
from tugcast.planning.results import Status
from tugcast.service.actions.rehearsal import rehearse_booking
from tugcast.service.refusals import RefusedError
from tugcast.service.web.rendering import Viewing

router = APIRouter()


def _look(found: MovementRehearsal) -> Status:
    """Only a swing with nothing against it, here or in the run, looks adequate."""
    rehearsal = found.rehearsal
    if rehearsal.result != "completes":
        return Status.INADEQUATE
    is_clean = rehearsal.completed == rehearsal.seeds and not rehearsal.warnings
    return Status.ADEQUATE if is_clean and not found.order_stands else Status.MARGINAL


def _cell(after: AfterLoss, beam_m: float) -> tuple[Status, str, str]:
    """What follows a loss: its look, its one word, and the rest."""
    word, rest = words.after_loss_words(after)
    if after.result == "touches":
        return Status.INADEQUATE, word, rest
    is_close = words.is_close(after.least_clearance_m, beam_m)
    is_clean = after.result == "completes" and not (is_close or words.is_adrift(after))
    return Status.ADEQUATE if is_clean else Status.MARGINAL, word, rest


@router.get("/rehearsal")
def rehearsal_page(view: Viewing, id: str, tugs: Tugs | None = None) -> Response:
    """Rehearse a movement, and show its answer and its plan view."""
    try:
        with view.app_state.rehearsals.spent_by(view.caller.name):
            stored, found = rehearse_booking(view.served, id, tugs)
    except RefusedError as error:
        return view.page("pages/rehearsal.html", error.status, id=id, found=None, fault=str(error))
    movement, beam_m = stored.movements[id], found.picture.beam_m
    is_short = movement.status is Status.INADEQUATE or (
        found.tugs == "placed" and movement.placed and movement.placed.enough is False
    )
    values: dict[str, Any] = {
        "m": movement,
        "stored": stored,
        "look": _look(found),
        "order_look": Status.INADEQUATE if is_short else Status.MARGINAL,
        "losses": [
            (each, [_cell(after, beam_m) for after in (each.heading_first, each.position_first)])
            for each in found.rehearsal.failures
        ],
        "to_edge": words.to_edge_text,
    }
    return view.page("pages/rehearsal.html", id=id, found=found, **values)
