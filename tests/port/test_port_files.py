"""Port files as people save them, and as they get them wrong."""

from zoneinfo import ZoneInfo

import pytest

from support.builders import GOOD_BOOKING, PORT, TUGS, VESSELS, peaks
from tugcast.errors import InputError
from tugcast.inputs.times import parse_time
from tugcast.port.loading import read_port

LISTS = ("vessels.csv", "tugs.csv", "bookings.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("depth_m", "dept_m", "basin[1]: unknown key 'dept_m'. Did you mean 'depth_m'?"),
        ("[[basin]]", "[[basins]]", "Did you mean 'basin'?"),
        ("[[basin]]", "[basin]", "Write [[basin]]"),
        ("depth_m = 16.2", "", "basin[1].depth_m: is missing"),
        ("16.2", "-16.2", "basin[1].depth_m: is -16.2, but it should be greater than 0"),
        ("16.2", "nan", "basin[1].depth_m: is nan"),
        ("16.2", "true", "not a number"),
        ("16.2", '"16 m"', "'16 m' is not a plain number"),
        ("16.2", "16,2", "line 14"),
        ("lat = 50.0", "lat = 150", "basin[1].lat"),
        ('"UTC"', '"Europe/Amsterdm"', "like 'Europe/Amsterdam'"),
        ('["wind"]', '["winds"]', "Did you mean 'wind'?"),
        ('"tugs.csv"', '"boats.csv"', "boats.csv: cannot be read"),
        ("[port]", "[method]\nsafety_margin = 20\n[port]", "method.safety_margin: is 20"),
        ("[port]", "[method]\nmin_tugs = 7\n[port]", "min_tugs do not fit"),
        ("[port]", PORT[PORT.index("[[basin") : PORT.index("[[fore")] + "[port]", "two basins"),
    ],
)
def test_bad_settings_get_one_message(tugcast, port, old, new, message):
    port.edit(old, new)
    refusal = tugcast("run", port.file).refusal
    assert refusal.startswith(f"Error: {port.file}: ")
    assert message in refusal
    assert refusal.count("\n") == 1
    assert not (port.folder / "runs").exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("tugs.csv", "", "has no column name, bollard_pull_t"),
        ("tugs.csv", "name,bollard_pull_t\n", "lists no tug"),
        ("tugs.csv", "name,name,bollard_pull_t\n", "two columns named 'name'"),
        ("tugs.csv", "PK\3\4\0\0", "is a damaged workbook"),
        ("tugs.csv", "name,pull\0\n", "not plain text"),
        ("vessels.csv", VESSELS.replace("loa_m", "lenght"), "has no column loa_m. Is it 'lenght'?"),
    ],
)
def test_a_list_that_cannot_be_used_at_all(tugcast, port, name, text, message):
    port.write(name, text)
    assert message in tugcast("check", port.file).refusal


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Star", "Stra", "column vessel: The ship is not in the register. Did you mean"),
        ("main", "inner", "column basin: the port has no basin 'inner'"),
        ("2030-06-01", "01/06/2030", "column time: '01/06/2030 06:00' could be 1 Jun or 6 Jan"),
        ("2030-06-01", "2030-06-31", "not a real time"),
        ("06:00", "early", "column time"),
        (",180,", ",,", "column angle_deg: is missing"),
        (",180,", ",-90,", "column angle_deg"),
        ("starboard", "sideways,", "column direction"),
        ("starboard,", "starboard,13,5", "has 9 fields for 8 columns"),
        ("starboard,", "starboard,deep", "column draft_m"),
        ("starboard,", "starboard,1.35", "draft_m / beam_m is 0.028"),
    ],
)
def test_one_bad_booking_costs_one_booking(port, old, new, message):
    bad = f"B2{GOOD_BOOKING[2:]},".replace(old, new).replace(",,,", ",,").removesuffix(",")
    port.book(f"{GOOD_BOOKING},", bad, columns=",draft_m")
    result = port.run()
    assert [(m["id"], m["status"]) for m in result["movements"]] == [
        ("B1", "adequate"),
        ("B2", "not_assessed"),
    ]
    (alert,) = result["alerts"]
    assert "bookings.csv, row 3" in alert["message"]
    assert message in alert["message"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("12500", "large", "row 2, column lateral_windage_m2"),
        ("12500", "125", "lateral_windage_m2 / loa_m"),
        ("155000", "255000", "block coefficient"),
        ("350", "380", "lpp_m / loa_m"),
        ("13.5,", ",", "displacement_t has no draft"),
        ("2100\n", "2100\nmeridian star,tanker,200\n", "two ships are named"),
    ],
)
def test_a_doubtful_ship_is_not_assessed(port, old, new, message):
    port.edit(old, new, "vessels.csv")
    movement = port.movement()
    assert movement["status"] == "not_assessed"
    assert message in movement["reason"]


