"""Each new trouble is told, and no alert ends without a word to those who were told of it."""

import pytest

from support.builders import TUGS, VESSELS
from support.served import BREEZE, GALE
from tugcast.service.alerting.lifecycle import Alarm
from tugcast.service.store import tables


@pytest.fixture
def service(service):
    service.port.set(remind_h=[])
    return service


def misdescribe_tug(service, name):
    service.port.write("tugs.csv", f"{TUGS}{name},strong\n")
    service.step()


def messages(service):
    return [(row.event, row.message) for row in service.rows(tables.notices)]


@pytest.mark.parametrize(("first", "second"), [("N1", "N2"), ("101", "102"), ("A.1", "A,1")])
def test_movements_whose_ids_differ_only_in_digits_each_get_their_alert(service, first, second):
    port, rows = service.port, {name: f'"{name}"' for name in (first, second)}
    port.book(port.row(rows[first], 30), port.row(rows[second], 40))
    for name in rows:
        service.call("PATCH", f"/bookings/{name}", {"draft_m": 14})
    for left in (second, first):
        port.book(port.row(rows[left], 30))
        service.step()
    about = [
        (event, text.removeprefix("No longer so: ").split()[0]) for event, text in messages(service)
    ]
    assert about == [("opened", first), ("cleared", first), ("opened", second)]


def test_files_whose_names_differ_only_in_digits_each_get_their_alert(service):
    for name in ("wind1.nc", "wind2.nc"):
        service.port.write(name, "not a forecast")
        service.step()
        assert (service.told()[-1], name in service.last_told()) == (("opened", "forecast"), True)


def test_a_fault_is_not_told_again_when_its_row_moves_but_is_for_another_tug(service):
    misdescribe_tug(service, "N1")
    service.port.edit("N1,", "G,20\nN1,", "tugs.csv")
    service.step()
    assert service.told() == [("opened", "input")]
    misdescribe_tug(service, "N2")
    assert service.told()[1:] == [("cleared", "input"), ("opened", "input")]
    assert "N2" in service.last_told()


def test_an_overruled_edit_is_not_told_again_as_the_lists_time_drifts(service):
    service.call("PATCH", "/bookings/B1", {"time": service.port.when(7)})
    for hours in (9, 9.5, 30):
        service.port.book(service.port.row("B1", hours))
        service.step()
    assert service.told() == [("opened", "input")]


def test_another_ship_under_the_same_id_is_news(service):
    service.port.write("vessels.csv", VESSELS + VESSELS.split("\n")[1].replace("Star", "Moon"))
    service.port.wind(GALE)
    service.step()
    service.call("POST", "/alerts/1/acknowledge")
    service.port.book(service.port.row("B1", 6, "Meridian Moon"))
    service.step()
    assert service.last_told().startswith("Meridian Moon (B1)")
    assert service.alerts()[0]["acknowledged_by"] is None


def test_a_second_fault_of_the_service_is_news_but_a_later_date_is_not(service):
    wind, current = (f"The newest {name} forecast dates from" for name in ("wind", "current"))
    for message in (
        f"{wind} Sat 01 Jun 00:00.",
        f"{wind} Sun 02 Jun 06:00.",
        f"{wind} Sun 02 Jun 06:00. {current} Sat 01 Jun 00:00.",
    ):
        with service.database.write() as connection:
            Alarm(connection, "test-port", service.served.settings, service.now).set(
                "stale", message
            )
    assert service.told() == [("opened", "stale"), ("worsened", "stale")]


def test_an_alert_of_an_earlier_release_goes_on_under_its_new_key(service):
    misdescribe_tug(service, "N1")
    with service.database.write() as connection:
        connection.execute(tables.alerts.update().values(key="input:0123", facts=None))
    service.wait(hours=1).step()
    assert (service.told(), service.kinds()) == ([("opened", "input")], ["input"])


def test_whoever_heard_of_an_alert_hears_of_its_end(service):
    service.port.set(clear_after_min=0)
    service.port.add('[[destination]]\nname = "duty"\nnotify = "${UNSET}"\nalerts = "inadequate"')
    for wind, hours in ((GALE, 16), (GALE, 5), (BREEZE, 16)):
        service.port.wind(wind, hours=range(hours))
        service.cycler.tend()
    assert service.told() == [
        ("opened", "inadequate"),
        ("worsened", "not_assessed"),
        ("cleared", "not_assessed"),
    ]
    assert [row.notice_id for row in service.rows(tables.outbox)] == [1, 2, 3]
