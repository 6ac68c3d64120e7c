"""What a port states about its files, in place of what they say or leave unsaid."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields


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
    date_order: str | None = None
    sheet: str | None = None
    flood_to_deg: float | None = None
    ebb_to_deg: float | None = None
    spring_range_m: float | None = None
    neap_range_m: float | None = None
    magnetic_variation_deg: float | None = None
    ignore: tuple[str, ...] | None = None
    # No key, but the port's own zone: it tells what letters such as EST stand for.
    port_timezone: str | None = None

    def given(self) -> list[str]:
        """The keys that are set, as a port file writes them: 'timezone', 'units.wind'."""
        keys = []
        for name in (each.name for each in fields(self) if each.name != "port_timezone"):
            if isinstance(value := getattr(self, name), Mapping):
                keys += [f"{name}.{key}" for key in value]
            elif value is not None:
                keys.append(name)
        return keys


class Contradiction(str):
    """A warning that a setting overrides what a file says of itself."""


class Doubt(str):
    """A warning that the values may be too weak or the wrong way round. It raises an alert."""


def contradiction(key: str, setting: object, stated: object) -> Contradiction:
    """Word the warning for one setting."""
    return Contradiction(
        f'{key} = "{setting}" is used, but the file says {stated}. Check the setting'
    )
