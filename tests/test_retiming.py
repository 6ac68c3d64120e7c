"""`tugcast retime`: against proved answers, against a brute force, and rule by rule."""

import json
import random
import shutil
from itertools import combinations, product

import pytest

from support.small_port import CALM, GALE, LENGTHS_M, SmallPort, at, hours_of

CALLS = ",kind,berth,call_id"


@pytest.fixture
def small(tmp_path):
    return SmallPort(tmp_path)


@pytest.fixture
def retime(tugcast, small):
    return lambda *options: tugcast("retime", small.file, "--at", at(0), "--json", *options).json


def moved(proposal):
    return {move["id"]: hours_of(move["to"]) for move in proposal["moves"]}


def left_out(proposal):
    return {each["id"]: each["reason"] for each in proposal["left_out"]}


def gale_until(hours):
    return lambda hour: GALE if hour < hours else CALM


@pytest.mark.parametrize("case", ["lull", "queue-after-gale"])
def test_it_finds_the_proved_answers(tugcast, shared, case):
    folder = shared / "retiming-cases" / case
    expected = json.loads((folder / "expected.json").read_text())
    found = tugcast("retime", folder / "port.toml", "--at", expected["at"], "--json").json
    times = {m["id"]: m["proposed_time"][:16].replace("T", " ") for m in found["movements"]}
    assert times == expected["times"]
    for key in ("total_delay_min", "ships_moved", "weighted_delay_min"):
        assert found[key] == expected[key]
    assert (found["left_out"], found["warnings"]) == ([], [])


def what_runs_say(small, ships, pulls_t):
    """For each set of tugs, each ship's status at each half hour, from real runs of her alone."""
    small.book(*((name, name, -1, "main") for name in ships))  # so that none holds a tug
    statuses = {}
    for size in range(1, len(pulls_t) + 1):
        for tugs in map(frozenset, combinations(range(len(pulls_t)), size)):
            small.tugs(*(f"T{tug},{pulls_t[tug]}" for tug in tugs))
            for name, movement in small.movements().items():
                for window in movement["windows"]:
                    for half in range(*(int(2 * hours_of(window[e])) for e in ("start", "end"))):
                        statuses[name, half / 2, tugs] = window["status"]
    return statuses


def brute_force(bookings, statuses, tug_count):
    """The least weighted delay and ships moved, of every timetable in which all are adequate."""
    everyone = frozenset(range(tug_count))

    def is_possible(hours):
        pairs = [
            (a, b) for a, b in combinations(range(len(hours)), 2) if abs(hours[a] - hours[b]) < 1
        ]
        if any(hours[a] == hours[b] and bookings[a][3] == bookings[b][3] for a, b in pairs):
            return False
        teams = [
            [key[2] for key, s in statuses.items() if key[:2] == (b[0], h) and s != "inadequate"]
            for b, h in zip(bookings, hours, strict=True)
        ]
        for chosen in product(*teams):
            free = [everyone] * len(hours)
            for a, b in pairs:
                free[a], free[b] = free[a] - chosen[b], free[b] - chosen[a]
            if all(
                team <= idle and statuses[booking[0], hour, idle] == "adequate"
                for booking, hour, team, idle in zip(bookings, hours, chosen, free, strict=True)
            ):
                return True
        return False

    def cost(hours):
        late = [60 * (hour - booking[2]) for booking, hour in zip(bookings, hours, strict=True)]
        return sum(m * (10 - b[4]) for m, b in zip(late, bookings, strict=True)), sum(
            map(bool, late)
        )

    starts = [
        [n / 2 for n in range(int(2 * b[2]), 25) if statuses[b[0], n / 2, everyone] == "adequate"]
        for b in bookings
    ]
    return cost(next(filter(is_possible, sorted(product(*starts), key=cost))))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_it_matches_a_brute_force_on_a_small_day(small, retime, seed):
    rng = random.Random(seed)
    winds = [rng.choice([8, 14, 18, 22, 26, 45]) for _ in range(14)]
    small.wind(lambda hour: winds[int(2 * hour)] if 0 <= hour < 7 else CALM)
    ships, pulls_t = rng.sample(sorted(LENGTHS_M), 4), [80, 70, 50, 40][: rng.choice([3, 4])]
    bookings = [
        (ship, ship, rng.randrange(2, 7) / 2, rng.choice(["main", "east"]), rng.choice([1, 5, 8]))
        for ship in ships
    ]
    expected = brute_force(bookings, what_runs_say(small, ships, pulls_t), len(pulls_t))
    shutil.rmtree(small.folder / "runs")
    small.tugs(*(f"T{tug},{pull_t}" for tug, pull_t in enumerate(pulls_t)))
    small.book(*bookings, columns=",priority")
    found = retime()
    assert (found["weighted_delay_min"], found["ships_moved"]) == expected
    assert expected[0] > 0
    assert {each["status_after"] for each in found["movements"]} == {"adequate"}


