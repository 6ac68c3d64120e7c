"""A provider is asked only when the sources before it leave something uncovered."""

from datetime import timedelta

import pytest

from support.builders import START, towards
from tugcast.run import run_cycle


@pytest.fixture
def fallback(port, provider):
    spare = port.wind(towards(22, 210), "spare.nc", hours=range(80))
    provider.files["/wind"] = spare.read_bytes()
    entry = f'name = "Spare"\nprovides = "wind"\nprovider = "url"\nurl = "{provider.url}/wind"'
    port.add(f"[[forecast]]\n{entry}")
    return provider


def test_a_fallback_that_is_not_needed_is_neither_fetched_nor_missed(tugcast, port, fallback):
    port.wind(towards(11, 210), hours=range(20))
    run = port.run()
    assert (run["movements"][0]["wind_kn"], run["alerts"], fallback.requests) == (11, [], [])
    at = f"--at={START.isoformat()}"
    assert tugcast("check", port.file, at, "--json").json["problems"] == []
    fetched = tugcast("fetch", port.file, at)
    assert (fetched.code, "not needed" in fetched.out) == (0, True)


@pytest.mark.parametrize(
    ("hours", "wind_kn"),
    [(range(4), 22), (range(9), 11), ([0, 1, 2, 3, 11, 12, 13, 14], 22), (range(-49, 20), 11)],
    ids=["ends before the ship", "ends before the horizon", "has a hole", "is overdue"],
)
def test_it_is_fetched_when_the_first_source_falls_short(port, fallback, hours, wind_kn):
    port.wind(towards(11, 210), hours=hours)
    assert (port.movement()["wind_kn"], len(fallback.requests)) == (wind_kn, 1)


def test_a_fallback_at_rest_raises_no_alarm_as_its_last_run_ages(port, fallback):
    port.wind(towards(11, 210), hours=range(4))
    port.run()
    port.wind(towards(11, 210), hours=range(60, 80))
    port.current(0.1, hours=range(60, 80))
    port.book("B1,Meridian Star,2030-06-03 18:00,main,0,180,port")
    run = run_cycle(port.file, at=START + timedelta(hours=60)).result
    assert (run["alerts"], len(fallback.requests)) == ([], 1)
    assert "Spare" not in str([run["warnings"], run["forecasts"]])
