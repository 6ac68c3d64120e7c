"""A booking's rehearsal, through the API and on its page."""

import numpy as np
import pytest

from support.browsing import PORT, parsed, texts, words_of
from support.builders import KNOT, LATS, LONS, VESSELS, towards
from support.rehearsing import polygon, with_outline
from support.served import GALE
from tugcast.service.access import Allowance

HALF_DIAGONAL_M = np.hypot(366, 48.2) / 2


@pytest.fixture
def quick(service):
    """B1 makes a quarter turn, in few seeds."""
    service.port.book(service.port.row("B1", 6).replace(",180,", ",90,"))
    service.port.edit("[service]", "[rehearsal]\nseeds = 3\n[service]")
    return service


def names(rehearsal):
    return [[tug["name"] for tug in rehearsal[end]["tugs"]] for end in ("fore", "aft")]


def test_the_planned_tugs_are_sailed_in_the_forecasts_own_weather(quick):
    # It sets south, and is 0.1 kn stronger for each 100 m further east.
    east_m = (np.array(LONS) + 7) * 111_320 * np.cos(np.radians(LATS[1]))
    quick.port.current(-1j * KNOT * (0.4 + east_m / 1000))
    quick.step()
    movement, found = quick.movement(), quick.get("/rehearsals/B1")
    rehearsal, picture = found["rehearsal"], found["picture"]
    assert (found["tugs"], found["order_stands"], rehearsal["result"]) == (
        "planned",
        None,
        "completes",
    )
    assert names(rehearsal) == [movement["fore"]["tugs"], movement["aft"]["tugs"]]
    assert rehearsal["least_clearance_m"] == pytest.approx(300 - HALF_DIAGONAL_M, abs=5)
    assert [failure["lost"] for failure in rehearsal["failures"]] == [
        name for end in names(rehearsal) for name in end
    ]
    flow, east_m = picture["flows"][0], np.array(picture["places_m"])[:, 0]
    assert flow["current_kn"] == pytest.approx(0.4 + east_m / 1000, abs=0.01)
    assert (set(flow["current_to_deg"]), set(flow["wind_from_deg"])) == ({180}, {30})
    assert set(flow["wind_kn"]) == {12}

    track = picture["tracks"][0]
    assert (track["heading_deg"][0], track["heading_deg"][-1]) == pytest.approx((0, 90), abs=5)
    assert min(track["rate_deg_min"]) >= 0
    closest = track["closest"]
    gap_m = np.hypot(*np.subtract(closest["hull_m"], closest["edge_m"]))
    assert track["clearance_m"][closest["frame"]] == rehearsal["least_clearance_m"]
    assert gap_m == pytest.approx(rehearsal["least_clearance_m"], abs=0.3)
    # The stream is then on her port beam, so the tugs hold her up to port.
    assert track["fore"]["to_port_t"][-1] + track["aft"]["to_port_t"][-1] > 10
    assert quick.movement() == movement


def test_a_short_order_stays_short_whatever_the_rehearsal_shows(quick):
    quick.step()
    quick.call("PUT", "/orders/B1", {"either": ["E", "F"]})
    assert "changed since the latest run" in quick.get("/rehearsals/B1", 409)["detail"]
    quick.step()
    placed, found = quick.movement()["placed"], quick.get("/rehearsals/B1")
    assert (found["tugs"], placed["enough"]) == ("placed", False)
    assert names(found["rehearsal"]) == [placed["fore"], placed["aft"]] == [["F"], ["E"]]
    assert found["order_stands"] == placed["text"]
    page = quick.client.get(f"{PORT}/rehearsal?id=B1")
    (first, *_) = parsed(page).find_class("outcome")
    assert "inadequate" in first.classes
    assert "not enough" in words_of(first)
    assert "depends on the assumed pilot" in page.text
    offer = parsed(quick.client.get(f"{PORT}/movement?id=B1")).get_element_by_id("rehearsal-offer")
    assert [button.get("value") for button in offer.iter("button")] == ["placed", "planned"]


