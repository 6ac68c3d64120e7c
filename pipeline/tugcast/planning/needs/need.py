"""What a movement needs at every start time, whatever tugs there are."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.planning.needs.guideline import Guided
from tugcast.planning.needs.minimum import Minimum
from tugcast.planning.results import Cause, Status
from tugcast.planning.suffices.rule import EndPulls


class Grade(IntEnum):
    """A status and its cause as one number, from best to worst.

    The two after `ENOUGH` are marginal: the free tugs would fail in a slightly worse wind, or they
    meet the requirement but not the advice.
    """

    ENOUGH = 0
    NO_RESERVE = 1
    BELOW_ADVICE = 2
    TUGS_HELD = 3
    TUGS_AWAY = 4
    BELOW_GUIDELINE = 5
    WEATHER = 6
    WEAK_FLEET = 7
    TOO_SHALLOW = 8
    TOO_LONG = 9
    NO_FORECAST = 10

    @property
    def status(self) -> Status:
        if self is Grade.ENOUGH:
            return Status.ADEQUATE
        if self.is_served:
            return Status.MARGINAL
        return Status.NOT_ASSESSED if self is Grade.NO_FORECAST else Status.INADEQUATE

    @property
    def cause(self) -> Cause | None:
        return _CAUSES.get(self)

    @property
    def is_served(self) -> bool:
        return self <= Grade.BELOW_ADVICE

    @property
    def has_forces(self) -> bool:
        return self < Grade.TOO_SHALLOW


_CAUSES = {
    Grade.NO_RESERVE: Cause.WEATHER,
    Grade.BELOW_ADVICE: Cause.WEATHER,
    Grade.TUGS_HELD: Cause.OTHER_JOB,
    Grade.TUGS_AWAY: Cause.AVAILABILITY,
    Grade.BELOW_GUIDELINE: Cause.GUIDELINE,
    Grade.WEATHER: Cause.WEATHER,
    Grade.WEAK_FLEET: Cause.FLEET,
    Grade.TOO_SHALLOW: Cause.DEPTH,
    Grade.TOO_LONG: Cause.BASIN,
    Grade.NO_FORECAST: Cause.FORECAST,
}


class Worse(Enum):
    """A way in which the weather may be slightly worse than is forecast."""

    STRONGER = auto()
    VEERED = auto()
    BACKED = auto()
    MORE_MEMBERS = auto()
    # The stronger wind, as a binding guideline reads it.
    GUIDELINE = auto()


@dataclass(frozen=True, eq=False)
class Need:
    """What is needed at each start time, by the worst ship that the booking could mean.

    Arrays are shaped (start,), and pulls (start, end). `pulls` is required and `advised` is never
    less. Neither means anything where there is an `obstacle`, which is a grade with no forces.
    `worse` holds the pulls of slightly worse weather. Speeds are the highest that the ship meets
    among the members ordered for. `depth_m` is the least water and `berth_depth_m` the least at a
    berth, each infinite if none is checked. `spread_t` is the lowest and highest member's pull,
    both ends together.
    """

    obstacle: Ints
    pulls: EndPulls
    advised: EndPulls
    minimum: Minimum
    worse: dict[Worse, EndPulls]
    becalmed: EndPulls
    guided: Guided
    guided_if_worse: Guided
    wind_ms: Floats
    gust_ms: Floats
    design_wind_ms: Floats
    advised_wind_ms: Floats
    current_ms: Floats
    depth_m: Floats
    berth_depth_m: Floats
    rise_m: Floats
    spread_t: Floats

    def covering(self, other: "Need") -> "Need":
        """Give the need that serves both this and the other, with one team."""
        speeds = ("wind_ms", "gust_ms", "design_wind_ms", "advised_wind_ms", "current_ms")
        highest = ("obstacle", *speeds, "spread_t")
        return replace(
            self,
            **{name: np.maximum(getattr(self, name), getattr(other, name)) for name in highest},
            pulls=self.pulls.covering(other.pulls),
            advised=self.advised.covering(other.advised),
            worse={
                kind: self.worse.get(kind, self.pulls).covering(other.worse.get(kind, other.pulls))
                for kind in self.worse | other.worse
            },
            becalmed=self.becalmed.covering(other.becalmed),
            guided=self.guided.stricter(other.guided),
            guided_if_worse=self.guided_if_worse.stricter(other.guided_if_worse),
            depth_m=np.minimum(self.depth_m, other.depth_m),
            berth_depth_m=np.minimum(self.berth_depth_m, other.berth_depth_m),
        )

    def at(self, starts: Ints) -> "Need":
        """Keep these start times, which may repeat."""
        shared = ("minimum", "worse", "becalmed")
        own = {name: value[starts] for name, value in vars(self).items() if name not in shared}
        return replace(self, **own, worse={kind: each[starts] for kind, each in self.worse.items()})

    def worst_of(self, starts: Ints) -> "Need":
        """Merge some start times into one that has each end's most, and so serves them all."""

        def most(values: Floats) -> Floats:
            return np.asarray(values[starts].max(axis=0, keepdims=True))

        return Need(
            self.obstacle[starts].max(keepdims=True),
            self.pulls[starts].highest(),
            self.advised[starts].highest(),
            self.minimum,
            {kind: pulls[starts].highest() for kind, pulls in self.worse.items()},
            self.becalmed,
            self.guided[starts].strictest(),
            self.guided_if_worse[starts].strictest(),
            most(self.wind_ms),
            most(self.gust_ms),
            most(self.design_wind_ms),
            most(self.advised_wind_ms),
            most(self.current_ms),
            self.depth_m[starts].min(keepdims=True),
            self.berth_depth_m[starts].min(keepdims=True),
            self.rise_m[starts] if starts.size == 1 else np.zeros(1),
            most(self.spread_t),
        )


def has_forces(grades: Ints) -> Flags:
    """Mark the grades that come with a pull."""
    return grades < Grade.TOO_SHALLOW
