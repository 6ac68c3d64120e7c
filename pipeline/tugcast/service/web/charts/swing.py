"""One swing, step by step: each end's pull by its causes, and the ship seen from above."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from markupsafe import Markup

from tugcast.publish.charts.svg import joined, tag
from tugcast.publish.record.chart_data import EndSteps, SwingSteps
from tugcast.service.web.charts.hourly import Panel
from tugcast.service.web.charts.plot import Plot

CAUSES = {
    "wind": "wind",
    "current": "current",
    "inertia": "inertia",
    "rotation_drag": "turning drag",
    "turning_in_current": "turning in the current",
    "thrusters": "thrusters",
    "engine": "engine",
}
_MOST_LABELS = 7
_RADIUS = 165
_LONGEST_PULL = 55
# Below these an arrow would show a direction that means nothing.
_LEAST_T, _LEAST_KN = 0.5, 0.05


@dataclass(frozen=True)
class SwingView:
    """The pictures of one swing.

    `captions` has the figures of each step. It opens at `worst`, the step of most pull.
    """

    ends: list[Panel]
    plan: Markup
    captions: list[dict[str, str]]
    worst: int


def swing_view(steps: SwingSteps, diameter_m: float) -> SwingView:
    """Draw a swing: each end's pull at every step, and the ship in its basin."""
    totals = [fore + aft for fore, aft in zip(steps.fore.pull_t, steps.aft.pull_t, strict=True)]
    worst = totals.index(max(totals))
    reach = [
        sum(bound(part[n], 0) for part in end.split_t.values())
        for end in (steps.fore, steps.aft)
        for n in range(len(totals))
        for bound in (min, max)
    ]
    ends = [
        _end_panel(name, end, steps.heading_deg, reach)
        for name, end in (("Fore", steps.fore), ("Aft", steps.aft))
    ]
    captions = [_caption(steps, n) for n in range(len(totals))]
    return SwingView(ends, _plan(steps, diameter_m, worst), captions, worst)


def _end_panel(name: str, end: EndSteps, headings_deg: list[float], reach: list[float]) -> Panel:
    plot, width = Plot(150, reach), 100 / len(headings_deg)
    xs, every = (
        [(n + 0.5) * width for n in range(len(headings_deg))],
        len(headings_deg) // _MOST_LABELS + 1,
    )
    for n, x in enumerate(xs):
        stacked = {True: 0.0, False: 0.0}
        for cause, parts in end.split_t.items():
            if parts[n]:
                start = stacked[parts[n] > 0]
                stacked[parts[n] > 0] += parts[n]
                plot.bar(x - 0.4 * width, x + 0.4 * width, start, start + parts[n], f"by-{cause}")
        plot.mark(x, plot.y(end.pull_t[n]), tag("circle", r=2.5), "dot")
        if n % every == 0:
            plot.label(x, f"{headings_deg[n]:03.0f}°")
    plot.line(xs, end.pull_t, "total")
    keys = [(f"by-{cause}", CAUSES[cause]) for cause, parts in end.split_t.items() if any(parts)]
    peak = end.pull_t.index(max(end.pull_t))
    about = f"{name} pull peaks at {end.pull_t[peak]:g} tonnes, heading {headings_deg[peak]:.0f}°."
    return Panel(f"{name}, t", plot.svg(about), [("line total", "tugs' pull"), *keys])


def _caption(steps: SwingSteps, n: int) -> dict[str, str]:
    minutes, seconds = divmod(round(steps.seconds[n]), 60)
    current = f"{steps.current_kn[n]:.1f} kn"
    if steps.current_kn[n] >= _LEAST_KN:
        current += f" to {steps.current_to_deg[n]:03.0f}°"
    return {
        "Heading": f"{steps.heading_deg[n]:03.0f}°",
        "After": f"{minutes} min {seconds:02} s",
        "Fore": f"{steps.fore.pull_t[n]:.1f} t",
        "Aft": f"{steps.aft.pull_t[n]:.1f} t",
        "Wind": f"{steps.wind_kn[n]:.0f} kn from {steps.wind_from_deg[n]:03.0f}°",
        "Current": current,
    }


def _toward(bearing_deg: float) -> complex:
    """A bearing as a direction on the page, where north is up and y runs down."""
    return complex(math.sin(math.radians(bearing_deg)), -math.cos(math.radians(bearing_deg)))