def test_a_quiet_day_is_left_alone_and_nothing_is_written(small, retime, tugcast):
    small.book(("X", "Middle", 2, "main"), ("Y", "Middle", 4, "main"))
    assert (retime()["moves"], retime()["total_delay_min"]) == ([], 0)
    assert "No movement needs a new time." in tugcast("retime", small.file, "--at", at(0)).out
    assert not (small.folder / "runs").exists()


def test_an_order_that_is_short_is_not_passed_as_fine(small, retime):
    small.book(("X", "Middle", 2, "main", "A"), columns=",tugs")
    found = retime()
    assert [each["is_order_short"] for each in found["movements"]] == [True]
    assert found["warnings"][0].startswith("Middle (X): Ordered A: not enough")


def test_a_departure_keeps_its_time_alongside_and_the_next_ship_waits_for_the_berth(small, retime):
    small.wind(gale_until(4))
    small.book(
        ("IN", "Middle", 1, "main", "arrival", "Q1", "V1"),
        ("OUT", "Middle", 5, "main", "departure", "Q1", "V1"),
        ("NEXT", "Small", 6, "east", "arrival", "Q1", "V2"),
        columns=CALLS,
    )
    found = retime()
    assert moved(found) == {"IN": 4, "OUT": 8, "NEXT": 9}
    assert [move["why"] for move in found["moves"]] == [
        "Too much wind or current until Sat 04:00.",
        "She follows her own arrival (IN), by her time alongside.",
        "She waits for berth Q1, after Middle (OUT). She waits for the tugs that serve Middle.",
    ]


def test_a_pin_that_cannot_be_met_is_reported(small, retime):
    small.wind(gale_until(4))
    small.book(
        ("IN", "Middle", 1, "main", "arrival", "Q1", "V1"),
        ("OUT", "Middle", 5, "main", "departure", "Q1", "V1"),
        columns=CALLS,
    )
    found = retime("--pin", "OUT")
    assert found["moves"] == []
    assert "before Middle (OUT), which is pinned. That pin cannot be met" in left_out(found)["IN"]
    assert "after the period. Make the period longer" in left_out(retime("--to", at(3)))["IN"]


def test_a_pin_further_along_is_named_and_costs_no_ship_that_is_fine_as_booked(small, retime):
    small.wind(lambda hour: GALE if 3 <= hour < 7 else CALM)
    small.book(
        ("IN", "Middle", 1, "main", "arrival", "Q1", "V1"),
        ("OUT", "Middle", 4, "main", "departure", "Q1", "V1"),
        ("NEXT", "Small", 7, "east", "arrival", "Q1", "V2"),
        ("LAST", "Small", 9, "east", "departure", "Q1", "V2"),
        columns=CALLS,
    )
    reasons = left_out(retime("--pin", "LAST"))
    assert list(reasons) == ["OUT", "NEXT"]
    assert "before Small (LAST), which is pinned" in reasons["OUT"]


def test_a_pinned_ship_keeps_her_time_and_her_ordered_tugs_even_in_a_gale(small, retime):
    small.wind(lambda hour: GALE if hour == 2 else CALM)
    small.book(("PIN", "Big", 2, "main", "A+B"), ("X", "Middle", 2.5, "east", ""), columns=",tugs")
    found = retime("--pin", "PIN")
    assert (moved(found), found["left_out"]) == ({"X": 3}, [])
    keeps, order = found["warnings"]
    assert keeps == "Big (PIN): She keeps her time, and is inadequate there."
    assert order.startswith("Big (PIN): Ordered A and B: not enough")
    assert [(move["id"], move["order_again"]) for move in retime()["moves"]].count(
        ("PIN", True)
    ) == 1


def test_earliest_and_latest_bind_and_going_early_beats_any_delay(small, retime):
    small.wind(lambda hour: GALE if 3 <= hour < 6 else CALM)
    small.book(("X", "Middle", 4, "main"))
    assert moved(retime()) == {"X": 6}
    early = retime("--earliest", f"X={at(1)}")
    assert (moved(early), early["total_delay_min"]) == ({"X": 2.5}, 0)
    assert moved(retime("--earliest", f"X={at(7)}")) == {"X": 7}
    for option in (("--latest", f"X={at(5)}"), ("--wait-h", 1)):
        assert "The port opens to her on Sat 06:00" in left_out(retime(*option))["X"]


