"""The keys of an [[anemometer]] entry. See docs/track-record.md."""

from typing import Annotated, Literal

from pydantic import Field

from tugcast.inputs.schema import Keyword, Name, OneOrMany, Schema, Zone
from tugcast.port.settings.forecasts import Headers, Text, Units, Variables, Variation


class Anemometer(Schema):
    """An [[anemometer]] entry: a sensor, the basins whose wind it measures, and its files.

    The keys from `variables` on say how to read the files, as those of a [[forecast]] do.
    """

    name: Name
    height_m: float = Field(ge=2, le=200)
    basins: Annotated[tuple[Name, ...], OneOrMany] | None = Field(None, min_length=1)
    files: Annotated[tuple[Text, ...], OneOrMany] = ()
    past_forecasts: Text | None = None
    silent_after_min: float = Field(90.0, ge=5, le=360)

    variables: Variables = Variables()
    units: Units = Units()
    wind_direction: Annotated[Literal["from", "to"], Keyword] | None = None
    timezone: Zone | None = None
    time_format: Text | None = None
    date_order: Annotated[Literal["day_first", "month_first"], Keyword] | None = None
    sheet: Text | None = None
    magnetic_variation_deg: Variation | None = None
    ignore: Headers | None = None

    def serves(self, basin_id: str) -> bool:
        return self.basins is None or basin_id.casefold() in map(str.casefold, self.basins)
