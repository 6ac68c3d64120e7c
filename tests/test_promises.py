"""What was stored with a release still opens, and what was written against one still works.

Each folder of tests/data/released was written by that release's own code.
"""

import json
import shutil
from contextlib import closing
from datetime import datetime
from types import SimpleNamespace

import pytest

from support.paths import DATA
from support.record_release import CALCULATORS
from support.stepped import API, Stepped
from support.surface import breaks, surface
from tugcast.publish.run_folder import last_run
from tugcast.run import run_cycle

RELEASES = sorted((DATA / "released").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    """A copy of the folder, and what the API answered from it then."""
    folder = shutil.copytree(request.param, tmp_path / "release")
    answers = json.loads((folder / "answers.json").read_text(encoding="utf-8"))
    return SimpleNamespace(
        folder=folder,
        file=folder / "port" / "port.toml",
        hour=datetime.fromisoformat(answers.pop("hour")),
        token=answers.pop("token"),
        answers=answers,
    )


@pytest.fixture
def upgraded(release, store_url, tugcast, monkeypatch):
    """Today's service on the release's store, which is restored from it if on PostgreSQL."""
    data = release.folder / "data"
    if store_url:
        assert tugcast("restore", data / "tugcast.db", "--database", store_url).code == 0
    with closing(Stepped(release, data, store_url, monkeypatch)) as service:
        service.now = datetime.fromisoformat(release.answers["/runs"]["items"][0]["issued_at"])
        service.client.headers["authorization"] = f"Bearer {release.token}"
        yield service


def lost(was, now, path=""):
    """The places in JSON where something has gone or changed. Fields may have been added."""
    if isinstance(was, dict) and isinstance(now, dict):
        return [p for key in was for p in lost(was[key], now.get(key, "(gone)"), f"{path}.{key}")]
    if isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        return [p for n, each in enumerate(was) for p in lost(each, now[n], f"{path}[{n}]")]
    return [] if was == now else [f"{path}: {was!r} is now {now!r}"]


def test_every_record_in_its_store_reads_as_it_did(release, upgraded):
    assert all(release.answers[path]["items"] for path in ("/orders", "/outages", "/audit"))
    for path, answer in release.answers.items():
        answer.pop("age_s", None)  # which goes by the clock
        assert lost(answer, upgraded.call("GET", path), path) == []


def test_its_stored_run_still_makes_the_pages_and_the_daily_order(release, upgraded):
    day = release.answers["/reports"]["items"][0]["day"]
    upgraded.client.post("/sign-in", data={"token": release.token})
    for path in ("", "/fleet", "/bookings", "/movement?id=B1", "/log"):
        page = upgraded.client.get(f"/ports/test-port{path}", follow_redirects=False)
        assert page.status_code == 200
        assert "B1" in page.text
    assert "Meridian Star" in upgraded.client.get(f"{API}/reports/{day}.html").text


def test_the_next_cycle_keeps_what_its_planner_entered(release, upgraded):
    before = upgraded.get("/runs")["total"]
    upgraded.wait(minutes=5).step()
    assert upgraded.get("/runs")["total"] == before + 1
    for part in ("items", "berthings"):
        was = [m["id"] for m in release.answers["/movements"].get(part, [])]
        assert [m["id"] for m in upgraded.get("/movements")[part]] == was
    for order in release.answers["/orders"]["items"]:
        ordered = " | ".join(order["tugs"].values()).split(" | ")
        assert upgraded.movement(order["movement_id"])["placed"]["tugs"] == ordered
    assert upgraded.movement()["draft_m"] == 12.4
    tugs = {tug["name"]: tug for tug in upgraded.get("/plan")["plan"]["tugs"]}
    assert [away["reason"] for away in tugs["F"]["absences"]] == ["winch"]


def test_its_published_run_opens_whole_and_is_compared_with(release):
    out = release.folder / "data" / "test-port"
    name = (out / "LATEST").read_text(encoding="utf-8").strip()
    published = json.loads((out / name / "run.json").read_text(encoding="utf-8"))
    assert lost(published, last_run(out).model_dump(mode="json")) == []
    result = run_cycle(release.file, at=release.hour, out=out).result
    assert result["previous_issued_at"] == published["issued_at"]
    assert lost(published["settings"], result["settings"]) == []


def test_its_routes_flags_fields_and_names_are_all_still_there(release, service, tugcast):
    released = json.loads((release.folder / "surface.json").read_text(encoding="utf-8"))
    helps = {name: tugcast("calc", name, "--help").out for name in CALCULATORS}
    now = surface(service.client.get("/api/v1/openapi.json").json(), helps)
    assert breaks(released, now) == []


def test_the_guards_notice_a_loss():
    released = {"a": {"has": ["x"], "needs": []}, "b": {"has": [], "needs": []}}
    assert breaks(released, {"a": {"has": ["y"], "needs": ["y"]}}) == [
        "a has lost x",
        "a now needs y",
        "b is gone",
    ]
    assert lost({"a": [1], "b": None}, {"a": [2], "c": 3}) == [
        ".a[0]: 1 is now 2",
        ".b: None is now '(gone)'",
    ]
