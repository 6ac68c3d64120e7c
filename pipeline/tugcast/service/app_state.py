"""What the routes share: the ports being served, the store, and the limits on costly calls."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from starlette.requests import Request

from tugcast.service.access import Allowance, Gate
from tugcast.service.actions.retiming import Proposals
from tugcast.service.measured_wind.track_records import TrackRecords
from tugcast.service.refusals import not_found
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import Database


@dataclass(frozen=True)
class AppState:
    """What all routes share: the ports, the store, the gate and the limits on costly calls."""

    served_ports: Sequence[ServedPort]
    database: Database
    gate: Gate
    what_ifs: Allowance = field(default_factory=lambda: Allowance(120, 2))
    rehearsals: Allowance = field(default_factory=lambda: Allowance(30, 1))
    reports: Allowance = field(default_factory=lambda: Allowance(30, 1))
    uploads: Allowance = field(default_factory=lambda: Allowance(30, 1))
    calculations: Allowance = field(default_factory=lambda: Allowance(120, 2))
    slow_calculations: Allowance = field(default_factory=lambda: Allowance(20, 1))
    # Readers of a track record wait for the one who is working it out, and then share it.
    record_readers: Allowance = field(default_factory=lambda: Allowance(120, 12))
    track_records: TrackRecords = field(default_factory=TrackRecords)
    retimings: Allowance = field(default_factory=lambda: Allowance(12, 1))
    proposals: Proposals = field(default_factory=Proposals)
    sign_ins: Allowance = field(default_factory=lambda: Allowance(10, 4))

    def served(self, port: str) -> ServedPort:
        if found := next((served for served in self.served_ports if served.id == port), None):
            return found
        raise not_found(
            f"port '{port}' here, only {', '.join(served.id for served in self.served_ports)}"
        )


def app_state_of(request: Request) -> AppState:
    """The shared state of the application that took a request."""
    app_state: AppState = request.app.state.app_state
    return app_state
