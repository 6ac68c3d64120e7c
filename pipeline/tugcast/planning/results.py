"""What a run says. These models are the published JSON, described in docs/outputs.md."""

from datetime import datetime, timedelta, timezone, tzinfo
from enum import StrEnum
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from tugcast.inputs.text_file import whole_text
from tugcast.physics.steps import Direction
from tugcast.port.bookings.sequence import LinkKind
from tugcast.port.settings.service import AlertKind

FORMAT_VERSION = 1
DISCLAIMER = "Decision support only: the pilot and the harbour master decide."
# Words that may quote the name of a file, which need not be UTF-8.
_WithPaths = Annotated[str, AfterValidator(whole_text)]


def local_time(time_s: float, zone: tzinfo) -> datetime:
    """A time on the port's clock.

    Its offset is fixed, since times in one zone compare by wall clock across a clock change.
    """
    time = datetime.fromtimestamp(time_s, zone)
    return time.astimezone(timezone(time.utcoffset()))  # type: ignore[arg-type]


class Status(StrEnum):
    """Whether the free tugs can serve a movement."""

    ADEQUATE = "adequate"
    MARGINAL = "marginal"
    INADEQUATE = "inadequate"
    NOT_ASSESSED = "not_assessed"


# Gravest first.
GRAVITY = (Status.INADEQUATE, Status.NOT_ASSESSED, Status.MARGINAL, Status.ADEQUATE)
CautionKind = Literal[
    "order_short",
    "wind_over_limit",
    "port_limit",
    "check_order",
    "order_again",
    "tug_out",
    "release_tugs",
    "stale_forecast",
    "out_of_turn",
    "berth_clash",
    "basin_clash",
    "arrival_in_doubt",
    "no_escort",
    "below_advice",
    "guideline_low",
]
# The cautions that two movements give each other by their times.
CLASHES = ("out_of_turn", "berth_clash", "basin_clash")
# The cautions that are about a placed order.
OF_AN_ORDER = ("order_short", "check_order", "order_again", "tug_out", "below_advice")


class Cause(StrEnum):
    """Why a status is not adequate."""

    WEATHER = "weather"
    FLEET = "fleet"
    OTHER_JOB = "other_job"
    AVAILABILITY = "availability"
    GUIDELINE = "guideline"
    DEPTH = "depth"
    BASIN = "basin"
    FORECAST = "forecast"
    INPUT = "input"
    PAST = "past"
    BEYOND_HORIZON = "beyond_horizon"


class Result(BaseModel):
    """The base of everything that a run publishes."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Peak(Result):
    """One end's greatest pull, before the margin. The parts of `split_t` sum to `pull_t`."""

    pull_t: float
    turned_deg: float
    heading_deg: float
    split_t: dict[str, float]
    by_direction_t: dict[str, float]


class EndOrder(Result):
    """The pull and the tugs at one end of a ship.

    `tug_count` and `reversal` are for the advice, or for as much of it as can be had. When the
    port has too few tugs, they are for what is required, and `tugs` is empty.
    """

    required_pull_t: float
    tug_count: int
    tugs: list[str]
    named_pull_t: float | None = None
    reversal: bool
    peak: Peak
    advised_pull_t: float | None = None
    mean_wind_pull_t: float | None = None


class Option(Result):
    """The answer for one direction of swing at the booked time."""

    direction: Direction
    status: Status
    tug_count: int | None
    fore_pull_t: float | None
    aft_pull_t: float | None


class Window(Result):
    """Consecutive start times with one answer, which is the worst of theirs.

    It ends at the second when its tugs stop being free, even between two start times. Each end's
    pull is its own highest, and the other figures are for both ends together. `direction` is the
    way that works throughout, and `free_tugs` the fewest that are free.
    """

    start: datetime
    end: datetime
    status: Status
    cause: Cause | None
    reason: _WithPaths | None
    direction: Literal["port", "starboard", "either"] | None
    tug_count: int | None
    required_pull_t: float | None
    fore_pull_t: float | None
    aft_pull_t: float | None
    sources: dict[str, list[str]] = {}
    free_tugs: int | None = None
    advised_pull_t: float | None = None


