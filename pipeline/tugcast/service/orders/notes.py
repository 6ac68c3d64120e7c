"""Notes on a movement."""

from pydantic import Field

from tugcast.inputs.schema import Schema, example
from tugcast.logbook.entries import Entry, Remark
from tugcast.service.actions.requests import NoteText
from tugcast.service.orders.following import catch_up
from tugcast.service.refusals import RefusedError, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store import log
from tugcast.service.store.ports import last_call
from tugcast.service.store.tables import audit


class NewNote(Schema):
    """A note for a movement's record. The towage company does not see it."""

    model_config = example(movement_id="A07", text="The master asks for a tug at the bow.")

    movement_id: str = Field(min_length=1, max_length=220)
    text: NoteText
    against_advice: bool = Field(False, description="It records a decision to go against it.")


def add_note(served: ServedPort, who: str, note: NewNote, call: int | None = None) -> Entry:
    """Add a note to a movement that is booked, or that has a record."""
    if not note.text:
        raise RefusedError("It is empty. Write the note.", "text")
    with served.database.write() as connection:
        catch_up(connection, served, [note.movement_id])
        if (call or 1) > last_call(connection, served.id, note.movement_id):
            raise not_found(f"movement '{note.movement_id}'")
        remark = Remark(text=note.text, against_advice=note.against_advice)
        number = log.add(connection, served.id, who, note.movement_id, remark, call)
        return log.entries(connection, log.ENTRIES.where(audit.c.id == number))[0]
