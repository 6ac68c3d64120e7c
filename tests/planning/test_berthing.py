"""Berthing and lift-off from the weather. The berth faces south, so port side to she heads east."""

import pytest

from support.builders import VESSELS, by_time, said, towards, write_grid

BREATH = 1e-4
SHIPS = """\
name,type,loa_m,lpp_m,beam_m,draft_m,displacement_t,lateral_windage_m2,frontal_windage_m2,bow_thruster_t
Big Pioneer,tanker,333,320,58,20.8,320500,4000,1200,
Meridian Star,container,366,350,48.2,13.5,155000,12500,2100,
Auto Aurora,car_carrier,200,190,32.3,9.0,32000,6000,1150,20
"""
BERTH = '[[berth]]\nname = "Quay *"\nfaces_deg = 180\nbasin = "main"'
NO_SWING = '[[swing]]\nberth = "*"\nswings = false'


@pytest.fixture
def port(port):
    weather(port, 0, 0)
    port.write("vessels.csv", SHIPS)
    port.write("tugs.csv", "name,BP\nA,100\nB,95\nC,80\nD,70\nE,60\nF,50\n")
    return port


def weather(port, wind_kn, from_deg, current_kn=0, to_deg=0):
    port.wind(-towards(wind_kn or BREATH, from_deg))
    port.current(towards(current_kn or BREATH, to_deg))


def book(port, *rows, ship="Meridian Star", columns="kind,berth,side"):
    lines = [f"Q{n},{ship},2030-06-01 {6 + 3 * n:02}:00,{row}" for n, row in enumerate(rows)]
    port.write("bookings.csv", "\n".join([f"id,vessel,time,{columns}", *lines]))


def only(port):
    run = port.run()
    (movement,) = run["movements"] + run["berthings"]
    return movement


def required(movement):
    return [movement[end]["required_pull_t"] for end in ("fore", "aft")]


@pytest.mark.parametrize(
    ("ship", "depth_m", "kind", "wind", "current", "expected"),
    [
        ("Big Pioneer", 25, "arrival", (0, 0), (0, 0), [35.2, 35.2]),
        ("Big Pioneer", 25, "arrival", (20, 180), (0.5, 0), [74.2, 84.5]),
        ("Big Pioneer", 25, "departure", (20, 180), (0, 0), [31.2, 38.9]),
        ("Meridian Star", 16.2, "arrival", (25, 0), (0, 0), [110.7, 110.7]),
        ("Meridian Star", 16.2, "departure", (30, 150), (0.5, 80), [195.9, 131.5]),
        ("Auto Aurora", 14, "arrival", (22, 210), (1.5, 270), [30.4, 62.4]),
    ],
)
def test_the_reference_values(port, ship, depth_m, kind, wind, current, expected):
    """From two separate scalar implementations, which agree within 0.1 t."""
    port.add(f"{BERTH}\ndepth_m = {depth_m}\n{NO_SWING}")
    weather(port, *wind, *current)
    book(port, f"{kind},Quay 1,port", ship=ship)
    movement = only(port)
    assert required(movement) == pytest.approx(expected, abs=0.21)
    (phase,) = movement["phases"]
    assert phase["kind"] == {"arrival": "berthing", "departure": "lift_off"}[kind]
    assert [phase["fore_pull_t"], phase["aft_pull_t"]] == required(movement)

    # Seen in a mirror that runs north and south, she is starboard side to.
    weather(port, wind[0], -wind[1], current[0], -current[1])
    book(port, f"{kind},Quay 1,starboard", ship=ship)
    assert required(only(port)) == pytest.approx(expected, abs=0.21)


def test_what_is_not_known_takes_each_ends_most(port):
    port.add(f"{BERTH}\n{NO_SWING}")
    weather(port, 14, 130, 0.4, 20)
    kinds, sides = ("arrival", "departure"), ("port", "starboard")
    pulls = {}
    for kind in (*kinds, "shift", ""):
        book(port, *(f"{kind},Quay 1,{side}" for side in (*sides, "")))
        rows = port.run()["berthings"]
        pulls |= {(kind, s): required(row) for s, row in zip((*sides, ""), rows, strict=True)}

    def most(*keys):
        return [max(pulls[key][end] for key in keys) for end in (0, 1)]

    assert len({tuple(pulls[kind, side]) for kind in kinds for side in sides}) == 4
    assert pulls["arrival", ""] == most(*(("arrival", side) for side in sides))
    assert pulls["", "port"] == pulls["shift", "port"] == most(*((k, "port") for k in kinds))


