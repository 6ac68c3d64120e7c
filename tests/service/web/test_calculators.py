"""The calculators' routes and forms, on a real server."""

import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.browsing import faults_of, parsed, send_form, texts, words_of
from support.paths import ROOT
from support.served import LivePort, Served
from tugcast.calculators.registry import CALCULATORS

pytestmark = pytest.mark.slow

CASES = ROOT / "config" / "calculators"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calculators")
    with Served(LivePort(folder / "port").file, folder / "data", wait=False) as server:
        yield server


def work_out(served, name, changes=(), files=None):
    page = served.client.get(f"/calculators/{name}?example=1")
    return send_form(served.client, page, changes, files)


def facts(page):
    rows = parsed(page).xpath("//tr[td[contains(@class, 'value')]]")
    return [(words_of(row[0]), words_of(row[1])) for row in rows]


@pytest.mark.parametrize("name", [name for name in CALCULATORS if name != "escort-design"])
def test_a_form_and_a_route_give_one_answer_to_the_documented_example(served, name):
    schemas = served.client.get("/api/v1/openapi.json").json()["components"]["schemas"]
    (example,) = schemas[CALCULATORS[name].case_model.__name__]["examples"]
    answer = (
        served.client.post(f"/api/v1/calculators/{name}", json=example).raise_for_status().json()
    )
    page = work_out(served, name).raise_for_status()
    shown = texts(page, "worked")[0]
    assert all(
        words in shown for words in (answer["method"], answer["source"], *answer["warnings"])
    )
    fields = CALCULATORS[name].answer_model.model_fields
    numbers = {
        fields[k].title: v for k, v in answer.items() if isinstance(v, float) and fields[k].title
    }
    for title, text in facts(page):
        if title in numbers:
            assert float(text.replace(",", "")) == pytest.approx(numbers.pop(title), rel=0.006)
    assert not numbers
    assert len(parsed(page).find_class("drawing")) == len(answer.get("charts", ()))


def test_the_route_gives_the_published_figure(served):
    """Pérez-Canosa's Model 3 at 70 t and 13 kn."""
    case = {"bollard_pull_t": 70, "tug_speed_kn": 13}
    answer = served.client.post("/api/v1/calculators/steering-pull", json=case).json()
    assert answer["steering_pull_t"] == pytest.approx(100.6, abs=0.05)


def test_the_route_names_the_field_at_fault(served):
    refusal = served.client.post("/api/v1/calculators/power", json={"drive": "oars"})
    assert (refusal.status_code, refusal.json()["errors"][0]["field"]) == (422, "drive")


@pytest.mark.parametrize(
    ("name", "field", "text", "words"),
    [
        ("steering-pull", "bollard_pull_t", "-5", "greater than or equal to 1"),
        ("steering-pull", "tug_speed_kn", "", "is missing"),
        ("steering-demand", "dwt_t", "150,000", "could be 150000 or 150.000"),
        ("escort-forces", "speeds_kn", "8 fast", "'fast' is not a number"),
        ("escort-forces", "speeds_kn", "8,5", "one number or two"),
        ("escort-forces", "factors.axial_drag", "99", "less than or equal to"),
        ("escort-design", "bounds.length_m", "24 30 40", "too many values"),
        ("escort-design", "bounds.length_m", "24", "is missing"),
        ("stability", "condition[1].gz", "heel,gz\n0,0\n10,x\n20,1", "row 3, column gz"),
        ("stability", "condition[1].draft_m", "", "is missing"),
    ],
)
def test_a_fault_stands_beside_its_input(served, name, field, text, words):
    page = work_out(served, name, {field: text})
    assert page.status_code == 422
    assert list(faults_of(page)) == [field]
    assert words in faults_of(page)[field]
    assert parsed(page).forms[0].fields[field] == text


def test_a_fault_between_inputs_is_worded_with_their_labels(served):
    (fault,) = texts(work_out(served, "stability", {"tow_point_offset_m": "9"}), "fault")
    assert "'Towing point off the centreline' is over half of 'Beam'" in fault


def test_power_is_read_in_either_unit_and_each_input_has_its_own_name(served):
    def pull(kw="", hp=""):
        return work_out(served, "bollard-pull", {"main_power_kw": kw, "main_power_hp": hp})

    assert facts(pull(hp="6000")) == facts(pull(hp="6000 hp")) == facts(pull(hp="4474.2 kW")) != []
    assert facts(pull(kw="6000 hp")) == facts(pull(hp="6000"))
    assert "'Main power, kW' or 'Main power, hp'" in texts(pull(), "fault")[0]


def test_a_warning_is_shown_outside_the_range(served):
    assert "outside the method's range" in work_out(
        served, "steering-pull", {"bollard_pull_t": "200"}
    ).text.replace("&#39;", "'")


def test_an_answer_with_no_figure_says_so_first(served):
    page = work_out(served, "steering-pull", {"bollard_pull_t": "5"})
    assert facts(page)[0] == ("Steering pull at 10 kn", "none")


def test_conditions_are_added_and_tables_from_files_are_kept(served):
    half = tomllib.loads((CASES / "stability.toml").read_text())["condition"][1]
    curves = {"file:cross_curves": ("kn.csv", (CASES / "cross-curves.csv").read_bytes())}
    page = work_out(served, "stability", {"more": "condition"}, curves)
    typed = {
        f"condition[2].{key}": str(value) for key, value in (half | {"name": "<b>Half"}).items()
    }
    page = send_form(served.client, page, typed | {"more": "condition"})
    page = send_form(served.client, page).raise_for_status()  # with the third left blank
    assert [text for title, text in facts(page) if title == "GZ from"] == ["table", "cross curves"]
    assert "Condition: <b>Half" in texts(page, "worked")[0]


def test_a_table_pasted_from_a_spreadsheet_is_read(served):
    pasted = "Heel\tGZ\r\n0\t0\r\n20\t0,5\r\n40\t0,75\r\n70\t0,1\r\n"
    page = work_out(served, "stability", {"condition[1].gz": pasted})
    assert words_of(parsed(page).xpath("//tr[td='Largest GZ from 30 deg']/td[2]")[0]) == "0.750"


def test_a_design_reports_its_progress(served):
    with ThreadPoolExecutor(1) as pool:
        page = pool.submit(work_out, served, "escort-design", {"job": "7", "time_limit_s": "3"})
        progress = served.until(
            lambda: served.client.get("/calculators/progress?job=7").json() or page.done()
        )
    assert progress["done"] <= progress["steps"]
    assert "Length" in dict(facts(page.result().raise_for_status()))
    assert served.client.get("/calculators/progress?job=7").json() == {}