def _at(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _arrow(tail: complex, tip: complex, style: str) -> Markup:
    along = (tip - tail) / abs(tip - tail)
    head = "L".join(_at(p) for p in (tip, tip - along * (11 + 5j), tip - along * (11 - 5j)))
    shaft = tag("path", d=f"M{_at(tail)}L{_at(tip - 9 * along)}", class_="shaft")
    return tag("g", shaft + tag("path", d=f"M{head}z"), class_=style)


def _words(point: complex, words: str, style: str) -> Markup:
    return tag("text", words, x=point.real, y=point.imag + 4, text_anchor="middle", class_=style)


def _hull(steps: SwingSteps, heading_deg: float, scale: float, style: str) -> Markup:
    half, side = steps.loa_m * scale / 2, steps.beam_m * scale / 2
    outline = (
        f"M0 {-half:.1f}Q{side:.1f} {-0.85 * half:.1f} {side:.1f} {-0.55 * half:.1f}"
        f"V{half:.1f}H{-side:.1f}V{-0.55 * half:.1f}Q{-side:.1f} {-0.85 * half:.1f} 0 {-half:.1f}z"
    )
    return tag("path", d=outline, transform=f"rotate({heading_deg:g})", class_=style)


def _plan(steps: SwingSteps, diameter_m: float, shown: int) -> Markup:
    scale = 2 * _RADIUS / max(diameter_m, steps.loa_m)
    parts = [
        tag("circle", r=scale * diameter_m / 2, class_="water"),
        tag("circle", r=scale * steps.loa_m / 2, class_="ghost"),
        _hull(steps, steps.heading_deg[0], scale, "ghost"),
        north_arrow(),
        *(
            tag(
                "g",
                joined(ship_and_forces(steps, n, scale)),
                data_step=n,
                class_="shown" if n == shown else None,
            )
            for n in range(len(steps.seconds))
        ),
    ]
    about = f"A ship of {steps.loa_m:g} m in a basin {diameter_m:g} m across, seen from above."
    return plan_svg(parts, about)


def north_arrow() -> Markup:
    """Draw the arrow that points north, in a plan's top left corner."""
    return _arrow(-200 - 165j, -200 - 195j, "north") + _words(-200 - 204j, "N", "north")


def plan_svg(parts: list[Markup], about: str) -> Markup:
    """Frame the parts of a plan, whose centre is the ship's."""
    return tag(
        "svg",
        joined(parts),
        viewBox="-230 -230 460 460",
        class_="plan",
        role="img",
        aria_label=about,
    )


def ship_and_forces(steps: SwingSteps, n: int, scale: float) -> Iterator[Markup]:
    """Draw the ship at one step, with the wind, the current and her tugs' force."""
    yield _hull(steps, steps.heading_deg[n], scale, "hull")
    wind, current = _toward(steps.wind_from_deg[n]), -_toward(steps.current_to_deg[n])
    # Each stands to its own side of the line from which it comes, so that they never coincide.
    aside = 0j if abs(wind - current) > 0.5 else 1j * (1 if (wind / current).imag >= 0 else -1)
    for name, source, knots, side in (
        ("wind", wind, steps.wind_kn[n], aside),
        ("current", current, steps.current_kn[n], -aside),
    ):
        if knots >= _LEAST_KN:
            tail = source * (204 + 40 * side)
            yield _arrow(tail, tail - 40 * source, f"of-{name}")
            yield _words(tail + (-13j if source.imag < 0 else 13j), name, f"of-{name}")
    ahead, most_t = _toward(steps.heading_deg[n]), max(*steps.fore.pull_t, *steps.aft.pull_t, 10)
    for name, end, x_m in zip(("fore", "aft"), (steps.fore, steps.aft), steps.tug_x_m, strict=True):
        force, point = ahead * complex(end.ahead_t[n], -end.to_port_t[n]), ahead * x_m * scale
        if abs(force) >= _LEAST_T:
            tip = point + force / abs(force) * (16 + _LONGEST_PULL * abs(force) / most_t)
            yield _arrow(point, tip, "of-tug")
            # Toward its own end, so that the two stay apart on a short ship.
            way = force / abs(force) + 0.6 * point / abs(point)
            place = tip + complex(28 * way.real, 13 * way.imag) / abs(way)
            yield _words(place, f"{name} {end.pull_t[n]:.0f} t", "of-tug")
