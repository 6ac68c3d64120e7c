"""What has changed since a run was made, so that nothing shows its answer as the present one."""

from contextlib import suppress

from tugcast.inputs.tables.words import fold
from tugcast.planning.results import Listed
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.loading import Port
from tugcast.service.actions.bookings import BookingState
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort, Standing


def is_overtaken(served: ServedPort, standing: Standing) -> bool:
    """Whether a planner, or a change to the port's own files, has overtaken the latest run."""
    if (latest := standing.latest) and not standing.is_behind:
        with suppress(RefusedError):  # the cycle reports files that cannot be read
            used = {each.sha256 for each in latest.run.inputs}
            return any(file.sha256 not in used for file in served.files().files)
    return standing.is_behind


def is_as_in_run(port: Port, booking: BookingState, movement: Listed) -> bool:
    """Whether a booking still has the ship and the time that a run answered for."""
    at = movement.booked_time
    time = at and (at if movement.time_confirmed else at.date()).isoformat()
    # A run names a ship as the register does, which may not be as the list does.
    usable = (each for each in port.movements if isinstance(each, BookedMovement))
    ships = (each.vessel.name for each in usable if each.listed.id == booking.id)
    ship = next(ships, booking.values.get("vessel", ""))
    return fold(movement.vessel or "") == fold(ship) and time == booking.values.get("time")
