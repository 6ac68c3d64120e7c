"""The keys of a [[forecast]] entry. See docs/forecasts.md and docs/providers.md."""

import re
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    field_serializer,
    field_validator,
    model_validator,
)

from tugcast.inputs import addresses
from tugcast.inputs.schema import Keyword, Name, OneOrMany, Schema, Zone, keyword
from tugcast.metocean.providers.catalogue import PROVIDERS

NEAREST_WET_KM = 2.0

Text = Annotated[str, Field(min_length=1)]
Bearing = Annotated[float, Field(ge=0, le=360)]
Variation = Annotated[float, Field(ge=-180, le=180)]
Headers = Annotated[tuple[Text, ...], OneOrMany]
if TYPE_CHECKING:
    ProviderName = str
else:
    ProviderName = Literal[*PROVIDERS]

_PROVIDER_KEYS = frozenset().union(*(kind.keys for kind in PROVIDERS.values()))
_SOME_TIME = datetime(2030, 1, 1, tzinfo=UTC)
_PLACEHOLDERS = {
    **dict.fromkeys(("run", "valid", "end"), _SOME_TIME),
    **dict.fromkeys(("north", "south", "east", "west"), 0.5),
    "step": 3,
}


def _provider_name(given: Any) -> Any:
    """A provider's name as the catalogue spells it, whatever its capitals and hyphens."""
    spellings = {name.replace("-", ""): name for name in PROVIDERS}
    return spellings.get(str(keyword(given)).replace("_", ""), given)


class Variables(Schema):
    """The names of a forecast file's variables, where they are not recognised."""

    wind_u: Text | None = None
    wind_v: Text | None = None
    wind_speed: Text | None = None
    wind_direction: Text | None = None
    gust: Text | None = None
    gust_u: Text | None = None
    gust_v: Text | None = None
    current_u: Text | None = None
    current_v: Text | None = None
    current_speed: Text | None = None
    current_direction: Text | None = None
    level: Text | None = None
    time: Text | None = None
    x: Text | None = None
    y: Text | None = None

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        pairs = [("x", "y"), ("gust_u", "gust_v")]
        for flow in ("wind", "current"):
            components, polar = (f"{flow}_u", f"{flow}_v"), (f"{flow}_speed", f"{flow}_direction")
            if getattr(self, components[0]) and getattr(self, polar[0]):
                raise ValueError(f"the {flow} is named twice. Keep {components[0]} or {polar[0]}.")
            pairs += [components, polar]
        for first, second in pairs:
            # A tidal stream may be one signed speed.
            lone_speed = first == "current_speed" and not getattr(self, second)
            if bool(getattr(self, first)) != bool(getattr(self, second)) and not lone_speed:
                raise ValueError(f"{first} and {second} go together. Name both.")
        return self


class Units(Schema):
    """The units of a forecast file's variables, where it omits or misstates them."""

    wind: Text | None = None
    gust: Text | None = None
    current: Text | None = None
    level: Text | None = None
    direction: Text | None = None


class Datasets(Schema):
    """The Copernicus Marine datasets to fetch."""

    current: Text | None = None
    level: Text | None = None


