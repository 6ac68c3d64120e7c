"""The days ahead, by the hour and by the day."""

from collections.abc import Iterable, Sequence
from datetime import date

from tugcast.planning.results import Movement, Run, Status, moment
from tugcast.publish.daily_order.content import Cell, Column, Hour, Outlook, Section
from tugcast.publish.daily_order.lines import tug_jobs
from tugcast.publish.daily_order.period import DAY, Period, is_past, on_clock, run_end
from tugcast.publish.record.chart_data import Details
from tugcast.wording import counted

_TROUBLE = (Status.MARGINAL, Status.INADEQUATE, Status.NOT_ASSESSED)
_COLUMNS = [
    Column(title="Day", width=23),
    *(
        Column(title=title, width=12, align="right")
        for title in (
            "Movements",
            "Tug jobs",
            "Most at once",
            "Top wind, kn",
            "Top gust, kn",
            "Marginal",
            "Inadequate",
            "Not assessed",
        )
    ),
]


def outlook(run: Run, details: Details, period: Period) -> Outlook:
    """The outlook of a run, by the hour for the chart and by the day for the table."""
    hours = [_hour(details, n) for n in range(len(details.hours))]
    first, last = hours[0].at.date(), hours[-1].at.date()
    dates = [first + n * DAY for n in range((last - first).days + 1)]
    end = run_end(run)
    ahead = [
        (at, movement)
        for movement in run.all_movements
        if (at := moment(movement)) and at <= end and not is_past(movement, run)
    ]
    rows = [
        _row(
            day,
            [hour for hour in hours if hour.at.date() == day],
            [movement for at, movement in ahead if period.local(at).date() == day],
        )
        for day in dates
    ]
    rows[0][0] = f"{rows[0][0]}, from {period.local(run.issued_at):%H:%M}"
    rows[-1][0] = f"{rows[-1][0]}, to {period.local(end):%H:%M}"
    beyond = sum(bool((at := moment(m)) and at > end) for m in run.all_movements)
    days = run.settings["port"]["horizon_days"]
    small_print = (
        "Wind and current are the highest of the basins, on the hour; with an ensemble, "
        "its median. A plus sign means at least: a forecast or a movement's need is not "
        "known. A time to be confirmed counts in tug jobs, but not in the most at once, "
        "which includes spare tugs that are ordered."
    )
    if beyond:
        small_print += f" Beyond the forecast, and not assessed: {counted(beyond, 'booking')}."
    return Outlook(
        hours=hours,
        days=[on_clock(day, 0, period.zone) for day in (*dates, last + DAY)],
        marks=[(movement.time or at, movement.look) for at, movement in ahead],
        ordered=(period.start, period.end),
        description="Wind, current, tugs needed against tugs in service, and each movement's "
        "status, by the hour. The table below gives each day's figures.",
        by_day=Section(
            title="Seven-day outlook" if days == 7 else f"{days:g}-day outlook",
            columns=_COLUMNS,
            rows=rows,
            small_print=[small_print],
        ),
    )


def _highest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _hour(details: Details, n: int) -> Hour:
    basins = details.basins
    return Hour(
        at=details.hours[n],
        wind_kn=_highest(basin.wind_kn[n] for basin in basins),
        wind_high_kn=_highest(basin.wind_high_kn[n] for basin in basins),
        gust_kn=_highest(basin.gust_kn[n] for basin in basins),
        wind_gap=any(basin.wind_kn[n] is None for basin in basins),
        current_kn=_highest(basin.current_kn[n] for basin in basins),
        current_gap=any(basin.current_kn[n] is None for basin in basins),
        tugs_needed=details.tugs_needed[n],
        tugs_in_service=details.tugs_in_service[n],
    )


def _row(day: date, hours: Sequence[Hour], movements: Sequence[Movement]) -> list[Cell]:
    def at_least(value: float | None, partly: bool) -> Cell:
        if value is None:
            return "not known"
        return f"{round(value)}+" if partly else round(value)

    unknown = any(movement.tug_count is None for movement in movements)
    gap = any(hour.wind_gap for hour in hours)
    return [
        f"{day:%a %d %b}",
        len(movements),
        at_least(sum(tug_jobs(movement) or 0 for movement in movements), unknown),
        at_least(_highest(hour.tugs_needed for hour in hours), unknown),
        at_least(_highest(hour.wind_kn for hour in hours), gap),
        at_least(_highest(hour.gust_kn for hour in hours), gap),
        *(sum(movement.look is status for movement in movements) for status in _TROUBLE),
    ]
