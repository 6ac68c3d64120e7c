"""The time of each row of a table."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from tugcast.arrays import Flags, Floats
from tugcast.errors import InputError, UnsaidError
from tugcast.inputs.tables.dates import (
    Calendar,
    TimeFormError,
    date_within,
    half_turned,
    is_clock,
    is_moment,
    looks_like_date,
    without_midnight,
)
from tugcast.inputs.tables.time_words import CLOCK, DATE, MOMENT, time_kind
from tugcast.inputs.tables.unread import mostly
from tugcast.inputs.tables.zones import stated_zone
from tugcast.metocean.formats import clocks
from tugcast.metocean.formats.point_series import notes
from tugcast.metocean.formats.point_series import table as names
from tugcast.metocean.formats.point_series.columns import Column
from tugcast.metocean.formats.point_series.publishers import OPEN_METEO_MARK
from tugcast.metocean.formats.point_series.table import Table, is_called
from tugcast.metocean.hints import Hints

# No real clock is a microsecond out, so a time that comes back in this zone named none of its own.
_NO_ZONE = timezone(timedelta(microseconds=1))
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d[ T]\d\d:\d\d")
_PART = re.compile(r"year|yyyy|yy|yr|month|mo|mm|day|dd|dy|hour|hh|hr|hhmm|time|minute|min|mn")
_ISSUED = re.compile(
    r"(forecast_|model_)?(issued?|run|init|initiali[sz]ation|reference|base|analysis|cycle)"
    r"(_?(at|time|date|datetime|date_time))?"
)
_LEAD = re.compile(r"(lead(_?time)?|step)_?(h|hr|hrs|hours?)|forecast_hour|fhr")
_ORDER_REMEDY = 'Set date_order to "day_first" or "month_first".'
_FORMAT_REMEDY = "Correct it, or set time_format to its form, in the codes of strftime."


@dataclass
class RowTimes:
    """A time for each row, shaped (row,): NaN where `set_aside` says why there is none.

    Where rows give a period's start and end, the time is its middle, and `period_s` its length.
    """

    times_s: Floats
    period_s: float = 0.0
    set_aside: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)


def read_times(table: Table, hints: Hints) -> RowTimes:
    """The rows' times. Raises `InputError` if most have none, or their zone is not known."""
    period = next((p for p in names.PERIOD_NAMES if all(map(table.column, p))), None)
    if period and "time" not in hints.variables:
        date = _date_column(table)
        # A zone in either header is that of both.
        headers = (c.header for c in table.columns if c.name in period)
        table = replace(table, notes=(*headers, *table.notes))
        start, end = (
            _read(table, list(filter(None, [date, table.column(name)])), hints) for name in period
        )
        lengths_s = end.times_s - start.times_s
        if date:  # a period may end on the next day
            lengths_s[lengths_s < 0] += 86_400
        start.times_s, start.period_s = start.times_s + lengths_s / 2, float(np.nanmax(lengths_s))
        start.set_aside += end.set_aside
        return start
    return _read(table, time_columns(table, hints), hints)


def read_issue_times(table: Table, valid_s: Floats, hints: Hints) -> RowTimes | None:
    """When each row's forecast was issued, if a column gives that or its lead in hours."""
    if issued := next((c for c in table.columns if _ISSUED.fullmatch(c.name)), None):
        try:
            return _read(table, [issued], hints)
        except InputError as error:
            raise error.at(f"column {issued.header}") from None
    leads = (c for c in table.columns if _LEAD.fullmatch(f"{c.name}_{c.units}".rstrip("_")))
    if not (lead := next(leads, None)):
        return None
    found = [re.fullmatch(r"\+?(\d+([.,]\d+)?) ?h?", cell) for cell in lead.cells]
    hours = np.array([float(each[1].replace(",", ".")) if each else np.nan for each in found])
    set_aside = [
        f"{table.places[row]}: '{lead.cells[row]}' is not a lead in hours. Write it in digits."
        for row in np.flatnonzero(np.isnan(hours))
    ]
    return RowTimes(valid_s - 3600 * hours, set_aside=set_aside)


def _date_column(table: Table) -> Column | None:
    """The column of dates. 'Datum' may be one, or the datum of the levels."""
    dated = (c for c in table.columns if time_kind(c.name) == DATE)
    return next((c for c in dated if c.name == "date" or any(map(looks_like_date, c.cells))), None)


