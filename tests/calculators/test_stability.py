import json
import math

import numpy as np
import pytest
import trimesh
from pydantic import ValidationError

from support.paths import DATA
from tugcast import calculators as calc
from tugcast.errors import InputError


@pytest.fixture(scope="module")
def reference():
    return json.loads((DATA / "reference_values.json").read_text())["stability"]


def worked(row, tug=None, **changes):
    given = row["inputs"]
    condition = {
        "name": row["name"],
        "displacement_t": given["disp"],
        "draft_m": given["d"],
        "freeboard_m": given["f"],
        "lateral_area_m2": given["Ap"],
        "tow_point_above_water_m": given["h_wl"],
        "downflooding_deg": given["phi_f"],
        "gm_m": given["GM"],
        "gz": {"heel_deg": row["heel_deg"], "gz_m": row["gz_m"]},
    }
    case = {
        "bollard_pull_t": given["BP"],
        "arrangement": given["arrangement"],
        "load_line_length_m": given["L_LL"],
        "lpp_m": given["Lpp"],
        "beam_m": given["B"],
        "tow_point_from_aft_m": given["Ls"],
        "tow_point_from_thrusters_m": given["l"],
        "tow_point_above_thrusters_m": given["h_prop"],
        "tow_point_offset_m": given["r"],
        "condition": [condition | changes],
    }
    return calc.check_stability(calc.StabilityCase(**case | (tug or {})))


def criteria(answer):
    return {each.key: each for each in answer.conditions[0].criteria}


def with_verdict(answer, verdict):
    return {key for key, each in criteria(answer).items() if each.verdict == verdict}


def line(answer, label):
    (series,) = (each for each in answer.charts[0].series if each.label == label)
    return lambda heel_deg: np.interp(heel_deg, series.x, series.y)


@pytest.mark.parametrize("index", range(3))
def test_the_worked_cases(reference, index):
    row = reference["cases"][index]
    answer, general, own, dragged = (
        worked(row),
        *(row[part] for part in ("general", "self_tripping", "tow_tripping")),
    )
    found, (result,) = criteria(answer), answer.conditions
    assert {key: each.attained for key, each in found.items()} == pytest.approx(
        {key: general[key] for key in ("area_0_30", "area_0_40", "area_30_40", "gm")}
        | {"gz_from_30": general["gz_max_from_30"], "peak_heel": general["phi_max"]}
        | {"self_tripping": own["reserve_area"], "tow_tripping": dragged["phi_e"]},
        abs=2e-5,
    )
    assert found["self_tripping"].required == pytest.approx(own["deficit_area"], abs=2e-5)
    assert answer.thrust_coefficient == pytest.approx(own["C_T"])
    assert result.self_tripping_heel_deg == pytest.approx(own["phi_e"], abs=1e-4)
    assert result.limiting_pull_t == pytest.approx(own["limiting_bp"], abs=0.01)
    assert line(answer, "Tow-tripping")([0, 20, 40]) == pytest.approx(
        [dragged[f"lever_{heel}"] for heel in (0, 20, 40)], abs=1e-3
    )
    failing = {part for part in ("self_tripping", "tow_tripping") if not row[part]["pass"]}
    assert with_verdict(answer, "fail") == failing
    assert answer.verdict == ("fail" if failing else "pass")


def test_the_worked_escort_levers(reference):
    row = reference["cases"][2]
    for expected in row["escort"]:
        answer = worked(row, escort_lever_m=expected["lever"])
        attained = [each.attained for each in answer.conditions[0].criteria[-3:]]
        assert attained == pytest.approx(
            [expected[k] for k in ("phi_e", "ratio_AB", "ratio_CD")], 1e-5
        )
        assert (answer.verdict == "pass") == expected["pass"]
    # The ratio to 40 degrees governs.
    most_m = row["general"]["area_0_40"] / math.radians(40) / 1.4
    assert answer.conditions[0].limiting_escort_lever_m == pytest.approx(most_m, abs=1e-4)


def test_a_short_table_is_never_extended(reference):
    row = reference["cases"][0]
    answer = worked(row, gz={"heel_deg": row["heel_deg"][:7], "gz_m": row["gz_m"][:7]})
    assert with_verdict(answer, "insufficient_data") == {"area_0_40", "area_30_40", "self_tripping"}
    assert (answer.verdict, answer.conditions[0].limiting_pull_t) == ("insufficient_data", None)
    assert "end at 30 deg" in answer.warnings[0]


@pytest.mark.parametrize(
    ("changes", "failing"),
    [
        ({"downflooding_deg": 28}, {"area_30_40"}),
        ({"downflooding_deg": 4}, {"area_0_40", "area_30_40", "self_tripping", "tow_tripping"}),
        ({"stern_freeboard_m": 0.13}, {"stern_freeboard"}),
        ({"stern_freeboard_m": 0.14}, set()),
        ({"gm_m": 0.14}, {"gm"}),
        ({"escort_lever_m": 2}, {"escort_heel", "escort_ratio_20", "escort_ratio_40"}),
    ],
)
def test_each_limit_fails_its_own_criteria(reference, changes, failing):
    assert with_verdict(worked(reference["cases"][0], **changes), "fail") == failing


