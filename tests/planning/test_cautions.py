"""What else is wrong with a movement is worked out once, and every output shows the same."""

import csv
import json
from datetime import timedelta

import netCDF4
import pytest

from support.browsing import PORT, texts
from support.builders import GOOD_BOOKING, START
from support.served import BREEZE
from support.stepped import API
from tugcast.run import run_cycle

SECOND = "B2,Meridian Star,2030-06-01 06:10,main,0,180,port"


def clash(port):
    port.write("tugs.csv", "name,BP\n" + "".join(f"T{n},100\n" for n in range(12)))
    port.book(GOOD_BOOKING, SECOND)


def old_wind(port):
    port.wind(BREEZE, hours=range(-60, 16))


def ordered(tugs):
    return lambda port: port.book(f"{GOOD_BOOKING},{tugs}", columns=",ordered_tugs")


CASES = {
    "Basin clash": clash,
    "Old forecast": old_wind,
    "Order short": ordered("F"),
    "Little in hand": ordered("B/C/E"),
}


@pytest.mark.parametrize("label", CASES)
def test_every_output_shows_the_same_caution(service, tugcast, tmp_path, label):
    CASES[label](service.port)
    service.step()
    movement = service.movement()
    (caution,) = movement["cautions"]
    assert (movement["status"], caution["label"]) == ("adequate", label)
    assert label in texts(service.client.get(PORT), "verdict")[0]
    assert caution["text"] in texts(service.client.get(f"{PORT}/movement?id=B1"), "answer")[0]
    assert label.upper() in service.client.get(f"{API}/reports/2030-06-01.html").text
    assert label in service.client.get(f"{PORT}/bookings").text
    assert label.lower() in service.client.get(f"{API}/jobs.ics").text.replace("\r\n ", "").lower()
    gauge = f'tugcast_cautions{{kind="{caution["kind"]}",port="test-port"}}'
    assert f"{gauge} 0.0" not in (metrics := service.client.get("/metrics").text)
    assert gauge in metrics

    printed = tugcast(
        "run", service.port.file, "--at", "2030-06-01T00:10Z", "--out", tmp_path / "o"
    )
    assert label.upper().split()[0] in printed.out
    (folder,) = (tmp_path / "o").glob("2*")
    assert json.loads((folder / "run.json").read_text())["movements"][0]["cautions"] == [caution]
    with (folder / "movements.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["cautions"] == f"{label}: {caution['text']}"
    with netCDF4.Dataset(folder / "start_times.nc") as dataset:
        assert dataset["cautions"][0] == caution["kind"]


def test_a_basin_clash_belongs_to_both_ships_and_to_a_what_if(service):
    clash(service.port)
    service.step()
    assert sorted(a["movement_id"] for a in service.alerts() if a["kind"] == "basin_clash") == [
        "B1",
        "B2",
    ]
    for hours, kinds in ((6.4, ["basin_clash"]), (7, [])):
        tried = service.call("POST", "/what-if", service.port.new_booking(hours))["movement"]
        assert [caution["kind"] for caution in tried["cautions"]] == kinds


def test_only_a_movement_worked_from_the_old_forecast_is_cautioned(port):
    port.edit(
        'files = "wind*.nc"',
        'files = "wind.nc"\n[[forecast]]\nprovides = ["wind"]\nfiles = "old.nc"',
    )
    port.wind(BREEZE, hours=range(8))
    port.wind(BREEZE, "old.nc", hours=range(-60, 16))
    port.book(GOOD_BOOKING, SECOND.replace("06:10", "10:00"))
    first, second = run_cycle(port.file, at=START + timedelta(minutes=10)).result["movements"]
    assert first["cautions"] == []
    assert "old.nc is 60 h old" in second["cautions"][0]["text"]


def test_the_order_is_one_sentence(port):
    port.wind(BREEZE)
    port.add("[method]\nengine_takes_surge = false")
    movement = port.movement()
    (fore,), aft = movement["fore"]["tugs"], " and ".join(movement["aft"]["tugs"])
    assert movement["summary"] == (
        f"Order {fore} fore, and {aft} aft: the forecast needs 51 and 113 t, and these hold up to "
        f"{int(movement['wind_limit']['mean_kn'])} kn."
    )
