"""What a track record holds: the JSON of `tugcast verify` and of its route."""

from datetime import date

from tugcast.planning.results import Result

STRONG_KN = 15
DEFAULT_TARGET_SHARE = 0.95
TARGET_SHARES = (0.5, 0.999)


class Orders(Result):
    """How a set of orders did. Shares run from 0 to 1.

    `strong_wind_enough_share` is of those in a measured wind of 15 kn or more, and null if there
    was none. `inadequate_share` is of swings that would have been called off, which count as enough
    and as taking every tug that fits.
    """

    enough_share: float
    strong_wind_enough_share: float | None
    mean_tugs: float
    inadequate_share: float


class Skill(Orders):
    """Some forecasts against the measured wind, with the orders that the port's settings gave.

    `bias_kn` is forecast less measured, so below 0 the forecast reads low. `error_kn` is the root
    of the mean square.
    """

    forecasts: int
    bias_kn: float
    error_kn: float


class LeadDay(Skill):
    """The forecasts made so far ahead. Day 1 is up to 24 h."""

    lead_day: int


class Choice(Orders):
    """How the orders would have done with one allowance. `extra_tugs` is per swing, over now."""

    allowance_kn: float
    allowance_kn_per_day: float
    extra_tugs: float


class LaterHalf(Choice):
    """The allowance that suits the earlier half of a record, tried on the half from `first_day`."""

    first_day: date
    earlier_enough_share: float


class TrackRecord(Result):
    """How often a port's orders would have been enough, and the allowance that it needs.

    `days` counts those with both a forecast and a reading. `choices` has every allowance that was
    tried, lowest first. `suggested` is the lowest that reaches `target_share`, or else null with
    `why_no_suggestion`. `for_strong_wind` is the lowest that reaches it in 15 kn or more as well.
    """

    port: str
    synthetic: bool
    first_day: date
    last_day: date
    days: int
    ships: list[str]
    target_share: float
    overall: Skill
    by_lead_day: list[LeadDay]
    present: Choice
    choices: list[Choice]
    suggested: Choice | None
    why_no_suggestion: str | None
    for_strong_wind: Choice | None
    later_half: LaterHalf | None
    warnings: list[str]
    assumptions: list[str]
    has_order_section: bool = False

    @property
    def saves_at_a_risk(self) -> bool:
        """Whether the suggestion lowers the allowance by more than strong winds would bear."""
        if not self.suggested or self.suggested.allowance_kn >= self.present.allowance_kn:
            return False
        return self.suggested != self.for_strong_wind
