"""What one booking needs, in one direction, at every start time, whatever tugs there are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.physics.extremes import Wind
from tugcast.physics.steps import Direction
from tugcast.planning.needs.advice import Measured, advise
from tugcast.planning.needs.end_pulls import EndPulls, Members
from tugcast.planning.needs.guideline import Guided, consult
from tugcast.planning.needs.midships import Strongest
from tugcast.planning.needs.minimum import Minimum, minimum_for
from tugcast.planning.needs.swing_setup import SwingSetup
from tugcast.planning.results import Cause, Status
from tugcast.port.bookings.booked import BookedSwing
from tugcast.port.settings.orders import OrderSettings
from tugcast.port.settings.port_file import PortSettings
from tugcast.units import KNOT_MS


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
        if self.is_served:
            return Status.MARGINAL if self else Status.ADEQUATE
        return Status.NOT_ASSESSED if self is Grade.NO_FORECAST else Status.INADEQUATE

    @property
    def cause(self) -> Cause | None:
        return _CAUSES[self]

    @property
    def is_served(self) -> bool:
        return self <= Grade.BELOW_ADVICE

    @property
    def has_forces(self) -> bool:
        return self < Grade.TOO_SHALLOW


_CAUSES = (
    *(None, Cause.WEATHER, Cause.WEATHER, Cause.OTHER_JOB, Cause.AVAILABILITY, Cause.GUIDELINE),
    *(Cause.WEATHER, Cause.FLEET, Cause.DEPTH, Cause.BASIN, Cause.FORECAST),
)


@dataclass(frozen=True, eq=False)
class Need:
    """What a swing needs at each start time, for the worst ship that it could be.

    Arrays are shaped (start,), and pulls (start, end). `pulls` is required and `advised` is never
    less. Neither means anything where there is an `obstacle`, which is a grade with no forces.
    `worse` holds the pulls of slightly worse weather, by its words. Speeds are the highest in the
    swing and `depth_m` the least, among the members ordered for. `spread_t` is the lowest and
    highest member's pull, both ends together.
    """

    direction: Direction
    obstacle: Ints
    pulls: EndPulls
    advised: EndPulls
    minimum: Minimum
    worse: dict[str, EndPulls]
    becalmed: EndPulls
    guided: Guided
    guided_if_worse: Guided
    wind_ms: Floats
    gust_ms: Floats
    design_wind_ms: Floats
    advised_wind_ms: Floats
    current_ms: Floats
    depth_m: Floats
    rise_m: Floats
    spread_t: Floats

    def covering(self, other: "Need") -> "Need":
        """What serves either of two swings."""
        speeds = ("wind_ms", "gust_ms", "design_wind_ms", "advised_wind_ms", "current_ms")
        highest = ("obstacle", *speeds, "spread_t")
        return replace(
            self,
            **{name: np.maximum(getattr(self, name), getattr(other, name)) for name in highest},
            pulls=self.pulls.covering(other.pulls),
            advised=self.advised.covering(other.advised),
            worse={
                words: self.worse.get(words, self.pulls).covering(
                    other.worse.get(words, other.pulls)
                )
                for words in self.worse | other.worse
            },
            becalmed=self.becalmed.covering(other.becalmed),
            guided=self.guided.stricter(other.guided),
            guided_if_worse=self.guided_if_worse.stricter(other.guided_if_worse),
            depth_m=np.minimum(self.depth_m, other.depth_m),
        )

    def at(self, starts: Ints) -> "Need":
        """At these start times, which may repeat."""
        shared = ("direction", "minimum", "worse", "becalmed")
        own = {name: value[starts] for name, value in vars(self).items() if name not in shared}
        return replace(
            self, **own, worse={words: each[starts] for words, each in self.worse.items()}
        )

    def worst_of(self, starts: Ints) -> "Need":
        """As one start time, with each end's most: one time's tugs may not suit another's."""

        def most(values: Floats) -> Floats:
            return np.asarray(values[starts].max(axis=0, keepdims=True))

        guided, if_worse = self.guided[starts], self.guided_if_worse[starts]
        return Need(
            self.direction,
            self.obstacle[starts].max(keepdims=True),
            self.pulls[starts].highest(),
            self.advised[starts].highest(),
            self.minimum,
            {words: pulls[starts].highest() for words, pulls in self.worse.items()},
            self.becalmed,
            guided[[guided.strictest()]],
            if_worse[[if_worse.strictest()]],
            most(self.wind_ms),
            most(self.gust_ms),
            most(self.design_wind_ms),
            most(self.advised_wind_ms),
            most(self.current_ms),
            -most(-self.depth_m),
            self.rise_m[starts] if starts.size == 1 else np.zeros(1),
            most(self.spread_t),
        )