def test_a_tractor_over_the_bow_heels_like_an_asd_over_the_stern(reference):
    def coefficient(**tug):
        far = {"tow_point_from_thrusters_m": 28}
        return worked(reference["cases"][0], far | tug).thrust_coefficient

    assert coefficient(arrangement="Tractor over bow") == 0.7
    assert coefficient(arrangement="tractor_over_stern") == 0.5
    assert coefficient(arrangement="other", thrust_coefficient=0.85) == 0.85


def test_cross_curves_are_interpolated_and_never_extended(reference):
    row = reference["cases"][0]
    heel_deg = np.array(row["heel_deg"][1:])
    kn_m = row["gz_m"][1:] + 3 * np.sin(np.radians(heel_deg))
    rows = [list(kn_m + 0.07), list(kn_m - 0.03)]
    tug = {"cross_curves": {"heel_deg": list(heel_deg), "displacement_t": [500, 600], "kn_m": rows}}
    answer = worked(row, tug, gz=None, kg_m=3)
    assert line(answer, "GZ")(row["heel_deg"]) == pytest.approx(row["gz_m"], abs=1e-4)
    with pytest.raises(ValidationError, match="outside the cross curves"):
        worked(row, tug, gz=None, kg_m=3, displacement_t=601)


def box():
    return trimesh.creation.box(bounds=[[0, -5, 0], [30, 5, 5]])


@pytest.fixture
def afloat(reference):
    def call(mesh, hull_unit="m", **changes):
        hull = {"vertices": mesh.vertices.tolist(), "faces": mesh.faces.tolist()}
        tug = {"hull": hull, "hull_unit": hull_unit, "beam_m": 10, "lpp_m": 30}
        loading = {"gz": None, "gm_m": None, "kg_m": 3.5, "displacement_t": 922.5, "draft_m": 3}
        return worked(reference["cases"][0], tug, **loading | changes)

    return call


@pytest.mark.parametrize("form", ["plain", "inside out", "finer", "millimetres"])
def test_the_box_however_it_is_meshed(reference, afloat, form):
    mesh = box().subdivide().subdivide() if form == "finer" else box()
    if form == "inside out":
        mesh.invert()
    answer = afloat(mesh.apply_scale(1000), "mm") if form == "millimetres" else afloat(mesh)
    expected = reference["box"]
    assert line(answer, "GZ")(expected["heel_deg"]) == pytest.approx(expected["gz_m"], abs=1e-4)
    assert not answer.warnings


def test_a_wall_sided_hull_in_closed_form(afloat):
    answer, heel_deg = afloat(box()), np.array([5, 10, 15, 20])
    bm_m, heel = 10**2 / (12 * 3), np.radians(heel_deg)
    gm_m = 1.5 + bm_m - 3.5
    assert criteria(answer)["gm"].attained == pytest.approx(gm_m)
    wall_sided_m = np.sin(heel) * (gm_m + bm_m * np.tan(heel) ** 2 / 2)
    assert line(answer, "GZ")(heel_deg) == pytest.approx(wall_sided_m, abs=1e-4)


def test_a_round_hull_rights_as_a_sine(afloat):
    mesh = trimesh.creation.cylinder(radius=5, segment=[[0, 0, 5], [30, 0, 5]], sections=180)
    answer = afloat(mesh, displacement_t=1.025 * 30 * math.pi * 25 / 2, draft_m=5)
    assert line(answer, "GZ")([30, 60, 90]) == pytest.approx([0.75, 1.299, 1.5], abs=1e-3)


def test_a_trimmed_box_in_closed_form(afloat):
    slope = 0.05
    # The centroid of the trapezium under water. G lies on the normal to the waterline through it.
    lcb_m, kb_m = 15 + slope * 30**2 / 36, 1.5 + slope**2 * 30**2 / 72
    answer = afloat(box(), lcg_m=lcb_m - slope * (3.5 - kb_m))
    gm_m = (kb_m + 10**2 / 36 - 3.5) * math.hypot(1, slope)
    assert criteria(answer)["gm"].attained == pytest.approx(gm_m, abs=1e-4)


def test_a_hull_that_is_not_closed_is_refused(afloat):
    whole = box()
    with pytest.raises(ValidationError, match="not watertight: 3 edges"):
        afloat(trimesh.Trimesh(whole.vertices, whole.faces[1:]))
    with pytest.raises(ValidationError, match="Unify the normals"):
        afloat(trimesh.Trimesh(whole.vertices, [whole.faces[0][::-1], *whole.faces[1:]]))


@pytest.mark.parametrize(
    ("mesh", "changes", "words"),
    [
        (box().apply_scale(1000), {}, "Set hull_unit"),
        (box().apply_translation([0, 5, 0]), {}, "centred on y = 0"),
        (box().apply_translation([0, 0, 2]), {}, "baseline"),
        (box(), {"displacement_t": 1600}, "would sink"),
        (box(), {"lcg_m": 0}, "finds no trim"),
    ],
)
def test_a_hull_that_does_not_fit_its_case_is_refused(afloat, mesh, changes, words):
    with pytest.raises(InputError, match=words):
        afloat(mesh, **changes)


def test_overlapping_bodies_are_flagged(afloat):
    skeg = trimesh.creation.box(bounds=[[1, -0.1, 0], [5, 0.1, 1]])
    assert "2 separate bodies" in afloat(box() + skeg).warnings[0]
