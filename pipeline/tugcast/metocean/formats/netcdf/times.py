"""The model runs in a NetCDF variable, and the time that each step is valid for."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import cftime
import numpy as np

from tugcast.arrays import Flags, Floats, Ints
from tugcast.errors import InputError
from tugcast.inputs.tables.zones import stated_zone
from tugcast.inputs.times import parse_time
from tugcast.metocean.formats.clocks import choose_zone, model_offsets_s
from tugcast.metocean.formats.netcdf import attributes
from tugcast.metocean.formats.netcdf.attributes import attribute, labels
from tugcast.metocean.formats.netcdf.dataset import Dataset, Variable
from tugcast.metocean.formats.units import DURATION, si_factor
from tugcast.metocean.hints import Hints

_ISSUE_NAMES = {"forecast_reference_time", "reftime", "init_time"}
_LEAD_NAMES = {"forecast_period", "step", "leadtime", "lead_time"}
_EPOCH = "seconds since 1970-01-01"
_UNITS = re.compile(
    r"(\w+) +since +([+-]?\d+-\d+-\d+)(?:(?:[t_]| +)(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r"(?P<zone> *(?:z|utc|gmt|ut)?"
    r" *(?:(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)|0?0:?00)? *(?:utc|gmt)?"
    r"| +(?P<name>[a-z][a-z/_ ]+))"
)
_ZONE_KEY = re.compile(r"time[_ ]?zone|tz|utc_offset")
_ROUND_S = (3600, 1800, 900, 600, 300, 60)


@dataclass(frozen=True, eq=False)
class ModelRun:
    """The time steps of one model run in a file. `steps` and `times_s` are shaped (time,).

    `steps` index `dimension`, in order of time; `fixed` picks the run out of several.
    """

    dimension: str
    steps: Ints
    times_s: Floats
    fixed: dict[str, Ints]
    issued_s: float | None
    # The length of the periods that the values are means over, and notes on how times were read.
    period_s: float = 0.0
    recognised: str = ""
    warning: str = ""

    @property
    def picks(self) -> dict[str, Ints]:
        return {**self.fixed, self.dimension: self.steps}

    def only(self, kept: Flags) -> "ModelRun":
        return replace(self, steps=self.steps[kept], times_s=self.times_s[kept])


@dataclass(frozen=True, eq=False)
class _Times:
    dimensions: tuple[str, ...]
    seconds: Floats
    clock: Variable

    def over(self, dimensions: tuple[str, ...]) -> Floats:
        """The seconds, shaped to broadcast over those dimensions."""
        order = [self.dimensions.index(d) for d in dimensions if d in self.dimensions]
        absent = [axis for axis, d in enumerate(dimensions) if d not in self.dimensions]
        return np.expand_dims(self.seconds.transpose(order), absent)


def find_runs(dataset: Dataset, variable: Variable, hints: Hints) -> list[ModelRun]:
    """The model runs that a variable holds, each with its steps in order of time."""
    nearby = [c for c in attributes.within(dataset, variable.dimensions) if c.ndim <= 2]
    clocks = [c for c in nearby if " since " in attribute(c, "units")]
    reference = next((c for c in clocks if labels(c) & _ISSUE_NAMES), None)
    issued = None if reference is None else _decode(reference)
    valid = _written_times(dataset, variable) if "time" not in hints.variables else None
    if valid is None:
        valid, issued = _valid_times(dataset, variable, nearby, issued, hints)

    valid, period_s = _within_bounds(dataset, variable, valid)
    outer = [d for d in valid.dimensions if issued and d in issued.dimensions]
    dimensions = tuple(sorted(valid.dimensions, key=lambda d: d not in outer)) or ("",)
    seconds = np.atleast_2d(valid.over(dimensions))
    issues_s = np.full(seconds.shape, np.nan)
    if issued and set(issued.dimensions) <= set(dimensions):
        issues_s[:] = issued.over(dimensions)
    # A collection of runs may be ragged. A single run with a blank time is unfinished.
    if not np.isfinite(seconds).any() or (len(dimensions) == 1 and np.isnan(seconds).any()):
        raise InputError(f"'{variable.name}' has missing times. Fetch or export the file again.")
    zone, shift_s, warning = _zone_shift(dataset, valid.clock, seconds, hints)
    seconds, issues_s = seconds + shift_s, issues_s + shift_s
    notes = [f"times in {zone}"] if zone else []
    if period_s:
        notes.append("means, at their periods' middles")
    return [
        ModelRun(
            dimensions[-1],
            steps,
            row_s[steps],
            {dimension: np.array([index]) for dimension in dimensions[:-1]},
            None if np.isnan(issue_s[steps]).any() else float(issue_s[steps].max()),
            period_s,
            ", ".join(notes),
            warning,
        )
        for index, (row_s, issue_s) in enumerate(zip(seconds, issues_s, strict=True))
        for steps in _rising_pieces(row_s)
    ]


def _within_bounds(dataset: Dataset, variable: Variable, valid: _Times) -> tuple[_Times, float]:
    """The times that values for periods stand at, and the longest period of a mean.

    A mean belongs at its period's middle, and a maximum at its end, wherever it is stamped.
    """
    clock = valid.clock
    bounds = dataset.variables.get(attributes.text(clock, "bounds"))
    methods = attribute(variable, "cell_methods")
    axes = "|".join(map(re.escape, {"time", "t", clock.name.lower(), *clock.dimensions}))
    method = re.search(rf"\b(?:{axes}): *(?:\w+: *)*(mean|av|max)", methods)
    if not method or bounds is None or bounds.shape != (*valid.seconds.shape, 2):
        return valid, 0.0
    if labels(clock) & _ISSUE_NAMES:
        return valid, 0.0
    if " since " not in attribute(bounds, "units"):
        own = {key: clock.attrs[key] for key in ("units", "calendar") if key in clock.attrs}
        bounds = replace(bounds, attrs={**bounds.attrs, **own})
    ends_s = np.sort(_decode(bounds).seconds)
    stamps_s = valid.seconds
    # Bounds that do not hold their own stamps were left behind when the times were changed.
    if not ((ends_s[..., 0] - 1 <= stamps_s) & (stamps_s <= ends_s[..., 1] + 1)).all():
        return valid, 0.0
    if method[1] == "max":
        return replace(valid, seconds=ends_s[..., 1]), 0.0
    return replace(valid, seconds=ends_s.mean(axis=-1)), float(np.ptp(ends_s, axis=-1).max())


def _zone_shift(
    dataset: Dataset, clock: Variable, seconds: Floats, hints: Hints
) -> tuple[tzinfo | None, Floats, str]:
    """The zone of times that were read as their units say, what to add to them, and any warning."""
    match = _UNITS.fullmatch(attribute(clock, "units"))
    offset_s = _offset_s(match) if match else 0
    words = [
        attributes.text(owner, key)
        for owner in (clock, dataset)
        for key in owner.attrs
        if _ZONE_KEY.fullmatch(key.lower()) and attribute(owner, key) not in ("", "none")
    ]
    if match and match["zone"].strip() and not match["name"]:
        sign = "-" if offset_s < 0 else "+"
        name = stated_zone("UTC{}{:02}:{:02}".format(sign, *divmod(abs(offset_s) // 60, 60)))
    else:
        said = [f"time zone: {w}" for w in [match and match["name"], *words] if w]
        name = next(filter(None, map(stated_zone, [*said, attribute(clock, "long_name")])), None)
    zone, warning = choose_zone(hints, name, seconds + offset_s)
    if zone is None:
        return None, np.zeros(1), ""
    shift_s = offset_s - model_offsets_s(seconds + offset_s, zone)
    return (zone if (shift_s != 0).any() else None), shift_s, warning


def _offset_s(units: re.Match[str]) -> int:
    minutes = 60 * int(units["hours"] or 0) + int(units["minutes"] or 0)
    return 60 * (-minutes if units["sign"] == "-" else minutes)


def _rising_pieces(times_s: Floats) -> list[Ints]:
    """The steps of each run. Where times repeat, runs have been joined end to end."""
    steps = np.flatnonzero(np.isfinite(times_s))
    if np.unique(times_s[steps]).size == steps.size:
        return [steps[np.argsort(times_s[steps])]] if steps.size else []
    return np.split(steps, np.flatnonzero(np.diff(times_s[steps]) <= 0) + 1)


def _valid_times(
    dataset: Dataset,
    variable: Variable,
    nearby: list[Variable],
    issued: _Times | None,
    hints: Hints,
) -> tuple[_Times, _Times | None]:
    """The valid times, and the time of the run where that is known."""
    if name := hints.variables.get("time"):
        named = attributes.named(dataset, "time", name)
        if named.name not in (c.name for c in nearby):
            raise InputError(f"'{name}' is no axis of '{variable.name}'. Correct variables.time.")
        return _decode(named), issued
    clocks = [
        c for c in nearby if " since " in attribute(c, "units") and not labels(c) & _ISSUE_NAMES
    ]
    stated = [c for c in clocks if "valid_time" in labels(c)]
    stated = stated or [c for c in clocks if attribute(c, "standard_name") == "time"]
    likely = [c for c in clocks if c.dimensions == (c.name,)]
    likely = likely or [c for c in clocks if "time" in c.name.lower()]
    clock = max(stated or likely, key=lambda clock: clock.ndim, default=None)
    lead = next((c for c in nearby if labels(c) & _LEAD_NAMES), None)
    if clock is not None and (
        lead is None
        or (set(lead.dimensions) <= set(clock.dimensions) and (stated or lead.ndim or issued))
    ):
        return _decode(clock), issued

    if lead is not None:
        issued = issued or (_decode(clock) if clock is not None and lead.ndim else None)
        factor = si_factor(attribute(lead, "units"), DURATION)
        if issued and factor:
            leads = _Times(lead.dimensions, np.round(lead[...] * factor), lead)
            both = tuple(dict.fromkeys(issued.dimensions + leads.dimensions))
            if len(both) <= 2:
                return _Times(both, issued.over(both) + leads.over(both), issued.clock), issued
    raise InputError(
        f"'{variable.name}' has no axis of valid times, with units like 'hours since 2026-01-01'. "
        "If it has one under another name, set variables.time."
    )


def _written_times(dataset: Dataset, variable: Variable) -> _Times | None:
    """The times as WRF and FVCOM spell them out, more exactly than their 32-bit numbers."""
    written = dataset.variables.get("Times")
    if written is None or not written.ndim or written.dimensions[0] not in variable.dimensions:
        return None
    rows = written.stored(...)
    texts = [r if isinstance(r, str) else np.asarray(r).tobytes().decode("latin-1") for r in rows]
    try:
        times = [parse_time(text.strip("\0").replace("_", " "), UTC) for text in texts]
    except InputError:
        return None
    return _Times(written.dimensions[:1], np.round([time.timestamp() for time in times]), written)


def _tidy_units(clock: Variable) -> str:
    """A clock's units in full, since cftime drops a bare hour or a zone's name unread."""
    match = _UNITS.fullmatch(attribute(clock, "units"))
    if not match:
        raise InputError(
            f"'{clock.name}' has the units '{attributes.text(clock, 'units')}', which are not "
            "understood. Write them like 'hours since 2026-01-01 00:00 +00:00'."
        )
    unit, day, hour, minute, second, _, sign, zone_h, zone_min, _ = match.groups("")
    zone = f"{sign or '+'}{zone_h:0>2}:{zone_min:0>2}"
    return f"{unit} since {day} {hour:0>2}:{minute:0>2}:{second or '00'}{zone}"


def _since_1970_s(numbers: Floats, units: str, calendar: str) -> Floats:
    """Seconds since 1970. A model calendar's dates are taken as the real ones of that name."""
    if calendar in ("standard", "gregorian", "proleptic_gregorian"):
        # Real time runs evenly, and cftime takes a second for ten years of hours.
        ends = np.array([numbers.min(), numbers.max()])
        ends_s = cftime.date2num(cftime.num2date(ends, units, calendar), _EPOCH)
        return np.asarray(np.interp(numbers, ends, np.asarray(ends_s, dtype=np.float64)))
    dates = [
        cftime.DatetimeGregorian(d.year, d.month, d.day, d.hour, d.minute, d.second)
        for d in cftime.num2date(numbers, units, calendar)
    ]
    return np.asarray(cftime.date2num(dates, _EPOCH), dtype=np.float64)


def _decode(clock: Variable) -> _Times:
    numbers = clock[...]
    known, seconds = np.isfinite(numbers), np.full(numbers.shape, np.nan)
    calendar, units = attribute(clock, "calendar") or "standard", _tidy_units(clock)
    if not known.any():
        return _Times(clock.dimensions, seconds, clock)
    try:
        seconds[known] = np.round(_since_1970_s(numbers[known], units, calendar))
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(
            f"'{clock.name}' does not hold real dates ({error}). Correct its units or calendar."
        ) from None
    if clock.dtype == np.float32:
        unit_s = si_factor(units.split()[0], DURATION) or 0.0
        blur_s = np.spacing(np.abs(numbers).astype(np.float32)) * unit_s / 2 + 0.5
        marks = [np.round(seconds / round_s) * round_s for round_s in _ROUND_S]
        seconds = np.select([np.abs(mark - seconds) <= blur_s for mark in marks], marks, seconds)
    return _Times(clock.dimensions, seconds, clock)
