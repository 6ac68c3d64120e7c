"""Time zones as a table states them: in a header, a title, a note or a cell."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from tugcast.errors import InputError

LOCAL = "local"

# Hours ahead of UTC. None is for letters that stand for several zones, or are also a word.
_LETTERS: dict[str, float | None] = {
    **{"cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2},
    **{"mdt": -6, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
    **{"brt": -3, "sgt": 8, "hkt": 8, "myt": 8, "pht": 8, "wib": 7, "jst": 9, "kst": 9, "pkt": 5},
    **{"awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **dict.fromkeys(("cst", "mst", "pst", "ast", "adt", "ist", "bst", "gst", "nst", "ndt", "lst")),
    **dict.fromkeys(("est", "edt", "cdt")),
}
_CLOCK = r"(?:times?|eta|etd|etb|ets|pob|hora|horas|horarios?|heures?|zeit(?:en)?|tijd(?:en)?|ora)"
_EDGE, _END = r"(?<![^\W_])", r"(?![^\W_])"
_OFFSET = r" ?(?P<sign>[+-]) ?(?P<hours>\d\d?)(?:(?P<mark>[:.,h]?)(?P<minutes>\d\d?))?(?!\d)"
_UNIVERSAL = r"(?:utc|gmt|zulu|greenwich mean time|(?:coordinated )?universal time)"
_LABEL = r"(?:time ?zone|tz|zeitzone|tijdzone|fuso(?: horario)?|fuseau(?: horaire)?|zona horaria)"
_ABBREVIATION = "|".join(_LETTERS)
_BOTH_SEASONS = re.compile(
    rf"{_EDGE}(?:lst ?[/_] ?ldt|gmt ?/ ?bst|bst ?/ ?gmt"
    rf"|(?:{_ABBREVIATION}) ?/ ?(?:{_ABBREVIATION}))"
)
_WITH_OFFSET = re.compile(
    rf"(?:{_EDGE}(?:{_UNIVERSAL}|ut|z)|{_LABEL}\W*?|{_CLOCK} ?[(\[]){_OFFSET}"
)
_UTC = re.compile(
    rf"{_EDGE}{_UNIVERSAL}{_END}"
    rf"|(?:{_CLOCK}|{_LABEL})(?: in)?[\W_]+(?:z|ut|tu){_END}|[(\[](z|ut)[)\]]"
)
_IN_LETTERS = re.compile(
    rf"(?:^|[(\[]|(?:{_CLOCK}|{_LABEL}|date)(?:[\W_]+(?:are|is|shown|given|in|en|em))*[\W_]+)"
    rf"(?P<letters>{_ABBREVIATION})(?=$|[)\],;]|\.$| [(-]| time)"
)
_LOCAL = re.compile(
    rf"{_EDGE}(?:lt|ortszeit|lo[ck]ale? ?(?:time|tijd|tid)"
    rf"|{_CLOCK}[\W_]+(?:are )?(?:in )?lo[ck]al[ei]?s?)"
    rf"{_END}|(?:^|[(\[])local(?:$|[)\]])|{_LABEL}\W+local"
)
_NAMED = re.compile(r"[a-z]+/[a-z_]+(?:[/-][a-z_]+)*")
_LABELLED = re.compile(rf"{_EDGE}{_LABEL} ?[:=] ?(?P<name>[^\W\d][\w /]*)")
# 'Printed 08:00 UTC' says nothing of the table's own times.
_OF_ONE_TIME = re.compile(
    rf"\d:\d\d(?::\d\d(?:\.\d+)?)? ?\(?(?:{_UNIVERSAL}|z|lt)(?:[+-][\d:]+)?{_END}"
)
# Where two words meet in 'etaLocal', 'ETAUTC', 'utctime' or 'ETDCET', but not in 'ShipMgmt'.
_RUN_TOGETHER = re.compile(
    r"(?<=[a-z])(?=U[Tt][Cc]|GMT|Local|LT)|(?i:(?<=[^\W\d_]{2})(?=(?:utc|(?<![^u]m)gmt)(?![a-z]))"
    r"|(?<=\b(?:utc|gmt))(?=[a-z]{3})"
    rf"|(?:(?<=\b[ea]t[abds])|(?<=time))(?=(?:z|lt|local|{_ABBREVIATION})\b))"
)


@cache
def _iana_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() if "/" in name}


def _plain(text: str) -> str:
    spaced = _RUN_TOGETHER.sub(" ", text[:500])
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.sub("[\u2212\u2013]", "-", "".join(letters)).casefold().split())


@lru_cache(maxsize=4096)  # every cycle reads the same lists
def stated_zone(text: str) -> str | None:
    """The zone that a header, title or note states, as a name for `zone_named`. None if none.

    The name is `LOCAL`, or like 'utc', 'utc+08:00', 'Europe/Oslo' or 'cet'. What follows a label
    such as 'Time zone:' is given even if it is not known, so that it is refused and not ignored.
    """
    plain = _OF_ONE_TIME.sub("", _plain(text))
    if names := [_iana_names()[n] for n in _NAMED.findall(plain) if n in _iana_names()]:
        return names[0]
    if _BOTH_SEASONS.search(plain):
        return LOCAL
    if found := _WITH_OFFSET.search(plain):
        minutes = int(found["minutes"] or 0)
        if found["mark"] in (".", ",") and found["minutes"] in ("5", "50", "75"):
            minutes = round(60 * float(f"0.{found['minutes']}"))
        hours = int(found["hours"])
        if not found["mark"] and len(found["minutes"] or "") == 1:  # +530
            hours, minutes = divmod(10 * hours + minutes, 100)
        return f"utc{found['sign']}{hours:02}:{minutes:02}" if hours or minutes else "utc"
    universal, local = _UTC.search(plain), _LOCAL.search(plain)
    if universal and local:  # 'local time, not UTC'
        return "utc" if universal.start() < local.start() else LOCAL
    if universal:
        return "utc"
    if found := _IN_LETTERS.search(plain):
        return found["letters"]
    if local:
        return LOCAL
    return found["name"].strip()[:40] if (found := _LABELLED.search(plain)) else None


def zone_at_end(header: str) -> str | None:
    """The zone in letters that end a time's header, as in 'Chegada BRT'. 'Est' is an estimate."""
    last = re.split(r"[\s_]", header)[-1]
    return last.lower() if last.isupper() and last.lower() in _LETTERS else None


