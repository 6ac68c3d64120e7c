import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import trimesh

from support.paths import ROOT
from tugcast import calculators
from tugcast.calculator_io.parts import inner_model
from tugcast.calculators.answers import Chart, Series
from tugcast.calculators.registry import CALCULATORS
from tugcast.cli.calc_cases import read_case
from tugcast.publish.charts.calculator import charts_svg

SVG = "{http://www.w3.org/2000/svg}"
LINES = f".//{SVG}path[@stroke-dasharray]"
EXAMPLES = {
    "bollard-pull": "--tug-type asd --length-m 32 --beam-m 12 --draft-m 5.5 --main-power-hp 6000 "
    "--year-built 2012",
    "steering-pull": "--bollard-pull-t 70 --tug-speed-kn 13",
    "steering-demand": "--dwt-t 150000",
    "escort-forces": "escort-forces.toml",
    "escort-design": "escort-design.toml --starts 1",
    "stability": "stability.toml",
    "power": "--bollard-pull-t 60 --drive azimuth",
}


@pytest.fixture
def calc(tugcast, tmp_path, monkeypatch):
    """`tugcast calc`, in a copy of the examples."""
    shutil.copytree(ROOT / "config" / "calculators", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: tugcast("calc", *line.split())


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("name", CALCULATORS)
def test_every_calculator_prints_its_method_and_draws_its_charts(calc, name):
    charted = CALCULATORS[name].has_charts
    outcome = calc(f"{name} {EXAMPLES[name]}" + " --chart a.svg" * charted)
    assert (outcome.code, outcome.err) == (0, "")
    assert "Method: " in outcome.out
    assert "Source: " in outcome.out
    assert not charted or ElementTree.parse("a.svg").find(LINES) is not None
    assert "--json" in calc(f"{name} --help").out


def test_options_give_json_and_override_a_case_file(calc):
    answer = calc(f"steering-pull {EXAMPLES['steering-pull']} --json").json
    assert answer["steering_pull_t"] == pytest.approx(100.58)
    answer = calc("escort-forces escort-forces.toml --speeds-kn 6 --speeds-kn 7 --json").json
    assert [state["speed_kn"] for state in answer["maxima"]] == [6, 7]


def test_the_other_example_files_are_read(calc):
    edit("escort-forces.toml", "# coefficients", "coefficients")
    assert "measured" in calc("escort-forces escort-forces.toml --json").json["method"]
    edit("escort-design.toml", "median_dwt_t = 60000", 'ships = "tankers.csv"')
    edit("tankers.csv", "37000", '"37,000"')
    case, _ = read_case(calculators.EscortDesignCase, Path("escort-design.toml"), {})
    assert (case.traffic.ships.dwt_t[0], sum(case.traffic.ships.calls)) == (37_000, 500)


@pytest.mark.parametrize("name", ["stability.toml", "stability-hull.toml"])
def test_a_case_holds_its_data_and_so_can_travel_as_json(calc, name):
    model = calculators.StabilityCase
    case, _ = read_case(model, Path(name), {})
    assert model.model_validate_json(case.model_dump_json()) == case
    with pytest.raises(ValueError, match="hull"):
        model(**case.model_dump() | {"hull": "box.stl"})


def test_every_input_has_a_title_and_its_unit_for_a_form():
    def fields(model):
        for name, field in model.model_fields.items():
            yield name, field
            yield from fields(inner) if (inner := inner_model(field.annotation)) else ()

    for calculator in CALCULATORS.values():
        assert calculator.case_model.model_json_schema()["properties"]
        for name, field in fields(calculator.case_model):
            assert field.title, name
            if name.endswith(("_m", "_m2", "_t", "_kn", "_kw", "_deg")):
                assert name.endswith(field.json_schema_extra["unit"].lower().replace(" ", "_"))


def test_the_public_names_are_those_of_the_registry_and_the_manual():
    manual = (ROOT / "docs" / "calculators.md").read_text(encoding="utf-8")
    public = {each for c in CALCULATORS.values() for each in (c.function, c.case_model)}
    assert {getattr(calculators, name) for name in calculators.__all__} == public
    assert [name for name in calculators.__all__ if f"`{name}`" not in manual] == []


@pytest.mark.slow
def test_help_and_planning_load_nothing_heavy():
    code = (
        "import sys, tugcast.cli.app, tugcast.calculators.engines;"
        "print({'numpy', 'pydantic', 'scipy', 'trimesh'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("steering-pull --bollard-pull-t 70", "--tug-speed-kn is missing"),
        ("power --drive asd --bollard-pull-t nan", "--bollard-pull-t is nan"),
        ("power --drive asd --bollard-pull-t inf", "--bollard-pull-t is inf"),
        ("power --drive asd --bollard-pull-t 1e300", "less than or equal to 250"),
        ("power --drive asd --bollard-pull-t -5", "greater than or equal to 1"),
        ("power --drive asd --bollard-pull-t 60,5", "not a plain number"),
        ("power --drive asd --bollard-pull-t 2", "Give 5 t or more"),
        ("power --drive azimut --bollard-pull-t 60", "Did you mean 'azimuth'?"),
        ("power --drive asd --length-m 30", "needs --beam-m and --draft-m and --tug-speed-kn"),
        ("steering-demand", "--dwt-t or --demand-t"),
        ("escort-design", "only a case file"),
        ("stability absent.toml", "absent.toml: cannot be read"),
        ("stability box.stl", "not valid TOML"),
        ("stability stability.toml --chart a.png", "End the name with .svg"),
        ("stability stability.toml --chart absent/a.svg", "cannot be written"),
    ],
)
def test_bad_options_get_one_line(calc, line, words):
    (message,) = calc(f"{line} --json").refusal.splitlines()
    assert words in message


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("stability.toml", "gm_m", "gm", "condition[1]: unknown key 'gm'. Did you mean 'gm_m'?"),
        ("stability.toml", "downflooding_deg = 53", "", "condition[2].downflooding_deg: is miss"),
        ("stability.toml", "= 65", "= true", "cannot be true or false"),
        ("stability.toml", "0.38, ", "", "heel_deg has 8, gz_m has 7"),
        ("stability.toml", "0.38", "nan", "gz.gz_m[2]: is nan"),
        ("stability.toml", "gz-departure", "absent", "absent.csv: cannot be read"),
        ("gz-departure.csv", "15,", "3,", "gz-departure.csv: heel_deg has 3 after 10. Sort it"),
        ("gz-departure.csv", "0,0.00\n", "", "Add a row for 0 deg"),
        ("gz-departure.csv", "0.40", "0,40", "row 4: has 3 fields for 2 columns"),
        ("gz-departure.csv", "0.40", "", "row 4, column gz_m: is empty"),
        ("gz-departure.csv", "0.40", "#REF!", "row 4, column gz_m: '#REF!' is not a number"),
        ("gz-departure.csv", "10,", "#REF!,", "row 4, column heel_deg: '#REF!' is not a number"),
        ("gz-departure.csv", "gz_m", "kn_m", "no header with the columns heel_deg, gz_m"),
        ("cross-curves.csv", ",10,", ",n/a,", "column 2 is headed 'n/a'"),
        ("cross-curves.csv", "550", "450", "displacement_t has 450 after 500"),
    ],
)
def test_bad_files_get_one_line(calc, name, old, new, words):
    edit(name, old, new)
    (message,) = calc("stability stability.toml").refusal.splitlines()
    assert words in message


