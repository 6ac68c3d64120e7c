"""A hindcast's report: one HTML file, with no script and nothing from another host."""

import calendar
from functools import cache
from pathlib import Path

from jinja2 import Template

from tugcast.hindcast import wording
from tugcast.hindcast.outputs import charts
from tugcast.hindcast.results import Summary
from tugcast.hindcast.supported_table import THIN_BELOW_H
from tugcast.hindcast.tally import WIND_BANDS_KN
from tugcast.publish.html import templates_in


def render_report(summary: Summary) -> str:
    """The hindcast's report, as the text of an HTML page."""
    # With no data a ship comes first: it must not be taken for one that loses nothing.
    ships = sorted(
        summary.ships, key=lambda s: (s.hours.with_data > 0, -summary.shown(s).cannot_swing)
    )
    for_all = [
        text
        for text in summary.assessed[0].assumptions
        if all(text in ship.assumptions for ship in summary.assessed)
    ]
    return _template().render(
        summary=summary,
        say=wording,
        chart=charts,
        rows=[(ship, summary.shown(ship)) for ship in ships],
        for_all=for_all,
        months=calendar.month_abbr[1:],
        wind_bands_kn=WIND_BANDS_KN,
        thin_below_h=THIN_BELOW_H,
    )


@cache
def _template() -> Template:
    environment = templates_in(Path(__file__).parent)
    environment.filters |= {"n": wording.figure, "g": "{:g}".format, "percent": wording.percent}
    return environment.get_template("report.html")