class Shortfall(Result):
    """The pull and the number of tugs that the free tugs lack."""

    pull_t: float
    tugs: int


class WindLimit(Result):
    """The wind at which a set of tugs stops being enough: either the mean or the 3 s gust."""

    from_deg: float
    mean_kn: float
    gust_kn: float
    worst_from_deg: float
    worst_mean_kn: float
    worst_gust_kn: float


class Ensemble(Result):
    """The size of an ensemble, and the share of its members in which the tugs are enough."""

    members: int
    quantile: float
    enough_share: float | None


class WayOut(Result):
    """A change that would make a movement adequate, or save it a tug.

    Besides `kind`, `status`, `tug_count` and `text`, only the fields of its kind are set.
    """

    kind: Literal["earlier", "later", "direction", "slower", "basin", "hire", "saves_tug"]
    status: Status
    tug_count: int
    text: str
    time: datetime | None = None
    booked_time: datetime | None = None
    direction: Direction | None = None
    angle_deg: float | None = None
    rate_deg_min: float | None = None
    acceleration_deg_min2: float | None = None
    basin: str | None = None
    hire_tugs: int | None = None
    hire_pull_t: float | None = None


class Saving(Result):
    """What an order saves against the guideline: an estimate, and negative where more is spent.

    `cost` is null unless every tug has one.
    """

    tugs: int
    cost: float | None
    fuel_kg: float
    co2_kg: float


class GuidelineAnswer(Result):
    """What the port's guideline gives a movement.

    `tug_count` is null where the guideline allows no swing, or no movement.
    """

    row: int
    tug_count: int | None
    bollard_pull_t: float | None
    needed_tugs: int
    too_few: bool
    saved: Saving | None
    text: str
    short_t: float | None = None


class OrderedTugs(Result):
    """The tugs that an order gives one end, or no end: by name, and how many more by count."""

    tugs: list[str] = []
    unnamed: int = 0


class PlacedCheck(Result):
    """Whether the tugs already ordered are enough. `enough` is null where it cannot be told.

    `made_for` is the time that they were ordered for, if the movement has since been re-timed.
    `cannot_come` names those that are out of service, off duty, held elsewhere or not in the fleet.
    """

    tugs: list[str]
    tug_count: int
    enough: bool | None
    text: str
    short_t: float | None = None
    spare_tugs: int | None = None
    wind_limit: WindLimit | None = None
    enough_share: float | None = None
    meets_advice: bool | None = None
    made_for: datetime | None = None
    made_for_confirmed: bool = True
    cannot_come: list[str] = []
    # The swing and the tugs at each end that were checked, with stand-ins for tugs not named.
    direction: Direction | None = None
    fore: list[str] = []
    aft: list[str] = []
    # The order as it was given, and how many of its unnamed tugs cannot be had.
    ordered: dict[Literal["fore", "aft", "either"], OrderedTugs] = {}
    unfilled: int = 0
    gives_t: tuple[float, float] | None = None
    # The same as `text`, without why any tug is out of service.
    towage_text: str | None = None

    @property
    def state_text(self) -> str:
        """The end of a sentence that starts 'the placed order'."""
        if self.enough is None and self.unfilled:
            return "is for more tugs than are free"
        if self.enough is None:
            return "is for another time" if self.made_for else "cannot be checked"
        return "is now enough" if self.enough else "is not enough"


class Escort(Result):
    """The steering pull that a tanker's escort must give.

    `alone` are the tugs that meet the demand singly, and `team` the fewest that do together.
    """

    steering_demand_t: float | None = None
    alone: list[str] = []
    team: list[str] = []
    text: str
    assumptions: list[str] = []


class Caution(Result):
    """Something wrong with a movement besides its status. It is shown like the status `look`.

    `about` names the tugs or other movements that it concerns.
    """

    kind: CautionKind
    label: str
    look: Status
    text: str
    about: list[str] = []


class Berthing(Result):
    """The tugs of a movement that does not swing, at both ends together.

    Only runs of earlier releases have a `basis` other than the weather.
    """

    tug_count: int
    tugs: list[str]
    basis: Literal["weather", "order", "guideline", "class", "none"]