@pytest.mark.slow
def test_with_no_berth_entry_she_lies_the_worst_way_in_the_windiest_basin(port):
    port.add(f"{NO_SWING}")
    weather(port, 18, 37)
    book(port, "departure,Anywhere,")
    unknown = only(port)
    assert "no [[berth]] for berth 'Anywhere'" in said(unknown)
    assert (unknown["depth_m"], unknown["wind_kn"], unknown["wind_from_deg"]) == (None, 18, 37)

    names = [f"Q{deg}" for deg in range(7, 360, 10)]
    port.add("".join(f'[[berth]]\nname = "{n}"\nfaces_deg = {n[1:]}\n' for n in names))
    rows = (f"{name},Meridian Star,2030-06-01 06:00,departure,{name},port" for name in names)
    port.write("bookings.csv", "\n".join(["id,vessel,time,kind,berth,side", *rows]))
    port.edit("horizon_days = 0.5", "horizon_days = 0.3\nstart_step_min = 60")
    port.add("[fleet]\ntime_limit_s = 0")  # sharing tugs among them all is not the point
    port.tugs(*[100] * 2 * len(names))
    at_each = [required(each) for each in port.run()["berthings"]]
    assert required(unknown) == pytest.approx(list(map(max, zip(*at_each, strict=True))), abs=0.11)


def test_the_windiest_basin_counts_and_its_depth_is_not_checked(port):
    port.add('[[basin]]\nid = "east"\nlat = 50.0\nlon = -6.95\ndiameter_m = 300\ndepth_m = 5')
    port.add(NO_SWING)
    port.wind([towards(kn, 0) for kn in (10, 10, 30)])
    book(port, "departure,Anywhere,")
    movement = only(port)
    assert (movement["basin"], movement["wind_kn"], movement["status"]) == ("east", 20, "adequate")


@pytest.mark.parametrize(
    ("kind", "gale_h", "kinds", "governs"),
    [
        ("arrival", 7, ["swing", "berthing"], "berthing"),
        ("arrival", 5, ["swing", "berthing"], "swing"),
        ("departure", 5, ["lift_off", "swing"], "lift_off"),
    ],
)
def test_one_team_serves_every_phase_in_the_worst_weather_of_its_time(
    port, kind, gale_h, kinds, governs
):
    port.add(f"{BERTH}\n[fleet]\nbefore_min = 60\nafter_min = 60")
    port.wind(by_time([towards(22 if hour == gale_h else BREATH, 0) for hour in range(15)]))
    book(port, f"{kind},Quay 1,port,main,0,180", columns="kind,berth,side,basin,heading,angle")
    movement = only(port)
    phases = {phase["kind"]: phase for phase in movement["phases"]}
    assert list(phases) == kinds
    times = {"lift_off": "05:00 06:00", "swing": "06:00 06:20", "berthing": "06:20 07:20"}
    assert all(f"{p['start'][11:16]} {p['end'][11:16]}" == times[k] for k, p in phases.items())
    for end in ("fore", "aft"):
        pulls_t = [phase[f"{end}_pull_t"] for phase in phases.values()]
        assert movement[end]["required_pull_t"] == max(pulls_t) < sum(pulls_t)
    if governs != "swing":
        assert (phases[governs]["governs"], phases[governs]["wind_kn"]) == (["fore", "aft"], 22)
    assert movement["wind_kn"] == (0 if governs == "swing" else 22)


@pytest.mark.parametrize("swing", [",,", "main,0,180"])
def test_too_little_water_at_the_berth_is_inadequate(port, swing):
    port.add(f"{BERTH}\ndepth_m = 14\n{NO_SWING}")
    book(port, f"arrival,Quay 1,port,{swing}", columns="kind,berth,side,basin,heading,angle")
    movement = only(port)
    assert (movement["status"], movement["cause"]) == ("inadequate", "depth")
    assert "at the berth is too shallow: 14.00 m, where a draft of 13.5 m" in movement["reason"]


