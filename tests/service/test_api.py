"""Every route of the API, and its description."""

import io
import json
import math
import os
from contextlib import nullcontext

import openpyxl
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings, strategies
from prometheus_client.parser import text_string_to_metric_families
from pypdf import PdfReader
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from support.served import GALE
from support.stepped import API
from tugcast.calculators.registry import CALCULATORS
from tugcast.service.access import Allowance
from tugcast.service.api import alerts, planning, results
from tugcast.service.api.examples import ANSWERS


def test_before_the_first_run_nothing_looks_fine(service):
    state = service.get("")
    assert (state["latest_run"], state["stale"]) == (None, ["There is no run yet."])
    for path in ("/runs/latest", "/movements", "/conditions", "/plan", "/reports/today.pdf"):
        assert "No run has finished" in service.get(path, expect=404)["detail"]
    assert service.client.get("/healthz").status_code == 200
    assert service.client.get("/readyz").status_code == 503


def test_a_run_is_served_as_it_was_published(service, store_url):
    service.step()
    service.wait(minutes=5)
    (state,) = service.client.get("/api/v1/ports").json()["items"]
    assert state == service.get("")
    assert (state["id"], state["age_s"], state["stale"]) == ("test-port", 300, [])
    assert service.client.get("/readyz").status_code == 200

    (folder,) = service.served.folder.glob("2030*")
    published = json.loads((folder / "run.json").read_text())
    service.restart()
    for path, encoding in (("latest", "gzip"), ("1", "identity")):
        answer = service.client.get(f"{API}/runs/{path}", headers={"accept-encoding": encoding})
        assert answer.json() == published
        assert (answer.headers["tugcast-run"], answer.headers["tugcast-stale"]) == ("1", "false")
    assert service.get("/runs")["items"][0]["statuses"] == {"adequate": 1}
    assert service.get("/movements")["items"] == [published["movements"][0] | {"windows": []}]
    assert service.movement() == published["movements"][0]
    assert service.get("/plan")["plan"] == published["plan"]


def test_a_movement_has_its_steps_and_past_answers(service):
    service.step()
    service.port.wind(GALE)
    service.step()
    full = service.get("/movements/B1")
    assert [(each["status"], each["wind_kn"]) for each in full["history"]] == [
        ("adequate", 12),
        ("inadequate", 50),
    ]
    assert full["movement"]["windows"]
    peak_t = full["movement"]["aft"]["peak"]["pull_t"]
    assert max(full["steps"]["aft"]["pull_t"]) == pytest.approx(peak_t, abs=0.1)
    assert service.get("/movements/B1", run=1)["movement"]["status"] == "adequate"
    assert service.get("/movements", status="adequate")["total"] == 0
    assert service.get("/movements", status="inadequate")["total"] == 1


def test_conditions_are_null_where_the_forecast_ends(service):
    service.port.wind(GALE, hours=range(4))
    service.step()
    (basin,) = service.get("/conditions")["basins"]
    assert basin["wind_kn"] == [50] * 4 + [None] * 9
    assert (basin["wind_from_deg"][0], basin["current_kn"][0]) == (30, 0.5)


def test_lists_are_paged(service):
    service.port.book(*(service.port.row(f"B{n}", 12 - 2 * n) for n in range(1, 6)))
    service.step()
    for path, ids in (("/movements", ["B3", "B2"]), ("/bookings", ["B3", "B4"])):
        page = service.get(path, limit=2, offset=2)
        assert [each["id"] for each in page["items"]] == ids
        assert (page["total"], page["limit"], page["offset"]) == (5, 2, 2)
        assert service.get(path, offset=5)["items"] == []
    for tug in "ABC":
        service.call("POST", "/outages", {"tug": tug}, 201)
    page = service.get("/outages", limit=1, offset=2)
    assert ([each["tug"] for each in page["items"]], page["total"]) == (["A"], 3)
    assert service.get("/runs", expect=422, limit=501)["errors"][0]["field"] == "limit"


