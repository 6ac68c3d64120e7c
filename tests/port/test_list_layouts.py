"""Layouts of movement lists in which a movement could be lost, or read at the wrong time."""

import json

import pytest
import xlsxwriter

ANY_BERTH = '[[swing]]\nbasin = "main"\nstart_heading_deg = 0\n'
NORTH_ONLY = ANY_BERTH + 'berth = "North *"\n[[swing]]\nswings = false\n'
DAY = "2030-06-01"


def movements(port, text, rules=ANY_BERTH):
    port.add(rules)
    port.write("bookings.csv", text.replace("SHIP", "Meridian Star").replace("DAY", DAY))
    return port.run()["movements"]


def times(found):
    return sorted(
        (m["booked_time"][11:16], m["kind"]) for m in found if m["booked_time"][:10] == DAY
    )


CALL = [("06:00", "arrival"), ("10:00", "departure")]


@pytest.mark.parametrize(
    "text",
    [
        "Ship,ETA,Berth,\nSHIP,DAY 06:00,North 1,\nShip,ETD,Berth,Draft\nSHIP,DAY 10:00,North 1,13",
        "Ship,Time,Berth\nDAY,,\nArrivals,,\nSHIP,06:00,North 1\nSailings,,\nSHIP,10:00,North 1",
        "Ship,From,To,Berth,ETA,ETD\nSHIP,Rotterdam,Hamburg,North 1,DAY 06:00,DAY 10:00",
        "Ship,From,Berth,ETA,ETD\nSHIP,Anchorage,North 1,DAY 06:00,DAY 10:00",
        "Ship,In/Out,Berth,ETA,ETD\nSHIP,In,North 1,DAY 06:00,DAY 10:00",
        "Ship,In/Out,Berth,ETA,ETD\n"
        "SHIP,In,North 1,DAY 06:00,DAY 10:00\nSHIP,Out,North 1,DAY 06:00,DAY 10:00",
        "Ship,Berth,ATA,ETB,ETD\nSHIP,North 1,2030-05-30 04:00,DAY 06:00,DAY 10:00",
        "Ship,Berth,Date,ETA,ATA,ETD,ATD\nSHIP,North 1,DAY,05:00,06:00,10:00,-",
        "Ship,Berth,ETA,ATA,ETD,ATD\nSHIP,North 1,DAY 06:00,1900-01-01 00:00,DAY 10:00,1900-01-01",
    ],
)
def test_both_halves_of_a_call_are_found_once(port, text):
    assert times(movements(port, text, NORTH_ONLY)) == CALL


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ship,Move Type,ATA,POB\nSHIP,ARR,2030-05-30 04:00,DAY 05:00", ("05:00", "arrival")),
        ("Ship,Date,ETA,ETD\nSHIP,2030-05-31,22:00,06:00", ("06:00", "departure")),
        ("Ship,POB\nSHIP,01 Jun 1930", ("19:30", None)),
        ("Ship,ETA,Draft\n,UTC,m\nSHIP,DAY 06:00,13", ("09:00", "arrival")),
        ("Ship,Date (UTC),ETA\nSHIP,DAY,06:00", ("09:00", "arrival")),
    ],
)
def test_the_time_is_the_one_that_the_list_means(port, text, expected):
    port.edit('"UTC"', '"Europe/Helsinki"')
    assert times(movements(port, text)) == [expected]


def test_a_blank_time_beside_a_date_at_midnight_is_to_be_confirmed(port):
    (movement,) = movements(port, "Ship,Date,Time\nSHIP,DAY 00:00:00,")
    assert not movement["time_confirmed"]


@pytest.mark.parametrize(
    "row",
    [
        "ARR,To be advised,,",
        "ARR,#N/A,,",
        "ARR,South 2 / North 1,,",
        "Shift,,North 1,South 2",
        "Shift,,South 2,North 1",
    ],
)
def test_a_movement_that_may_swing_is_not_dropped(port, row):
    found = movements(port, f"Ship,Time,Move Type,Berth,From,To\nSHIP,DAY 06:00,{row}", NORTH_ONLY)
    assert [m["status"] for m in found] == ["adequate"]