def first_gz_m(outcome):
    return outcome.json["charts"][0]["series"][0]["y"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Departure\r\n\r\nHeel [°];GZ (m)\r\n0;0,000\r\n20;0,750\r\n40;1,125\r\n", "utf-16"),
        ("GZ\tAngle\ncm\tdeg\n0\t0\n75\t20\n112.5\t40\nFrom the booklet\n", "utf-8-sig"),
        ('heel,gz,note\n0°,0\n# deck edge\n20°,"0.75 m",wet\n40°,1.125,\n,,\n', "cp1252"),
    ],
)
def test_a_table_is_read_as_people_save_it(calc, text, encoding):
    Path("gz-departure.csv").write_bytes(text.encode(encoding))
    assert first_gz_m(calc("stability stability.toml --json")) == [0, 0.75, 1.125]


def test_a_workbook_of_several_tables_needs_the_sheets_name(calc):
    book = openpyxl.Workbook()
    for name, lever_m in (("Full", 1.125), ("Light", 0.5)):
        sheet = book.create_sheet(name)
        for row in (("Heel", "GZ"), (0, 0), (20, lever_m), (40, lever_m)):
            sheet.append(row)
    book.save("gz.xlsx")
    edit("stability.toml", "gz-departure.csv", "gz.xlsx")
    assert "gz.xlsx#Full" in calc("stability stability.toml").refusal
    edit("stability.toml", "gz.xlsx", "gz.xlsx#Light")
    assert first_gz_m(calc("stability stability.toml --json")) == [0, 0.5, 0.5]


