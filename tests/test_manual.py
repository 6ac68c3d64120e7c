"""The manual's links lead somewhere, and it names every command, setting and kind of trouble."""

import re
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

from support.paths import ROOT
from tugcast.cli.app import app
from tugcast.planning.results import Cause, CautionKind
from tugcast.port.lists.layouts import TUGS, VESSELS
from tugcast.port.settings.port_file import PortSettings
from tugcast.port.settings.service import AlertKind

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def links_of(page):
    for link in re.findall(r"\]\(([^)]+)\)", text_of(page)):
        name, _, anchor = link.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation)
    for part in get_args(annotation):
        yield from keys_of(part)


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        (page.name, target.name, anchor)
        for page in PAGES
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_the_readme_lists_every_page_and_no_picture_is_left_over():
    listed = {target for target, _ in links_of(PAGES[0])}
    assert set(PAGES[1:]) - listed == set()
    linked = {target for page in PAGES for target, _ in links_of(page)}
    assert set((ROOT / "docs").iterdir()) - linked == set()


def test_the_files_that_the_code_cites_exist():
    sources = [
        path for top in ("pipeline", "tests", "benchmarks") for path in (ROOT / top).rglob("*.py")
    ]
    pattern = r"\b(?:docs/[\w-]+\.md|benchmarks/\w+\.py)"
    cited = {name for path in (*sources, *PAGES) for name in re.findall(pattern, text_of(path))}
    assert [name for name in cited if not (ROOT / name).exists()] == []


def test_it_names_every_command_setting_column_and_kind_of_trouble():
    words = set(re.findall(r"\w+", " ".join(map(text_of, PAGES))))
    # The guideline's limits are given as a `min_` or `max_` of each quantity.
    words |= {f"{end}_{word}" for end in ("min", "max") for word in words}
    names = {*get_command(app).commands, *keys_of(PortSettings), *TUGS.fields, *VESSELS.fields}
    names |= {*get_args(AlertKind), *get_args(CautionKind), *Cause}
    assert names - words == set()
