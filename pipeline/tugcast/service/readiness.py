"""Whether whoever is on call should look at a port."""

from sqlalchemy import Connection

from tugcast.service.alerting.delivery import fails_unheard
from tugcast.service.served_port import ServedPort, Standing


def why_unready(connection: Connection, served: ServedPort, standing: Standing) -> list[str]:
    """Each reason to look at the port. None names an address, since /readyz asks for no token."""
    reasons = list(standing.stale)
    if standing.cut_short:
        reasons.append(standing.cut_short)
    if fails_unheard(connection, served):
        reasons.append("Messages are not delivered, and no destination can be told of that.")
    return reasons
