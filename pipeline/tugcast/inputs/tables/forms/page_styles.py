"""Which elements of a web page its own styles hide, or raise as a footnote's mark."""

import re
from collections.abc import Iterator
from typing import Any

_MOST_RULES = 500
_UNSEEN = {"display": "none", "visibility": "hidden", "font-size": "0", "vertical-align": "super"}
_DECLARATION = re.compile(rf"(?<![\w-])({'|'.join(_UNSEEN)})\s*:\s*([\w.-]+)")
_COMPOUND = re.compile(r"([a-z]\w*|\*)?((?:[.#][\w-]+)*)", re.IGNORECASE | re.ASCII)
# A saved page seldom has its style sheets, so these stand for those of the usual frameworks.
_USUAL_RULES = """
.hidden, .d-none, .sr-only, .visually-hidden, .screen-reader-text, .tooltiptext { display: none }
"""
_SHOWN_WHEN_WIDE = re.compile(r"\b(d-(sm|md|lg|xl)-|(sm|md|lg|xl):)(block|inline|table|flex)")


def unseen_elements(root: Any) -> set[Any]:
    """Find the elements that are no part of the text that a reader sees on a wide screen."""
    sheets = _USUAL_RULES + "".join(style.text or "" for style in root.iter("style"))
    classes = {name for names in root.xpath("//@class") for name in names.split()}
    rules = [
        (selector, declared)
        for selector, declared in _rules(sheets)
        if classes.issuperset(re.findall(r"\.([\w-]+)", selector))
    ]
    rules.sort(key=lambda rule: (rule[0].count("#"), rule[0].count(".")))
    styles = {each: {"display": "none"} for each in root.xpath("//*[@hidden]")}
    for selector, declared in rules[-_MOST_RULES:]:
        for element in _selected(root, selector):
            styles.setdefault(element, {}).update(declared)
    for element in root.xpath("//*[@style]"):
        styles.setdefault(element, {}).update(_DECLARATION.findall(element.get("style").lower()))
    return {
        element
        for element, style in styles.items()
        if style.items() & _UNSEEN.items() and not _SHOWN_WHEN_WIDE.search(element.get("class", ""))
    }


def _rules(sheets: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each selector with what it declares, but for rules that hold on paper or a phone."""
    opened: list[str] = []
    pieces = re.split(r"([{}])", re.sub(r"/\*.*?(\*/|$)", "", sheets, flags=re.DOTALL))
    for text, brace in zip(pieces[::2], pieces[1::2], strict=False):
        if brace == "{":
            opened.append(text.rpartition(";")[2].strip())
        elif opened:
            selectors, declared = opened.pop(), dict(_DECLARATION.findall(text.lower()))
            if declared and not re.search("max-|print|<", " ".join(opened[:5]).lower()):
                yield from ((each.strip(), declared) for each in selectors.split(","))


def _selected(root: Any, selector: str) -> list[Any]:
    """Find the elements for a selector of tags, classes and ids. Any other kind selects none."""
    path, axis = "", "//"
    for step in selector.replace(">", " > ").split():
        if step == ">":
            axis = "/"
            continue
        if len(selector) > 200 or not (compound := _COMPOUND.fullmatch(step)):
            return []
        path, axis = f"{path}{axis}{(compound[1] or '*').lower()}", "//"
        for mark, name in re.findall(r"([.#])([\w-]+)", compound[2]):
            attribute = "class" if mark == "." else "id"
            path += f"[contains(concat(' ', normalize-space(@{attribute}), ' '), ' {name} ')]"
    return list(root.xpath(path)) if path else []