def has_several_meanings(name: str) -> bool:
    """Whether a zone's letters, like 'est', are of use only where the place is known."""
    return name in _LETTERS and _LETTERS[name] is None


def without_zone(header: str) -> str:
    """A header without the zone at its end: 'ETA (UTC+08:00)' is 'eta'."""
    plain = _plain(header)
    zone = rf"(?:(?:{_UNIVERSAL}|ut|z)(?:{_OFFSET})?|lt|local(?: time)?|{_ABBREVIATION})"
    bracketed = re.sub(r" ?[(\[][^()\[\]]*[)\]]", "", plain)
    return re.sub(rf"(?:^|[\s_,-]+(?:in )?){zone}(?=$|[\s_])", "", bracketed).strip()


def own_offset(name: str, local: tzinfo | None) -> timedelta | None:
    """The offset from UTC of letters like 'cet', if the local zone ever goes by them."""
    year = datetime.now(UTC).year
    for month in (1, 7) if local else ():
        moment = datetime(year, month, 15, tzinfo=local)
        standard = name == "lst" and not moment.dst()
        if standard or (moment.tzname() or "").casefold() == name:
            return moment.utcoffset()
    return None


def zone_named(name: str, local: tzinfo | None) -> tzinfo:
    """The zone for a name from `stated_zone`. `local` is the place's own, if that is known.

    Letters such as 'cet' are one offset all year. `InputError` says why a name cannot be used, and
    leaves the remedy to the caller.
    """
    if name == LOCAL and local:
        return local
    if found := re.fullmatch(r"utc(?:([+-])(\d\d?)(?::(\d\d))?)?", name):
        offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        if offset <= timedelta(hours=14) and int(found[3] or 0) < 60:
            return timezone(-offset if found[1] == "-" else offset)
    if name.casefold() in _iana_names():
        return ZoneInfo(_iana_names()[name.casefold()])
    if (own := own_offset(name, local)) is not None:
        return timezone(own)
    if (hours := _LETTERS.get(name)) is not None:
        return timezone(timedelta(hours=hours))
    if name in (LOCAL, "lst"):
        raise InputError("its times are local, in a zone that it does not name.")
    cause = "stands for several time zones" if name in _LETTERS else "is not a known time zone"
    raise InputError(f"'{name.upper()}' {cause}.")