def test_whoever_waits_for_a_ship_that_is_left_out_is_left_out_too(small, retime):
    small.wind(gale_until(4))
    small.book(
        ("IN", "Middle", 1, "main", "arrival", "Q1", "V1"),
        ("OUT", "Middle", 9, "main", "departure", "Q1", "V1"),
        columns=CALLS,
    )
    reasons = left_out(retime("--wait-h", 2))
    assert reasons["OUT"].startswith("She follows her own arrival (IN)")


def test_missing_wind_is_never_a_time_to_sail(small, retime):
    small.wind(lambda hour: GALE if hour < 3 else "" if hour < 11 else CALM)
    small.book(("X", "Middle", 1, "main"), ("BAD", "No Such Ship", 2, "main"))
    found = retime()
    assert moved(found) == {"X": 11}
    assert list(left_out(found)) == ["BAD"]


def test_only_the_period_moves_but_a_departure_may_follow_its_arrival(tmp_path, tugcast):
    small = SmallPort(tmp_path, days=3)
    small.wind(lambda hour: GALE if 45 <= hour < 52 else CALM)
    small.book(
        ("IN", "Middle", 46, "main", "arrival", "Q1", "V1"),
        ("OUT", "Middle", 56, "main", "departure", "Q1", "V1"),
        ("OWN", "Big", 50, "east", "arrival", "Q2", "V2"),
        columns=CALLS,
    )
    found = tugcast("retime", small.file, "--at", at(0), "--json").json
    assert moved(found) == {"IN": 52, "OUT": 62}
    assert [move["is_after_period"] for move in found["moves"]] == [False, True]
    assert found["warnings"] == ["Big (OWN): She is outside the period, and is still inadequate."]


@pytest.mark.parametrize(("pilots", "expected"), [(2, {}), (1, {"Y": 3})])
def test_each_movement_takes_a_pilot(tmp_path, tugcast, pilots, expected):
    small = SmallPort(tmp_path, port=f"pilots = {pilots}")
    small.tugs(*(f"T{n},{80 - n}" for n in range(15)))
    small.book(("X", "Middle", 2, "main", 1), ("Y", "Small", 2, "east", 5), columns=",priority")
    found = tugcast("retime", small.file, "--at", at(0), "--json").json
    assert moved(found) == expected
    assert all(move["why"] == "She waits for a pilot." for move in found["moves"])


def test_crews_hours_hold_a_ship_back(tmp_path, tugcast):
    small = SmallPort(tmp_path, days=1.5)
    small.tugs("A,60,10", "B,60,10", columns=",min_break_h")
    rows = [("X", 1, 1), ("W", 7, 1), ("Y", 13, 1), ("Z", 16, 9)]
    small.book(*((n, "Middle", hour, "main", p) for n, hour, p in rows), columns=",priority")
    # The crews are back from Y at 13:35 and must rest until 23:35, 15 min before a start.
    assert moved(tugcast("retime", small.file, "--at", at(0), "--json").json) == {"Z": 24}


def test_an_escort_has_its_tugs_too(tmp_path, tugcast):
    small = SmallPort(tmp_path, more="[escort]\nduration_min = 120\n")
    small.tugs("A,80,150", "B,80,150", columns=",steering_pull_t")
    small.book(
        ("TANKER", "Crude", 4, "main", "arrival", "yes", 1),
        ("X", "Middle", 2.5, "east", "arrival", "", 9),
        columns=",kind,escort,priority",
    )
    assert moved(tugcast("retime", small.file, "--at", at(0), "--json").json) == {"X": 5}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--pin", "NOPE"], "There is no movement 'NOPE'"),
        (["--from", at(5), "--to", at(4)], "The period ends before it starts"),
        (["--from", at(500)], "beyond the forecast"),
        (["--latest", "soon"], "write it like"),
        (["--pin", "X", "--latest", f"X={at(5)}"], "she is pinned"),
        (["--earliest", f"X={at(6)}", "--latest", f"X={at(5)}"], "before her earliest"),
    ],
)
def test_limits_that_make_no_sense_are_refused(small, tugcast, options, words):
    small.book(("X", "Middle", 2, "main"))
    assert words in tugcast("retime", small.file, "--at", at(0), *options).refusal