class FileSettings(Schema):
    """How to read files, where they leave it unsaid or say it wrongly."""

    variables: Variables = Variables()
    units: Units = Units()
    crs: Text | None = None
    relative_to: Annotated[Literal["true_north", "grid"], Keyword] | None = None
    wind_direction: Annotated[Literal["from", "to"], Keyword] | None = None
    current_direction: Annotated[Literal["from", "to"], Keyword] | None = None
    wind_height_m: float | None = Field(None, ge=2, le=200)
    level_datum: Annotated[Literal["mean_sea_level", "chart"], Keyword] | None = None
    level_offset_m: float | None = Field(None, ge=-200, le=200)
    timezone: Zone | None = None
    time_format: Text | None = None
    date_order: Annotated[Literal["day_first", "month_first", "year_first"], Keyword] | None = None
    sheet: Text | None = None
    flood_to_deg: Bearing | None = None
    ebb_to_deg: Bearing | None = None
    spring_range_m: float | None = Field(None, gt=0, le=20)
    neap_range_m: float | None = Field(None, gt=0, le=20)
    magnetic_variation_deg: Variation | None = None
    ignore: Headers | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.level_datum and self.level_offset_m is not None:
            raise ValueError("level_datum and level_offset_m both place the datum. Keep one.")
        if self.ebb_to_deg is not None and self.flood_to_deg is None:
            raise ValueError("ebb_to_deg has no flood_to_deg. Add it.")
        if (self.spring_range_m is None) != (self.neap_range_m is None):
            raise ValueError("spring_range_m and neap_range_m go together. Give both.")
        if self.spring_range_m and self.neap_range_m and self.spring_range_m <= self.neap_range_m:
            raise ValueError("spring_range_m is no more than neap_range_m. Correct them.")
        return self


class PointSettings(FileSettings):
    """What `tugcast.sample` is asked: one quantity at one place."""

    kind: Annotated[Literal["wind", "current", "level"], Keyword]
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=360)
    draft_m: float = Field(ge=0, le=30)
    nearest_wet_km: float = Field(NEAREST_WET_KM, ge=0, le=100)


