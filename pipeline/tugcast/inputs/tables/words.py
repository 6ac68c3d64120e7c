"""Comparing the words of a table, whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

_UNKNOWN = {"", "na", "nan", "null", "unknown", "unkn", "tbc", "tba", "tbd", "tbn", "aconfirmar"}
_NOT_ALPHANUMERIC = re.compile("[^a-z0-9]+")
_TO_COME = re.compile(r"(tb[acdn]\b|to be (adv|conf|dec|det|nom|ann))\D*", re.IGNORECASE)
_SHIP_PREFIX = re.compile(r"^(m\W?[vts]|s\W?s|lng\W?c)\W+(?=\w)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """The text's letters and digits, without case or accents, for comparing names."""
    if text.isascii():
        return _NOT_ALPHANUMERIC.sub("", text.lower())
    plain = unicodedata.normalize("NFKD", text).casefold().replace("\u0131", "i")
    return "".join(filter(str.isalnum, plain))


def words_of(text: str) -> list[str]:
    """The folded words of a text, in which 'bowThruster_kW' has three."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return list(filter(None, map(fold, re.split(r"[\W_]+", unicodedata.normalize("NFC", spaced)))))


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


_PRIORITIES = {"high": 1, "urgent": 1, "normal": 5, "medium": 5, "low": 9}


def read_priority(text: str) -> int | None:
    """A priority from 1 (served first) to 9, or None if the text is not one."""
    number = re.fullmatch(r"p?([1-9])([.,]0+)?", text.casefold())
    return int(number[1]) if number else _PRIORITIES.get(fold(text))