class Phase(Result):
    """One part of a movement, with the time in which it falls and the pull that it takes alone.

    It `governs` the ends at which no other phase requires more. An escort has no pull at an end.
    """

    kind: Literal["escort", "lift_off", "swing", "berthing"]
    start: datetime
    end: datetime
    place: str | None = None
    fore_pull_t: float | None = None
    aft_pull_t: float | None = None
    fore_advised_pull_t: float | None = None
    aft_advised_pull_t: float | None = None
    wind_kn: float | None = None
    depth_m: float | None = None
    governs: list[Literal["fore", "aft"]] = []


class FreeTeam(Result):
    """The best team that is free for a movement which is short in the gusts. It is not held."""

    fore: list[str]
    aft: list[str]
    wind_limit: WindLimit


class UnderWay(Result):
    """The tugs that are with a ship which has started, and when her job ends."""

    tugs: list[str]
    until: datetime


class MeasuredWind(Result):
    """The strongest ten-minute mean and gust in an anemometer's last half hour, brought to 10 m.

    It no longer counts after `overdue_at`.
    """

    time: datetime
    mean_kn: float
    from_deg: float | None
    gust_kn: float | None
    overdue_at: datetime

    @property
    def text(self) -> str:
        way = "" if self.from_deg is None else f" from {self.from_deg:03.0f} deg"
        gusts = f" with gusts of {self.gust_kn:.0f} kn" if self.gust_kn else ""
        return f"{self.mean_kn:.0f} kn{way}{gusts} at {self.time:%H:%M}"


SensorState = Literal["working", "silent", "stuck", "zero", "jump"]


class AnemometerState(Result):
    """What an anemometer reads, or why it is set aside.

    One that has only just failed still has the `wind` of its last good readings. `problems` are
    what could not be read of its files.
    """

    name: str
    basins: list[str]
    state: SensorState
    text: str
    wind: MeasuredWind | None
    problems: list[_WithPaths] = []


class Listed(Result):
    """What the list of bookings says. A time to be confirmed is the start of its day."""

    id: str
    vessel: str | None
    row: str | None = None
    kind: str | None = None
    berth: str | None = None
    booked_time: datetime | None = None
    time_confirmed: bool = True

    @property
    def title(self) -> str:
        """The ship's name with the movement's id after it, or the id alone if it has no name."""
        return f"{self.vessel} ({self.id})" if self.vessel else self.id

    @property
    def due(self) -> datetime | None:
        """When it has passed: at its booked time, or at the end of a day to be confirmed."""
        return self.booked_time and self.booked_time + timedelta(days=not self.time_confirmed)


class SkippedMovement(Listed):
    """A movement with no swing to work out, and why. `placed` is an order that it still has."""

    cause: str
    placed: PlacedCheck | None = None
    cautions: list[Caution] = []


