"""SVG elements, in which users' text stays text."""

import re
from collections.abc import Iterable, Mapping

from markupsafe import Markup, escape

# CSS classes, for a page that has a style sheet. Or attributes, for a drawing that stands alone.
Style = str | Mapping[str, object]

# XML forbids these even when they are escaped.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def tag(name: str, inner: str = "", style: Style | None = None, /, **attributes: object) -> Markup:
    """An SVG or HTML element.

    Its text and attributes are escaped. Write `class` as `class_`, and a hyphen as `_`.
    """
    attributes |= {"class_": style} if isinstance(style, str) else style or {}
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{_escaped(inner)}</{name}>")


def _escaped(value: object) -> str:
    if isinstance(value, Markup):
        return value
    if isinstance(value, float):
        return f"{round(value, 2):g}"
    return escape(_FORBIDDEN.sub(" ", str(value)))


def joined(elements: Iterable[Markup]) -> Markup:
    """Elements, each drawn over those before it."""
    return Markup("").join(elements)


def moved(x: float, y: float, inner: Markup, style: Style | None = None) -> Markup:
    """`inner`, with its origin at a point."""
    return tag("g", inner, style, transform=f"translate({x:.1f} {y:.1f})")


def drawing(width: int, height: int, about: str, inner: Markup, style: Style) -> Markup:
    """A whole drawing of a fixed shape, which serves as a file or inline in a page."""
    return tag(
        "svg",
        inner,
        style,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=about,
    )


def hatching(name: str) -> Markup:
    """The pattern for what is not known, on paper. Fill with `url(#name)`."""
    stripe = tag("rect", width=1, height=5, fill="#4b2a7b")
    return tag(
        "pattern",
        stripe,
        id=name,
        width=5,
        height=5,
        patternUnits="userSpaceOnUse",
        patternTransform="rotate(45)",
    )
