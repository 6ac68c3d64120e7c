"""A booking's windows as a strip of blocks. Each has a sign and a texture as well as a colour."""

from markupsafe import Markup, escape

from tugcast.planning.results import Movement, Status, Window, moment
from tugcast.publish.daily_order.period import DAY, on_clock
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.wording import BUSY, SIGNS, STATUSES
from tugcast.wording import tugs_text

_MOST_SHADES = 5
# The shares of the axis from which a block has room for its sign: on a phone, and on a desk.
_ROOM = ((3.0, ""), (1.0, " narrow"), (0.0, " sliver"))


def strip(movement: Movement, axis: TimeAxis) -> Markup:
    """A movement's windows as a row of blocks, with its booked time marked."""
    if movement.under_way and movement.time:
        span = axis.span(movement.time, movement.under_way.until)
        return Markup(_placed("job placed", *span, "Under way") if span else "")
    blocks = [_block(window, axis) for window in movement.windows] or [
        _placed("b not_assessed", 0, 100, STATUSES[Status.NOT_ASSESSED], "? not assessed")
    ]
    if not movement.time_confirmed:
        blocks.insert(0, _placed("idle", 0, 100, "Only its own day is worked out"))
    return Markup("".join([*blocks, _booked_mark(movement, axis)]))


def _placed(style: str, left: float, width: float, title: str, words: str = "") -> str:
    place = f"left:{left}%;width:{width}%"
    return f'<i class="{style}" style="{place}" title="{escape(title)}">{escape(words)}</i>'


def _block(window: Window, axis: TimeAxis) -> str:
    if not (span := axis.span(window.start, window.end)):
        return ""
    count, style, sign = window.tug_count, window.status.value, SIGNS[window.status]
    if window.status is Status.ADEQUATE:
        style, sign = f"n{min(count or 0, _MOST_SHADES)}", str(count)
    elif window.status is Status.MARGINAL:
        sign = f"{count}{sign}"
    elif window.cause in BUSY:
        style, sign = "busy", "\N{EN DASH}"
    room = next(name for least, name in _ROOM if span[1] >= least * len(sign))
    need = "" if count is None else f", {tugs_text(count)}, {window.required_pull_t:g} t"
    title = f"{window.start:%a %H:%M} to {window.end:%a %H:%M}: {STATUSES[window.status]}{need}"
    if window.status is Status.INADEQUATE and window.cause in BUSY:
        title += f". {BUSY[window.cause]}"
    elif count is None and window.reason:
        title += f". {window.reason}"
    return _placed(f"b {style}{room}", *span, title, sign)


def _booked_span(movement: Movement, axis: TimeAxis) -> tuple[float, float] | None:
    """Where its time lies on the axis, and how wide: a time to be confirmed fills its day."""
    if not (at := moment(movement)):
        return None
    if movement.time_confirmed:
        return (axis.x(at), 0) if axis.holds(at) else None
    day = at.astimezone(axis.zone).date()
    return axis.span(on_clock(day, 0, axis.zone), on_clock(day + DAY, 0, axis.zone))


def _booked_mark(movement: Movement, axis: TimeAxis) -> str:
    if not (span := _booked_span(movement, axis)):
        return ""
    if not movement.time_confirmed:
        return _placed("tbc", *span, "Time to be confirmed")
    verb = "Swings" if movement.swings else "Moves"
    return _placed("booked", *span, f"{verb} at {moment(movement):%a %H:%M}")