class Movement(Listed):
    """One arrival, departure or shift, with its phases, its tugs and its status.

    With `part_of_day`, its cause holds for only part of a day to be confirmed. Its `time` is then
    the day's hardest. An unknown draft shows as the deepest that was tried. `design_wind_kn` is the
    gust used for the loads, and `advised_wind_kn` the strongest that the advice covers. `options`
    has each direction that may be chosen. With no swing, `basin` is the one whose weather it has.
    """

    basin: str | None
    time: datetime | None
    direction: Direction | None = None
    status: Status
    cause: Cause | None
    reason: _WithPaths
    assumptions: list[str] = []
    start_heading_deg: float | None = None
    angle_deg: float | None = None
    draft_m: float | None = None
    duration_s: float | None = None
    wind_kn: float | None = None
    wind_from_deg: float | None = None
    gust_kn: float | None = None
    design_wind_kn: float | None = None
    current_kn: float | None = None
    current_to_deg: float | None = None
    depth_m: float | None = None
    sources: dict[str, list[str]] = {}
    fore: EndOrder | None = None
    aft: EndOrder | None = None
    options: list[Option] = []
    priority: int | None = None
    shortfall: Shortfall | None = None
    wind_limit: WindLimit | None = None
    tug_count_if_worse: int | None = None
    needs_hire: bool = False
    ensemble: Ensemble | None = None
    ways_out: list[WayOut] = []
    guideline: GuidelineAnswer | None = None
    placed: PlacedCheck | None = None
    escort: Escort | None = None
    advised_wind_kn: float | None = None
    advice_shortfall: Shortfall | None = None
    short_in: Literal["gusts", "mean_wind"] | None = None
    berthing: Berthing | None = None
    raised_by_anemometer: str | None = None
    summary: str | None = None
    cautions: list[Caution] = []
    windows: list[Window] = []
    swings: bool = True
    phases: list[Phase] = []
    best_free_team: FreeTeam | None = None
    part_of_day: bool = False
    tugs_fast_at: datetime | None = None
    under_way: UnderWay | None = None
    # What was done, in words, once its job has been closed in the service.
    done: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _tell_if_it_swings(cls, given: Any) -> Any:
        """Runs of earlier releases say that it does not only by having a `berthing`."""
        if isinstance(given, dict) and given.get("berthing"):
            return {"swings": False} | given
        return given

    @property
    def headline(self) -> Caution | None:
        """The caution that is graver than its status, and so is shown in its place.

        That the port's table is too low is a fault in the table, and never hides her order.
        """
        own = (caution for caution in self.cautions if caution.kind != "guideline_low")
        graver = (c for c in own if GRAVITY.index(c.look) < GRAVITY.index(self.status))
        return next(graver, None)

    @property
    def look(self) -> Status:
        """The status that it is shown like, with its cautions counted."""
        return headline.look if (headline := self.headline) else self.status

    @property
    def tug_count(self) -> int | None:
        if self.berthing:
            return self.berthing.tug_count
        return self.fore.tug_count + self.aft.tug_count if self.fore and self.aft else None

    @property
    def planned_tugs(self) -> list[str]:
        """The tugs that the plan names for it, apart from any escort."""
        named = (self.fore, self.aft) if self.fore else (self.berthing,)
        return [tug for each in named if each for tug in each.tugs]

    @property
    def names_tugs(self) -> bool:
        return bool(self.fore and self.aft and self.fore.named_pull_t is not None)

    @property
    def in_basin(self) -> tuple[datetime, datetime] | None:
        """The start and end of its swing, where its basin and time are settled."""
        if self.basin and self.time and self.duration_s and self.time_confirmed:
            return self.time, self.time + timedelta(seconds=self.duration_s)
        return None

    @property
    def is_outside_horizon(self) -> bool:
        return self.cause in (Cause.PAST, Cause.BEYOND_HORIZON)


class TugJob(Result):
    """One tug's time with one movement.

    It is `placed` if the tug is ordered by name for this very time.
    `end` is null for a tug that is held but not in the order: it is spare, or under way.
    `ordered_end` is where the placed order has it, which may not be where the plan would.
    """

    movement_id: str
    end: Literal["fore", "aft"] | None
    sails_at: datetime
    swing_at: datetime
    back_at: datetime
    placed: bool
    hire_by: datetime | None
    cost: float | None
    escorts: bool = False
    ordered_end: Literal["fore", "aft"] | None = None

    @property
    def role(self) -> str:
        """Such as 'aft', or 'escort and aft': as it was ordered, or else as it is planned."""
        end = self.ordered_end or self.end
        if self.escorts:
            return f"escort and {end}" if end else "escort"
        return end or "held"


class TugAbsence(Result):
    """A time when a tug is out of service or off duty."""

    start: datetime
    end: datetime
    reason: str


class Period(Result):
    """A span of time."""

    start: datetime
    end: datetime


class TugPlan(Result):
    """One tug's jobs and absences. `worked` are the jobs that earlier runs gave it, now over."""

    name: str
    bollard_pull_t: float
    pull_is_estimate: bool
    notice_h: float | None
    jobs: list[TugJob]
    absences: list[TugAbsence]
    max_work_h: float | None = None
    min_break_h: float | None = None
    worked: list[Period] = []

    def hours_in(self, start: datetime, end: datetime) -> float:
        """Add up its time away from its berth within a period."""
        jobs = [(job.sails_at, job.back_at) for job in self.jobs]
        jobs += [(each.start, each.end) for each in self.worked]
        spans = (min(back, end) - max(sails, start) for sails, back in jobs)
        return sum(max(span / timedelta(hours=1), 0.0) for span in spans)


