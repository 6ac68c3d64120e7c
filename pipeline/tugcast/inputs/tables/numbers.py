"""Numbers as people type them: with units, thousands marks and either decimal mark."""

import re
import unicodedata
from collections.abc import Iterable

from tugcast.errors import InputError
from tugcast.inputs.tables.words import fold
from tugcast.units import TONNE_FORCE_N

_FOOT_M = 0.3048


def _units(**factors: float) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split("_")}


# By the ending of a field's name: what one of each unit is in the field's own.
UNITS = {
    "m": _units(
        m_mt_mts_mtr_mtrs_metre_metres_meter_meters_metro_metros_metri=1,
        ft_ftin_feet_foot_fot_pies_pes_pieds_fuss_voet=_FOOT_M,
        cm_centimetres_centimeters=0.01,
        dm_decimetres_decimeters=0.1,
        mm=0.001,
    ),
    "m2": _units(m2_sqm=1, ft2_sqft_squarefeet=_FOOT_M**2),
    "t": _units(
        t_mt_tf_te_tm_ton_tons_tonne_tonnes_tonnen_toneladas_metrictons_tbp=1,
        st_shortton_shorttons_ustons=0.90718474,
        longtons=1.0160469,
        kg_kgf=0.001,
        kip_kips=0.45359237,
        kn=1000 / TONNE_FORCE_N,
        lb_lbs_lbf=0.00045359237,
    ),
    "kw": _units(kw=1, mw=1000, hp_bhp_shp_horsepower=0.7457, ps_cv_pk_hk_ch=0.7355),
    "deg": _units(deg_degree_degrees_degt_t=1),
    "h": _units(h_hr_hrs_hour_hours=1, min_mins_minutes=1 / 60, d_day_days=24),
    "min": _units(min_mins_minute_minutes=1, h_hr_hrs_hour_hours=60),
    "kn": _units(
        kn_kt_kts_knot_knots_nudos_nos_noeuds_knoten_knopen=1,
        ms_mps=3600 / 1852,
        cms=36 / 1852,
        kmh_kph=1000 / 1852,
        mph=1609.344 / 1852,
    ),
}

_NUMBER = re.compile(r"([+-]?(?:\d(?:[\d.,]|[ '](?=\d{3}\b))*|[.,]\d+)(?:e[+-]?\d+)?) ?(.*)")
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|ft)[ -]?(?:(\d\d?(?:\.\d+)?) ?(?:\"|''|in)?)?")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_TYPED = str.maketrans("\u2212\u2019\u2032\u201d", "-''\"")
_GROUPED = re.compile(r"([+-]?\d{1,3}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_CURRENCY = re.compile(r"^[^\d\s.,+-]{1,3}(?= ?\d)|(?<=[\d ])[^\d\s.,]{1,3}$(?<!\d[km])")
_DRAFT_WORDS = re.compile(r"\b(ek|even keel|max|fwd|aft|sw|f|a)\b[.:]?")
_SCALES = {
    "0.1": r"1/10|0,1|tenths?|d[eé]cim[aoi]s?|dixi[eè]mes?|zehntel|tienden?|tiondels",
    "0.01": r"1/100|0,01|hundredths?|cent[eé]sim[aoi]s?|centi[eè]mes?|hundertstel|honderdsten?",
    "10": r"10'?s|tens|de[cz]enas|dizaines|decine|zehner|tientallen|tiotals?|de[ck]a",
    "1000": r"1[, ]000|'000|thousands?",
}
_SCALED = re.compile(r"(?:[x\u00d7*] ?)?(\d+(?:\.\d+)?) ?[x\u00d7*]? ?(\D.*)")


def scales_in_digits(text: str) -> str:
    """Put a text in lower case, with 'tenths of a knot' as '0.1 knot'."""
    text = text.lower()
    for digits, words in _SCALES.items():
        joined = r"(?=grad|deg|knot|met)|\b[ -]?(?:(?:of an?|of|de|di|van) )?"
        text = re.sub(rf"(?<![\w.,])(?:{words})(?:{joined})", f"{digits} ", text)
    return text


def split_scale(unit: str) -> tuple[float, str]:
    """Split a unit such as '0.1 m' or 'tens of degrees' into its scale and its plain unit."""
    found = _SCALED.fullmatch(scales_in_digits(unit).strip())
    return (float(found[1]), found[2]) if found and float(found[1]) else (1.0, unit)


def plain_unit(text: str) -> str:
    """Spell a unit as `unit_factor` takes it: folded, and after any scale."""
    scale, unit = split_scale(text)
    return fold(unit) if scale == 1 else f"{scale:g} {fold(unit)}"


def unit_factor(unit: str, ending: str | None) -> float | None:
    """What one of a unit, like 'ft' or '0.1 m', is in that of a field. None if it is not its."""
    scale, plain = split_scale(unit) if " " in unit else (1.0, unit)
    factor = UNITS.get(ending or "", {}).get(plain)
    return factor and factor * scale


def unit_ending(field: str) -> str | None:
    """The unit that ends a field's name, like 'm' of loa_m, if it is a key of `UNITS`."""
    ending = field.rpartition("_")[2]
    return ending if ending in UNITS and not field.endswith("_deg_min") else None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The one mark that a file's numbers show to be its decimal mark."""
    marks = {
        match[1]
        for cell in cells
        for match in re.finditer(r"\d([.,])(?:\d{1,2}|\d{4,})(?![\d.,])", cell)
    }
    return marks.pop() if len(marks) == 1 else None


def split_number(text: str, decimal: str | None, remedy: str = "") -> tuple[float, str]:
    """A cell's number, and whatever follows it, such as a unit, in lower case.

    `decimal` is the file's decimal mark, if known. `remedy` tells the user how to state it.
    """
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).casefold().translate(_TYPED))
    if not match:
        raise InputError(f"'{text}' is not a number. Write it in digits.")
    return _digits(match[1], text, decimal, remedy), match[2]


