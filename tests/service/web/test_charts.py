"""The geometry of the dashboard's charts, against cases worked by hand."""

import re
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import lxml.html
import pytest

from tugcast.publish.record.chart_data import EndSteps, SwingSteps
from tugcast.service.web.charts.plot import Plot
from tugcast.service.web.charts.swing import swing_view
from tugcast.service.web.charts.time_axis import TimeAxis


def test_a_line_breaks_where_a_value_is_not_known():
    values = [0, 10, None, 20]
    plot = Plot(100, values)
    plot.line([0, 25, 50, 75], values, "wind")
    plot.gaps([0, 25, 50, 75, 100], values)
    svg = lxml.html.fromstring(plot.svg(""))
    assert svg.find_class("wind")[0].get("d") == "M0.00 100L25.00 50h0M75.00 0h0"
    (gap,) = svg.find_class("unknown")
    assert (gap.get("x"), gap.get("width"), gap.get("height")) == ("50.00%", "25.00%", "100")


def test_the_day_on_which_the_clocks_go_back_has_25_hours():
    start_s = datetime(2026, 10, 24, 23, tzinfo=UTC).timestamp()
    axis = TimeAxis(start_s, start_s + 25 * 3600, ZoneInfo("Europe/London"), date(2026, 10, 25))
    assert [each.width for each in axis.divisions] == [16] + 7 * [12]
    assert axis.days == [date(2026, 10, 25)]


def one_step(heading_deg):
    """A northerly and a current to the east. The fore tug pulls to port, and the aft one astern."""
    return SwingSteps(
        loa_m=200,
        beam_m=30,
        tug_x_m=(100, -100),
        seconds=[0],
        turned_deg=[0],
        heading_deg=[heading_deg],
        wind_kn=[20],
        wind_from_deg=[0],
        current_kn=[1],
        current_to_deg=[90],
        fore=EndSteps(
            pull_t=[30], ahead_t=[0], to_port_t=[30], split_t={"wind": [40], "thrusters": [-10]}
        ),
        aft=EndSteps(pull_t=[30], ahead_t=[-30], to_port_t=[0], split_t={"wind": [30]}),
    )


@pytest.mark.parametrize(("heading_deg", "bow", "port"), [(0, 1j, -1), (90, 1, 1j), (180, -1j, 1)])
def test_arrows_point_the_way_that_things_push(heading_deg, bow, port):
    """Directions here are east + i north."""
    plan = lxml.html.fromstring(swing_view(one_step(heading_deg), 400).plan)
    radius = float(plan.find_class("water")[0].get("r"))

    def arrows(style):
        for shaft in plan.xpath(f"//g[@class='{style}']/path[@class='shaft']"):
            x1, y1, x2, y2 = map(float, re.findall(r"-?[\d.]+", shaft.get("d")))
            along = complex(x2 - x1, y1 - y2)
            yield (
                pytest.approx(complex(x1, -y1) / radius, abs=0.01),
                pytest.approx(along / abs(along), abs=0.01),
            )

    assert [way for _, way in (*arrows("of-wind"), *arrows("of-current"))] == [-1j, 1]
    assert list(arrows("of-tug")) == [(bow / 2, port), (-bow / 2, -bow)]


def test_a_cause_that_helps_hangs_below_the_line():
    fore = lxml.html.fromstring(swing_view(one_step(0), 400).ends[0].svg)
    zero = float(fore.find_class("base")[0].get("y1"))
    wind, thrusters = (fore.find_class(f"by-{cause}")[0] for cause in ("wind", "thrusters"))
    assert float(wind.get("y")) + float(wind.get("height")) == zero == float(thrusters.get("y"))
    assert float(wind.get("height")) == 4 * float(thrusters.get("height"))