def test_a_berth_with_its_own_position_has_its_own_forecast(port):
    port.add(f"{BERTH}\nlat = 50.0\nlon = -6.925\n{NO_SWING}")
    port.wind([towards(kn, 0) for kn in (8, 8, 24)])
    book(port, "departure,Quay 1,port")
    assert only(port)["wind_kn"] == pytest.approx(20, abs=0.1)
    write_grid(port.folder / "wind.nc", ("u10", "v10"), towards(8, 0), lons=(-7.2, -7.1, -6.99))
    port.edit("lon = -6.925", "lon = -6.0")
    assert (only(port)["status"], only(port)["cause"]) == ("not_assessed", "forecast")


def test_an_offset_without_a_swing_shows_a_double_booking(port):
    port.add('[[swing]]\nkind = "arrival"\nswings = false\noffset_min = 180')
    port.add(NO_SWING)
    port.write("tugs.csv", "name,BP\nA,100\nB,95\n")
    book(port, "arrival,Quay 1,port", "departure,Quay 2,port")
    run = port.run()
    assert {each["time"][11:16] for each in run["berthings"]} == {"09:00"}
    assert [each["cause"] for each in run["berthings"]] == [None, "other_job"]
    (later,) = (way for way in run["berthings"][1]["ways_out"] if way["kind"] == "later")
    assert later["text"] == "Move at Sat 01 Jun 10:00, with 2 tugs."


def test_craft_that_never_take_tugs_are_left_out_unless_some_are_ordered(port):
    port.add('[[swing]]\nberth = "Ferry"\ntugs = false')
    book(port, "arrival,Ferry,", "arrival,Ferry,2", columns="kind,berth,tugs")
    run = port.run()
    assert [each["id"] for each in run["berthings"]] == ["Q1"]
    assert [each["cause"] for each in run["skipped"]] == ["no_swing"] * 2


@pytest.mark.parametrize(
    ("toml", "draft_m", "named_t"),
    [
        ("", "", 231),  # 40 + 60 x 318,000 / 100,000
        ("", "10", 0),
        ("[[vessel_class]]\nmin_pull_t = 0", "", 0),
        ('[order]\ncover = "forecast"', "", 0),
    ],
)
def test_a_laden_tanker_is_advised_a_least_pull(port, toml, draft_m, named_t):
    port.write("vessels.csv", VESSELS + "Heavy,tanker,333,320,58,20.5,318000,4000,1200\n")
    port.add(f"{BERTH}\ndepth_m = 25\n{NO_SWING}\n{toml}")
    book(port, f"arrival,Quay 1,port,{draft_m}", ship="Heavy", columns="kind,berth,side,draft_m")
    movement = only(port)
    given_t = movement["fore"]["named_pull_t"] + movement["aft"]["named_pull_t"]
    assert movement["status"] == "adequate"
    assert given_t >= named_t if named_t else given_t == 110
    assert ("advised a least pull, here 231 t" in said(movement)) is bool(named_t)


@pytest.mark.parametrize("floor", ["true", "false"])
@pytest.mark.parametrize("swing", [",,", "main,0,180"])
def test_a_row_that_stops_all_moves_binds_wherever_it_stands(port, floor, swing):
    port.add(f"{NO_SWING}\n[order]\nguideline_is_floor = {floor}\n[[guideline]]\ntugs = 2")
    port.add("[[guideline]]\nmin_wind_kn = 12\nmoves = false")
    port.wind(by_time([towards(13 if hour < 8 else 2, 0) for hour in range(15)]))
    book(port, f"arrival,Quay,{swing},A/B/C/D", columns="kind,berth,basin,heading,angle,tugs")
    movement = only(port)
    assert (movement["status"], movement["cause"]) == ("inadequate", "guideline")
    assert "Row 2 of the guideline allows no movement." in movement["reason"]
    assert movement["placed"]["enough"] is False
    assert 11 < movement["placed"]["wind_limit"]["mean_kn"] < 12
    assert "later" in [way["kind"] for way in movement["ways_out"]]


@pytest.mark.parametrize("floor", ["true", "false"])
def test_a_row_that_allows_no_swing_is_a_caution_for_a_ship_that_makes_none(port, floor):
    port.add(f"{NO_SWING}\n[order]\nguideline_is_floor = {floor}")
    port.add("[[guideline]]\nmin_wind_kn = 12\nswings = false\n[[guideline]]\ntugs = 3")
    port.wind(by_time([towards(13 if hour < 8 else 2, 0) for hour in range(15)]))
    book(port, "arrival,Quay,")
    run = port.run()
    (movement,) = run["berthings"]
    assert (movement["status"], movement["guideline"]["tug_count"]) == ("adequate", None)
    assert [caution["kind"] for caution in movement["cautions"]] == ["port_limit"]
    assert [alert["kind"] for alert in run["alerts"]] == ["guideline"]
    assert movement["berthing"]["tug_count"] == (3 if floor == "true" else 2)
    assert [way["time"][11:16] for way in movement["ways_out"] if way["kind"] == "later"] == [
        "07:30"
    ]


