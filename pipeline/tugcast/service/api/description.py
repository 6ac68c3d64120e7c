"""The API's description, with examples that the port being served would take as they stand."""

from contextlib import suppress
from copy import deepcopy
from datetime import datetime, timedelta
from typing import Any

from fastapi import APIRouter, Request

from tugcast.service.app_state import app_state_of
from tugcast.service.refusals import RefusedError
from tugcast.service.served_port import ServedPort
from tugcast.service.store.database import now

router = APIRouter(include_in_schema=False)


@router.get("/api/v1/openapi.json")
def describe(request: Request) -> dict[str, Any]:
    """Anyone may read the description. Only one who may see the port gets examples from it."""
    description: dict[str, Any] = request.app.openapi()
    app_state = app_state_of(request)
    with suppress(RefusedError):
        app_state.gate.caller(request)
        return _for_port(description, app_state.served_ports[0])
    return description


def _for_port(description: dict[str, Any], served: ServedPort) -> dict[str, Any]:
    bodies, parameters = _examples(served)
    description = deepcopy(description)
    for name, example in bodies.items():
        description["components"]["schemas"][name]["examples"] = [example]
    for operation in (each for path in description["paths"].values() for each in path.values()):
        for parameter in operation.get("parameters", ()):
            if parameter["in"] == "path" and parameter["name"] in parameters:
                parameter["example"] = parameters[parameter["name"]]
                parameter["schema"]["examples"] = [parameter["example"]]
    return description


def _examples(served: ServedPort) -> tuple[dict[str, dict[str, Any]], dict[str, str]]:
    """Make examples of bodies, by their schema, and of the parts of a path."""
    with served.database.read() as connection:
        port = served.port(connection)
    hour = now().replace(minute=0, second=0, microsecond=0)

    def typed(at: datetime) -> str:
        return at.astimezone(port.zone).isoformat(" ", "minutes")

    tugs = [tug.name for tug in port.tugs]
    reading = {"time": typed(now()), "speed_kn": 21.5, "from_deg": 240, "gust_kn": 29}
    bodies: dict[str, dict[str, Any]] = {
        "NewOrder": {"fore": tugs[:1], "aft": tugs[1:2]},
        "Closing": {"tugs": tugs[:2], "fast_at": typed(hour), "pilot_view": "right"},
        "NewOutage": {"tug": tugs[-1], "end": typed(hour + timedelta(hours=3)), "reason": "winch"},
    }
    for anemometer in port.settings.anemometer[:1]:
        bodies["NewReadings"] = {"anemometer": anemometer.name, "readings": [reading]}
    parameters = {"port": served.id, "day": "today", "month": typed(hour)[:7]}
    coming = (each for each in port.swings if each.time > now() and not each.latest)
    if swing := min(coming, key=lambda each: each.time, default=None):
        parameters["booking"] = swing.listed.id
        bodies["NewNote"] = {"movement_id": swing.listed.id, "text": "The master asks for a tug."}
        later = (swing.listed.time or swing.time) + timedelta(minutes=30)
        bodies["BookingChange"] = {"time": typed(later)}
        ship = swing.vessel.model_dump(mode="json", include={"type", "loa_m", "beam_m"})
        bodies["NewBooking"] = {
            "vessel": swing.vessel.name,
            **{name: value for name, value in ship.items() if value},
            "time": typed(hour + timedelta(hours=6)),
            "basin": swing.basin.id,
            "start_heading_deg": swing.start_heading_deg,
            "angle_deg": swing.angle_deg,
        }
    return bodies, parameters
