"""A set of forecast files and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tugcast.metocean.hints import Hints
from tugcast.metocean.reader import Location, Quantity
from tugcast.units import HOUR_S

# Ocean models publish daily means; no wind forecast fit for this use is that sparse.
_LONGEST_STEP_H = {Quantity.WIND: 12, Quantity.GUST: 12, Quantity.CURRENT: 24, Quantity.LEVEL: 24}


@dataclass(frozen=True)
class Source:
    """A set of forecast files, with the settings for reading them.

    The settings are those of a port file's [[forecast]] entry, in docs/forecasts.md.
    """

    name: str
    paths: tuple[Location, ...]
    provides: tuple[Quantity, ...]
    nearest_wet_km: float
    max_gap_h: float | None = None
    max_age_h: float | None = None
    zeros_are_real: bool = False
    hints: Hints = field(default_factory=Hints)
    # For a provider: the credit that it asks for, and what went wrong in fetching.
    credit: str | None = None
    fetched: bool = False
    # An older run than this means that a newer one has not arrived.
    overdue_h: float = 48.0
    problems: tuple[str, ...] = ()
    # For a tidal diamond: the sources of the level that time it.
    tide_tables: tuple["Source", ...] = ()

    @property
    def is_diamond(self) -> bool:
        return self.hints.spring_range_m is not None

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (*self.provides, Quantity.GUST) if Quantity.WIND in self.provides else self.provides

    def longest_step_s(self, quantity: Quantity) -> float:
        return HOUR_S * (self.max_gap_h or _LONGEST_STEP_H[quantity])

    def timed_by(self, sources: Sequence["Source"]) -> "Source":
        """Give a tidal diamond those of its basin's sources that have the level."""
        if not self.is_diamond:
            return self
        levels = (source for source in sources if Quantity.LEVEL in source.provides)
        return replace(
            self, tide_tables=tuple(replace(s, provides=(Quantity.LEVEL,)) for s in levels)
        )