@pytest.mark.parametrize("row", ["E,lots", "a,200"])
def test_a_doubtful_tug_adds_no_pull(port, row):
    port.write("tugs.csv", TUGS.replace("E,45", row))
    result = port.run()
    assert [tug.bollard_pull_t for tug in read_port(port.file).tugs] == [100, 95, 80, 70, 30]
    assert any("tugs.csv, row 6" in alert["message"] for alert in result["alerts"])


def test_a_repeated_or_blank_id_loses_no_booking(port):
    port.book(GOOD_BOOKING, GOOD_BOOKING, GOOD_BOOKING[2:])
    result = port.run()
    assert [m["id"] for m in result["movements"]] == ["B1", "B1#2", "MERIDIAN-STAR-MOVE"]
    assert any("the id 'B1' is taken" in alert["message"] for alert in result["alerts"])


def test_other_columns_are_ignored_and_named(port):
    port.book(f"{GOOD_BOOKING},x", columns=",agent")
    assert "ignored the columns agent" in port.run()["warnings"][0]


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title and gaps": lambda text: ("List, June\n\n" + text.replace("\n", "\n,,\n")).encode(),
    "capitals and spaces": lambda text: text.upper().replace(",", " , ").replace("_", " ").encode(),
    "quoted": lambda text: ('"' + text.replace(",", '","').replace("\n", '"\n"')[:-1]).encode(),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_lists_as_spreadsheets_save_them(port, save):
    for name in LISTS:
        path = port.folder / name
        path.write_bytes(save(path.read_text().replace("Meridian", "Méridian")))
    port.file.write_bytes(PORT.replace("\n", "\r\n").encode("utf-8-sig"))
    movement = port.movement()
    assert movement["vessel"].casefold() == "méridian star"
    assert peaks(movement) == pytest.approx([83.259, 125.102], abs=0.2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2017-10-29 05:00", "04:00"),
        ("2017/10/28 5:00:00", "03:00"),
        ("2017-10-29T02:30+02:00", "00:30"),
        ("2017-10-29 02:30 UTC", "02:30"),
    ],
)
def test_local_times(text, expected):
    assert f"{parse_time(text, ZoneInfo('Europe/Amsterdam')):%H:%M}" == expected


@pytest.mark.parametrize(
    ("text", "message"), [("2017-10-29 02:30", "happens twice"), ("2017-03-26 02:30", "not exist")]
)
def test_times_when_the_clocks_change_are_not_guessed(text, message):
    with pytest.raises(InputError, match=message):
        parse_time(text, ZoneInfo("Europe/Amsterdam"))


@pytest.mark.parametrize("last_row", ["Total,70", "TOTAAL:,110", "Yhteensä,110"])
def test_a_row_of_totals_is_not_a_tug(port, last_row):
    port.write("tugs.csv", f"name,bollard_pull_t\nA,60\nB,50\n{last_row}\n")
    assert [tug.name for tug in read_port(port.file).tugs] == ["A", "B"]
    assert "row 4" in port.run()["alerts"][-1]["message"]


def test_a_tug_as_strong_as_two_small_ones_is_a_tug(port):
    port.write("tugs.csv", "name,bollard_pull_t\nA,30\nB,40\nSumatra,70\n")
    assert len(read_port(port.file).tugs) == 3
