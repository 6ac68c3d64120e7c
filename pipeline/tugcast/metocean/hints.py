"""What a port states about its files, in place of what they say or leave unsaid."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Hints:
    """The settings that say how to read a source's files.

    Each is the key of the same name in a [[forecast]] entry; see docs/forecasts.md.
    """

    variables: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    relative_to: str | None = None
    wind_direction: str | None = None
    current_direction: str | None = None
    wind_height_m: float | None = None
    level_datum: str | None = None
    level_offset_m: float | None = None
    timezone: str | None = None
    time_format: str | None = None
    flood_to_deg: float | None = None
    ebb_to_deg: float | None = None