@pytest.mark.parametrize("headers", ["Draft F,Draft A", "Draft,Draft Dep"])
def test_short_headers_for_drafts(port, headers):
    (movement,) = movements(port, f"Ship,ETD,{headers}\nSHIP,DAY 06:00,8.0,14.5")
    assert movement["draft_m"] == 14.5


def test_a_wrong_imo_number_does_not_swap_the_ship(port):
    port.write(
        "vessels.csv",
        "name,imo,type,loa_m\nMeridian Star,9321483,container,366\nTiny,9111111,general_cargo,90\n",
    )
    (movement,) = movements(port, "Ship,IMO,Time\nSHIP,9111111,DAY 06:00")
    assert movement["status"] == "not_assessed"
    assert "IMO 9111111 is 'Tiny'" in movement["reason"]


@pytest.mark.parametrize(
    "row",
    ["SHIP,DAY 08:00,John Smith", "Duty pilot: John Smith,,,", "SHIP,DAY 08:00 (Smith),North 1,"],
)
def test_a_bad_row_does_not_carry_a_name_into_the_run(port, row):
    found = movements(port, f"Ship,Time,Berth,Pilot\nSHIP,DAY 06:00,North 1,Ann Smith\n{row}")
    assert [m["status"] for m in found] == ["adequate", "not_assessed"]
    assert "smith" not in json.dumps(port.run()).casefold()


def workbook(port):
    port.add(ANY_BERTH)
    port.edit("bookings.csv", "list.xlsx")
    return xlsxwriter.Workbook(port.folder / "list.xlsx")


def test_arrivals_and_departures_on_their_own_sheets(port):
    with workbook(port) as book:
        for name, hour in (("Arrivals", "06:00"), ("Departures", "10:00")):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Ship", "Time"])
            sheet.write_row(1, 0, ["Meridian Star", f"{DAY} {hour}"])
    assert times(port.run()["movements"]) == CALL


def test_a_header_merged_over_two_drafts_and_a_time_of_24_00(port):
    with workbook(port) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Ship", "Date", "Time"])
        sheet.merge_range(0, 3, 0, 4, "Draft")
        sheet.write_row(1, 3, ["Fwd", "Aft"])
        sheet.write_row(2, 0, ["Meridian Star", "2030-05-31", "", 8, 14.5])
        sheet.write(2, 2, 1.0, book.add_format({"num_format": "hh:mm"}))
    movement = port.movement()
    assert (movement["booked_time"][:16], movement["draft_m"]) == (f"{DAY}T00:00", 14.5)


def event(service, code, hour, berth="North 1", kind="BERTH", phase=None, **vessel):
    return {
        "portCall": {"portCallID": "C1"},
        "terminalCall": {"terminalCallID": "T1"},
        "portCallService": {
            "portCallServiceID": service,
            "portCallServiceTypeCode": kind,
            "portCallServiceEventTypeCode": code,
            "portCallPhaseTypeCode": phase,
            "serviceLocation": {"locationName": berth},
        },
        "vessel": {"vesselName": "SHIP", "draftUnit": "MTR", **vessel},
        "timestamp": {"classifierCode": "EST", "serviceDateTime": f"DAYT{hour}:00:00Z"},
    }


def test_each_dcsa_service_keeps_its_own_berth_and_deepest_draft(port):
    events = [
        event("a", "ARRI", "02", draft=14.5, aftDraft=15.2),
        event("a", "ARRI", "02", forwardDraft=13.0),
        event("b", "DEPA", "05", draft=9.0),
        event("c", "ARRI", "08", "South 2", draft=9.5),
    ]
    found = movements(port, json.dumps({"events": events}))
    assert [(m["berth"], m["draft_m"]) for m in found] == [
        ("North 1", 15.2),
        ("North 1", 9.0),
        ("South 2", 9.5),
    ]


def test_dcsa_towage_with_no_berth_time_is_not_lost(port):
    events = [event("a", "ARRI", "02"), event("b", "STRT", "10", kind="TOWAGE", phase="OUTB")]
    arrival, departure = movements(port, json.dumps({"events": events}))
    assert (arrival["status"], departure["status"]) == ("adequate", "not_assessed")
    assert "no BERTH time of departure" in departure["reason"]
