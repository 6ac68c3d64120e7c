"""`tugcast swing --rehearse`."""

import pytest

from support.rehearsing import EXAMPLE


@pytest.fixture
def case(tmp_path):
    def write(rehearsal="", *changes):
        """A quarter turn in few seeds, for speed."""
        text = EXAMPLE.read_text(encoding="utf-8").replace("angle_deg = 180", "angle_deg = 90")
        for old, new in (("[rehearsal]", f"[rehearsal]\nseeds = 4\n{rehearsal}\n"), *changes):
            assert old in text
            text = text.replace(old, new, 1)
        (path := tmp_path / "case.toml").write_text(text, encoding="utf-8")
        return path

    return write


def test_it_adds_a_rehearsal_on_the_required_pull_and_changes_nothing_else(tugcast):
    answer = tugcast("swing", EXAMPLE, "--rehearse", "--json").json
    rehearsal = answer.pop("rehearsal")
    assert answer == tugcast("swing", EXAMPLE, "--json").json
    assert (rehearsal["result"], rehearsal["completed"]) == ("completes", 20)
    # On the centre of a basin of 450 m she would have 73.5 m.
    assert 60 < rehearsal["least_clearance_m"] < 73.5
    assert rehearsal["duration_s"] == pytest.approx(answer["duration_s"], rel=0.05)
    for end in ("fore", "aft"):
        assert rehearsal[end]["pull_t"] == answer[end]["required_pull_t"]
        assert 0.5 < rehearsal[end]["peak_use"] < 1
    assert [(f["lost"], f["end"]) for f in rehearsal["failures"]] == [
        ("the fore tug", "fore"),
        ("the aft tug", "aft"),
        ("the bow thruster", "fore"),
    ]
    assert "assumed to be 1.5 times her length across: 450 m" in " ".join(rehearsal["assumptions"])


def test_a_spare_tug_may_fail_but_a_lone_one_may_not(tugcast, case):
    path = case("fore_tugs_t = [120, 120]\naft_tugs_t = 150", ("wind_kn = 20", "wind_kn = 30"))
    rehearsal = tugcast("swing", path, "--rehearse", "--json").json["rehearsal"]
    first, _, lone, _ = rehearsal["failures"]
    assert (rehearsal["result"], first["result"]) == ("completes", "completes")
    assert lone["heading_first"]["result"] != "completes"
    assert lone["least_clearance_m"] < first["least_clearance_m"]
    assert 0 < lone["seconds_to_edge"] < 1200


def test_weak_tugs_touch_and_the_words_say_so(tugcast, case):
    path = case("fore_tugs_t = [10]\naft_tugs_t = []", ("wind_kn = 20", "wind_kn = 40"))
    printed = " ".join(tugcast("swing", path, "--rehearse").out.split())
    for words in (
        "She touches the edge in all 4 trials",
        "Fore: 10 t, of which up to 100% is used. Aft: no tug.",
        "The aft end has no tug or thruster",
        "depends on the assumed pilot",
        "never lowers an order",
    ):
        assert words in printed


def test_no_tug_counts_for_more_than_the_bollards_take(tugcast, case):
    path = case(
        "fore_tugs_t = [80, 30]\nbasin_diameter_m = 300", ("[swing]", "bollard_swl_t = 50\n[swing]")
    )
    rehearsal = tugcast("swing", path, "--rehearse", "--json").json["rehearsal"]
    assert rehearsal["fore"]["pull_t"] == 80
    assert (rehearsal["result"], rehearsal["duration_s"]) == ("touches", None)
    assert rehearsal["text"].startswith("She does not fit")


def test_there_is_no_rehearsal_in_water_too_shallow(tugcast, case):
    path = case("", ("depth_m = 16.5", "depth_m = 13"))
    assert tugcast("swing", path, "--rehearse", "--json").json["rehearsal"] is None


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("fore_tug_t = [60]", "Did you mean 'fore_tugs_t'?"),
        ("fore_tugs_t = [60, -5]", "rehearsal.fore_tugs_t[2]: is -5"),
        ("aft_tugs_t = [true]", "true or false is not a number"),
        ("aft_tugs_t = ['60 t']", "not a plain number"),
        ("aft_tugs_t = [nan]", "rehearsal.aft_tugs_t[1]"),
        ("basin_diameter_m = 0", "rehearsal.basin_diameter_m: is 0"),
    ],
)
def test_bad_keys_are_named(tugcast, case, keys, words):
    assert words in " ".join(tugcast("swing", case(keys), "--rehearse").refusal.split())


def test_a_swing_of_hours_is_refused(tugcast, case):
    path = case("", ("# rate_deg_min = 10", "rate_deg_min = 0.5"))
    assert "over 2 hours" in " ".join(tugcast("swing", path, "--rehearse").refusal.split())