def read_number(
    text: str, field: str, column_unit: str | None, decimal: str | None, remedy: str = ""
) -> float:
    """A cell's number, in the field's unit. Of a draft given fore and aft, it is the deeper."""
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_TYPED)
    if field.startswith("cost_"):
        plain = _CURRENCY.sub("", plain).strip()
    if "draft_" not in field or unit_ending(field) != "m":
        return _one(plain, text, field, column_unit, decimal, remedy)
    parts = [
        p.strip() for p in re.split(r"/|(?<=\d) - ", _DRAFT_WORDS.sub("/", plain)) if p.strip()
    ] or [plain]
    last_unit = fold(re.sub(r"^.*\d", "", parts[-1])) or None
    return max(_one(part, text, field, last_unit or column_unit, decimal, remedy) for part in parts)


def _one(
    plain: str, text: str, field: str, unit: str | None, decimal: str | None, remedy: str
) -> float:
    ending = unit_ending(field)
    if ending == "m" and (feet := _FEET_AND_INCHES.fullmatch(plain)) and float(feet[2] or 0) < 12:
        return round((int(feet[1]) + float(feet[2] or 0) / 12) * _FOOT_M, 4)
    match = _NUMBER.fullmatch(plain.removesuffix("°"))
    if match:
        unit = "ft" if match[2] == "'" else fold(match[2]) or match[2] or unit
    factor = unit_factor(unit, ending) if unit else 1.0
    if not match or factor is None:
        example = f", or with a unit like {ending}" if ending else ""
        raise InputError(f"'{text}' is not a number. Write it in digits{example}.")
    return round(_digits(match[1], text, decimal, remedy) * factor, 6)


def _digits(digits: str, text: str, decimal: str | None, remedy: str) -> float:
    digits = re.sub(r"[ ']", "", digits)
    if either := _EITHER_MARK.fullmatch(digits):
        if decimal is None and either[1] == ",":
            raise InputError(
                f"'{text}' could be {digits.replace(',', '')} or {digits.replace(',', '.')}. "
                f"Write the one that is meant{remedy and f', or {remedy}'}."
            )
        return float(digits.replace(either[1], "." if decimal in (None, either[1]) else ""))
    grouped = _GROUPED.fullmatch(digits)
    if grouped and (grouped[3] or digits.count(grouped[2]) > 1):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is not a number. Write it in digits.") from None