class ForecastEntry(FileSettings):
    """A [[forecast]] entry: one source, what it provides, and where it comes from."""

    provides: Annotated[
        tuple[Annotated[Literal["wind", "current", "level"], Keyword], ...], OneOrMany
    ] = Field(min_length=1)
    files: Annotated[tuple[Text, ...], OneOrMany] = ()
    name: Name | None = None
    basins: Annotated[tuple[Name, ...], OneOrMany] | None = Field(None, min_length=1)
    nearest_wet_km: float = Field(NEAREST_WET_KM, ge=0, le=100)
    max_gap_h: float | None = Field(None, gt=0, le=168)
    max_age_h: float | None = Field(None, ge=1, le=384)
    zeros_are_real: bool = False
    credit: Text | None = None

    provider: Annotated[ProviderName, BeforeValidator(_provider_name)] | None = None
    url: Annotated[tuple[Text, ...], OneOrMany] = ()
    headers: dict[Text, Text] = Field(default_factory=dict)
    # Left out of every dump, since a run publishes its settings.
    api_key: SecretStr | None = Field(None, exclude=True)
    model: Annotated[str, Field(pattern=r"^\w+$")] | None = None
    datasets: Datasets = Datasets()
    members: int = Field(1, ge=1, le=51)
    gusts: bool | None = None
    run_every_h: int | None = Field(None, ge=1, le=24)
    first_run_h: int = Field(0, ge=0, le=23)
    step_h: int | None = Field(None, ge=1, le=24)
    first_step_h: int = Field(0, ge=0, le=384)
    last_step_h: int | None = Field(None, ge=1, le=384)
    timeout_s: float = Field(60.0, gt=0, le=3600)
    retries: int = Field(4, ge=0, le=12)
    retry_wait_s: float = Field(2.0, ge=0, le=600)
    time_limit_min: float = Field(30.0, gt=0, le=1440)

    def serves(self, basin_id: str) -> bool:
        return self.basins is None or basin_id.casefold() in map(str.casefold, self.basins)

    @field_validator("files", "url")
    @classmethod
    def _no_passwords(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        for address in filter(addresses.is_address, texts):
            host = address.split("/")[2]
            if "@" in host and "${" not in host:
                raise ValueError(
                    "it holds a password. Write ${NAME} to take it from the environment."
                )
        return texts

    @field_validator("url")
    @classmethod
    def _fillable(cls, urls: tuple[str, ...]) -> tuple[str, ...]:
        for url in urls:
            if not addresses.is_address(url):
                raise ValueError("it is not an address. Start it with https://.")
            if unknown := sorted(addresses.placeholders(url) - set(_PLACEHOLDERS)):
                raise ValueError(
                    f"{{{unknown[0]}}} is no placeholder. Use {', '.join(_PLACEHOLDERS)}."
                )
            if any(f"{{{name}}}" in url for name in ("run", "valid", "end")):
                raise ValueError("a time has no format. Write it like {run:%Y%m%d%H}.")
            try:
                addresses.without_secrets(addresses.fill(url, _PLACEHOLDERS, lambda _: "x"))
            except ValueError as error:
                raise ValueError(f"it cannot be filled in ({error}). Correct it.") from None
        return urls

    @field_validator("headers")
    @classmethod
    def _plain_headers(cls, headers: dict[str, str]) -> dict[str, str]:
        for name, text in headers.items():
            if addresses.placeholders(text) or not (name + text).isascii():
                raise ValueError(f"'{name}' may hold only ASCII text and ${{NAME}}. Correct it.")
        return headers

    @field_validator("api_key")
    @classmethod
    def _plain_key(cls, key: SecretStr | None) -> SecretStr | None:
        if key and addresses.placeholders(key.get_secret_value()):
            raise ValueError("it has braces with no $. Write ${NAME} to read the environment.")
        return key

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.files) == bool(self.provider):
            raise ValueError("it needs either files or a provider. Give one of them.")
        kind = PROVIDERS.get(self.provider or "")
        if idle := sorted(self.model_fields_set & _PROVIDER_KEYS - (kind.keys if kind else set())):
            raise ValueError(f"{idle[0]} does not apply to {self.provider or 'files'}. Remove it.")
        if self.spring_range_m and (kind or set(self.provides) != {"current"}):
            raise ValueError(
                "spring_range_m is for the file of a tidal diamond. Give that an entry of its own, "
                'with provides = ["current"].'
            )
        able = kind.provides if kind else self.provides
        if not set(self.provides) <= set(able):
            raise ValueError(
                f"{self.provider} provides only {' and '.join(able)}. Correct 'provides'."
            )
        names = set().union(*map(addresses.placeholders, self.url))
        if self.provider in ("url", "opendap"):
            if not self.url:
                raise ValueError("url is missing. Add it.")
            if "step" in names and not names & {"run", "valid"}:
                raise ValueError("the url has steps but no run, so two runs could mix. Add {run}.")
            if self.provider == "opendap" and any(
                "${" in url.rpartition("@")[2] for url in self.url
            ):
                # The NetCDF library prints a server's error page, which may quote the address.
                raise ValueError("OPeNDAP takes ${NAME} only as https://${USER}:${PASSWORD}@host.")
            if names & {"step", "valid"} and not (
                self.step_h and (self.last_step_h or 0) > self.first_step_h
            ):
                raise ValueError(
                    "the url has steps. Give step_h, and last_step_h beyond the first."
                )
        elif len(self.url) > 1:
            raise ValueError(f"{self.provider} takes one url. Add an entry for each mirror.")
        elif self.provider == "ecmwf" and any("?" in url for url in self.url):
            raise ValueError("the url is a base address. Give a key in headers, not after a '?'.")
        elif self.provider == "open-meteo" and any(re.search(r"\?|/v1(/|$)", u) for u in self.url):
            raise ValueError("the url is a base address. End it before /v1, and use api_key.")
        elif self.provider == "gfs" and names and not names >= {"run", "step"}:
            raise ValueError("the url is a template. Put {run:%Y%m%d} and {step:03} in it.")
        return self

    @field_serializer("files", "url")
    def _addresses_without_secrets(self, texts: tuple[str, ...]) -> list[str]:
        return [addresses.without_secrets(t) if addresses.is_address(t) else t for t in texts]

    @field_serializer("headers")
    def _names_only(self, headers: dict[str, str]) -> dict[str, Any]:
        return dict.fromkeys(headers)