def time_columns(table: Table, hints: Hints) -> list[Column]:
    """One column that has both date and time, a column of each, or one for each part of them."""
    if named := hints.variables.get("time"):
        wanted = [name.strip().casefold() for name in named.split("+")]
        found = [
            next((c for c in table.columns if c.header.casefold() == name), None)
            or next((c for c in table.columns if is_called(c, name)), None)
            for name in wanted
        ]
        if None in found:
            raise InputError(f"it has no '{named}', which variables.time names. Correct it.")
        return list(filter(None, found))
    if (year := table.column(*names.YEAR_NAMES)) and not _date_column(table):
        first = table.columns.index(year)
        parts = [c for c in table.columns[first : first + 5] if _PART.fullmatch(c.name)]
        if len(parts) >= 4:
            return parts
    date = _date_column(table)
    timed = [c for kind in (MOMENT, CLOCK) for c in table.columns if time_kind(c.name) == kind]
    # Where no header says so, the only column of dates is the date, and so for times of day.
    unknown = [c for c in table.columns if not (c.is_known or _ISSUED.fullmatch(c.name))]
    dated, clocked = ([c for c in unknown if mostly(f, c.cells)] for f in (is_moment, is_clock))
    if not date and len(dated) == 1 and all(mostly(is_clock, c.cells) for c in timed):
        date = dated[0]
    if date and not timed and all(":" not in without_midnight(cell) for cell in date.cells[:5]):
        timed = clocked
    if len(timed) > 1:
        # Of a local time and one in UTC, or a time of issue and a valid one, the second is certain.
        timed = [c for c in timed if c.name.startswith("valid")] or timed
        timed = [c for c in timed if (stated_zone(c.header) or "").startswith("utc")] or timed
        timed = [c for c in timed if any(map(looks_like_date, c.cells[:5]))] or timed
    if len(timed) > 1 or not (timed or date):
        raise UnsaidError("its time column is not certain.", "Set variables.time to its name.")
    has_dates = bool(timed) and any(len(c) > 5 and looks_like_date(c) for c in timed[0].cells[:5])
    return timed if has_dates or not date else [date, *timed]


def _texts(table: Table, columns: Sequence[Column]) -> list[tuple[str, str]]:
    """Each row's date and time of day, either of which may hold both."""
    if len(columns) > 2:
        return [_from_parts(*cells) for cells in zip(*(c.cells for c in columns), strict=True)]
    times = columns[-1].cells
    if columns[-1].name == "hour":
        times = [f"{cell}:00" if len(cell) < 3 and cell.isdigit() else cell for cell in times]
    if len(columns) == 1 and not all(re.match(r"\d\d?:\d\d|$", cell) for cell in times[:5]):
        return [(cell, "") for cell in times]
    titled = {day for day in map(date_within, table.notes) if day}
    day, texts = titled.pop() if len(titled) == 1 and len(columns) == 1 else "", []
    for row, time in enumerate(times):
        # A date may stand only in its day's first row, or in a heading over it.
        day = (columns[0].cells[row] if len(columns) == 2 else "") or table.days[row] or day
        texts.append((without_midnight(day), time or "?"))
    return texts


def _from_parts(year: str, month: str, day: str, hour: str = "?", *rest: str) -> tuple[str, str]:
    if len(year) == 2:
        year = f"{19 if year > '69' else 20}{year}"
    clock = f"{hour}:{''.join(rest[:1]):0>2}" if len(hour) < 3 else hour
    return f"{year}-{month}-{day}", clock


def _read(table: Table, columns: Sequence[Column], hints: Hints) -> RowTimes:
    texts = _texts(table, columns)
    headers = " ".join(column.header for column in columns)
    result = RowTimes(np.full(len(texts), np.nan))
    result.settings += ["variables.time", "time_format", "date_order", "ignore"]
    if doubt := half_turned(columns[0].cells):
        raise InputError(f"its column {columns[0].header} {doubt}")
    reader = _CellReader(table, texts, headers, hints)
    zoned, dateless = np.zeros(len(texts), dtype=bool), []
    errors = []
    for row, (date, time) in enumerate(texts):
        try:
            result.times_s[row], zoned[row], is_timed = reader.read(date, time)
            if not is_timed:
                dateless.append(row)
        except InputError as error:
            errors.append(error.at(table.places[row]))
    result.set_aside += map(str, errors)
    # Among rows with times, a bare date in the same column is how spreadsheets write midnight.
    if len(columns) > 1 or len(dateless) > len(texts) / 2:
        result.times_s[dateless] = np.nan
        result.set_aside += [
            f"{table.places[row]}: '{texts[row][0]}' has no time of day. Add it, or set "
            'variables.time to both columns, like "Date + Clock".'
            for row in dateless
        ]
    if np.isnan(result.times_s).sum() * 2 > len(texts) or not texts:
        raise errors[0] if errors else InputError([*result.set_aside, *table.set_aside][0])
    if (local := ~zoned & np.isfinite(result.times_s)).any():
        _place_in_zone(result, local, table, columns, texts, hints)
    return result


