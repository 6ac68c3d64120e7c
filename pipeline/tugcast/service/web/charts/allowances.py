"""What each allowance would have cost in tugs, and how often its orders would have been enough."""

from tugcast.publish.charts.axes import Axes, round_ticks, tick_text
from tugcast.publish.charts.svg import tag
from tugcast.service.web.charts.hourly import Panel
from tugcast.track_record.results import STRONG_KN, Choice, TrackRecord

_HEIGHT = 240
# Labels that are nearer than this share of the width would overlap on a phone.
_LABELS_APART = 9


def allowances_panel(record: TrackRecord, chosen: Choice) -> Panel:
    """A chart of the share of orders that were enough, against the mean tugs."""
    choices, target = record.choices, 100 * record.target_share
    across = round_ticks([each.mean_tugs for each in (*choices, chosen)], 6)
    overall = [100 * each.enough_share for each in choices]
    strong = [
        None if (share := each.strong_wind_enough_share) is None else 100 * share
        for each in choices
    ]
    shares = [*overall, *(each for each in strong if each is not None), 100 * chosen.enough_share]

    def x(tugs: float) -> float:
        return 100 * (tugs - across[0]) / (across[-1] - across[0])

    axes = Axes(_HEIGHT, round_ticks([*shares, target, 100], 6))
    axes.scale("rule", "base")
    for tick in across:
        axes.label(x(tick), tick_text(tick))
    xs = [x(each.mean_tugs) for each in choices]
    axes.line([0, 100], [target] * 2, "line available")
    axes.line(xs, strong, "line measured")
    axes.line(xs, overall, "line wind")
    labelled = -100.0
    for at, share, choice in zip(xs, overall, choices, strict=True):
        axes.mark(at, axes.y(share), tag("circle", r=3), "dot")
        if at - labelled >= _LABELS_APART:
            words = tag("text", f"{choice.allowance_kn:g} kn", y=-11, text_anchor="middle")
            axes.mark(labelled := at, axes.y(share), words)
    axes.mark(x(chosen.mean_tugs), axes.y(100 * chosen.enough_share), tag("circle", r=8), "ring")
    keys = [("line wind", "all winds")]
    if any(share is not None for share in strong):
        keys.append(("line measured", f"{STRONG_KN} kn or more"))
    keys += [("line available", "target")]
    about = "Orders that were enough, against tugs a swing. The table below has the figures."
    svg = tag("svg", axes.elements(), "plot", height=_HEIGHT, role="img", aria_label=about)
    return Panel("Orders that were enough, %", svg, keys)
