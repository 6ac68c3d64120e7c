"""What the columns of a list that are not read may hold, judged by their values.

A header's words only sharpen a guess, since the world has more of them than any list.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from statistics import median

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import is_clock, is_moment
from tugcast.inputs.tables.habits import TableHabits
from tugcast.inputs.tables.headers import unit_in
from tugcast.inputs.tables.numbers import decimal_mark, read_number
from tugcast.inputs.tables.unread import Guess, Guesses, Read, Sample, Unread, mostly
from tugcast.inputs.tables.words import fold, words_of
from tugcast.port.lists.unread_times import judge_times

_DRAFTS_M, _LENGTHS_M, _PULLS_T = (2, 25), (20, 460), (5, 150)
_DRAFTS_IN = {"ft": (10, 75), "dm": (30, 230), "cm": (300, 2300)}
_DRAFT = re.compile(r"dra(f|ugh)t|calado|tirant|tiefgang|diepgang|pescaggio")
_OTHER_DRAFT = re.compile(
    r"air|aereo|light|summer|design|scantling|permi|allow|limit|berth|channel"
)
_PORT = re.compile(
    r"(home |current )?(port|harbou?r|base|station|area|region)( name| code)?"
    r"|porto|puerto|hafen|based.*"
)
_LOCODE = re.compile(r"[A-Z]{2} ?[A-Z2-9]{3}")
# Such as 'V 11.5 H 12.5', or with a unit in another alphabet.
_AMONG_LETTERS = re.compile(r"\D{0,3}(\d\d?[.,]\d\d?)(\D{1,4}\d\d?[.,]\d\d?)? ?[^\x00-\x7f]?")
_MOST_PORTS = 30


def judge_bookings(unread: Unread, read: Read, habits: TableHabits) -> Guesses:
    """Guess which columns hold a ship's name, a time, a draft or the ports of the rows."""
    guesses = judge_times(unread, read)
    guesses |= _drafts(_without(unread, guesses), _free_drafts(read), is_found=_has_draft(read))
    for index, own in _ports(_without(unread, guesses), habits):
        # A last or a next port has the same values, and going by one would drop ships.
        guesses[index] = Guess(
            "It may name the port of each movement, and those at other ports are counted too.",
            "locode",
            is_likely=bool(own and _PORT.fullmatch(_plain(unread[index].header))),
            also={"lists.locode": own or "..."},
        )
    if read.keys().isdisjoint({"vessel", "imo"}):
        guesses |= _names(_without(unread, guesses), "vessel")
    return guesses


def judge_vessels(unread: Unread, read: Read, _habits: TableHabits) -> Guesses:
    """Guess which columns of a register hold a name, a length, a draft or a limit."""
    guesses = _by_header(unread, read, "bollard_swl_t", r"\bswl\b|safe working", "crane")
    guesses |= _by_header(unread, read, "lateral_windage_m2", "windage", "front")
    if "name" not in read:
        guesses |= _names(unread, "name")
    if "loa_m" not in read:
        guesses |= _largest(_without(unread, guesses), "loa_m", _LENGTHS_M, "lengths")
    if "draft_m" not in read:
        guesses |= _drafts(_without(unread, guesses), ["draft_m"], is_found=False)
    return guesses


def judge_tugs(unread: Unread, read: Read, habits: TableHabits) -> Guesses:
    """Guess which columns of a fleet hold a name, a pull, hours, or the ports of the tugs."""
    guesses = _by_header(unread, read, "working_hours", "hours|shift", "engine|running")
    limit = r"(max\w*|limit).*(hour|hrs|work|duty)|(hour|hrs|work|duty).*(max|limit)"
    guesses |= _by_header(unread, read, "max_work_h", limit, "engine|running")
    guesses |= _by_header(unread, read, "min_break_h", r"\b(rest|break)\b", "engine|load")
    guesses |= _by_header(unread, read, "notice_h", "notice|mobili[sz]", "engine|running")
    for index, _ in _ports(unread, habits):
        guesses[index] = Guess(
            "It puts the tugs in several places, and all are counted. Remove those of other ports."
        )
    if "name" not in read:
        guesses |= _names(_without(unread, guesses), "name")
    if read.keys().isdisjoint({"bollard_pull_t", "power_kw"}):
        guesses |= _largest(_without(unread, guesses), "bollard_pull_t", _PULLS_T, "pulls")
    return guesses


def _plain(header: str) -> str:
    return " ".join(words_of(header))


def _without(unread: Unread, taken: Collection[int]) -> Unread:
    return {index: sample for index, sample in unread.items() if index not in taken}


def _by_header(unread: Unread, read: Read, field: str, words: str, unless: str) -> Guesses:
    titles = {index: _plain(sample.header) for index, sample in unread.items()}
    return {
        index: Guess(f"Did you mean '{field}'?", field)
        for index, title in titles.items()
        if field not in read and re.search(words, title) and not re.search(unless, title)
    }


def _names(unread: Unread, field: str) -> Guesses:
    """Of the columns of words, the first with the most that differ."""
    counts = {
        index: len(set(sample.filled))
        for index, sample in unread.items()
        if mostly(lambda cell: cell[0].isalpha() and not re.search(r"\d\d", cell), sample.cells)
    }
    best = max(counts, key=counts.__getitem__, default=None)
    return {} if best is None else {best: Guess("It looks like names.", field)}


