"""What has changed since a run was made, so that nothing shows its answer as the present one."""

from contextlib import suppress

from sqlalchemy import Connection

from tugcast.inputs.tables.words import fold
from tugcast.planning.results import Listed, Run
from tugcast.port.bookings.booked import BookedMovement
from tugcast.port.loading import Port
from tugcast.service.actions.bookings import BookingState, states
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort, Standing

CANCELLED = "Cancelled"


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


def fates(port: Port, run: Run) -> dict[str, str]:
    """Say in a word or two what has become of each movement that is no longer as in a run."""
    bookings, found = states(port), {}
    for movement in run.all_movements:
        if (booking := bookings.get(movement.id)) is None:
            found[movement.id] = "No longer listed"
        elif booking.state == "cancelled":
            found[movement.id] = CANCELLED
        elif not is_as_in_run(port, booking, movement):
            found[movement.id] = "Rebooked"
    return found


def fates_while_failing(
    connection: Connection, served: ServedPort, standing: Standing
) -> dict[str, str]:
    """Give the `fates` that no run will take up soon, because the last cycle has failed."""
    if standing.error and standing.latest:
        with suppress(RefusedError):  # the failure may be that the lists cannot be read
            return fates(served.port(connection), standing.latest.run)
    return {}