def test_an_order_under_a_binding_guideline_is_short(port):
    port.add(f"{NO_SWING}\n[order]\nguideline_is_floor = true\n[[guideline]]\ntugs = 3")
    book(port, "arrival,Quay,2", "arrival,Quay,3", columns="kind,berth,tugs")
    assert [each["placed"]["enough"] for each in port.run()["berthings"]] == [False, True]


def test_short_only_in_the_gusts_it_names_the_best_free_team_and_its_wind(port):
    """Held off the quay in 25 kn she takes 110.7 t at each end, and 70 t with no gust."""
    port.add(f"{BERTH}\n{NO_SWING}")
    port.write("tugs.csv", "name,BP\nA,100\nB,100\n")
    weather(port, 25, 0)
    book(port, "departure,Quay 1,port")
    movement = only(port)
    team = movement["best_free_team"]
    assert (movement["status"], movement["short_in"]) == ("inadequate", "gusts")
    assert (sorted(team["fore"] + team["aft"]), movement["fore"]["tugs"]) == (["A", "B"], [])
    assert team["wind_limit"]["mean_kn"] == pytest.approx(25 * (100 / 110.7) ** 0.5, abs=0.15)
    assert "which holds 23 kn" in movement["summary"]


@pytest.mark.parametrize(
    ("column", "cell", "toml", "takes_tugs"),
    [
        ("remarks", "", "", False),
        ("engine_out", "no", "", False),
        ("remarks", "Engine tested; pilot ladder not rigged", "", False),
        ("remarks", "", "[method]\nengine_takes_surge = false", True),
        ("engine_out", "yes", "", True),
        ("engine_out", "yes", "[method]\nengine_takes_surge = true", True),
        ("remarks", "Main engine defective", "", True),
        ("remarks", "dead ship tow", "", True),
    ],
)
def test_the_engine_holds_the_fore_and_aft_load_unless_it_is_out(
    port, column, cell, toml, takes_tugs
):
    ship = "Azure,cruise,290,262,36,8.3,54000,11500,1650,6600,5100"
    port.write(
        "vessels.csv", f"{VESSELS.splitlines()[0]},bow_thruster_kw,stern_thruster_kw\n{ship}"
    )
    port.add(toml)
    weather(port, 8, 20)
    book(port, f"main,0,180,{cell}", ship="Azure", columns=f"basin,heading,angle,{column}")
    movement = only(port)
    assert movement["fore"]["tug_count"] + movement["aft"]["tug_count"] == 2 * takes_tugs, movement[
        "reason"
    ]


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        (f"{BERTH}\nlat = 50", "only one of lat and lon"),
        (BERTH.replace("main", "north"), "berth[1].basin: there is no basin 'north'"),
        (f"{BERTH}\n{BERTH.replace('*', '1')}", "berth[2] never applies"),
        ('[[berth]]\nname = "Quay"', "faces_deg"),
        ("[[guideline]]\nmoves = false\ntugs = 2", "Give one of them"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(port, tugcast, toml, cause):
    port.add(toml)
    assert cause in tugcast("check", port.file).refusal


@pytest.mark.slow
def test_the_estuary_ports_gale_stops_ships_that_do_not_swing(shared, tugcast, tmp_path):
    file = shared / "ports" / "estuary" / "port.toml"
    run = tugcast("run", file, "--at", "2026-12-24T19:00Z", "--out", tmp_path, "--json").json
    by_id = {each["id"]: each for each in run["berthings"]}
    for name in ("V8804-DEP", "V8807-DEP"):
        assert (by_id[name]["status"], by_id[name]["cause"]) == ("inadequate", "weather")
        assert "later" in [way["kind"] for way in by_id[name]["ways_out"]]
        assert ("inadequate", name) in [(a["kind"], a["movement_id"]) for a in run["alerts"]]
    assert all(each["fore"] and each["windows"] for each in by_id.values())
    rows = next(tmp_path.glob("*/movements.csv")).read_text(encoding="utf-8-sig")
    assert all(name in rows for name in by_id)