class _CellReader:
    """Reads a table's dates as the port's lists are read, but without deciding their zone."""

    def __init__(
        self, table: Table, texts: Sequence[tuple[str, str]], headers: str, hints: Hints
    ) -> None:
        self._hints, self._year = hints, notes.year(table.notes)
        said = " ".join([headers, *table.notes]).lower()
        shown = re.search(r"\b(dd\W?mm|mm\W?dd)\W?yy", said)
        order = hints.date_order or (shown and f"{'day' if shown[0][0] == 'd' else 'month'}_first")
        dates = {date for date, _ in texts if not _ISO.match(date)}
        now = datetime(self._year or 2000, 7, 2, tzinfo=UTC)
        self._calendar = Calendar(dates, order, now, order_remedy=_ORDER_REMEDY)

    def read(self, date: str, time: str) -> tuple[float, bool, bool]:
        """Seconds since 1970, whether the cell gave its own zone, and whether it gave a time."""
        text = f"{date} {time}".strip()
        if form := self._hints.time_format:
            try:
                return _seconds(datetime.strptime(text, form))  # noqa: DTZ007
            except (ValueError, re.error):
                raise InputError(
                    f"'{text}' is not in the form '{form}'. Correct it, or time_format."
                ) from None
        if _ISO.match(text):
            with suppress(ValueError):
                return _seconds(datetime.fromisoformat(text))
        zone: tzinfo = _NO_ZONE
        if (last := text.rpartition(" ")[2].strip("()")).isalpha() and (
            name := stated_zone(f"({last})")
        ):
            with suppress(InputError):
                zone = clocks.named_zone(name, self._hints)
                text = text.rpartition(" ")[0]
        try:
            # A spreadsheet's count of days is a date only in a cell of its own.
            stamp = self._calendar.read(*((date, time) if date.isdigit() else (text, "")), zone)
        except TimeFormError:
            raise UnsaidError(f"'{text}' is no time that can be read.", _FORMAT_REMEDY) from None
        if stamp is None:
            raise InputError("it has no time. Add it.")
        if stamp.assumption and not self._year:
            raise InputError(f"'{text}' has no year. Add it, there or in a title above the table.")
        return round(stamp.start.timestamp()), not stamp.start.microsecond, stamp.end is None


def _seconds(time: datetime) -> tuple[float, bool, bool]:
    return round(time.replace(tzinfo=time.tzinfo or UTC).timestamp()), bool(time.tzinfo), True


def _place_in_zone(
    result: RowTimes,
    local: Flags,
    table: Table,
    columns: Sequence[Column],
    texts: Sequence[tuple[str, str]],
    hints: Hints,
) -> None:
    """Turn the times of the `local` rows, which are as a clock read them, into UTC."""
    rows = np.flatnonzero(local)
    clock_s = result.times_s[rows]
    if re.fullmatch(r"-?\d{1,5}", offset := notes.labelled(table.notes, OPEN_METEO_MARK) or ""):
        # Open-Meteo keeps this offset throughout, even where the zone that it names changes.
        result.times_s[rows] -= int(offset)
        result.settings.append("timezone")
        zone = clocks.set_zone(hints)
        is_own = hints.timezone == notes.labelled(table.notes, "timezone")
        if zone and not is_own and (clocks.offsets_s(clock_s, zone) != int(offset)).any():
            result.warnings.append(
                f'timezone = "{hints.timezone}" is not used, since the file gives its times\' '
                f"{OPEN_METEO_MARK} as {offset}. Remove the setting"
            )
        return
    by_row = table.column("timezone", "time_zone", "tz", "zone", "lst_ldt", "utc_offset")
    if by_row and len(set(by_row.cells)) > 1:
        for cell in set(by_row.cells):
            own = local & (np.array(by_row.cells) == cell)
            try:
                stated = clocks.named_zone(stated_zone(f"time zone: {cell}") or "", hints)
            except InputError as error:
                raise UnsaidError(f"in column {by_row.header}, {error}", clocks.SET_ZONE) from None
            result.times_s[own] -= clocks.offsets_s(result.times_s[own], stated)
        result.settings.append("timezone")
        return
    said = [c.header for c in columns] + [f"time zone: {c.cells[0]}" for c in [by_row] if c]
    name = next(filter(None, map(stated_zone, said)), None) or notes.zone(table.notes)
    if not name and (name := table.known.get("zone")) and not hints.timezone:
        result.assumptions.append(
            f"its times are taken as UTC, as {table.known['publisher']}'s are"
        )
    zone, warning = clocks.choose_zone(hints, name, clock_s)
    if zone is None:
        first = " ".join(texts[rows[0]]).strip()
        raise UnsaidError(f"{table.places[rows[0]]}: '{first}' has no time zone.", clocks.SET_ZONE)
    result.settings.append("timezone")
    result.warnings += filter(None, [warning])
    first_s, second_s = (clock_s - clocks.offsets_s(clock_s, zone, fold) for fold in (0, 1))
    # When the clocks go back, the repeated hour is told apart by the order of the rows.
    step = 1 if clock_s[-1] >= clock_s[0] else -1
    for at in np.flatnonzero(first_s < second_s)[::step]:
        if 0 <= at - step < rows.size and first_s[at] <= first_s[at - step] < second_s[at]:
            first_s[at] = second_s[at]
    for at in np.flatnonzero(first_s > second_s):
        first_s[at] = np.nan
        result.set_aside.append(
            f"{table.places[rows[at]]}: its time does not exist in {zone}, as the clocks go "
            "forward. If the table keeps one offset all year, set timezone to that."
        )
    result.times_s[rows] = first_s
