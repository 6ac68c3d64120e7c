"""A rehearsal: a movement's swing is sailed on request, and nothing is kept."""

from tugcast.errors import InputError
from tugcast.planning.rehearsing.movement import MovementRehearsal, Tugs, rehearse_movement
from tugcast.service.refusals import conflict, not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.runs import StoredRun


def rehearse_booking(
    served: ServedPort, booking_id: str, tugs: Tugs | None
) -> tuple[StoredRun, MovementRehearsal]:
    """The latest run, and the rehearsal of one of its movements."""
    latest, forecasts = served.run_with_forecasts()
    if booking_id not in latest.movements:
        raise not_found(f"movement '{booking_id}' in the latest run")
    with served.database.read() as connection:
        port = served.port(connection)
    try:
        movement = latest.movements[booking_id]
        return latest, rehearse_movement(port, forecasts, latest.run, movement, tugs)
    except InputError as error:
        raise conflict(str(error)) from None
