"""What the lines around a table say of it: its zone, units, datum, place, height and streams."""

import math
import re
from collections.abc import Collection, Iterator, Sequence

from tugcast.inputs.tables.numbers import scales_in_digits
from tugcast.inputs.tables.zones import stated_zone
from tugcast.metocean.formats import datums
from tugcast.metocean.formats.units import ANGLE, LENGTH, SPEED, scaled_units_in, si_factor
from tugcast.metocean.reader import Quantity

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_UNITS_AFTER = re.compile(r"(?:units?\b\W*|\b(?:in|en) |[(\[])([^\d:;()\[\]]+(?:-1)?)")
_SUBJECTS = {
    Quantity.WIND: re.compile("wind|gust"),
    Quantity.CURRENT: re.compile("current|stream"),
}
_DATUM_AFTER = re.compile(
    r"(?P<label>(?:^|vertical |reference |tidal |[,;.] )datum(?: used)?|reference(?: level)?) ?[:=]"
    r" ?(?P<named>[^\d\s][^,;]{0,40})"
    r"|(?P<distance>\d ?[a-z]* )?(?:above|relative to|refer(?:red|enced)? to|reduced to) "
    r"(?P<above>[^,;.]{1,40})"
)
_DMS = r"(\d{1,3}(?:\.\d+)?)(?:[°º ] ?(?:(\d\d?(?:\.\d+)?)['\u2032\u2019]? ?(?:([\d.]+)\")?)?)? ?"
_WITH_LETTERS = re.compile(rf"(?<![\d.]){_DMS}([ns])\b[\s,;/]*(?:long?[a-z]*\W*)?{_DMS}([ew])\b")
_SIGNED = r"([-+]?\d{1,3}(?:[.,]\d+)?)(?![\d°'.]|[ °]*\d)"
_PAIR = re.compile(
    r"(?:position|location|coordinates|lat\w*\W+lon\w*)\W*?([-+]?\d\d?\.\d+)[,; ]+([-+]?\d+\.\d+)"
)
_HEIGHT = re.compile(
    r"(?:(?:anemometer|sensor|instrument|measurement|mast|wind)[ _](?:height|elevation|level)"
    r"|(?:wind|anemometer|measured)[a-z ]* at)"
    rf"[^\d:]{{0,12}}:? ?{_NUMBER} ?(m|met(?:er|re)s?|ft|feet)?(?![a-z/\d:.]\w)"
)
_OF_PRECISION = re.compile(r"nearest|round|resol|accura|precis|error|step|interval|sector|[±<>]")
_OF_BEARINGS = re.compile(
    r"dire[ckç]|dir\b|bearing|richt|rumbo|\bsets?\b|degr|\bdeg\b|°|\bnorth\b|^magnetic$"
)
_NO_PLACE = r"\b(?! (\d|the |true|magnetic|north))"
_WAYS = {
    "from": re.compile(rf"\b(com|blow|flow)\w+ from{_NO_PLACE}|from which|meteorological conv"),
    "to": re.compile(
        rf"\b(go|blow|flow)\w* to(wards?)?{_NO_PLACE}|to(wards?)? which|oceanographic conv"
    ),
}
_EITHER_WAY_ROUND = re.compile(r"\S*[a-z)](?: x|[ ]?[\u00d7*/]) ?10+\b(?![/.:,]\d| ?(m|min)\b)")
_VARIATION = re.compile(
    r"(?:variat|d[eé][ck]lina|missweisung)\D{0,20}(\d\d?(?:[.,]\d+)?) ?(?:°|deg\w*)? ?"
    r"(?:(\d\d)' ?)?(e|w)(?:[ae]st)?\b"
)


def labelled(notes: Sequence[str], key: str) -> str | None:
    """The value in a note like 'key: value'."""
    return next((n.partition(":")[2].strip() for n in notes if n.startswith(f"{key}:")), None)


def zone(notes: Sequence[str]) -> str | None:
    """The name of the zone that the times are in. A note that is about times counts first."""
    ordered = sorted(
        notes, key=lambda note: ("zone" not in note.lower(), "time" not in note.lower())
    )
    return next(filter(None, map(stated_zone, ordered)), None)


def _clauses(notes: Sequence[str], quantity: Quantity, marks: str = r";|\. ") -> Iterator[str]:
    """Yield the clauses of the notes in lower case, less those that are about another quantity."""
    own = _SUBJECTS.get(Quantity.WIND if quantity is Quantity.GUST else quantity)
    for clause in (c for note in notes for c in re.split(marks, note[:500].lower())):
        about_others = "wave" in clause or any(s.search(clause) for s in _SUBJECTS.values())
        if not about_others or re.search(own or "height|level", clause):
            yield clause.strip()


def units(notes: Sequence[str], quantity: Quantity) -> str:
    """The units of a quantity, if the notes give just one that could be its."""
    known = LENGTH if quantity is Quantity.LEVEL else SPEED
    found: dict[float, str] = {}
    for clause in _clauses(notes, quantity):
        if quantity is Quantity.WIND and re.search(r"\b(beaufort|bft)\b", clause):
            found[math.nan] = "Beaufort"
        unscaled = re.sub(r"\b0\.0*1 ", "", scales_in_digits(clause))
        for phrase in _UNITS_AFTER.findall(unscaled):
            words = re.findall(r"[a-z/]+(?:-1)?", phrase.replace("metric", "m"))[:4]
            for size in (3, 2, 1):
                runs = (" ".join(words[at : at + size]) for at in range(len(words) - size + 1))
                found |= {f: run for run in runs if (f := si_factor(run, known))}
    return next(iter(found.values())) if len(found) == 1 else ""


