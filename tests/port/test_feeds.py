"""DCSA events and Digitraffic port calls, in the ways that their specifications allow."""

import json

import pytest

from tugcast.errors import InputError

ALL_SWING = '[[swing]]\nbasin = "main"\nstart_heading_deg = 0\n'


def event(service, kind, code, phase, clock, berth=None, **parts):
    return {
        "eventID": f"e-{service}",
        "portCall": {"portCallID": "C"},
        "terminalCall": {"terminalCallID": "T"},
        "vessel": {"vesselName": "Heron"},
        "portCallService": {
            "portCallServiceID": service,
            "portCallServiceTypeCode": kind,
            "portCallServiceEventTypeCode": code,
            "portCallPhaseTypeCode": phase,
            "serviceLocation": berth and {"locationName": berth},
        },
        "timestamp": {"classifierCode": "EST", "serviceDateTime": f"DAYT{clock}:00Z"},
    } | parts


ARRIVAL = event("in", "BERTH", "ARRI", "INBD", "02:00", "N1")
ARRIVES = ("T-ARR", "02:00", ["N1"])
TOWED = [
    event("t1", "TOWAGE", "STRT", "SHIF", "12:00", "N1"),
    event("t2", "TOWAGE", "CMPL", "SHIF", "13:00", "S2"),
]
SHIFTS = ("T-SHIFT", "12:00", ["S2", "N1"])
REPLY = {
    "replyToEventID": "e-in",
    "timestamp": {"classifierCode": "PLN", "serviceDateTime": "DAYT04:00:00Z"},
}


def movements(port):
    berths = {each.id: each.movement.berths for each in port.amended}
    return [(s.listed.id, f"{s.time:%H:%M}", berths[s.listed.id]) for s in port.swings]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([ARRIVAL, *TOWED], [ARRIVES, SHIFTS]),
        ([event("p", "PILOTAGE", "STRT", "SHIF", "11:30"), *TOWED, ARRIVAL], [ARRIVES, SHIFTS]),
        ([event("p", "PILOTAGE", "STRT", "SHIF", "11:30")], [("T-SHIFT", "11:30", [""])]),
        (
            [ARRIVAL, *TOWED, event("t3", "TOWAGE", "STRT", "SHIF", "20:00", "S2")],
            [ARRIVES, SHIFTS, ("T-SHIFT#2", "20:00", ["S2"])],
        ),
        (
            [
                ARRIVAL,
                event("off", "BERTH", "DEPA", None, "12:10", "N1"),
                event("on", "BERTH", "ARRI", None, "13:00", "S2"),
                event("t1", "TOWAGE", "STRT", "SHIF", "12:00"),
            ],
            [ARRIVES, SHIFTS],
        ),
        ([REPLY, ARRIVAL], [("T-ARR", "04:00", ["N1"])]),
        ([ARRIVAL, {"terminalCall": {"terminalCallID": "T", "isOmitted": True}}], []),
        ([ARRIVAL, {"replyToEventID": "e-in", "portCall": {"isOmitted": True}}], []),
        (
            [ARRIVAL, *({"portCall": {"portCallID": "C", "isOmitted": v}} for v in (True, False))],
            [ARRIVES],
        ),
    ],
)
def test_dcsa_shifts_replies_and_omissions(listed, events, expected):
    port = listed(rules=ALL_SWING, bookings=json.dumps({"events": events}))
    assert (movements(port), len(port.bookings)) == (expected, len(expected))
    assert [each.cause for each in port.skipped] == ["cancelled"] * (not expected)


@pytest.mark.parametrize(
    ("lost", "reason"),
    [
        (REPLY | {"replyToEventID": "gone"}, "names no port call"),
        (event("t", "TOWAGE", "STRT", None, "20:00"), "no BERTH time near theirs"),
        (TOWED[0] | {"timestamp": None}, "a shift with no time"),
    ],
)
def test_a_dcsa_event_that_cannot_be_placed_is_not_lost(listed, lost, reason):
    port = listed(rules=ALL_SWING, bookings=json.dumps({"events": [ARRIVAL, lost]}))
    (unusable,) = (each for each in port.bookings if each not in port.swings)
    assert reason in unusable.reason


def test_a_dcsa_publishers_error_is_not_an_empty_port(listed):
    feedback = {"feedbackElements": [{"severity": "ERROR", "message": "Timed out."}]}
    port = listed(rules=ALL_SWING, bookings=json.dumps(feedback | {"events": [ARRIVAL]}))
    assert movements(port) == [ARRIVES]
    assert "events may be missing: 'Timed out'" in port.problems[0]
    with pytest.raises(InputError, match="Timed out"):
        listed(bookings=json.dumps(feedback | {"events": []}))


STAYS = [
    {"berthCode": "B2", "berthName": "Oil 2", "eta": "DAYT02:00:00Z", "etd": "DAYT08:00:00Z"},
    {"berthCode": "B1", "eta": "DAYT09:00:00Z", "etd": "DAYT20:00:00Z"},
]


def call(stays, **more):
    entry = {"portCallId": 7, "vesselName": "Heron", "portAreaDetails": stays, **more}
    return json.dumps({"portCalls": [entry]})


@pytest.mark.parametrize("stays", [STAYS, STAYS[::-1]])
def test_digitraffic_ids_do_not_depend_on_the_order_of_stays(listed, stays):
    assert movements(listed(rules=ALL_SWING, bookings=call(stays))) == [
        ("7-ARR", "02:00", ["B2"]),
        ("7-DEP", "08:00", ["B2"]),
        ("7-ARR#2", "09:00", ["B1"]),
        ("7-DEP#2", "20:00", ["B1"]),
    ]


def test_a_rule_may_name_a_digitraffic_berth_and_its_type_codes_are_not_those_of_ais(listed):
    rules = f'{ALL_SWING}berth = "Oil *"\n[[swing]]\nswings = false'
    lists = {"bookings": call(STAYS, vesselTypeCode=60), "vessels": "Name,LOA\nHeron,200"}
    assert [swing.vessel.type for swing in listed(rules=rules, **lists).swings] == [None] * 2
    translated = listed('[lists.bookings.values.type]\n60 = "bulker"', rules, **lists)
    assert translated.swings[0].vessel.type == "bulker"
