"""A what-if: a swing that is worked out and not kept."""

from tugcast.inputs.tables.cells import Table
from tugcast.planning.what_if import WhatIf, what_if
from tugcast.port.bookings.amendments import Amendments
from tugcast.service.actions.bookings import refuse_if_unusable, with_values
from tugcast.service.actions.requests import NewBooking
from tugcast.service.refusals import RefusedError, conflict
from tugcast.service.served_port import ServedPort
from tugcast.service.store.amendments import load_amendments
from tugcast.service.store.database import now


def try_swing(served: ServedPort, booking: NewBooking) -> WhatIf:
    """Work out one swing on the latest run's forecast and free tugs.

    With the id of a booking, it takes that one's place and may use its tugs.
    """
    latest, forecasts = served.run_with_forecasts()
    files, booking_id = served.files(), booking.id or "What-if"
    with served.database.read() as connection:
        outages = load_amendments(connection, served.id).outages
    alone = Amendments(outages=outages, upload=Table([], [], []), over_sha256=files.listed_sha256)
    values = {k: v for k, v in booking.as_values(served.zone).items() if v is not None}
    port = files.join(now(), None, with_values(alone, "", booking_id, values, None))
    refuse_if_unusable(port, booking_id)
    if not port.swings:
        raise RefusedError(
            "It is cancelled, or by the port's rules does not swing. Give a basin.", "basin"
        )
    booked = port.swings[0]
    if any(each.basin.id not in forecasts for each in booked.variants):
        raise conflict("That basin is new, and no cycle has read its forecast. Try again shortly.")
    return what_if(port, booked, forecasts, latest.run, now().timestamp())
