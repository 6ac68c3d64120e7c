"""Routes for the anemometers' readings, and for the track record."""

from datetime import date, timedelta
from typing import Annotated, Self

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field, model_validator

from tugcast.errors import InputError, did_you_mean
from tugcast.inputs.schema import Name, Schema, example
from tugcast.inputs.times import written_time
from tugcast.metocean.measured.readings import Readings
from tugcast.planning.anemometers import CLOCKS_DIFFER_S
from tugcast.planning.results import AnemometerState
from tugcast.service.api.dependencies import Page, Paging, Planning, Viewing
from tugcast.service.measured_wind.watch import present_states
from tugcast.service.refusals import RefusedError, conflict
from tugcast.service.served_port import ServedPort
from tugcast.service.store import wind_record
from tugcast.service.store.database import now
from tugcast.track_record.results import DEFAULT_TARGET_SHARE, TARGET_SHARES, TrackRecord
from tugcast.units import KNOT_MS

router = APIRouter(prefix="/ports/{port}", tags=["Measured wind"])
# A speed that no wind has is taken in, so that the sensor is seen to have failed.
Speed = Annotated[float, Field(ge=0, le=10_000, strict=True)]
TargetShare = Annotated[float, Query(ge=TARGET_SHARES[0], le=TARGET_SHARES[1])]


class Reading(Schema):
    """The mean wind at the anemometer's own height, in knots or in m/s."""

    time: str = Field(max_length=40, description="Year first, with Z or an offset.")
    speed_kn: Speed | None = None
    speed_ms: Speed | None = None
    from_deg: float | None = Field(None, ge=0, le=360, description="By true north.")
    gust_kn: Speed | None = None
    gust_ms: Speed | None = None

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if (self.speed_kn is None) == (self.speed_ms is None):
            raise ValueError("it needs either speed_kn or speed_ms. Give one of them.")
        if self.gust_kn is not None and self.gust_ms is not None:
            raise ValueError("the gust is given twice. Keep gust_kn or gust_ms.")
        return self


class NewReadings(Schema):
    """Readings of one anemometer, which need not be named if the port has no other."""

    model_config = example(
        anemometer="Outer Pier",
        readings=[{"time": "2026-03-24T14:30Z", "speed_kn": 21.5, "from_deg": 240, "gust_kn": 29}],
    )

    anemometer: Name | None = None
    readings: list[Reading] = Field(min_length=1, max_length=5000)


class Received(BaseModel):
    """How many readings were taken in, and what their anemometer now reads."""

    readings: int
    anemometer: AnemometerState


@router.get("/anemometers")
def list_anemometers(asked: Viewing, span: Paging) -> Page[AnemometerState]:
    """What each anemometer reads now, or why it is set aside."""
    with asked.served.database.read() as connection:
        return span.of(present_states(connection, asked.served))


@router.post("/readings", status_code=201)
def add_readings(asked: Planning, sent: NewReadings) -> Received:
    """Send readings. One for a time that has one replaces it. All are kept, or none.

    A cycle follows within seconds if they would change an order or an alert.
    """
    served, name = asked.served, _anemometer(asked.served, sent.anemometer)
    rows = [
        (
            _time_s(each.time, f"readings[{n}].time"),
            _in_ms(each.speed_kn, each.speed_ms),
            each.from_deg,
            _in_ms(each.gust_kn, each.gust_ms),
        )
        for n, each in enumerate(sent.readings, 1)
    ]
    readings = Readings.of(np.array(rows, dtype=float).T)
    with served.database.write() as connection:
        wind_record.save_readings(connection, served.id, name, readings)
        state = next(each for each in present_states(connection, served) if each.name == name)
    return Received(readings=len(readings), anemometer=state)


@router.get("/track-record")
def get_track_record(
    asked: Viewing,
    first: Annotated[date | None, Query(alias="from", description="In UTC.")] = None,
    last: Annotated[date | None, Query(alias="to", description="This day counts too.")] = None,
    target_share: TargetShare = DEFAULT_TARGET_SHARE,
) -> TrackRecord:
    """How often the orders would have been enough, as in `tugcast verify`. It takes seconds."""
    with asked.app_state.record_readers.spent_by(asked.caller.name):
        return asked.app_state.track_records.of(asked.served, first, last, target_share)


def _anemometer(served: ServedPort, given: str | None) -> str:
    if not (names := [entry.name for entry in served.settings.anemometer]):
        raise conflict("The port has no anemometer. Add an [[anemometer]] to its file.")
    if len(meant := [n for n in names if not given or n.casefold() == given.casefold()]) == 1:
        return meant[0]
    remedy = did_you_mean(given or "", names) or f" Use {', '.join(names)}."
    cause = f"there is no '{given}'." if given else "the port has several."
    raise RefusedError(cause + remedy, "anemometer")


def _in_ms(speed_kn: float | None, speed_ms: float | None) -> float | None:
    return speed_ms if speed_kn is None else speed_kn * KNOT_MS


def _time_s(text: str, field: str) -> float:
    try:
        time = written_time(text)
    except InputError as error:
        raise RefusedError(str(error), field) from None
    if time.tzinfo is None:
        raise RefusedError(f"'{text}' has no time zone. End it with Z or an offset.", field)
    if time > now() + timedelta(seconds=CLOCKS_DIFFER_S):
        raise RefusedError(f"'{text}' is in the future. Check the sender's clock and zone.", field)
    if time < now() - wind_record.KEPT_FOR:
        raise RefusedError(f"'{text}' is over two years ago, and would not be kept.", field)
    return time.timestamp()
