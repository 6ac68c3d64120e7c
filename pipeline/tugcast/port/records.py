"""The rows of a port's lists: vessels, tugs and bookings. See docs/lists.md and bookings.md."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from tugcast.errors import InputError
from tugcast.inputs.schema import Keyword, Name, Schema, keyword
from tugcast.physics.steps import Direction
from tugcast.port.ships.types import Loading, ShipType
from tugcast.port.working_hours import read_hours

Draft = Annotated[float, Field(gt=0, le=30)]
Heading = Annotated[float, Field(ge=0, le=360)]
Angle = Annotated[float, Field(ge=1, le=360)]
Length = Annotated[float, Field(ge=20, le=500)]
Rate = Annotated[float, Field(ge=0.5, le=120)]
Acceleration = Annotated[float, Field(ge=0.1, le=600)]
Minutes = Annotated[float, Field(ge=0, le=1440)]
Cost = Annotated[float, Field(ge=0, le=1e9)]


def imo_number(given: object) -> str | None:
    """The digits of 'IMO 9321483', or of a spreadsheet's 9321483.0. None for zero or none."""
    digits = re.sub(r"\D", "", re.sub(r"[.,]0$", "", str(given)))
    return digits if digits.strip("0") else None


def _one_of(words: Iterable[str]) -> BeforeValidator:
    """Any other word counts as unknown."""
    known = set(words)
    return BeforeValidator(lambda given: given if given in known else None)


def _either_is_open(given: object) -> object:
    return None if keyword(given) in ("either", "any", "both") else keyword(given)


Imo = Annotated[str | None, BeforeValidator(imo_number)]
OpenDirection = Annotated[Direction | None, BeforeValidator(_either_is_open)]


class Pace(Schema):
    """How fast a ship is swung, where it differs from the port's [method]."""

    rate_deg_min: Rate | None = None
    acceleration_deg_min2: Acceleration | None = None


class Handling(Pace):
    """How long its tugs stay with a ship, where it differs from the port's [fleet]."""

    before_min: Minutes | None = None
    after_min: Minutes | None = None


class RegisteredShip(Schema):
    """One ship of the register. Positions along her are from midships, and positive forward."""

    name: Name
    imo: Imo = None
    type: Annotated[ShipType, Keyword] | None = None
    loa_m: Length
    lpp_m: float | None = Field(None, gt=0)
    beam_m: float | None = Field(None, gt=0)
    draft_m: Draft | None = None
    displacement_t: float | None = Field(None, gt=0)
    loading: Annotated[Loading, Keyword] | None = None
    lateral_windage_m2: float | None = Field(None, gt=0)
    frontal_windage_m2: float | None = Field(None, gt=0)
    windage_centre_x_m: float | None = None
    midship_coefficient: float = Field(0.98, ge=0.5, le=1)
    fore_tug_x_m: float | None = Field(None, ge=1)
    aft_tug_x_m: float | None = Field(None, le=-1)
    bow_thruster_kw: float | None = Field(None, ge=0, le=30_000)
    bow_thruster_t: float | None = Field(None, ge=0, le=400)
    bow_thruster_x_m: float | None = Field(None, ge=1)
    stern_thruster_kw: float | None = Field(None, ge=0, le=50_000)
    stern_thruster_t: float | None = Field(None, ge=0, le=650)
    stern_thruster_x_m: float | None = Field(None, le=-1)
    bollard_swl_t: float | None = Field(None, ge=5, le=500)
    deadweight_t: float | None = Field(None, gt=0, le=700_000)

    @field_validator("deadweight_t")
    @classmethod
    def _fits_its_length(cls, given: float | None, info: ValidationInfo) -> float | None:
        # A cruise ship, which carries the least for its length, has three times this.
        if given and given < 1e-4 * info.data.get("loa_m", 0) ** 3:
            raise ValueError(f"{given:g} t is too little for its length. Give it in whole tonnes.")
        return given

    @property
    def known_type(self) -> ShipType:
        if self.type is None:
            raise InputError("its type is missing. Add it.")
        return self.type

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.displacement_t and not self.draft_m:
            raise ValueError("displacement_t has no draft. Give the draft_m that it is for.")
        for key, x_m in self:
            if key.endswith("_x_m") and x_m and abs(x_m) > 0.55 * self.loa_m:
                raise ValueError(f"{key} is beyond the ship's end. Measure it from midships.")
        return self


