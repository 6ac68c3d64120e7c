"""What cannot be: a departure before its arrival, and two ships on a berth that holds one."""

import pytest

from support.small_port import CALM, GALE, SmallPort, cautions, hours_of

CALLS = ",kind,berth,call_id"
ONE_SHIP = '[[berth]]\nname = "Q*"\nbasin = "main"\nfaces_deg = 90\nholds_one = true\n'


@pytest.fixture
def small(tmp_path):
    small = SmallPort(tmp_path, more=ONE_SHIP)
    small.tugs("A,80", "B,80", "C,80", "D,80")
    return small


def alerts(run):
    return [(alert["kind"], alert["movement_id"]) for alert in run["alerts"]]


def times_out(movement):
    return {way["kind"]: hours_of(way["time"]) for way in movement["ways_out"] if way["time"]}


def test_a_departure_before_its_calls_arrival_is_alerted_with_a_way_out(small):
    small.book(
        ("IN", "Small", 6, "main", "arrival", "Q1", "V1"),
        ("OUT", "Small", 3, "east", "departure", "Q1", "V1"),
        columns=CALLS,
    )
    run = small.run()
    assert alerts(run) == [("out_of_turn", "OUT")]
    assert "before the end of her arrival (IN, Sat 01 Jun 06:00)" in run["alerts"][0]["message"]
    # She is fast at 06:30, and her tugs make fast again 10 min before she swings.
    assert times_out(run["movements"][1]) == {"later": 7}


@pytest.mark.parametrize("calls", [("V1", "V2"), ("", "")])
def test_a_ship_may_leave_and_come_back(small, calls):
    small.book(
        ("OUT", "Small", 3, "east", "departure", "Q1", calls[0]),
        ("IN", "Small", 6, "main", "arrival", "Q1", calls[1]),
        columns=CALLS,
    )
    assert alerts(small.run()) == []


def test_a_voyage_number_tells_a_call_too(small):
    small.book(
        ("IN", "Small", 6, "main", "arrival", "Q1", "12E"),
        ("OUT", "Small", 3, "east", "departure", "Q1", "12E"),
        columns=",kind,berth,voyage",
    )
    assert alerts(small.run()) == [("out_of_turn", "OUT")]


def test_a_time_to_be_confirmed_is_out_of_turn_only_if_its_whole_day_is(tmp_path):
    small = SmallPort(tmp_path, days=3)
    for hours, expected in ((30, []), (50, ["out_of_turn"])):
        small.book(
            ("IN", "Small", hours, "main", "arrival", "Q1", "V1"),
            ("OUT", "Small", "2030-06-02 TBC", "east", "departure", "Q1", "V1"),
            columns=CALLS,
        )
        assert cautions(small.movements()["OUT"]) == expected


def test_no_way_out_brings_her_in_after_she_leaves_and_her_departure_is_warned(small):
    small.wind(lambda hour: GALE if 2 <= hour < 5 else CALM)
    for leaves, ways in ((9, {"earlier": 1, "later": 5}), (5.5, {"earlier": 1})):
        small.book(
            ("IN", "Small", 3, "main", "arrival", "Q1", "V1"),
            ("OUT", "Small", leaves, "east", "departure", "Q1", "V1"),
            columns=CALLS,
        )
        found = small.movements()
        assert times_out(found["IN"]) == ways
        assert (found["OUT"]["status"], cautions(found["OUT"])) == (
            "adequate",
            ["arrival_in_doubt"],
        )


def two_calls(small, berth, comes):
    small.book(
        ("A-IN", "Small", 1, "main", "arrival", "Q1", "V1"),
        ("A-OUT", "Small", 6, "main", "departure", "Q1", "V1"),
        ("B-IN", "Smaller", comes, "east", "arrival", berth, "V2"),
        ("B-OUT", "Smaller", 11, "east", "departure", berth, "V2"),
        columns=CALLS,
    )


def test_two_ships_on_a_berth_that_holds_one_are_both_told(small):
    two_calls(small, "q1", 4)
    run = small.run()
    assert sorted(alerts(run)) == [("berth_clash", "A-OUT"), ("berth_clash", "B-IN")]
    assert times_out(run["movements"][2]) == {"later": 6.5}
    assert times_out(run["movements"][1]) == {"earlier": 3.5}


@pytest.mark.parametrize(("berth", "comes"), [("Q2", 4), ("Q1", 7)])
def test_each_name_of_an_entry_is_a_berth_of_its_own(small, berth, comes):
    two_calls(small, berth, comes)
    assert alerts(small.run()) == []


def test_a_berth_that_is_not_said_to_hold_one_raises_nothing(tmp_path):
    small = SmallPort(tmp_path)
    two_calls(small, "Q1", 4)
    assert alerts(small.run()) == []


def test_a_ship_whose_arrival_is_not_listed_has_her_berth_until_she_leaves(small):
    small.book(
        ("A-OUT", "Small", 6, "main", "departure", "Q1", "V1"),
        ("B-IN", "Smaller", 4, "east", "arrival", "Q1", "V2"),
        ("B-OUT", "Smaller", 11, "east", "departure", "Q1", "V2"),
        columns=CALLS,
    )
    assert sorted(alerts(small.run())) == [("berth_clash", "A-OUT"), ("berth_clash", "B-IN")]


def test_two_swings_at_once_are_each_given_another_time(small):
    small.book(("X", "Small", 3, "main"), ("Y", "Smaller", 3, "main"))
    for movement in small.movements().values():
        assert cautions(movement) == ["basin_clash"]
        assert times_out(movement) == {"earlier": 2.5, "later": 3.5}
