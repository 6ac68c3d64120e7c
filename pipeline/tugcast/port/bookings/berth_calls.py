"""From a movement to the berths at which it begins and ends."""

from collections.abc import Sequence

from tugcast.physics.steps import Direction
from tugcast.port.bookings.booked import BerthCall, PhaseKind
from tugcast.port.bookings.listed import ListedMovement
from tugcast.port.settings.berths import Berth, is_named


def berth_calls(
    movement: ListedMovement, side: Direction | None, berths: Sequence[Berth], *, swings: bool
) -> tuple[BerthCall, ...]:
    """List a movement's lift-off and berthing. One of unknown kind may have either."""
    leaves, reaches = movement.berths, movement.berths
    if movement.kind == "arrival":
        leaves = []
    elif movement.kind == "departure":
        reaches = []
    elif ends := movement.shift_ends:
        leaves, reaches = ends
    # A list gives the side at the new berth, and a swing changes it.
    side_before = None if swings and movement.kind == "shift" else side

    def call(kind: PhaseKind, name: str, side_to: Direction | None) -> BerthCall:
        berth = next((each for each in berths if is_named(name, each.name)), None)
        return BerthCall(kind, name, berth, side_to)

    return (
        *(call("lift_off", name, side_before) for name in leaves),
        *(call("berthing", name, side) for name in reaches),
    )