def scaled_units(
    notes: Sequence[str], quantity: Quantity, known: dict[str, float], others: Collection[str]
) -> str:
    """Find units like '0.1 m/s'. A note that opens with one of the `others` is of that column."""
    for clause in _clauses(notes, quantity, r";|[.,] "):
        is_of_gusts = "gust" in clause and not re.search("speed|mean| and ", clause)
        is_of_another = re.split(r"\W", clause)[0] in others
        if is_of_another or _OF_PRECISION.search(clause):
            continue
        # 'Knots x 10' is returned as it stands, to be refused.
        open_scale = _EITHER_WAY_ROUND.search(clause)
        if open_scale and bool(_OF_BEARINGS.search(clause)) == (known is ANGLE):
            return open_scale[0]
        if (found := scaled_units_in(clause, known)[0]) and not (
            is_of_gusts and quantity is Quantity.WIND
        ):
            return found
    return ""


def of_bearings(notes: Sequence[str], quantity: Quantity) -> list[str]:
    """The clauses that speak of a quantity's directions."""
    clauses = _clauses(notes, quantity, r";|\. |, (?=wind|current|stream|wave)")
    return list(filter(_OF_BEARINGS.search, clauses))


def flow(clauses: Sequence[str]) -> str | None:
    """Whether the directions are said to be where it comes 'from', or where it goes 'to'."""
    said = [way for way, words in _WAYS.items() if any(map(words.search, clauses))]
    return said[0] if len(said) == 1 else None


def variation_deg(notes: Sequence[str]) -> float:
    """The magnetic variation, east positive, or NaN if the notes give none."""
    if not (found := _VARIATION.search(" ; ".join(notes).lower())):
        return math.nan
    degrees = float(found[1].replace(",", ".")) + float(found[2] or 0) / 60
    return -degrees if found[3] == "w" else degrees


def datum(notes: Sequence[str]) -> str:
    """The words that name the datum of the levels, for `datums.datum_in`; '' if there are none."""
    for note in notes:
        for found in _DATUM_AFTER.finditer(note.lower()):
            words = f"datum {found['named'] or found['above']}"
            # 'Chart datum is 2.7 m above ...' places the datum, and not the levels.
            if datums.datum_in(words) and not found["distance"]:
                return words
            if found["named"] and "datum" in found["label"] and not re.search("wgs|nad", words):
                return "reference datum"
    # Where several are named in passing, one is a datum that the table's own is compared with.
    return next((note for note in notes if datums.datum_in(note)), "")


def position(notes: Sequence[str]) -> tuple[float, float] | None:
    """The latitude and longitude of the series."""
    text = " ; ".join(notes).lower().replace("\u2212", "-")
    lat, lon = (
        re.search(rf"\b{name}\b[^\d;+-]{{0,12}}{_SIGNED}", text)
        for name in ("lat(?:itude)?", "(?:lon|long|lng|longitude)")
    )
    if found := _WITH_LETTERS.search(text):
        place = _degrees(*found.groups()[:4]), _degrees(*found.groups()[4:])
    elif found := _PAIR.search(text):
        place = float(found[1]), float(found[2])
    elif lat and lon:
        place = float(lat[1].replace(",", ".")), float(lon[1].replace(",", "."))
    else:
        return None
    return place if abs(place[0]) <= 90 and abs(place[1]) <= 360 and any(place) else None


def _degrees(whole: str, minutes: str | None, seconds: str | None, letter: str) -> float:
    degrees = float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -degrees if letter in "sw" else degrees


def wind_height_m(notes: Sequence[str]) -> float | None:
    """The height at which the wind is given."""
    for note in notes:
        found = _HEIGHT.search(note.lower())
        if found and (found[2] or " at " not in found[0]):
            units = found[2] or ("ft" if re.search(r"\b(ft|feet)\b", note.lower()) else "m")
            return float(found[1].replace(",", ".")) * (si_factor(units, LENGTH) or 1) or None
    return None


def stream_deg(notes: Sequence[str], stream: str) -> float | None:
    """The direction that the 'flood' or the 'ebb' goes to."""
    pattern = (
        rf"{stream}(?:[ _]?(?:stream|dir\w*\.?|sets?|to(?:wards?)?|\(\w*\)|deg\w*|is))*\W{{1,3}}"
        r"(\d{1,3}(?:\.\d+)?)(?![\d:.,]\d|\d| ?(?:k[nt]|c?m))"
    )
    found = re.search(pattern, " ; ".join(notes).lower())
    return float(found[1]) if found and float(found[1]) <= 360 else None


def year(notes: Sequence[str]) -> int | None:
    """The year, if the notes name just one."""
    years = set(re.findall(r"(?<![\d.:])(?:19|20)\d\d(?![\d:]|\.\d)", " ".join(notes)))
    return int(years.pop()) if len(years) == 1 else None
