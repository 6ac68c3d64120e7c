"""Which readings of an anemometer are believed."""

import numpy as np
import pytest

from support.builders import KNOT
from tugcast.metocean.measured.faults import Fault, believed, find_faults
from tugcast.metocean.measured.readings import Readings

MARKS = {Fault.NONE: ".", Fault.STUCK: "s", Fault.ZERO: "0", Fault.JUMP: "j"}


def readings(speeds_kn, every_min, from_deg=np.nan, gust_kn=np.nan):
    times_s = 60.0 * every_min * np.arange(len(speeds_kn))
    columns = times_s, KNOT * np.array(speeds_kn), from_deg, KNOT * np.array(gust_kn)
    return Readings.of(np.array(np.broadcast_arrays(*columns)))


@pytest.mark.parametrize(
    ("speeds_kn", "every_min", "expected"),
    [
        pytest.param([9, *[12] * 7, 14], 30, ".sssssss.", id="stuck"),
        pytest.param([9, *[12] * 5, 14], 30, ".......", id="steady for two hours"),
        pytest.param([3, 0, 0, 0, 0, 2], 60, ".0000.", id="zero for three hours"),
        pytest.param([3, 0, 0, 2], 60, "....", id="a short calm"),
        pytest.param([24, 25, 0, 0, 23], 10, "..00.", id="a cable that breaks in a blow"),
        pytest.param([12, 85, 13, 11], 10, ".j..", id="a spike"),
        pytest.param([12, 400, 13], 180, ".j.", id="no wind is so strong"),
        pytest.param([12, 45, 48, 20], 10, "....", id="a squall"),
        pytest.param([8, 52, 55, 53, 56, 54], 10, ".jjj..", id="a leap that lasts"),
        pytest.param([90, 11, 12, 11, 13], 10, "j....", id="a spike comes first"),
        pytest.param([], 10, "", id="nothing"),
    ],
)
def test_faults(speeds_kn, every_min, expected):
    assert "".join(MARKS[f] for f in find_faults(readings(speeds_kn, every_min))) == expected


def test_whole_knots_repeat_for_longer_while_the_vane_moves():
    assert not find_faults(readings([12] * 8, 60, 10.0 * np.arange(8))).any()
    assert (find_faults(readings([12] * 14, 60, 10.0 * np.arange(14))) == Fault.STUCK).all()


def test_quick_readings_become_ten_minute_means_and_a_wild_gust_is_dropped():
    given = readings([10, 20, 30, 10], 5, gust_kn=[15, 200, 38, np.nan])
    good = believed(given, find_faults(given))
    np.testing.assert_allclose(good.speed_ms / KNOT, [10, 15, 25, 20], atol=1e-4)
    np.testing.assert_allclose(good.gust_ms / KNOT, [15, np.nan, 38, np.nan])
