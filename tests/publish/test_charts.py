"""The charts of the daily order and the hindcast, against cases worked by hand."""

from datetime import timedelta
from xml.etree import ElementTree

import lxml.html

from support.builders import START
from tugcast.hindcast.outputs.charts import bar, columns
from tugcast.publish.daily_order.content import Hour, Outlook
from tugcast.publish.daily_order.formats.chart import outlook_svg


def test_the_outlook_hatches_an_hour_with_no_wind_and_draws_no_calm():
    times = [START + timedelta(hours=n) for n in range(5)]
    still = {"current_kn": 0, "current_gap": False, "tugs_needed": 0, "tugs_in_service": 1}
    hours = [
        Hour(at=at, wind_kn=kn, wind_high_kn=kn, gust_kn=None, wind_gap=kn is None, **still)
        for at, kn in zip(times, (20, 10, None, 5), strict=False)
    ]
    outlook = Outlook.model_construct(
        hours=hours, days=times[::4], marks=[], ordered=times[::4], description='"<&'
    )
    svg = ElementTree.fromstring(outlook_svg(outlook))
    assert svg.get("aria-label") == '"<&'
    # An hour is 169 pixels wide, and 20 kn is 120 high.
    _, wind, _, tugs, _ = svg.findall("{*}g")
    assert wind.find("{*}path[@stroke-width='1.8']").get("d") == ("M0.00 0L169.00 60h0M507.00 90h0")
    (gap,) = wind.findall("{*}rect")
    assert (gap.get("x"), gap.get("width"), gap.get("fill")) == ("338", "169", "url(#no-forecast)")
    assert [tick.text for tick in tugs.findall("{*}text")] == ["0", "1", "2", "3"]


def boxes(svg, *keys):
    return [tuple(map(each.get, keys)) for each in lxml.html.fromstring(svg).iter("rect")]


def test_a_hindcasts_bars_lie_end_to_end_and_the_least_loss_shows():
    drawn = bar([("weather", 50), ("fleet", 0), ("depth", 0.01)], 200)
    assert boxes(drawn, "class", "x", "width") == [
        ("weather", "0.00%", "25.00%"),
        ("depth", "25.00%", "0.30%"),
    ]


def test_a_year_with_no_data_is_not_drawn_as_one_with_no_loss():
    years = range(2030, 2034)
    drawn = columns(years, [0.1, 0, None, 0.05], years)
    assert boxes(drawn, "class", "x", "height") == [
        ("lost", "2.50%", "26"),
        ("unknown", "52.50%", "26"),
        ("lost", "77.50%", "13"),
    ]
    assert "2031: 0%. 2032: no data" in drawn
