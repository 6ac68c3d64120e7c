"""The keys of a port file. Each is described in docs/port-files.md."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, computed_field, field_validator, model_validator

from tugcast.inputs.schema import Keyword, Name, OneOrMany, Schema, Zone
from tugcast.physics.swing import Method
from tugcast.port.records import Acceleration, Handling, Minutes, Pace, Rate
from tugcast.port.settings.anemometers import Anemometer
from tugcast.port.settings.berths import Berth, is_named
from tugcast.port.settings.forecasts import ForecastEntry
from tugcast.port.settings.lists import Habits, SwingRule
from tugcast.port.settings.orders import (
    EscortSettings,
    FleetSettings,
    GuidelineRow,
    OrderSettings,
    OutageEntry,
)
from tugcast.port.settings.rehearsal import RehearsalSettings
from tugcast.port.settings.service import Destination, ServiceSettings
from tugcast.port.ships.types import ShipType
from tugcast.units import TONNE_FORCE_N

Paper = Literal["a4", "letter"]


class MethodSettings(Schema):
    """The [method] section: the constants and choices of the swing calculation."""

    name: Annotated[Literal["full", "published"], Keyword] = "full"
    rate_deg_min: Rate = 10.0
    acceleration_deg_min2: Acceleration = 4.0
    air_density_kg_m3: float = Field(1.225, ge=0.9, le=1.6)
    water_density_kg_m3: float = Field(1025.0, ge=990, le=1060)
    gust_factor: float = Field(1.26, ge=1, le=3)
    forecast_gust_factor: float = Field(0.88, ge=0.5, le=1.5)
    tug_point_fraction: float = Field(0.45, ge=0.1, le=0.5)
    thruster_newtons_per_kw: float = Field(130.0, ge=50, le=250)
    thruster_effectiveness: float = Field(0.75, ge=0, le=1)
    engine_takes_surge: bool = False
    min_under_keel_fraction: float = Field(0.05, ge=0.005, le=1)
    safety_margin: float = Field(0.20, ge=0, le=2)
    ignore_below_t: float = Field(2.0, ge=0, le=20)
    reversal_t: float = Field(20.0, gt=0)
    reversal_s: float = Field(120.0, ge=0)
    max_tugs_per_end: int = Field(3, ge=1, le=6)
    min_tugs: int = Field(0, ge=0)

    @model_validator(mode="after")
    def _minimum_fits(self) -> Self:
        if self.min_tugs > 2 * self.max_tugs_per_end:
            raise ValueError(
                "min_tugs do not fit at two ends. Lower it, or raise max_tugs_per_end."
            )
        return self

    @computed_field  # type: ignore[prop-decorator]
    @property
    def engine_takes_some_surge(self) -> bool:
        """Whether the engine takes what it can, as it does unless the port says all or none."""
        return self.name == "full" and "engine_takes_surge" not in self.model_fields_set

    def pace(self, *most_specific_first: Pace) -> tuple[float, float]:
        """The rate and the acceleration, each from the first that sets it."""
        rates = (pace.rate_deg_min for pace in most_specific_first)
        accelerations = (pace.acceleration_deg_min2 for pace in most_specific_first)
        return (
            next(filter(None, rates), self.rate_deg_min),
            next(filter(None, accelerations), self.acceleration_deg_min2),
        )

    def for_physics(self) -> Method:
        return Method(
            published=self.name == "published",
            air_density_kg_m3=self.air_density_kg_m3,
            water_density_kg_m3=self.water_density_kg_m3,
            gust_factor=self.gust_factor,
            forecast_gust_factor=self.forecast_gust_factor,
            engine_takes_surge=None if self.engine_takes_some_surge else self.engine_takes_surge,
            min_under_keel_fraction=self.min_under_keel_fraction,
            reversal_n=self.reversal_t * TONNE_FORCE_N,
            reversal_s=self.reversal_s,
        )


class General(Schema):
    """The [port] section: the port's name, clock, lists and horizon."""

    name: Name
    id: str | None = Field(None, pattern=r"^[a-z0-9][a-z0-9-]{0,39}$")
    timezone: Zone
    vessels: str | None = None
    tugs: str
    bookings: str
    coefficients: str | None = None
    horizon_days: float = Field(7.0, ge=0.1, le=16)
    start_step_min: int = Field(10, ge=1, le=60)
    pilots: int | None = Field(None, ge=1, le=200)
    paper: Annotated[Paper, Keyword] = "a4"
    synthetic: bool = False


