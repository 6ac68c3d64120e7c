"""What is published of a movement from the list alone."""

from datetime import tzinfo

from tugcast.planning.results import Listed, local_time
from tugcast.port.bookings.booked import ListedFacts


def as_listed(listed: ListedFacts, zone: tzinfo) -> Listed:
    """Give the fields that every movement has, whether or not it is assessed."""
    return Listed(
        id=listed.id,
        row=listed.place.rpartition(", ")[2],
        vessel=listed.vessel,
        kind=listed.kind,
        berth=listed.berth,
        booked_time=local_time(listed.time.timestamp(), zone) if listed.time else None,
        time_confirmed=listed.time_confirmed,
    )