def test_a_booking_is_entered_amended_and_cancelled_on_the_record(service, store_url):
    service.port.edit('timezone = "UTC"', 'timezone = "Asia/Beirut"', "port.toml")
    service.step()
    service.client.headers["authorization"] = f"Bearer {service.token('Ana', 'planner')}"
    made = service.call("POST", "/bookings", service.port.new_booking(13), 201)
    assert (made["id"], made["values"]["time"]) == ("T1", "2030-06-01T13:00:00+03:00")
    service.call("PATCH", "/bookings/T1", {"draft_m": 12})
    assert service.get("")["is_behind"]
    service.step()
    assert (service.movement("T1")["draft_m"], service.get("")["is_behind"]) == (12, False)
    service.call("DELETE", "/bookings/T1")
    service.step()
    service.get("/movements/T1", expect=404)
    service.call("DELETE", "/edits/T1", expect=204)
    assert service.call("POST", "/bookings", service.port.new_booking(13), 201)["id"] == "T2"

    record = service.get("/audit")["items"][::-1]
    assert [(each["made_by"], each["action"]) for each in record] == [
        ("Ana", action) for action in ("enter", "amend", "cancel", "withdraw_edits", "enter")
    ]
    assert record[1]["detail"] == {"before": {"draft_m": None}, "after": {"draft_m": 12}}


def test_an_id_may_hold_a_slash(service):
    service.port.book(service.port.row("2030/114", 6))
    service.call("PATCH", "/bookings/2030/114", {"draft_m": 12})
    service.step()
    assert service.movement("2030%2F114")["draft_m"] == 12


def test_bad_input_names_its_field_and_changes_nothing(service):
    new = service.port.new_booking
    for method, path, body, status, field, words in [
        ("POST", "/bookings", new(8, id="B1"), 409, "id", "is taken"),
        ("POST", "/bookings", new(8, vessel="Meridian Stra"), 422, "vessel", "'Meridian Star'?"),
        ("POST", "/bookings", new(8, basin="north"), 422, "basin", "Use one of main"),
        ("POST", "/bookings", new(8, time="01/06/2030 08:00"), 422, "time", "year-first"),
        ("POST", "/bookings", new(-48), 422, "time", "over a day ago"),
        ("POST", "/bookings", {"time": "2030-06-01"}, 422, "vessel", "is missing"),
        ("PATCH", "/bookings/B1", {"draft_m": 130}, 422, "draft_m", "30"),
        ("PATCH", "/bookings/B1", {"draft_m": 1e-300}, 422, "draft_m", "0.1"),
        ("PATCH", "/bookings/B1", {"draft": 13}, 422, "body", "'draft_m'?"),
        ("PATCH", "/bookings/B1", {"time": None}, 422, "time", "year-first"),
        ("PATCH", "/bookings/B9", {}, 404, None, "no booking 'B9'"),
        ("PUT", "/orders/B1", {"fore": ["Z"]}, 422, "fore", "no tug 'Z'"),
        ("PUT", "/orders/B1", {"fore": ["A"], "aft": ["a"]}, 422, "aft", "named twice"),
        ("PUT", "/orders/B1", {}, 409, None, "names no tugs"),
        ("DELETE", "/orders/B1", None, 404, None, "no order"),
        ("POST", "/outages", {"tug": "A", "end": "2030-05-30"}, 422, "end", "in the past"),
        ("DELETE", "/outages/1", None, 404, None, "no outage 1"),
        ("POST", "/uploads", None, 422, "file", "upload"),
        ("POST", "/uploads/1/accept", None, 404, None, "no upload 1"),
        ("POST", "/alerts/1/acknowledge", None, 404, None, "no alert 1"),
        ("GET", "x", None, 404, None, "only test-port"),
        ("GET", "/nothing", None, 404, None, "Not Found"),
        ("PUT", "/plan", None, 405, None, "Not Allowed"),
    ]:
        problem = service.call(method, path, body, status)
        assert words in problem["detail"]
        assert [each["field"] for each in problem["errors"]] == [field] * bool(field), problem
    cut_off = {"content": b'{"draft_m": ', "headers": {"content-type": "application/json"}}
    assert "not valid JSON" in service.call("PATCH", "/bookings/B1", None, 422, **cut_off)["detail"]
    assert service.call("PATCH", "/bookings/B1", {})["edited"] == []
    assert service.get("/audit")["total"] == 0