class Basin(Handling):
    """A [[basin]] entry: the water in which ships are swung."""

    id: Name
    name: Name | None = None
    lat: float = Field(ge=-85, le=85)
    lon: float = Field(ge=-180, le=360)
    diameter_m: float = Field(ge=20, le=5000)
    depth_m: float = Field(gt=0, le=2000)
    outline: str | None = Field(None, min_length=1)
    mean_sea_level_m: float | None = Field(None, ge=-2, le=10)
    still_water: bool = False
    transit_min: Minutes | None = None
    alternatives: Annotated[tuple[Name, ...], OneOrMany] = ()

    @property
    def basin_id(self) -> str:
        """The id by which forecasts, anemometers and the guideline name this water."""
        return self.id


class BerthWater(Basin):
    """The water at a berth that has its own position, and so its own forecast, within a basin."""

    within: str

    @property
    def basin_id(self) -> str:
        return self.within


class VesselClass(Handling):
    """A [[vessel_class]] entry: how ships of one type and size are handled."""

    priority: int | None = Field(None, ge=1, le=9)
    type: Annotated[ShipType, Keyword] | None = None
    min_loa_m: float = Field(0.0, ge=0)
    max_loa_m: float = Field(1000.0, gt=0)
    min_tugs: int | None = Field(None, ge=0, le=12)
    min_pull_t: float | None = Field(None, ge=0, le=1500)

    def includes(self, ship_type: ShipType | None, loa_m: float) -> bool:
        return self.type in (None, ship_type) and self.min_loa_m <= loa_m <= self.max_loa_m