def test_the_outline_sets_the_clearance_and_a_bad_one_refuses(quick):
    # Only her bow passes the jetty in the north-east, which is 212 m from the centre.
    shore = (-400 - 400j, 400 - 400j, 400 + 390j, 150 + 150j, 390 + 400j, -400 + 400j)
    with_outline(quick.port, polygon(shore))
    quick.step()
    found = quick.get("/rehearsals/B1")
    assert found["rehearsal"]["least_clearance_m"] == pytest.approx(212 - HALF_DIAGONAL_M, abs=4)
    assert found["picture"]["tracks"][0]["closest"]["edge_m"] == pytest.approx([150, 150], abs=1)
    quick.port.write("basin.geojson", "{")
    assert "basin.geojson: is not valid JSON" in quick.get("/rehearsals/B1", 409)["detail"]


def test_an_unknown_ship_on_a_day_to_be_confirmed_in_an_ensemble(quick):
    members = np.array([towards(kn, 210) for kn in (16, 8, 12)])[:, None, None]
    quick.port.wind(members, hours=range(50), extra=("number", [0, 1, 2], {}))
    quick.port.current(towards(0.2, 180), hours=range(50))
    quick.port.edit("horizon_days = 0.5", "horizon_days = 1.2")
    quick.port.write("vessels.csv", VESSELS + "Stranger,bulker,180,,,,,,\n")
    quick.port.book("B1,Stranger,2030-06-01 TBC,main,0,90,port")
    quick.step()
    found = quick.get("/rehearsals/B1")
    assert names(found["rehearsal"]) == [["the fore tug"], ["the aft tug"]]
    assert set(found["picture"]["flows"][0]["wind_kn"]) == {16}
    said = " ".join(found["rehearsal"]["assumptions"])
    for words in ("3 members", "ships that she could be", "to be confirmed", "No tug is named"):
        assert words in said


def test_it_is_sailed_in_the_wind_that_the_movement_shows_or_says_why_not(quick):
    def sailed(*winds):
        members = np.array([towards(*wind) for wind in winds])[:, None, None]
        quick.port.wind(members, extra=("number", [0, 1], {}))
        quick.step()
        return quick.get("/rehearsals/B1")["wind"]

    # In these light winds the pull is nearly all for the stream and her inertia.
    assert sailed((2, 270), (3, 180)) == "It is sailed in a mean wind of 3.0 kn."
    # In a short swing, a beam wind takes far more than a stronger one from ahead.
    quick.port.book(quick.port.row("B1", 6).replace(",180,", ",15,"))
    assert sailed((24, 270), (26, 188)).startswith(
        "It is sailed in a mean wind of 24.0 kn. The movement's 26.0 kn is"
    )


def test_losing_a_tug_that_is_never_used_does_not_put_her_on_the_edge(quick):
    quick.port.add_vessel_columns(bow_thruster_t=150)
    quick.call("PUT", "/orders/B1", {"fore": ["F"], "aft": ["A", "B"]})
    quick.step()
    rehearsal = quick.get("/rehearsals/B1")["rehearsal"]
    assert rehearsal["fore"]["peak_use"] == 0
    losses = {each["lost"]: each for each in rehearsal["failures"]}
    assert "reaches the edge" not in losses["F"]["text"]
    assert "reaches the edge" in losses["the bow thruster"]["text"]


def test_what_cannot_be_rehearsed_says_why(quick):
    wind = np.full(16, GALE)
    wind[9:] = np.nan
    quick.port.wind(wind[:, None, None])
    quick.port.book(quick.port.row("B1", 6), quick.port.row("<b>2", 10))
    quick.step()
    assert "The plan names no tugs" in quick.get("/rehearsals/B1", 409)["detail"]
    assert "no placed order" in quick.get("/rehearsals/B1", 409, tugs="placed")["detail"]
    assert "no swing to rehearse" in quick.get("/rehearsals/<b>2", 409)["detail"]
    quick.get("/rehearsals/B1", 422, tugs="all")
    page = quick.client.get(f"{PORT}/rehearsal", params={"id": "<b>3"})
    assert page.status_code == 404
    assert "There is no movement '<b>3'" in texts(page, "fault")[0]

    object.__setattr__(quick.app_state, "rehearsals", Allowance(1, 1))
    quick.get("/rehearsals/B1", 409)
    quick.get("/rehearsals/B1", 429)
    assert quick.client.get(f"{PORT}/rehearsal?id=B1").status_code == 429
