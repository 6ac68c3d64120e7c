"""The port file's keys for planning an order. Each is described in docs/orders.md."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tugcast.inputs.schema import Keyword, Name, OneOrMany, Schema
from tugcast.port.records import Cost, Minutes
from tugcast.port.settings.lists import Kinds, ShipTypes

# A bare TOML date or time is read as its text would be.
Moment = Annotated[
    str, BeforeValidator(lambda given: given.isoformat() if isinstance(given, date) else given)
]
_RANGES = ("loa_m", "draft_m", "wind_kn", "current_kn")


class FleetSettings(Schema):
    """The [fleet] section: how long a job takes its tugs, and what it costs."""

    before_min: Minutes = 15.0
    after_min: Minutes = 15.0
    transit_min: Minutes = 10.0
    turnaround_min: Minutes = 10.0
    cost_per_job: Cost | None = None
    cost_per_hour: Cost | None = None
    currency: str = Field("", max_length=8)
    engine_load: float = Field(0.12, gt=0, le=1)
    time_limit_s: float = Field(10.0, ge=0, le=600)


class OrderSettings(Schema):
    """The [order] section: which forecast the order covers, and when it is marginal."""

    cover: Annotated[Literal["advice", "forecast"], Keyword] = "advice"
    allowance_kn: float = Field(8.0, ge=0, le=40)
    allowance_kn_per_day: float = Field(0.5, ge=0, le=10)
    quantile: float = Field(0.9, ge=0.5, le=1)
    marginal_members: float = Field(0.95, ge=0, le=1)
    marginal_wind_kn: float = Field(3.0, ge=0, le=30)
    marginal_wind_deg: float = Field(20.0, ge=0, le=90)
    nearby_h: float = Field(3.0, ge=0, le=48)
    guideline_is_floor: bool = False


class EscortSettings(Schema):
    """The [escort] section: the speed and the rudder failure that an escort must cope with."""

    speed_kn: float = Field(10.0, ge=1, le=16)
    duration_min: Minutes = 60.0
    rudder_deg: float = Field(25.0, ge=5, le=45)


class OutageEntry(Schema):
    """An [[outage]] entry: a tug, and when it is out of service."""

    tug: Name
    start: Moment | None = None
    end: Moment | None = None
    reason: Name = "out of service"


class GuidelineRow(Schema):
    """A [[guideline]] entry: one row of the harbour master's table of tugs."""

    type: ShipTypes | None = None
    basin: Annotated[tuple[Name, ...], OneOrMany] | None = None
    kind: Kinds | None = None
    bow_thruster: bool | None = None
    tide: Annotated[Literal["flood", "ebb"], Keyword] | None = None
    min_loa_m: float = Field(0.0, ge=0)
    max_loa_m: float = Field(1000.0, gt=0)
    min_draft_m: float = Field(0.0, ge=0)
    max_draft_m: float = Field(100.0, gt=0)
    min_wind_kn: float = Field(0.0, ge=0)
    max_wind_kn: float = Field(1000.0, ge=0)
    min_current_kn: float = Field(0.0, ge=0)
    max_current_kn: float = Field(100.0, ge=0)

    swings: bool = True
    moves: bool = True
    tugs: int | None = Field(None, ge=0, le=12)
    bollard_pull_t: float | None = Field(None, ge=1, le=250)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.swings and self.moves) == (self.tugs is None):
            raise ValueError(
                "it needs either tugs or swings = false or moves = false. Give one of them."
            )
        for name in _RANGES:
            if (span := self.span(name))[0] > span[1]:
                raise ValueError(f"min_{name} is over max_{name}. Correct one.")
        return self

    def span(self, name: str) -> tuple[float, float]:
        return getattr(self, f"min_{name}"), getattr(self, f"max_{name}")

    def covers(self, other: "GuidelineRow") -> bool:
        """Whether this row fits every case that the other does."""
        lists = ((getattr(self, key), getattr(other, key)) for key in ("type", "basin", "kind"))
        spans = ((self.span(name), other.span(name)) for name in _RANGES)
        return (
            all(mine is None or (theirs and set(theirs) <= set(mine)) for mine, theirs in lists)
            and self.bow_thruster in (None, other.bow_thruster)
            and self.tide in (None, other.tide)
            and all(mine[0] <= theirs[0] and theirs[1] <= mine[1] for mine, theirs in spans)
        )
