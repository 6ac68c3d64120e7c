"""Small ports in tests/data/lists/cases, each with one list that is easily misread.

A case holds only the files that differ from those of tests/data/lists/base. So does its folder
`expected`, which is the same port written cleanly.
"""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tugcast.errors import InputError
from tugcast.port.loading import read_port
from tugcast.run import run_cycle

DATA = Path(__file__).parents[1] / "data/lists"
AT = datetime(2026, 3, 2, tzinfo=UTC)
NOON = AT.replace(hour=12)


def port_file(name, folder):
    shutil.copytree(DATA / "base", folder)
    for file in filter(Path.is_file, (DATA / "cases" / name).glob("*")):
        shutil.copy(file, folder)
    return folder / "port.toml"


@pytest.fixture
def read(tmp_path):
    return lambda name: read_port(port_file(name, tmp_path / name), AT)


def answers(name, folder):
    run = run_cycle(port_file(name, folder), at=AT, fetch=False).result
    keys = ("vessel", "time", "status", "fore", "aft", "escort")
    return [[movement[key] for key in keys] for movement in run["movements"]]


@pytest.mark.parametrize(
    "name",
    [
        *("unknown-kind-becomes-arrival", "berth-named-anchor", "header-offset", "title-says-utc"),
        *("horsepower-as-kw", "thruster-cv-as-kw", "dot-thousands-dwt", "thruster-defect-column"),
        "stale-kind-heading",
    ],
)
def test_it_gives_what_the_clean_port_gives(name, read, tmp_path):
    found = answers(name, tmp_path / "found")
    assert found
    assert found == answers(f"{name}/expected", tmp_path / "clean")
    assert read(name).problems == []


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("units-all-lists", "lists.units.draft_m applies to the bookings and vessels"),
        ("ignore-status", "columns.ignore 'Status' applies to the bookings and tugs"),
    ],
)
def test_a_setting_that_reaches_two_lists_is_a_problem(read, name, setting):
    (problem,) = read(name).problems
    assert setting in problem


@pytest.mark.parametrize(
    "name",
    [
        *("html-table", "xml-records", "json-records", "ods-workbook", "formatted-blank-rows"),
        *("same-call-two-terminals", "call-sign-alert", "two-side-columns", "kind-word-movement"),
    ],
)
def test_it_is_one_booking_at_noon(read, name):
    port = read(name)
    assert [(s.vessel.name, s.time) for s in port.swings] == [("Grey Heron", NOON)]
    assert (len(port.bookings), port.problems) == (1, [])


def test_a_date_holds_from_above_the_header_and_down_a_merged_cell(read):
    assert [s.time for s in read("date-above-header").swings] == [
        AT.replace(hour=6),
        NOON.replace(day=3),
    ]
    assert {s.vessel.name: s.time for s in read("merged-date").swings}["Grey Heron"] == NOON


def test_words_for_a_kind_a_side_and_a_cancellation(read):
    assert read("kind-word-movement").swings[0].listed.kind == "shift"
    assert read("two-side-columns").amended[0].movement.row.record.side == "port"
    assert [each.cause for each in read("cancelled-with-reason").skipped] == ["cancelled"]


def test_a_registers_words_for_types_cost_no_row(read):
    types = [swing.vessel.type for swing in read("register-type-words").swings]
    assert types == ["container", None, "tanker", None]


def test_tugs_under_a_heading_and_with_two_engines(read):
    assert [outage.tug for outage in read("tug-laid-up-heading").outages] == ["Atlas"]
    tugs = [(tug.bollard_pull_t, tug.power_kw) for tug in read("twin-engines").tugs]
    assert tugs == [(80, 5000), (70, 4400), (45, 2800)]


def test_an_empty_list_and_one_over_the_limit(read):
    assert "holds no booking" in read("empty-list").warnings[-1]
    with pytest.raises(InputError, match="has over 200 rows"):
        read("limit-slack")
