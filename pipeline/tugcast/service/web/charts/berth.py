"""A ship at her berth, seen from above, in the state that takes most pull."""

from dataclasses import dataclass

from markupsafe import Markup

from tugcast.physics.steps import Direction
from tugcast.publish.charts.svg import joined, tag
from tugcast.publish.record.chart_data import BerthSteps
from tugcast.service.web.charts.swing import north_arrow, plan_svg, ship_and_forces

_STATES = {
    "hold": "Hold her in a gust",
    "move": "Move her in",
    "stop": "Stop her",
    "lift": "Lift her off",
}
_SHIP_LENGTH = 230
# The water between her side and the quay leaves room for the tugs' arrows and their words.
_GAP, _QUAY_WIDTH, _QUAY_LENGTH = 22, 26, 300


@dataclass(frozen=True)
class BerthView:
    """The plan of one berthing or lift-off, and the tugs' force fore and aft in each state."""

    kind: str
    about: str
    plan: Markup
    states: list[tuple[str, float, float]]


def berth_view(steps: BerthSteps) -> BerthView:
    """Draw a ship beside her quay, with the wind, the current and the tugs' force."""
    pulls_t = list(zip(steps.fore.pull_t, steps.aft.pull_t, strict=True))
    hardest, scale = pulls_t.index(max(pulls_t, key=sum)), _SHIP_LENGTH / steps.loa_m
    near = steps.beam_m * scale / 2 + _GAP
    quay = tag(
        "rect",
        x=-near - _QUAY_WIDTH if steps.side is Direction.PORT else near,
        y=-_QUAY_LENGTH / 2,
        width=_QUAY_WIDTH,
        height=_QUAY_LENGTH,
        transform=f"rotate({steps.heading_deg[hardest]:g})",
        class_="quay" if steps.is_known else "ghost",
    )
    lying = f"{steps.side.capitalize()} side to, heading {steps.heading_deg[hardest]:03.0f}°"
    if not steps.is_known:
        lying = "How this berth lies is not known, so she is drawn at the worst angle to the wind"
    water = tag("circle", r=_QUAY_LENGTH / 2 + 15, class_="water")
    parts = [water, quay, north_arrow(), joined(ship_and_forces(steps, hardest, scale))]
    states = [(_STATES[name], *pulls_t[n]) for n, name in enumerate(steps.states)]
    about = f"{lying}. The tugs' force is before the margin, and the plan shows the hardest."
    return BerthView(steps.kind, about, plan_svg(parts, f"{lying}, seen from above."), states)