class Tug(Schema):
    """One tug of the fleet, as its list gives it."""

    name: Name
    bollard_pull_t: float | None = Field(None, ge=1, le=250)
    drive: Name | None = None
    power_kw: float | None = Field(None, ge=150, le=15_000)
    status: Name | None = None
    working_hours: Name | None = None
    max_work_h: float | None = Field(None, ge=1, le=24)
    min_break_h: float | None = Field(None, ge=0, le=23)
    notice_h: float | None = Field(None, ge=0, le=720)
    transit_min: Minutes | None = None
    cost_per_job: Cost | None = None
    cost_per_hour: Cost | None = None
    steering_pull_t: float | None = Field(None, ge=1, le=300)
    speed_kn: float | None = Field(None, ge=6, le=20)

    @field_validator("working_hours")
    @classmethod
    def _readable(cls, text: str | None) -> str | None:
        read_hours(text or "")
        return text

    @model_validator(mode="after")
    def _has_pull(self) -> Self:
        if not (self.bollard_pull_t or self.power_kw):
            raise ValueError("bollard_pull_t is missing. Add it, or power_kw for an estimate.")
        return self


class Booking(Handling):
    """One row of the list of bookings.

    Its times, kind and status stay as typed, because reading them needs the whole list.
    """

    id: Name | None = None
    call_id: Name | None = None
    voyage: Name | None = None
    locode: str | None = None
    status: str | None = None
    cancelled: str | None = None

    vessel: Name | None = None
    imo: Imo = None
    type: Annotated[ShipType | None, _one_of(ShipType)] = None
    loa_m: Length | None = None
    beam_m: float | None = Field(None, gt=0)
    draft_m: Draft | None = None
    fore_draft_m: Draft | None = None
    aft_draft_m: Draft | None = None
    arrival_draft_m: Draft | None = None
    departure_draft_m: Draft | None = None
    loading: Annotated[Loading, Keyword] | None = None
    thrusters_out: Annotated[Literal["none", "bow", "stern", "both"], Keyword] = "none"
    engine_out: str | None = None

    time: str = ""
    date: str = ""
    arrival_time: str = ""
    arrival_date: str = ""
    departure_time: str = ""
    departure_date: str = ""
    berthing_time: str = ""
    berthing_date: str = ""
    berthed_time: str = ""
    berthed_date: str = ""
    arrived_time: str = ""
    arrived_date: str = ""
    departed_time: str = ""
    departed_date: str = ""

    kind: str | None = None
    terminal: str | None = None
    berth: str | None = None
    from_berth: str | None = None
    to_berth: str | None = None
    side: Annotated[Direction | None, _one_of(Direction)] = None
    basin: Name | None = None
    start_heading_deg: Heading | None = None
    angle_deg: Angle | None = None
    direction: OpenDirection = None
    other_basins: str | None = None

    priority: str | None = None
    ordered_tugs: str | None = None
    ordered_fore: str | None = None
    ordered_aft: str | None = None
    escort: str | None = None

    @model_validator(mode="after")
    def _names_a_ship(self) -> Self:
        if not (self.vessel or self.imo):
            raise ValueError("the vessel is missing. Add its name or IMO number.")
        return self


class CoefficientRow(Schema):
    """One row of a port's own table of wind or current coefficients."""

    load: Annotated[Literal["wind", "current"], Keyword]
    type: Annotated[ShipType, Keyword] | None = None
    loading: Annotated[Loading, Keyword] | None = None
    depth_draft_ratio: float | None = Field(None, gt=1)
    angle_deg: float = Field(ge=0, le=180)
    cx: float = Field(ge=-3, le=3)
    cy: float = Field(ge=-6, le=6)
    cxy: float = Field(ge=-2, le=2)