def test_an_order_is_placed_from_the_plan_and_checked_on_each_forecast(service):
    service.step()
    planned = service.movement()
    order = service.call("PUT", "/orders/B1", {})
    assert order["tugs"]["ordered_aft"].split(" | ") == planned["aft"]["tugs"]
    service.step()
    assert service.movement()["placed"]["enough"]
    service.call("PUT", "/orders/B1", {"either": 1})
    service.step()
    assert service.kinds() == ["placed_order"]
    service.call("DELETE", "/orders/B1", expect=204)
    service.step()
    assert (service.movement()["placed"], service.kinds()) == (None, [])
    assert all(each["ended_at"] for each in service.get("/orders")["items"])


def test_an_outage_takes_a_tug_out_of_the_plan(service):
    service.step()
    (tug,) = service.movement()["fore"]["tugs"]
    outage = service.call("POST", "/outages", {"tug": tug.lower(), "end": "2030-06-01"}, 201)
    assert (outage["tug"], outage["ends_at"]) == (tug, "2030-06-02T00:00:00Z")
    service.step()
    movement = service.movement()
    assert tug not in movement["fore"]["tugs"] + movement["aft"]["tugs"]
    assert service.get("/plan")["tugs_in_service"][6] == 5
    service.call("DELETE", f"/outages/{outage['id']}", expect=204)
    service.step()
    assert service.get("/plan")["tugs_in_service"][6] == 6


def test_a_what_if_gives_what_a_booking_would_and_keeps_nothing(service):
    service.step()
    booked = service.movement()

    def tried(hours, **fields):
        return service.call("POST", "/what-if", service.port.new_booking(hours, **fields))

    later = tried(9)["movement"]
    assert later["aft"]["required_pull_t"] == booked["aft"]["required_pull_t"]
    beside = tried(6, id="N1")["movement"]
    assert tried(6, id="B1")["movement"]["status"] == "adequate"
    stranger = tried(9, vessel="Stranger", type="tanker", loa_m=180)["movement"]
    assert "estimated" in " ".join(stranger["assumptions"])
    assert {tried(hours)["movement"]["status"] for hours in (-3, 40)} == {"not_assessed"}
    assert (service.get("/bookings")["total"], service.get("/audit")["total"]) == (1, 0)
    service.call("POST", "/bookings", service.port.new_booking(6, id="N1"), 201)
    service.step()
    assert service.movement("N1") == beside | {"summary": service.movement("N1")["summary"]}
    service.wait(hours=4)
    assert "No run has finished since" in tried(9)["stale"][0]


def test_a_what_if_is_refused_on_a_forecast_that_another_server_has_replaced(service):
    service.step()
    calm = service.served.forecasts
    service.port.wind(GALE)
    service.step()
    service.served.forecasts = calm
    service.call("POST", "/what-if", service.port.new_booking(9), 409)


def test_the_daily_order_comes_in_each_format(service):
    service.step()
    pdf, xlsx, html = (
        service.client.get(f"{API}/reports/{name}")
        for name in ("today.pdf", "2030-06-01.xlsx", "today.html")
    )
    assert "Meridian Star" in PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
    assert "Meridian Star" in str(
        list(openpyxl.load_workbook(io.BytesIO(xlsx.content)).active.values)
    )
    assert "Meridian Star" in html.text
    for day in ("2030-05-31", "2030-06-02", "0001-01-01", "9999-12-31"):
        assert "Choose a day" in service.get(f"/reports/{day}.html", expect=422)["detail"]


