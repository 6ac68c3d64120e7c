"""A booking's windows as a strip of blocks. Each has a sign and a texture as well as a colour."""

from markupsafe import Markup, escape

from tugcast.planning.results import Movement, Status, Window
from tugcast.publish.daily_order.period import DAY, moment, on_clock
from tugcast.service.web.charts.time_axis import TimeAxis
from tugcast.service.web.wording import SIGNS, STATUSES
from tugcast.wording import tugs_text

_MOST_SHADES = 5
# The shares of the axis from which a block has room for its sign: on a phone, and on a desk.
_ROOM = ((3.0, ""), (1.0, " narrow"), (0.0, " sliver"))


def strip(movement: Movement, axis: TimeAxis) -> Markup:
    """A movement's windows as a row of blocks, with its booked time marked."""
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
    room = next(name for least, name in _ROOM if span[1] >= least * len(sign))
    need = "" if count is None else f", {tugs_text(count)}, {window.required_pull_t:g} t"
    title = f"{window.start:%a %H:%M} to {window.end:%a %H:%M}: {STATUSES[window.status]}{need}"
    if count is None and window.reason:
        title += f". {window.reason}"
    return _placed(f"b {style}{room}", *span, title, sign)


def _booked_mark(movement: Movement, axis: TimeAxis) -> str:
    at = moment(movement)
    if at and not movement.time_confirmed:
        day = at.astimezone(axis.zone).date()
        span = axis.span(on_clock(day, 0, axis.zone), on_clock(day + DAY, 0, axis.zone))
        return _placed("tbc", *span, "Time to be confirmed") if span else ""
    if at and axis.holds(at):
        return _placed("booked", axis.x(at), 0, f"Swings at {at:%a %H:%M}")
    return ""
