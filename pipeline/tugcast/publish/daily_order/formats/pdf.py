"""The order as PDF/A. The layout is fixed, and the order reaches it as JSON, never as markup."""

import json
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from threading import Lock
from typing import Any

import typst

from tugcast.publish.daily_order.content import DailyOrder, Note
from tugcast.publish.daily_order.formats.chart import outlook_svg

_LAYOUT = Path(__file__).with_name("order.typ")
_LAST_LATIN = "\u017f"
# The fonts are loaded once and shared, and the library does not promise that threads may do so.
_TYPESETTING = Lock()


def render_pdf(order: DailyOrder) -> bytes:
    """The order as a PDF/A file."""
    content = order.model_dump(mode="json", exclude={"later": True, "outlook": {"hours"}})
    return typeset(_LAYOUT, content, chart=outlook_svg(order.outlook))


def typeset(layout: Path, content: dict[str, Any], **more: str) -> bytes:
    """Lay out content as a PDF/A file. A missing font adds one to its `notices`."""
    with _TYPESETTING:
        try:
            return _typeset(layout.read_bytes(), content=_printable(content, _can_print), **more)
        except typst.TypstError:
            # Letters that print apart may not together, and the paper must still go out.
            latin = _printable(content, lambda letter: max(letter) <= _LAST_LATIN)
            return _typeset(layout.read_bytes(), content=latin, **more)


def _printable(content: dict[str, Any], can_print: Callable[[str], bool]) -> str:
    letters = set(_letters(json.dumps(content, ensure_ascii=False)))
    missing = {letter for letter in letters if not letter.isascii() and not can_print(letter)}
    if missing:
        content = content | {"notices": [*content["notices"], _missing_font(missing).model_dump()]}
    return "".join(
        _as_codes(letter) if letter in missing else letter
        for letter in _letters(json.dumps(content, ensure_ascii=False))
    )


def _letters(text: str) -> Iterator[str]:
    """Each letter of the text with its accents and other marks, which one font must all have."""
    letter = ""
    for character in text:
        if letter and not unicodedata.category(character).startswith("M"):
            yield letter
            letter = ""
        letter += character
    yield letter


def _as_codes(letter: str) -> str:
    return "".join(each if each.isascii() else f"[U+{ord(each):04X}]" for each in letter)


def _missing_font(letters: set[str]) -> Note:
    scripts = sorted({unicodedata.name(max(each), "unnamed").split()[0] for each in letters})
    return Note(
        label="Missing font",
        text=f"This computer has no font for some characters ({', '.join(scripts[:3])}). "
        "Each is printed as its code in brackets. The spreadsheet and web page have them in full.",
    )


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()


@lru_cache(maxsize=8192)
def _can_print(letter: str) -> bool:
    """Whether any font has this letter.

    PDF/A forbids the empty box, so a trial page fails exactly where one would be drawn.
    """
    try:
        _typeset(b"#sys.inputs.letter", letter=letter)
    except typst.TypstError:
        return False
    return True


def _typeset(source: bytes, **inputs: str) -> bytes:
    return typst.compile(
        source, format="pdf", font_paths=_fonts(), sys_inputs=inputs, pdf_standards=["a-2b"]
    )
