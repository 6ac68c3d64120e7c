"""The usual spellings of the words in a list."""

import re
import unicodedata

_UNKNOWN = {"", "na", "nan", "null", "unknown", "unkn", "tbc", "tba", "tbd", "tbn"}
_TO_COME = re.compile(r"(tb[acdn]\b|to be (adv|conf|dec|det|nom|ann))\D*", re.IGNORECASE)
_SHIP_PREFIX = re.compile(r"^(m\W?[vts]|s\W?s|lng\W?c)\W+(?=\w)", re.IGNORECASE)


def fold(text: str) -> str:
    """The text's letters and digits, without case or accents, for comparing names."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


def is_unknown(text: str) -> bool:
    """Whether a cell is blank, a dash, 'TBC' or the like. A spreadsheet's error value is not."""
    return (fold(text) in _UNKNOWN and not text.startswith("#")) or bool(_TO_COME.fullmatch(text))


def bare_ship_name(name: str) -> str:
    """A ship's name without a prefix or a code: 'M/V HMM Hope (HOPE)' is HMM Hope."""
    return _SHIP_PREFIX.sub("", re.sub(r"(?<=\S)\s*\([^()]*\)$", "", name))


def vocabulary(**spellings: str) -> dict[str, str]:
    """From each meaning's spellings, separated by spaces, to the meaning of each."""
    return {
        fold(word): meaning
        for meaning, words in spellings.items()
        for word in (meaning, *words.split())
    }


KINDS = vocabulary(
    arrival="arr a arrive arriving arrivals in inward inwards inbound inbd berthing "
    "eta etb ata atb",
    departure="dep d depart departing departures out outward outwards outbound outb "
    "sail sailing sailings unberthing etd ets atd ats",
    shift="shifts shifting shif move rem removal transfer",
)
SIDES = vocabulary(
    port="p ps pt pst portside port-side-to left",
    starboard="s sb ss sst stb stbd starboard-side starboard-side-to right",
)
SHIP_TYPES = vocabulary(
    container="containers cont boxship cellular fully-cellular-container feeder",
    car_carrier="car cars carc vehicle vehicles pcc pctc pure-car pure-car-truck roro roro-cargo",
    cruise="passenger pass cruise-liner passenger-cruise",
    ferry="fery ropax roro-passenger passenger-roro passenger-roro-cargo car-ferry passenger-ferry",
    general_cargo="gcgo general gen-cargo gc multipurpose mpp reefer coaster breakbulk heavy-lift",
    tanker="tank oil crude crude-oil product products oil-products chemical oil-chemical "
    "chemical-products chemical-oil-products vlcc suezmax aframax",
    bulker="bulk dry-bulk ore capesize",
    lng_membrane="membrane membrane-lng",
    # Of the two, this catches more wind.
    lng_spherical="moss lng-moss spherical spherical-lng lng lngc lpg gas lgtk liquefied-gas",
)
VOCABULARIES = {
    "kind": KINDS,
    "side": SIDES,
    "direction": SIDES | vocabulary(port="anticlockwise ccw", starboard="clockwise cw"),
    "loading": vocabulary(loaded="laden full", ballast="in-ballast light empty"),
    "thrusters_out": vocabulary(none="no", bow="fwd forward", stern="aft", both="all"),
}
_PRIORITIES = {"high": 1, "urgent": 1, "normal": 5, "medium": 5, "low": 9}
CANCELLED = set(
    vocabulary(
        cancelled="canc cancel canceled cancelado cancelada cxl cnl cnx "
        "omitted void withdrawn deleted"
    )
)


def read_priority(text: str) -> int | None:
    """A priority from 1 (served first) to 9, or None if the text is not one."""
    number = re.fullmatch(r"p?([1-9])([.,]0+)?", text.casefold())
    return int(number[1]) if number else _PRIORITIES.get(fold(text))


def meaning(field: str, text: str) -> str:
    """Tugcast's word for a cell of this field, or the text itself if there is none."""
    word = fold(text)
    if field == "type":
        stem = re.sub(r"(carrier|ship|vessel|tanker)s?$", "", word)
        return SHIP_TYPES.get(word) or SHIP_TYPES.get(stem, text)
    return VOCABULARIES.get(field, {}).get(word, text)
