"""What a column's header says: what it holds, in which units, and at what height."""

import re
import unicodedata
from dataclasses import dataclass

from tugcast.inputs.tables.time_words import time_kind
from tugcast.inputs.tables.zones import stated_zone, without_zone
from tugcast.metocean.formats import datums, names
from tugcast.metocean.formats.names import plain
from tugcast.metocean.formats.units import (
    ANGLE,
    LENGTH,
    SPEED,
    scaled_factor,
    scaled_units_in,
    si_factor,
)

COMPASS_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905

_UNITS = SPEED | LENGTH | ANGLE
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HEIGHT = re.compile(
    r"(?:\bat |@ ?|_at_|(?<![\d.]))(\d+(?:\.\d+)?)[ _]?(m|ft)(?![a-z/]|[ _]s\b)(?:[ _]agl)?"
)
_MEMBER = re.compile(r"[ _]?member[ _]?\d+", re.IGNORECASE)
# Words that qualify a unit or a name without changing what the column holds.
_QUALIFIER = re.compile(
    r"(?<![a-z])(?:(?:above|relative to|rel\.?|re|wrt)(?![a-z]).*"
    r"|coming|going|from|to|towards?|true|mag(?:n[a-z]+)?|mean|average|avg|in|of)(?![a-z])"
)
_SYNONYMS = {
    **dict.fromkeys(("dir", "dirn", "bearing", "richtung", "richting", "direccion"), "direction"),
    **dict.fromkeys(("spd", "velocity", "vel", "vitesse", "velocidad", "snelheid"), "speed"),
    **dict.fromkeys(("stream", "streams", "currents", "courant", "corriente"), "current"),
    **dict.fromkeys(("vent", "viento", "vento"), "wind"),
    **dict.fromkeys(("rafale", "rafales", "racha", "rajada", "boe", "boen"), "gust"),
}
_KINDS = {
    **dict.fromkeys(
        ("rate", "current_rate", "speed_major", "ocean_current_speed"), "current_speed"
    ),
    **dict.fromkeys(("set", "current_set", "ocean_current_direction"), "current_direction"),
}
_FILLER = {"tidal", "surface", "forecast", "predicted", "observed", "sustained", "de", "du", "del"}
_LEVEL = re.compile(
    r"((water|sea|tide)_?)?(level|height|elevation)s?|tide|pred(ictions?)?|ht|hgt|wl"
    r"|hauteur(_d_eau)?|altura|hohe|hoogte|wasserstand|waterstand|nivel"
)
# These could be wind or current, so they count only where something else says which.
BARE_NAMES = {"speed", "direction", "u", "v", "east", "north"}
_KNOWN = BARE_NAMES | {
    name
    for table in (names.ALIASES, names.STANDARD_NAMES, names.LOOSE_ALIASES)
    for spellings in table.values()
    for spelling in spellings
    for name in spelling.values()
}


@dataclass(frozen=True)
class Column:
    """One column of a series, with a cell for each row.

    `name` is the header in plain words, less its units, zone and height. `kind` is that name in
    the spelling that variables are recognised by. `member` tells the members of an ensemble apart.
    """

    header: str
    name: str
    kind: str
    units: str
    cells: list[str]
    height_m: float | None = None
    member: str = ""

    @property
    def is_known(self) -> bool:
        """Whether its header names a time, or a quantity that is read."""
        return self.kind in _KNOWN or "gust" in self.kind or bool(time_kind(self.name))


def is_units(text: str) -> bool:
    """Whether a text is a unit of speed, length or angle, and not a point of the compass."""
    return text.lower() not in COMPASS_POINTS and si_factor(text.strip("()[]"), _UNITS) is not None


def read_column(header: str, cells: list[str]) -> Column:
    """Make out what a header says of its column."""
    member = found[0].strip(" _") if (found := _MEMBER.search(header)) else ""
    scaled, text = scaled_units_in(_spaced(_MEMBER.sub("", header)), _UNITS)
    height_m = None
    if found := _HEIGHT.search(text):
        height_m = float(found[1]) * (si_factor(found[2], LENGTH) or 1)
        text = text.replace(found[0], " ")
    bracketed = _BRACKETS.findall(text)
    name, units = _without_units(_BRACKETS.sub(" ", text))
    stated = [bare for bare in map(_bare_units, bracketed) if bare]
    units = next((each for each in (*stated, units) if is_units(each)), "".join(stated[:1]))
    units = scaled or units
    if stated_zone(header):
        name = plain(without_zone(name.replace("_", " "))) or name
    if time_kind(header) and not time_kind(name):  # it is not in the Latin alphabet
        name = time_kind(header) or name
    kind = _kind(name)
    if (
        not kind
        and (name in ("predicted", "forecast") or not name)
        and scaled_factor(units, LENGTH)
    ):
        kind = "water_level"
    return Column(header, name, kind or name, units, cells, height_m, member)


def _spaced(header: str) -> str:
    """A header in lower case without accents, and with 'meanFloodDir' as three words."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|UTC|GMT)", " ", header.lstrip("#% "))
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return "".join(letters).lower().replace("\u2212", "-")


def _bare_units(text: str) -> str:
    """What is left of 'm above LAT' or 'deg true, from' when only the unit is."""
    if is_units(text) or re.search(r"[x\u00d7*/] ?10+\b|\b10+ ?[x\u00d7*]", text):
        return text.strip()  # 'm/s x 10' could be either way round, so it is left to be refused
    words = re.split(r"[\s,;]+", _QUALIFIER.sub(" ", re.sub(r"^m(?=a?[co]d|lat)", "m ", text)))
    if leading := [u for n in (3, 2, 1) if is_units(u := " ".join(words[:n]).strip())]:
        return leading[0]
    return "" if datums.datum_in(f"above {text}") else " ".join(words).strip()


def _without_units(text: str) -> tuple[str, str]:
    """The name and the units in 'speed_kn', 'speed m/s' or 'height in feet above CD'."""
    words = plain(re.sub(r"(?<![a-z])above(?![a-z]).*", "", text).replace("°", " deg ")).split("_")
    if len(words) > 1 and words[-1] != "msl" and datums.datum_in(words[-1]):
        words.pop()
    for count in (3, 2, 1):
        last = "".join(words[-count:])
        if len(words) >= count and is_units(last) and (len(words) > count or len(last) > 2):
            return "_".join(words[:-count]), last
    return "_".join(words), ""


def _kind(name: str) -> str:
    """A name without its idle words: 'mean_wind_dir_from' is 'wind_direction'."""
    spaced = name.replace("_", " ")
    words = [_SYNONYMS.get(w, w) for w in _QUALIFIER.sub(" ", spaced).split() if w not in _FILLER]
    if words in (["wind"], ["current"]) and re.search(r"\b(from|to|towards?)\b", spaced):
        words.append("direction")
    if len(words) == 2 and words[1] in ("wind", "current") and words[0] in ("speed", "direction"):
        words.reverse()
    kind = _KINDS.get("_".join(words), "_".join(words))
    is_level = _LEVEL.fullmatch(kind.removesuffix("_msl"))
    return "water_level" if is_level else kind
