"""A what-if: a swing that is worked out and not kept."""

from functools import partial

from tugcast.port.bookings.editing import with_values
from tugcast.service.actions.bookings import refuse_if_unusable
from tugcast.service.actions.requests import NewBooking
from tugcast.service.refusals import RefusedError, conflict
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import load_amendments
from tugcast.service.store.database import now
from tugcast.what_if import WhatIf, what_if


def try_swing(served: ServedPort, booking: NewBooking) -> WhatIf:
    """Work out one swing on the latest run's forecast and free tugs.

    With the id of a booking, it takes that one's place and may use its tugs.
    """
    _, forecasts = served.run_with_forecasts()
    booking_id, values = booking.id or "What-if", booking.as_values(served.zone)
    with served.database.read() as connection:
        amended = served.port(connection).amended
        before = next((each for each in amended if each.id == booking_id), None)
        if before is None:
            values = {name: value for name, value in values.items() if value is not None}
        tried = with_values(
            load_amendments(connection, served.id), "", booking_id, values, before, now()
        )
        port = served.port_with(connection, tried)
    refuse_if_unusable(port.movements, booking_id)
    if booking_id not in {each.listed.id for each in port.movements}:
        raise RefusedError("It is cancelled, or by the port's rules takes no tugs.", "basin")
    if any(basin.id not in forecasts for basin in port.settings.places):
        raise conflict("A basin is new, and no cycle has read its forecast. Try again shortly.")
    now_s = now().timestamp()
    return served.ask(partial(what_if, port=port, movement_id=booking_id, now_s=now_s))