class PortSettings(Habits):
    """The whole of a port file."""

    port: General
    basin: tuple[Basin, ...] = Field(min_length=1)
    forecast: tuple[ForecastEntry, ...] = Field(min_length=1)
    anemometer: tuple[Anemometer, ...] = ()
    method: MethodSettings = MethodSettings()
    vessel_class: tuple[VesselClass, ...] = ()
    swing: tuple[SwingRule, ...] = ()
    berth: tuple[Berth, ...] = ()
    fleet: FleetSettings = FleetSettings()
    order: OrderSettings = OrderSettings()
    escort: EscortSettings = EscortSettings()
    rehearsal: RehearsalSettings = RehearsalSettings()
    service: ServiceSettings = ServiceSettings()
    destination: tuple[Destination, ...] = ()
    outage: tuple[OutageEntry, ...] = ()
    guideline: tuple[GuidelineRow, ...] = ()

    @property
    def guideline_binds(self) -> bool:
        """Whether the guideline can rule a movement out: as a floor, or by stopping all moves."""
        return self.order.guideline_is_floor or not all(row.moves for row in self.guideline)

    @property
    def places(self) -> list[Basin]:
        """Each water that has a forecast of its own: the basins, and berths with a position."""
        berths = [self.place_of(berth) for berth in self.berth if berth.lat is not None]
        return [*self.basin, *{place.id: place for place in berths}.values()]

    def place_of(self, berth: Berth) -> Basin:
        """Give the water at a berth, which is its basin's but for its own depth and position."""
        wanted = (berth.basin or self.basin[0].id).casefold()
        basin = next(each for each in self.basin if each.id.casefold() == wanted)
        basin = basin.model_copy(update={"depth_m": berth.depth_m or basin.depth_m})
        if berth.lat is None:
            return basin
        own = {
            "id": f"berth {', '.join(berth.name)}",
            "name": None,
            "lat": berth.lat,
            "lon": berth.lon,
        }
        return BerthWater.model_validate(dict(basin) | own | {"within": basin.id})

    @field_validator("basin")
    @classmethod
    def _distinct_ids(cls, basins: tuple[Basin, ...]) -> tuple[Basin, ...]:
        if repeated := _repeated(basin.id.casefold() for basin in basins):
            raise ValueError(f"two basins have the id '{repeated}'. Give each its own.")
        return basins

    @field_validator("destination")
    @classmethod
    def _distinct_names(cls, destinations: tuple[Destination, ...]) -> tuple[Destination, ...]:
        if repeated := _repeated(destination.name for destination in destinations):
            raise ValueError(f"two destinations are named '{repeated}'. Give each its own name.")
        return destinations

    @field_validator("anemometer")
    @classmethod
    def _distinct_sensors(cls, sensors: tuple[Anemometer, ...]) -> tuple[Anemometer, ...]:
        if repeated := _repeated(sensor.name.casefold() for sensor in sensors):
            raise ValueError(f"two anemometers are named '{repeated}'. Give each its own name.")
        return sensors

    @model_validator(mode="after")
    def _known_basins(self) -> Self:
        ids = [basin.id for basin in self.basin]
        named = [
            *(
                (f"forecast[{n}].basins", b)
                for n, e in enumerate(self.forecast, 1)
                for b in e.basins or ()
            ),
            *(
                (f"anemometer[{n}].basins", b)
                for n, e in enumerate(self.anemometer, 1)
                for b in e.basins or ()
            ),
            *(
                (f"swing[{n}].basin", rule.basin)
                for n, rule in enumerate(self.swing, 1)
                if rule.basin
            ),
            *((f"berth[{n}].basin", e.basin) for n, e in enumerate(self.berth, 1) if e.basin),
            *(
                (f"basin[{n}].alternatives", b)
                for n, e in enumerate(self.basin, 1)
                for b in e.alternatives
            ),
            *(
                (f"guideline[{n}].basin", b)
                for n, e in enumerate(self.guideline, 1)
                for b in e.basin or ()
            ),
        ]
        for key, name in named:
            if name.casefold() not in map(str.casefold, ids):
                raise ValueError(f"{key}: there is no basin '{name}'. Use {', '.join(ids)}.")
        return self

    @model_validator(mode="after")
    def _usable_berths(self) -> Self:
        for n, berth in enumerate(self.berth, 1):
            if berth.basin is None and len(self.basin) > 1:
                raise ValueError(
                    f"berth[{n}].basin: is missing. Name the basin whose weather and tide it has."
                )
            for m, earlier in enumerate(self.berth[: n - 1], 1):
                if all(is_named(name, earlier.name) for name in berth.name):
                    raise ValueError(
                        f"berth[{n}] never applies, because berth[{m}] fits first. Put the "
                        "narrower entry above it."
                    )
        return self

    @model_validator(mode="after")
    def _minimums_fit(self) -> Self:
        for n, each in enumerate(self.vessel_class, 1):
            if (each.min_tugs or 0) > 2 * self.method.max_tugs_per_end:
                raise ValueError(
                    f"vessel_class[{n}].min_tugs do not fit at two ends. Lower it, or raise "
                    "method.max_tugs_per_end."
                )
        return self

    @model_validator(mode="after")
    def _usable_guideline(self) -> Self:
        floor = self.order.guideline_is_floor
        if floor and not self.guideline:
            raise ValueError("order.guideline_is_floor: there is no [[guideline]]. Add its rows.")
        for n, row in enumerate(self.guideline, 1):
            hiding = [m for m, e in enumerate(self.guideline[: n - 1], 1) if e.covers(row)]
            if hiding and row.moves:
                raise ValueError(
                    f"guideline[{n}] never applies, because guideline[{hiding[0]}] fits first. "
                    "Put the narrower row above it."
                )
            if floor and (row.tugs or 0) > 2 * self.method.max_tugs_per_end:
                raise ValueError(
                    f"guideline[{n}].tugs do not fit at two ends. Raise method.max_tugs_per_end."
                )
        return self


def _repeated(names: Iterable[str]) -> str | None:
    listed = list(names)
    return next((name for name in listed if listed.count(name) > 1), None)