def work_out_need(
    booked: BookedSwing,
    direction: Direction,
    setup: SwingSetup,
    members: Members,
    port: PortSettings,
    strongest: Strongest,
    lead_days: Floats,
    measured: Sequence[Measured] = (),
) -> Need:
    """What one direction of a swing needs. `lead_days` is the forecast's, shaped (start,)."""
    order, conditions = port.order, setup.deepest
    pulls, kept = members.covering(order.quantile), members.within(order.quantile)
    too_long = booked.vessel.loa_m >= booked.basin.diameter_m
    # What is known to rule a time out is said even where the weather is missing.
    obstacle = np.select(
        [too_long, setup.too_shallow, np.isnan(pulls.pull_t).any(axis=1)],
        [Grade.TOO_LONG, Grade.TOO_SHALLOW, Grade.NO_FORECAST],
    )

    def highest(by_member: Floats) -> Floats:
        return np.asarray((by_member * kept).max(axis=0))

    wind_ms, gust_ms, design_ms = map(highest, strongest)
    current_ms = highest(np.abs(conditions.current_ms).max(axis=(2, 3)))
    depth_m = np.broadcast_to(
        conditions.depth_m,
        (*conditions.depth_m.shape[:1], *kept.shape[1:], setup.steps.seconds.size),
    )
    rise_m = depth_m[0, :, -1] - depth_m[0, :, 0]
    totals_t = members.pulls.pull_t.sum(axis=-1)
    advice = advise(setup, members, strongest, lead_days, order, measured)
    guided = guided_if_worse = consult(port.guideline, booked, wind_ms, current_ms, rise_m)
    if order.guideline_is_floor:
        stronger_ms = wind_ms + order.marginal_wind_kn * KNOT_MS
        guided_if_worse = consult(port.guideline, booked, stronger_ms, current_ms, rise_m)
    return Need(
        direction,
        obstacle,
        _known(pulls),
        _known(advice.pulls),
        minimum_for(booked, port),
        {words: _known(each) for words, each in _worse(setup, members, order).items()},
        _known(setup.becalmed().pulls()[0]),
        guided,
        guided_if_worse,
        wind_ms,
        gust_ms,
        design_ms,
        advice.wind_ms,
        current_ms,
        depth_m.min(axis=(0, 2)),
        rise_m,
        np.stack([totals_t.min(axis=0), totals_t.max(axis=0)], axis=1, dtype=np.float32),
    )


def _known(pulls: EndPulls) -> EndPulls:
    return EndPulls(np.fmax(pulls.pull_t, 0.0), pulls.reversal)


def _worse(setup: SwingSetup, members: Members, order: OrderSettings) -> dict[str, EndPulls]:
    """The wind is changed in the member that sets the order."""
    governing = members.at(order.quantile)
    speed_ms, towards_rad = setup.wind_in(governing)
    winds = {}
    if more_kn := order.marginal_wind_kn:
        more_ms = more_kn * KNOT_MS * setup.settings.gust_factor
        winds[f"with {more_kn:g} kn more wind"] = Wind(speed_ms + more_ms, towards_rad)
    for word, sign in (("veered", -1), ("backed", 1)) if order.marginal_wind_deg else ():
        turned_rad = towards_rad + sign * np.radians(order.marginal_wind_deg)
        winds[f"with the wind {word} {order.marginal_wind_deg:g} deg"] = Wind(speed_ms, turned_rad)
    worse = {}
    if winds:
        all_pulls = setup.pulls_in(list(winds.values()), governing)
        worse = {words: all_pulls[n] for n, words in enumerate(winds)}
    if len(members) > 1 and order.marginal_members > order.quantile:
        words = f"in {100 * order.marginal_members:g}% of the ensemble's members"
        worse[words] = members.covering(order.marginal_members)
    return worse


def has_forces(grades: Ints) -> Flags:
    """Which grades come with a pull."""
    return grades < Grade.TOO_SHALLOW
