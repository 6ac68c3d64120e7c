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
