"""Readings in the service: how they come in, what they set off, and the record that they leave."""

import json
from datetime import timedelta

import numpy as np
import pytest

from support.browsing import PORT, parsed, texts, words_of
from support.builders import KNOT, START
from support.wind_files import forecasts_text, readings_text
from tugcast.metocean.measured import log_file
from tugcast.port.loading import read_settings
from tugcast.service.measured_wind import watch
from tugcast.service.scheduling.schedule import expire
from tugcast.service.store import tables, wind_record

PIER = '[[anemometer]]\nname = "Pier <1>"\nheight_m = 10\nfiles = "pier.csv"'


@pytest.fixture
def pier(service, monkeypatch):
    """B1 is due at 02:00, in a forecast of 12 kn."""
    monkeypatch.setattr(watch, "_LOOK_EVERY_S", 0)
    monkeypatch.setattr(watch, "_REST_S", 0)
    service.port.book(service.port.row("B1", 2))
    service.port.add(PIER)
    service.restart()
    return service


def post(service, *knots, expect=201, **more):
    """Readings ten minutes apart, of which the last is now."""
    times = [service.now - timedelta(minutes=10 * n) for n in range(len(knots))][::-1]
    readings = [
        {"time": time.isoformat(), "speed_kn": kn, "from_deg": 30} | more
        for time, kn in zip(times, knots, strict=True)
    ]
    return service.call("POST", "/readings", {"readings": readings}, expect)


def test_a_posted_gale_brings_a_cycle_and_an_alert_and_outlives_a_restart(pier, store_url):
    post(pier, 11, 12)
    pier.step()
    before_t = pier.movement()["aft"]["advised_pull_t"]
    assert pier.kinds() == []
    post(pier.wait(minutes=10), 12.5)
    pier.step()
    assert len(pier.rows(tables.runs)) == 1
    assert post(pier.wait(minutes=10), 45)["anemometer"]["wind"]["mean_kn"] == 45
    pier.step()
    assert pier.movement()["aft"]["advised_pull_t"] > before_t
    assert "Pier <1> measured 45 kn" in pier.said("measured_wind")
    pier.restart()
    assert pier.get("/anemometers")["items"][0]["wind"]["mean_kn"] == 45


def test_silence_opens_one_alert_and_a_file_ends_it(pier):
    post(pier, 11, 12)
    pier.step()
    pier.wait(minutes=91).step()
    assert "silent since Sat 01 Jun 00:10" in pier.said("anemometer")
    assert "Set aside" in texts(pier.client.get(PORT), "chip")[-1]
    pier.port.write("pier.csv", readings_text([1.5, 1.6], [11, 12]))
    pier.step()
    assert pier.get("/runs/latest")["anemometers"][0]["state"] == "working"


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"time": "2030-06-01 00:05"}, "no time zone"),
        ({"time": "2030-06-01T03:00Z"}, "in the future"),
        ({"time": "2027-06-01T03:00Z"}, "over two years ago"),
        ({"speed_ms": 4}, "either speed_kn or speed_ms"),
        ({"speed_kn": -1}, "speed_kn"),
        ({"from_deg": 400}, "from_deg"),
    ],
)
def test_a_bad_reading_is_refused_and_none_is_kept(pier, more, said):
    assert said in str(post(pier, 11, 12, expect=422, **more))
    assert pier.rows(tables.readings) == []


@pytest.mark.parametrize(("count", "status"), [(5000, 201), (5001, 422)])
def test_as_many_readings_as_are_allowed_fit_in_a_request(pier, count, status):
    times = (pier.now - timedelta(minutes=n, microseconds=1) for n in range(count))
    figures = {"speed_ms": 10 / 3, "gust_ms": 20 / 3, "from_deg": 100 / 3}
    body = json.dumps({"readings": [{"time": t.isoformat()} | figures for t in times]}, indent=4)
    headers = {"content-type": "application/json"}
    answer = pier.call("POST", "/readings", None, status, content=body, headers=headers)
    assert answer.get("readings") == (count if status == 201 else None)