def test_metrics_give_the_state_and_name_no_ship(service):
    service.port.wind(GALE)
    service.step()
    text = service.client.get("/metrics").text
    samples = {
        (
            each.name.removeprefix("tugcast_"),
            *sorted(set(each.labels.values()) - {"test-port"}),
        ): each.value
        for family in text_string_to_metric_families(text)
        for each in family.samples
    }
    assert samples["ready",] == samples["movements", "inadequate"] == 1
    assert (samples["open_alerts", "inadequate"], samples["last_cycle_failed",]) == (1, 0)
    assert samples["forecast_issued_timestamp_seconds", "wind"] == service.port.hour.timestamp()
    assert "Meridian" not in text


def test_the_examples_of_the_description_work(service):
    description = service.client.get("/api/v1/openapi.json").json()
    schemas = description["components"]["schemas"]
    for name, example in ANSWERS.items():
        model = next(getattr(m, name) for m in (results, planning, alerts) if hasattr(m, name))
        assert schemas[name]["examples"] == [model(**example).model_dump(mode="json")]
    bodies = {
        path: operation["requestBody"]["content"].get("application/json")
        for path, operations in description["paths"].items()
        for operation in operations.values()
        if "requestBody" in operation
    }
    examples = {
        path: schemas[body["schema"]["$ref"].rpartition("/")[2]]["examples"][0]
        for path, body in bodies.items()
        if body
    }
    for model in (
        planning.NewBooking,
        planning.BookingChange,
        planning.NewOrder,
        planning.NewOutage,
    ):
        model(**schemas[model.__name__]["examples"][0])
    answers = {
        name: service.client.post(path := f"/api/v1/calculators/{name}", json=examples[path])
        for name in CALCULATORS
    }
    assert {name: each.text for name, each in answers.items() if each.status_code != 200} == {}
    assert math.isclose(answers["steering-pull"].json()["steering_pull_t"], 100.6, abs_tol=0.05)


def test_schemathesis_finds_no_fault(service, monkeypatch):
    """FUZZ_EXAMPLES in the environment makes it search longer."""
    service.port.wind(GALE)
    service.port.book(service.port.row("A07", 9))
    service.step()
    monkeypatch.setattr(Allowance, "spent_by", lambda *_: nullcontext())
    description = service.client.get("/api/v1/openapi.json").json()
    # Random text would seldom get past these to the route itself.
    real = {"port": ["test-port"], "booking": ["A07", "A07", "B9"]}
    for operations in description["paths"].values():
        for parameter in (p for each in operations.values() for p in each.get("parameters", ())):
            if parameter["name"] in real:
                parameter["schema"]["enum"] = real[parameter["name"]]
    schema, statuses = schemathesis.openapi.from_dict(description), set()
    schema.app = service.app
    for operation in schema.get_all_operations():
        fuzz(operation.ok(), statuses)
    assert statuses >= {200, 404, 422}


def fuzz(operation, statuses):
    modes = (operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode)

    @seed(6)
    @settings(
        max_examples=int(os.environ.get("FUZZ_EXAMPLES", 6)),
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategies.one_of(*modes))
    def call(case):
        if "port" in (case.path_parameters or ()):
            case.path_parameters["port"] = "test-port"
        answer = case.call_and_validate(
            base_url="http://127.0.0.1",
            headers={"host": "127.0.0.1"},
            checks=[not_a_server_error, response_schema_conformance],
        )
        statuses.add(answer.status_code)

    call()


def test_the_descriptions_examples_are_taken_as_they_stand(service):
    service.step()
    description = service.client.get("/api/v1/openapi.json").json()
    schemas, tried = description["components"]["schemas"], []
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            body = operation.get("requestBody", {}).get("content", {}).get("application/json")
            name = body and body["schema"]["$ref"].rpartition("/")[2]
            if name in ("NewBooking", "BookingChange", "NewOrder", "NewOutage"):
                parts = {p["name"]: p.get("example") for p in operation["parameters"]}
                example = schemas[name]["examples"][0]
                answer = service.client.request(method, path.format(**parts), json=example)
                tried.append(answer.raise_for_status())
    assert len(tried) >= 5
    service.token("Ana", "viewer")
    assert "Meridian Star" not in service.client.get("/api/v1/openapi.json").text
