"""Proposing a re-timing through the service, and accepting it."""

from datetime import datetime

import lxml.html
import numpy as np
import pytest

from support.builders import VESSELS
from support.served import BREEZE, GALE
from tugcast.service.store import tables


def gale_until(port, hour):
    port.wind(np.where(np.arange(16) < hour, GALE, BREEZE)[:, None, None])


@pytest.fixture
def backlog(service):
    """Three ships in a gale that ends at 06:00, of which B2 has tugs on order."""
    port = service.port
    sisters = [VESSELS.splitlines()[1].replace("Meridian Star", name) for name in ("Two", "Three")]
    port.write("vessels.csv", VESSELS + "\n".join(sisters))
    port.book(port.row("B1", 2), port.row("B2", 3, "Two"), port.row("B3", 4, "Three"))
    gale_until(port, 6)
    service.step()
    service.call("PUT", "/orders/B2", {"fore": ["A", "C"], "aft": ["B", "D"]})
    service.step()
    return service


def times(service):
    return {each["id"]: each["values"]["time"] for each in service.get("/bookings")["items"]}


def test_once_accepted_the_next_run_agrees(store_url, backlog):
    booked = times(backlog)
    proposal = backlog.call("POST", "/retime")
    assert (len(proposal["moves"]), times(backlog)) == (3, booked)
    entries = len(backlog.rows(tables.audit))
    accepted = backlog.call("POST", f"/retime/{proposal['id']}/accept", {"note": "Agents told"})
    assert accepted["order_again"] == ["B2"]
    (entry,) = backlog.rows(tables.audit)[entries:]
    assert (entry.action, entry.detail["note"]) == ("retime", "Agents told")

    for _ in range(2):  # the second time from the store alone
        backlog.wait(minutes=1).step()
        for move in proposal["moves"]:
            movement = backlog.movement(move["id"])
            assert datetime.fromisoformat(movement["booked_time"]) == datetime.fromisoformat(
                move["to"]
            )
            assert movement["status"] == "adequate"
            assert movement["fore"]["tugs"] + movement["aft"]["tugs"] == move["tugs"]
            kinds = {caution["kind"] for caution in movement["cautions"]} - {"order_short"}
            assert kinds == ({"order_again"} if move["id"] == "B2" else set())
        backlog.restart()
    assert "Two (B2): " in backlog.client.get("/ports/test-port/log").text


def test_it_is_accepted_only_once(backlog):
    path = f"/retime/{backlog.call('POST', '/retime')['id']}/accept"
    backlog.call("POST", path)
    assert "has changed since" in backlog.call("POST", path, expect=409)["detail"]
    backlog.call("POST", "/retime/unknown/accept", expect=404)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: s.call("PATCH", "/bookings/B3", {"draft_m": 12}), "Three (B3) has changed"),
        (lambda s: s.call("DELETE", "/orders/B2", expect=204), "Two (B2) has changed"),
        (lambda s: s.port.edit("02:00", "02:30", "bookings.csv"), "(B1) has changed"),
        (lambda s: (gale_until(s.port, 12), s.wait(minutes=1).step()), "no longer holds"),
        (
            lambda s: [s.call("POST", "/outages", {"tug": t}, 201) for t in "ABCD"],
            "no longer holds",
        ),
    ],
)
def test_it_is_refused_whole_if_things_have_moved_on(backlog, change, words):
    proposal = backlog.call("POST", "/retime")
    change(backlog)
    booked = times(backlog)
    assert words in backlog.call("POST", f"/retime/{proposal['id']}/accept", expect=409)["detail"]
    assert times(backlog) == booked
    assert backlog.rows(tables.audit, action="retime") == []


def test_limits_are_kept_to_and_faults_in_them_are_named(backlog):
    limits = {"B1": {"pin": True}, "B3": {"earliest": backlog.port.when(10)}}
    moves = backlog.call("POST", "/retime", {"movements": limits})["moves"]
    assert [move["id"] for move in moves] == ["B2", "B3"]
    assert datetime.fromisoformat(moves[1]["to"]) == backlog.port.at(10)
    for body, words in (
        ({"movements": {"B9": {"pin": True}}}, "no movement 'B9'"),
        ({"to": "soon"}, "soon"),
        ({"wait_h": -1}, "wait_h"),
    ):
        assert words in str(backlog.call("POST", "/retime", body, 422))


def test_a_planners_delay_that_passes_the_departure_is_alerted_and_then_mended(service):
    port = service.port
    port.book(f"{port.row('IN', 2)},arrival", f"{port.row('OUT', 5)},departure", columns=",kind")
    service.step()
    service.call("PATCH", "/bookings/IN", {"time": port.when(6)})
    service.step()
    assert "before the end of her arrival (IN" in service.said("out_of_turn")
    proposal = service.call("POST", "/retime")
    (move,) = proposal["moves"]
    assert (move["id"], datetime.fromisoformat(move["to"])) == ("OUT", port.at(9))
    service.call("POST", f"/retime/{proposal['id']}/accept")
    service.step()
    assert service.said("out_of_turn") == ""


def test_the_fleet_page_gives_each_tugs_hours(service):
    service.port.write("tugs.csv", "name,bollard_pull_t,max_work_h\nA,100,12\nB,95,\nC,80,\n")
    service.step()
    (job,) = service.get("/runs/latest")["plan"]["tugs"][0]["jobs"]
    away = datetime.fromisoformat(job["back_at"]) - datetime.fromisoformat(job["sails_at"])
    page = lxml.html.fromstring(service.client.get("/ports/test-port/fleet").text)
    cells = [cell.text_content() for cell in page.xpath("//*[@id='hours']//tbody/tr[1]/*")]
    assert cells == ["A", f"{away.seconds / 3600:.1f}", "1", "12 h of work"]
