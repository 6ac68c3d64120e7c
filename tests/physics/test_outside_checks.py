import pytest

import outside_checks
import swedish_rules
from support.paths import ROOT


@pytest.mark.parametrize(("draft_per_depth", "printed_mn"), outside_checks.UFC_MN.items())
def test_ufc_worked_example(draft_per_depth, printed_mn):
    assert outside_checks.ufc_side_force_mn(draft_per_depth) == pytest.approx(printed_mn, abs=0.01)


@pytest.mark.parametrize(("depth_ratio", "ocimf"), outside_checks.OCIMF_BEAM_CY.items())
def test_default_beam_drag_is_near_ocimfs(depth_ratio, ocimf):
    assert outside_checks.tanker_beam_cy(depth_ratio) == pytest.approx(ocimf, rel=0.135)


def test_the_validation_page_shows_what_the_code_gives():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    for table in outside_checks.tables():
        assert table in page


@pytest.mark.slow
def test_it_shows_what_the_code_gives_for_the_swedish_rules(shared):
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert swedish_rules.table(shared / "evidence" / "sweden.csv") in page
