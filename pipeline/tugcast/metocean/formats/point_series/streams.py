"""A tidal stream that is given as one speed, with flood and ebb told by a sign or a word."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tugcast.arrays import Floats
from tugcast.errors import InputError
from tugcast.metocean.formats.point_series.readings import Readings
from tugcast.metocean.formats.recognition import Item
from tugcast.metocean.hints import Hints, contradiction
from tugcast.metocean.reader import Part
from tugcast.units import HOUR_S

FLOOD, EBB, SLACK = "flood", "ebb", "slack"

# Slack comes first, for 'slack before flood'.
_WORDS = {
    SLACK: re.compile(r"\b(slack|slk|sb[fe]|turns?|[eé]tale|kentering|stillwasser)\b"),
    FLOOD: re.compile(
        r"\b(flood\w*|fld|in-?going|incoming|flot|vloed|flut\w*|enchente|llenante)\b"
    ),
    EBB: re.compile(r"\b(ebb\w*|eb|out-?going|jusant|vazante|vaciante)\b"),
}
_LETTERS = {"f": FLOOD, "mf": FLOOD, "e": EBB, "me": EBB, "s": SLACK, "sw": SLACK}
# A bare hyphen is more often a dash than a sign.
_SIGN = re.compile(
    r"(\bpos(?:itiv\w*)?\b|\bplus\b|\+(?! ?\d))|\bneg(?:ativ\w*)?\b|\bminus\b|-ve\b|\(-\)|- ?="
)
_SAME_WAY_DEG = 10.0
_FILL_FROM = 999.0


def stream_in(cell: str, *, letters: bool = False) -> str:
    """`FLOOD`, `EBB` or `SLACK` if a cell says so, else ''. With `letters`, '2.1E' is an ebb."""
    text = re.sub(r"(?<=\d)(?=[a-z])|_", " ", cell.lower())
    named = next((stream for stream, words in _WORDS.items() if words.search(text)), "")
    return named or (_LETTERS.get(text.rpartition(" ")[2], "") if letters else "")


def is_ebb_positive(texts: Sequence[str]) -> bool:
    """Whether a header or a note says that the ebb is positive, or that the flood is negative."""
    for clause in re.split(r"[;,.]| and ", ";".join(texts).lower().replace("_", " ")):
        named = sorted(
            (found.start(), way) for way in (FLOOD, EBB) for found in _WORDS[way].finditer(clause)
        )
        if named and len(signs := _SIGN.findall(clause)) == len(named):
            return bool(signs[0]) == (named[0][1] == EBB)
    return False


def with_flood_and_ebb(
    rows: Readings,
    marks: Sequence[str],
    stated_deg: Sequence[Floats],
    hints: Hints,
    notes: Sequence[str] = (),
) -> Readings:
    """A current's rows with a direction for each, where a sign or a mark gives that.

    `marks` has each row's `stream_in`. `stated_deg` is where the file says that the flood and the
    ebb go, each shaped (row,) and NaN if unsaid. `notes` are the lines around the table.
    """
    speed, streams = rows.found[Part.SPEED], np.array(marks)
    speeds = rows.numbers[Part.SPEED]
    speeds = np.where(np.isnan(speeds) & (streams == SLACK), 0.0, speeds)
    speeds = np.where(np.abs(speeds) < _FILL_FROM, speeds, np.nan)
    rows = replace(rows, numbers=rows.numbers | {Part.SPEED: speeds})
    is_signed, is_marked = (speeds < 0).any(), np.isin(streams, (FLOOD, EBB)).any()
    if Part.DIRECTION in rows.found and not is_signed:
        return rows
    flood_deg, ebb_deg = (
        _bearings(rows, key, setting, stated)
        for key, setting, stated in zip(
            ("flood_to_deg", "ebb_to_deg"),
            (hints.flood_to_deg, hints.ebb_to_deg),
            stated_deg,
            strict=True,
        )
    )
    if np.isnan(flood_deg).all():
        if Part.DIRECTION in rows.found and (speeds < 0).mean() < 0.1:
            return rows  # a stray negative speed is a bad cell, and costs only its row
        if is_signed or is_marked:
            cause = (
                "has negative speeds. If they are the ebb," if is_signed else "has no direction:"
            )
            raise InputError(f"'{speed.name}' {cause} set flood_to_deg and ebb_to_deg.")
        return rows
    if np.isnan(ebb_deg).all():
        ebb_deg = (flood_deg + 180) % 360
        rows.assumptions.append("the ebb is taken as opposite to the flood (see ebb_to_deg)")
    signs = np.sign(speeds)
    if is_marked:
        signs = _marked_signs(streams, signs, is_signed=bool(is_signed))
    elif is_ebb_positive([speed.name, *notes]):
        signs = -signs
    elif not is_signed:
        _check_one_way(rows, speeds)
    bearings = np.where(signs < 0, ebb_deg, np.where(np.isnan(signs), np.nan, flood_deg))
    return replace(
        rows,
        found={Part.SPEED: speed, Part.DIRECTION: Item("flood and ebb", "deg", flow="to")},
        numbers={Part.SPEED: np.abs(speeds), Part.DIRECTION: bearings},
    )


def _bearings(rows: Readings, key: str, setting: float | None, stated_deg: Floats) -> Floats:
    rows.settings.append(key)
    if setting is None:
        return stated_deg
    differs = np.abs((stated_deg - setting + 180) % 360 - 180) > _SAME_WAY_DEG
    if differs.any():
        rows.warnings.append(contradiction(key, f"{setting:g}", f"{stated_deg[differs][0]:g}"))
    return np.full(stated_deg.shape, setting)


def _marked_signs(streams: np.ndarray, signs: Floats, *, is_signed: bool) -> Floats:
    """1 on the flood and -1 on the ebb; NaN for a row that could be either.

    A row with no mark goes the way of the marked rows between the same two slack waters.
    """
    marked = np.select([streams == FLOOD, streams == EBB], [1.0, -1.0], np.nan)
    if is_signed:
        # Some tables count the ebb as positive.
        way = -1 if np.nansum(marked * signs) < 0 and (signs[:, marked > 0] < 0).any() else 1
        return np.where(np.isnan(marked), way * signs, marked)
    tide = np.cumsum((streams == SLACK) | (signs == 0).all(axis=0))
    floods, ebbs = (np.bincount(tide, marked == way)[tide] > 0 for way in (1, -1))
    around = np.select([floods & ~ebbs, ebbs & ~floods], [1.0, -1.0], np.nan)
    return np.broadcast_to(np.where(np.isnan(marked), around, marked), signs.shape)


def _check_one_way(rows: Readings, speeds: Floats) -> None:
    """Refuse a stream that comes and goes as a tide does, with nothing to say which way."""
    known = speeds[np.isfinite(speeds)]
    lasts_a_tide = rows.times_s[-1] - rows.times_s[0] > 7 * HOUR_S
    if known.size and lasts_a_tide and known.min() < 0.3 * known.max():
        raise InputError(
            f"'{rows.found[Part.SPEED].name}' does not say which rows are the ebb. Write those as "
            "negative speeds, or add a column that says flood or ebb."
        )
    rows.warnings.append("no row is marked as the ebb, so all are taken as the flood. Check that")