def test_stl_is_read_as_text_or_binary_and_refused_if_damaged(calc):
    line = "stability stability-hull.toml --json"
    assert first_gz_m(calc(line))[12] == pytest.approx(0.4855)
    box = trimesh.load_mesh("box.stl")
    binary = box.export(file_type="stl")
    Path("box.stl").write_bytes(binary)
    assert first_gz_m(calc(line))[12] == pytest.approx(0.4855)
    for damaged in (binary[:-20], b"", b"solid a\nfacet normal\nvertex 1 2\nendsolid", b"words"):
        Path("box.stl").write_bytes(damaged)
        assert "box.stl: is damaged, or is not STL" in calc(line).refusal
    trimesh.Trimesh(box.vertices, box.faces[2:]).export("box.stl")
    assert "box.stl: it is not watertight" in calc(line).refusal


def test_a_missing_extra_names_its_install_command(calc, monkeypatch):
    monkeypatch.setitem(sys.modules, "trimesh", None)
    (message,) = calc("stability stability-hull.toml").refusal.splitlines()
    assert message.endswith('pip install "tugcast[hull]"')


def drawn(*series, title="Title"):
    chart = Chart(title=title, x_label="x", y_label="y", series=series)
    return ElementTree.fromstring(charts_svg([chart]))


def test_a_chart_keeps_text_as_text_and_can_stand_inline():
    svg = drawn(Series.of("<b>&", [0, 1], [0, 1]), title='</text><script>"\x00')
    texts = [each.text for each in svg.iter(f"{SVG}text")]
    assert {"<b>&", '</text><script>" '} <= set(texts)
    tags = {each.tag.removeprefix(SVG) for each in svg.iter()}
    assert tags == {"svg", "title", "rect", "g", "text", "path", "line"}
    assert not any("id" in each.attrib for each in svg.iter())


def labels(element, origin=0j):
    """Each text with its place, as x + iy in the pixels of the whole drawing."""
    if move := re.fullmatch(r"translate\((\S+) (\S+)\)", element.get("transform", "")):
        origin += complex(*map(float, move.groups()))
    if element.tag == f"{SVG}text":
        yield element.text, origin + complex(*(float(element.get(key, 0)) for key in "xy"))
    for child in element:
        yield from labels(child, origin)


def test_points_lie_at_their_ticks_and_lines_differ_without_colour():
    (panel,) = drawn(*(Series.of("line", [0, 40], [-1, top]) for top in range(4))).findall(
        f"{SVG}g"
    )
    ticks = dict(tick for child in panel for tick in labels(child))
    lines = panel.findall(f"{SVG}path")
    x, y = map(float, re.search(r"L(\S+) (\S+)h0$", lines[2].get("d")).groups())
    assert (x, y) == pytest.approx((ticks["40"].real, ticks["2"].imag), abs=5)
    assert len({line.get("stroke-dasharray") for line in lines}) == 4


@pytest.mark.parametrize("values", [[], [0], [5, 5], [-1e-4, 1e9]])
def test_a_chart_of_few_or_flat_values_stays_inside_its_frame(values):
    heights = [place.imag for _, place in labels(drawn(Series.of("line", values, values)))]
    assert len(heights) >= 7
    assert 0 < min(heights) < max(heights) < 400