def _numbers(sample: Sample, field: str) -> list[float]:
    """A column's values as those of a field, or none if they are mostly something else."""
    cells, unit = sample.filled[:200], unit_in(sample.header, field)
    # A unit of something else, as in 'Speed (kn)', settles it.
    others = ("size_m", "size_t", "size_kw", "size_kn", "size_h", "size_deg")
    if not unit and any(unit_in(sample.header, other) for other in others) and "(" in sample.header:
        return []
    if mostly(is_moment, cells) or mostly(is_clock, cells):
        return []
    decimal, numbers = decimal_mark(cells) or ",", []
    for cell in cells:
        try:
            numbers.append(read_number(cell, field, unit, decimal))
        except InputError:
            if found := _AMONG_LETTERS.fullmatch(cell):
                numbers.append(float(found[1].replace(",", ".")))
    return list(filter(None, numbers)) if 2 * len(numbers) > len(cells) else []


def _within(numbers: list[float], limits: tuple[float, float]) -> bool:
    inside = sum(limits[0] <= number <= limits[1] for number in numbers)
    return bool(numbers) and inside >= 0.7 * len(numbers)


def _largest(unread: Unread, field: str, limits: tuple[float, float], what: str) -> Guesses:
    columns = {index: _numbers(sample, field) for index, sample in unread.items()}
    sizes = {index: median(own) for index, own in columns.items() if _within(own, limits)}
    best = max(sizes, key=sizes.__getitem__, default=None)
    return {} if best is None else {best: Guess(f"Its numbers could be {what}.", field)}


def _has_draft(read: Read) -> bool:
    """Whether the list gives each movement's deepest draft, and not only one end's."""
    filled = {name for name, sample in read.items() if sample.filled}
    whole = [{"draft_m"}, {"fore_draft_m", "aft_draft_m"}, {"arrival_draft_m", "departure_draft_m"}]
    return any(names <= filled for names in whole)


def _free_drafts(read: Read) -> list[str]:
    """The fields that one more draft can be named as. Of the first three, the deepest counts."""
    names = ["draft_m", "aft_draft_m", "fore_draft_m", "departure_draft_m"]
    return [name for name in names if name not in read]


def _drafts(unread: Unread, free: list[str], *, is_found: bool) -> Guesses:
    guesses: Guesses = {}
    usual_m = {}
    for index, sample in unread.items():
        title, field = _plain(sample.header), next(iter(free[len(guesses) :]), "")
        is_named = bool(_DRAFT.search(title))
        if (_OTHER_DRAFT.search(title) and is_named) or (is_found and not is_named):
            continue
        numbers = _numbers(sample, "draft_m")
        are_whole = all(number.is_integer() for number in numbers)
        is_a_count = are_whole and (
            max(numbers, default=0) < 6
            or (len(numbers) > 2 and numbers == [numbers[0] + n for n in range(len(numbers))])
        )
        if is_named:
            guesses[index] = Guess("It looks like a draft.", field)
        elif is_a_count:
            continue
        elif _within(numbers, _DRAFTS_M):
            # Whole numbers may as well be berths.
            guesses[index] = Guess("Its numbers could be drafts.", field, is_likely=not are_whole)
            usual_m[index] = median(numbers)
        elif not unit_in(sample.header, "draft_m") and (unit := _other_unit(numbers)):
            # So could beams, lengths or counts of boxes.
            reason = f"Its numbers could be drafts in {unit}, which need that unit set as well."
            guesses[index] = Guess(reason, field, is_likely=False, also={f"units.{field}": unit})
    # Drafts fore and aft are alike. Of two that are not, one may be a beam or a speed.
    if usual_m and max(usual_m.values()) > 1.4 * min(usual_m.values()):
        guesses |= {index: replace(guesses[index], is_likely=False) for index in usual_m}
    return guesses


def _other_unit(numbers: list[float]) -> str | None:
    """The unit in which some numbers could be drafts. Those in dm are whole, and in cm round."""
    steps = {"dm": 1, "cm": 5}
    for unit, limits in _DRAFTS_IN.items():
        is_round = unit not in steps or not any(number % steps[unit] for number in numbers)
        if is_round and _within(numbers, limits):
            return unit
    return None


def _ports(unread: Unread, habits: TableHabits) -> Iterator[tuple[int, str]]:
    """Yield each column of a few names that could be ports, with what it calls this one, if any."""
    for index, sample in unread.items():
        names = list({fold(cell): cell for cell in sample.filled}.values())
        if not 1 < len(names) <= _MOST_PORTS:
            continue
        own = [name for name in names if _is_this_port(name, habits)]
        are_codes = all(map(_LOCODE.fullmatch, names)) and len({name[:2] for name in names}) == 1
        is_named = _PORT.fullmatch(_plain(sample.header)) and any(name[1:] for name in names)
        if len(own) < len(names) and (own or are_codes or is_named):
            yield index, own[0] if len(own) == 1 else ""


def _is_this_port(name: str, habits: TableHabits) -> bool:
    """Whether a cell names the port, as 'Vigo' or 'Vigo Norte' does 'Puerto de Vigo'."""

    def key_words(text: str) -> list[str]:
        return [word for word in words_of(text) if word[2:] and not _PORT.fullmatch(word)]

    words = key_words(name)
    is_named = 0 < len(words) < 4 and words[0] in key_words(habits.port_name)
    return is_named or fold(name) in (fold(habits.locode or ""), fold(habits.port_name))
