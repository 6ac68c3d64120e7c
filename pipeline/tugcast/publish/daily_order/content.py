"""What a daily order says. Every format lays out this, and words nothing about a ship itself."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict

from tugcast.planning.results import Status
from tugcast.port.settings.port_file import Paper

_BREAKS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]+")
# Left open in a name, these would reverse the figures that follow it.
_DIRECTION_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")


def one_line(text: str) -> str:
    """The text on one line, without the characters that change the direction of writing."""
    return _BREAKS.sub(" ", _DIRECTION_OVERRIDES.sub("", text)).strip()


Text = Annotated[str, AfterValidator(one_line)]
Cell = Text | int | float


class SinceRun(NamedTuple):
    """Why a run is no longer the last word, and by id what has become of movements in it."""

    why: str
    fates: Mapping[str, str]


class Content(BaseModel):
    """The base of every part of a daily order."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Note(Content):
    """A label with its text."""

    label: Text
    text: Text
    grave: bool = False


class Badge(Content):
    """The word that heads a movement. `look` is the status whose styling it takes."""

    text: Text
    look: Status


class End(Content):
    """The tugs ordered for one end of a ship, as numbers and in words."""

    count: int
    pull_t: float | None
    tugs: Text
    pull: Text


class Wind(Content):
    """A wind, or a wind limit, in whole knots and degrees."""

    mean_kn: int
    gust_kn: int | None
    from_deg: int | None


class Line(Content):
    """One movement. `at` is when its tugs must be fast, and null unless the time is confirmed.

    `movement_id` is the run's own key, and `id` the same made fit to print. `no_figures` and
    `no_wind` stand in for tugs and winds that are null.
    """

    movement_id: str
    id: Text
    ship: Text
    about: Text
    at: datetime | None
    zone: Text
    when: Text
    clock: Text
    clock_notes: list[Text]
    basin: Text
    swing: Text
    fore: End | None
    aft: End | None
    tug_count: int | None
    no_figures: Text
    wind: Wind | None
    limit: Wind | None
    any_limit: Wind | None
    no_wind: Text
    status: Status
    badge: Badge
    if_worse: Text
    notes: list[Note]
    change: Note | None
    needs_attention: bool
    # Whether its tugs are ordered, and for what time.
    state: Text = ""


class Part(Content):
    """One date's movements. `empty` stands in for them if there are none."""

    title: Text
    lines: list[Line]
    empty: Text = ""


class Figure(Content):
    """One of the headline numbers on the first page."""

    value: Text
    label: Text
    grave: bool = False


class Trouble(Content):
    """A movement that needs a decision, with the reasons and its ways out. Paper has its `gist`."""

    when: Text
    ship: Text
    about: Text
    badge: Badge
    reasons: list[Text]
    ways_out: list[Text]
    gist: Text = ""


class Troubles(Content):
    """A titled list of movements that need a decision."""

    title: Text
    items: list[Trouble]


class Column(Content):
    """A column of a table. `width` is a share, roughly in characters."""

    title: Text
    width: int
    align: Literal["left", "right"] = "left"


class Section(Content):
    """Paragraphs, a table if there are rows, and small print."""

    title: Text
    lead: list[Text] = []
    columns: list[Column] = []
    rows: list[list[Cell]] = []
    small_print: list[Text] = []


class Hour(Content):
    """One hour of the outlook.

    The highest over the basins that have a forecast. With a `gap`, at least one has none.
    """

    at: datetime
    wind_kn: float | None
    wind_high_kn: float | None
    gust_kn: float | None
    wind_gap: bool
    current_kn: float | None
    current_gap: bool
    tugs_needed: int
    tugs_in_service: int


class Outlook(Content):
    """The weather and the tugs needed over the days ahead.

    `days` are the local midnights that bound the hours, and `marks` the movements.
    """

    hours: list[Hour]
    days: list[datetime]
    marks: list[tuple[datetime, Status]]
    ordered: tuple[datetime, datetime]
    description: Text
    by_day: Section


class DailyOrder(Content):
    """All that one day's order says, ready for any format to lay out.

    The towage company's copy is page one and the `jobs`. It has no `savings`, which hold the costs.
    """

    subject: Text
    summary_lines: list[Text]
    file_stem: str
    paper: Paper
    port: Text
    day: date
    day_text: Text
    facts: list[Note]
    notices: list[Note]
    figures: list[Figure]
    attention: list[Note]
    hires: list[Note]
    withdrawn: list[Note]
    parts: list[Part]
    left_out: list[Note]
    key: list[Note]
    troubles: list[Troubles]
    problems: list[Text]
    outlook: Outlook
    later: list[Line]
    jobs: Section
    savings: Section | None
    sources: Section
    assumptions: Section
    credits: list[Text]
    disclaimer: Text
    maker: Text
    # The jobs with no reason for any absence, which is the port's own affair.
    towage_jobs: Section | None = None

    @property
    def summary(self) -> str:
        return "\n".join(self.summary_lines)

    @property
    def lines(self) -> list[Line]:
        return [line for part in self.parts for line in part.lines]

    def with_doubt(self, label: str, text: str) -> "DailyOrder":
        """Put a further reason to doubt the order at its head, in its summary and its subject."""
        first, *rest = self.summary_lines
        update = {
            "subject": f"[{label.upper()}] {self.subject}",
            "summary_lines": [first, f"{label.upper()}: {text}", *rest],
            "notices": [Note(label=label, text=text, grave=True), *self.notices],
        }
        return self.model_copy(update=update)

    def for_towage(self) -> "DailyOrder":
        """The copy for the towage company, without the port's own pages."""
        update = {"savings": None, "jobs": self.towage_jobs or self.jobs}
        return self.model_copy(update=update | {"file_stem": f"{self.file_stem}-towage"})