def test_a_long_file_is_stored_newest_first_and_then_only_as_it_changes(pier, monkeypatch):
    monkeypatch.setattr(log_file, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(log_file, "_LINES_BEFORE", 5)
    minutes = np.arange(-600, 31)
    text = readings_text(minutes / 60, 10 + minutes % 7)
    pier.port.write("pier.csv", text)
    wind = watch.WindWatch(pier.served)

    def stored_kn():
        wind.take_in_files()
        with pier.database.read() as connection:
            readings = wind_record.load_readings(connection, "test-port", "Pier <1>")
        return (readings.speed_ms / KNOT).round().tolist()

    knots = (10 + minutes % 7).tolist()
    first = stored_kn()
    assert (first[-20:], len(first) < 611) == (knots[591:611], True)
    assert [stored_kn() for _ in range(5)][-1] == knots[:611]
    pier.wait(minutes=21)
    assert stored_kn() == knots
    pier.port.write("pier.csv", text + "2030-06-01 00:31,2,")
    assert stored_kn() == [*knots, 2]
    pier.port.write("pier.csv", text.replace("23:55,12,", "23:55,30,") + "2030-06-01 00:31,25,30\n")
    assert stored_kn() == [*knots[:595], 30, *knots[596:], 25]


def test_a_viewer_cannot_send_readings(pier):
    pier.client.headers["authorization"] = f"Bearer {pier.token('Wall', 'viewer')}"
    post(pier, 12, expect=403)


def test_the_pages_draw_the_readings_with_a_gap_for_a_silence(pier):
    pier.port.write("pier.csv", readings_text([-6, -5, -1, 0], [9, 10, 19, 20]))
    pier.step()
    for page in (PORT, f"{PORT}/movement?id=B1"):
        card = parsed(pier.client.get(page)).get_element_by_id("measured")
        assert words_of(card).startswith("Pier <1> measured 20 kn from 030 deg at 00:00.")
        (line,) = card.xpath(".//*[@class='plot']//path[@class='line measured']/@d")
        assert [piece.count("L") + 1 for piece in line.split("M")[1:]] == [2, 2]
    assert "limit of its tugs" in words_of(card)
    assert "the advice is raised" in words_of(card)


def test_the_store_keeps_a_record_for_two_years(pier, store_url, tugcast):
    assert "no record yet" in pier.get("/track-record", expect=409)["detail"]
    pier.step()
    for knots in (15, 17, 15, 17):
        post(pier.wait(hours=1), knots)
    record = pier.get("/track-record")
    (day,) = record["by_lead_day"]
    assert (day["lead_day"], day["forecasts"]) == (1, 4)
    assert day["bias_kn"] == pytest.approx(-4, abs=0.02)  # speeds are kept to 1 cm/s
    assert (record["suggested"], "too little" in record["why_no_suggestion"]) == (None, True)
    where = ["--database", store_url] if store_url else ["--data", pier.folder]
    assert tugcast("verify", pier.port.file, *where, "--json").json["overall"] == record["overall"]
    for days, rows in ((729, 1), (4, 0)):
        expire(pier.wait(days=days).served)
        assert len(pier.rows(tables.readings)) == len(pier.rows(tables.past_forecasts)) == rows


def test_the_track_record_page_offers_an_allowance_and_changes_nothing(pier):
    page = f"{PORT}/track-record"
    assert "no record yet" in texts(pier.client.get(page), "card")[0]
    hours = np.arange(-30 * 24, 0, 3)
    wind_kn = 7 + (hours * 7 % 41) / 4
    pier.port.write("pier.csv", readings_text(hours, wind_kn + 12, start=START))
    pier.port.write("past.csv", forecasts_text(hours, wind_kn))
    pier.port.add('past_forecasts = "past.csv"')
    pier.step()
    settings = pier.port.file.read_bytes()
    suggested = pier.get("/track-record")["suggested"]["allowance_kn"]
    assert suggested > 8
    for query, knots in (({}, suggested), ({"allowance": 4}, 4)):
        shown = pier.client.get(page, params=query)
        assert f"allowance_kn = {knots:g}\n" in parsed(shown).findtext(".//pre")
        assert texts(shown, "chosen")[0].startswith(f"{knots:g} kn")
    assert "12.0 kn low" in shown.text
    assert pier.port.file.read_bytes() == settings

    # Its lines can be pasted into a file that has the section, and readers do not shut others out.
    pier.port.add("[order]")
    others = pier.app_state
    with others.record_readers.spent_by("Ben"), others.slow_calculations.spent_by("Cai"):
        lines = parsed(pier.client.get(page).raise_for_status()).findtext(".//pre")
    pier.port.add(lines)
    assert read_settings(pier.port.file).order.allowance_kn == suggested