class FleetPlan(Result):
    """Named tugs for every job, listed by tug."""

    optimal: bool = True
    currency: str = ""
    tugs: list[TugPlan] = []


class GuidelineTotals(Result):
    """Orders beside the guideline, summed over the movements that have both."""

    movements: int
    ordered_tugs: int
    guideline_tugs: int
    saved: Saving
    too_few: list[str]
    basis: str


class Change(Result):
    """One difference from the previous run.

    A change of `pull` is listed once it reaches both 5 t and 10%.
    """

    movement_id: str
    kind: Literal["new", "dropped", "time", "status", "tug_count", "tugs", "pull", "placed"]
    worse: bool
    text: str


class Alert(Result):
    """Something in a run that needs attention.

    One for a `guideline_row` is about all the movements that it gives too few, and names the first.
    """

    kind: AlertKind
    message: _WithPaths
    movement_id: str | None = None
    time: datetime | None = None
    guideline_row: int | None = None


class InputFile(Result):
    """A file that a run was made from, with its checksum.

    Only the basins' surroundings are read of a forecast, so its checksum is of the `values_read`.
    """

    path: _WithPaths
    sha256: str
    of: Literal["file", "values_read", "amendments"]


class ForecastUsed(Result):
    """One source of one quantity, and its age.

    `issued_at` is null for a prediction that does not age, such as a tide table.
    """

    name: str
    quantity: str
    issued_at: datetime | None
    age_h: float | None
    credit: str | None
    overdue_at: datetime | None = None


class InTurn(Result):
    """Two movements that must come in turn: of one ship, or at a `berth` that holds one.

    It `is_broken` if they are not booked so.
    """

    first: str
    second: str
    kind: LinkKind
    berth: str | None
    is_broken: bool


class Run(Result):
    """The published result of one cycle: the whole of run.json."""

    format_version: int = FORMAT_VERSION
    tugcast_version: str
    port: str
    timezone: str
    synthetic: bool
    issued_at: datetime
    created_at: datetime
    disclaimer: str = DISCLAIMER
    basis: str
    warnings: list[_WithPaths]
    alerts: list[Alert]
    movements: list[Movement]
    skipped: list[SkippedMovement] = []
    berthings: list[Movement] = []
    plan: FleetPlan = FleetPlan()
    guideline: GuidelineTotals | None = None
    previous_issued_at: datetime | None = None
    changes: list[Change] = []
    forecasts: list[ForecastUsed] = []
    anemometers: list[AnemometerState] = []
    in_turn: list[InTurn] = []
    settings: dict[str, Any]
    inputs: list[InputFile]

    @property
    def all_movements(self) -> list[Movement]:
        """Those that swing, and those that take tugs without swinging."""
        return [*self.movements, *self.berthings]

    @property
    def by_id(self) -> dict[str, Movement | SkippedMovement]:
        """Everything that is listed. A berthing stands in place of its entry in `skipped`."""
        listed: list[Movement | SkippedMovement] = [*self.skipped, *self.all_movements]
        return {each.id: each for each in listed}

    def jobs_in_turn(self) -> list[tuple[str, str | None, TugJob]]:
        """Each job with its tug and its ship, in order of sailing."""
        vessels = {movement.id: movement.vessel for movement in self.all_movements}
        jobs = ((t.name, vessels.get(j.movement_id), j) for t in self.plan.tugs for j in t.jobs)
        return sorted(jobs, key=lambda each: each[2].sails_at)

    def booked_times_s(self) -> dict[str, float]:
        listed: tuple[Listed, ...] = (*self.movements, *self.skipped)
        return {each.id: each.booked_time.timestamp() for each in listed if each.booked_time}

    @property
    def credits(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (used.credit for used in self.forecasts))))


def moment(listed: Listed) -> datetime | None:
    """The start of the swing, or of its day if the time is to be confirmed."""
    swing = listed.time if isinstance(listed, Movement) and listed.time_confirmed else None
    return swing or listed.booked_time
