"""Small invented files in the layouts of real sources, with answers worked out without Tugcast."""

import json

import pytest

from support.paths import DATA

FOLDER = DATA / "forecasts"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_case(tugcast, case):
    place = [f"--{key}={case[key]}" for key in ("kind", "lat", "lon", "time")]
    settings = [f"--set={pair}" for pair in case["settings"]]
    outcome = tugcast(
        "sample", FOLDER / case["file"], *place, *settings, *case.get("options", []), "--json"
    )
    if case["expected"] == "refuse":
        assert case["says"] in outcome.refusal
        return
    for name, expected in case["expected"].items():
        found = outcome.json["level_m" if name == "level" else f"{name}_ms"]
        assert found == pytest.approx(expected, abs=0.01)
    assert case.get("says", "") in outcome.out


def test_a_series_takes_the_dates_that_a_list_does(tugcast, tmp_path):
    port = FOLDER / "series-month-name" / "port.toml"
    run = tugcast("run", port, "--at=2026-03-02T00:00Z", "--out", tmp_path, "--json").json
    pulls_t = [run["movements"][0][end]["required_pull_t"] for end in ("fore", "aft")]
    assert pulls_t == pytest.approx([71.4, 52.1], abs=0.05)
