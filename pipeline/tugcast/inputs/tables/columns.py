"""Which column under a header gives each field, in what unit, and what to say of the others."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.dates import half_turned, is_clock
from tugcast.inputs.tables.habits import Layout, TableHabits
from tugcast.inputs.tables.headers import Column, Headers, has_unknown_unit, is_time
from tugcast.inputs.tables.notes import units_in, zones_in
from tugcast.inputs.tables.numbers import unit_ending, unit_factor
from tugcast.inputs.tables.time_words import STAMPS
from tugcast.inputs.tables.unread import Guess, Sample, UnreadColumn, mostly
from tugcast.inputs.tables.words import fold, is_unknown, words_of
from tugcast.inputs.tables.zones import LOCAL, without_zone
from tugcast.wording import and_list

_MOST_NAMED = 8
_SAMPLE_ROWS = 2000
_STAMPS = {*map(fold, STAMPS.split()), "hour", ""}
_UNIT_WORDS = {"unit", "units", "uom", "unidad", "unidade", "unite", "einheit", "eenheid"}


@dataclass
class Columns:
    """The columns under one header.

    `units` has the index of a column that gives a field's unit row by row. `spares` are columns
    that give a field again in another unit, and `unused` the indices of all that are left.
    """

    used: dict[str, Column]
    units: dict[str, int] = field(default_factory=dict)
    spares: list[Column] = field(default_factory=list)
    unused: list[int] = field(default_factory=list)


@dataclass
class ColumnChooser:
    """Chooses the columns of one file, and gathers its `problems`, `warnings` and `unread` ones.

    `reached` names each of the user's units and ignored headers that has taken effect.
    """

    path: str
    layout: Layout[Any]
    habits: TableHabits
    headers: Headers
    warnings: list[str]
    problems: list[str] = field(default_factory=list)
    reached: set[str] = field(default_factory=set)
    unread: dict[str, UnreadColumn] = field(default_factory=dict)

    def choose(
        self, titles: list[str], rows: Sequence[Sequence[str]], notes: Sequence[str]
    ) -> Columns:
        """The columns under `titles`, given the rows below and the notes around them."""
        samples = _samples(titles, rows)
        ignored = self.headers.ignored(titles)
        self.reached |= {f"ignore {fold(titles[index])}" for index in ignored}
        columns = self._best(titles, samples)
        used, held = columns.used, {c.index: c for c in columns.used.values()}
        for index, title in enumerate(titles):
            if index in ignored or (index in held and not self._is_loose(held[index])):
                continue
            name = self.layout.by_content(title, samples[index].filled, used)
            if name and name not in used:
                if index in held:
                    del used[held[index].field]
                used[name] = Column(name, index, title, None, 1)
        taken = {*ignored, *(c.index for c in (*used.values(), *columns.spares))}
        for index in (i for i in range(len(titles)) if i not in taken):
            if quantities := self._given_units_by(index, titles, used):
                columns.units |= dict.fromkeys(quantities, index)
            else:
                columns.unused.append(index)
        self._name_unused(titles, {*columns.unused, *ignored})
        # In a row with too many fields, the unread ones may have shifted.
        sound = [row for row in rows[:_SAMPLE_ROWS] if len(row) <= len(titles)]
        is_mixed = 0 < len(sound) < len(rows[:_SAMPLE_ROWS])
        self._judge_unused(titles, columns, _samples(titles, sound) if is_mixed else samples)
        self._question(used, samples)
        self._settle_units(columns, notes)
        self._settle_zones(used, notes)
        return columns

    def slips(self, titles: Sequence[str]) -> dict[str, str]:
        """Absent fields, each with the unknown header that is probably meant for it."""
        matched = self.headers.match(titles)
        known = {*self.headers.ignored(titles), *(column.index for column in matched)}
        absent = list(self.layout.model.model_fields.keys() - {c.field for c in matched})
        unknown = (cell for index, cell in enumerate(titles) if cell and index not in known)
        return {meant: cell for cell in unknown if (meant := self.headers.slip_for(cell, absent))}

    def _is_loose(self, column: Column) -> bool:
        return column.rank > 0 and column.field in self.layout.loose

    def _best(self, titles: list[str], samples: list[Sample]) -> Columns:
        columns = Columns({})
        for column in sorted(self.headers.match(titles), key=lambda c: (c.rank, c.index)):
            chosen = columns.used.setdefault(column.field, column)
            if chosen is column:
                continue
            cells = samples[column.index].cells
            rows_agree = bool(cells) and cells == samples[chosen.index].cells
            if column.unit != chosen.unit and column.unit and column.field in self.layout.numeric:
                columns.spares.append(column)
            elif (column.rank, column.unit) == (chosen.rank, chosen.unit) and (not rows_agree):
                count = [*map(fold, titles[: column.index + 1])].count(fold(column.header))
                raise InputError(
                    f"{self.path}: has two columns named '{column.header}'. If they are of two "
                    "tables, put one table under the other. If not, choose under "
                    f"{self.layout.section('columns')}, like {column.field} = "
                    f'"{column.header}#{count}".'
                )
        time = columns.used.get("time")
        is_stamp = time and time.rank > 0 and fold(without_zone(time.header)) in _STAMPS
        if is_stamp and sum(map(is_time, columns.used.keys() - {"date"})) > 1:
            del columns.used["time"]
        columns.used = dict(sorted(columns.used.items(), key=lambda item: item[1].index))
        return columns

    def _given_units_by(self, index: int, titles: list[str], used: dict[str, Column]) -> list[str]:
        """The fields whose unit is in this column, such as 'Draft unit', or 'Unit' after Draft."""
        words = words_of(titles[index])
        if not _UNIT_WORDS.intersection(words):
            return []
        about = {word.replace("draught", "draft") for word in words} - _UNIT_WORDS - {"of"}
        about |= {"loa", "lpp", "beam"} if about & {"length", "size", "dimension"} else set()
        return [
            name
            for name, column in used.items()
            if unit_ending(name)
            and (
                about & {*name.split("_")[:-1], *words_of(column.header)}
                if about - {"measure"}
                else column.index == index - 1
            )
        ]

    def _name_unused(self, titles: list[str], indices: set[int]) -> None:
        if unused := [titles[index] for index in sorted(indices) if titles[index]]:
            more = f" and {len(unused) - _MOST_NAMED} more" if len(unused) > _MOST_NAMED else ""
            self.warnings.append(
                f"{self.path}: ignored the columns {', '.join(unused[:_MOST_NAMED])}{more}."
            )

    def _judge_unused(self, titles: list[str], columns: Columns, samples: list[Sample]) -> None:
        """Raise a problem for each column that may hold a draft, a time or the like."""
        # A known header that lost to a better one, or to the user's choice, is no mystery.
        lost = {c.index for c in self.headers.match(titles) if c.field in columns.used}
        # A merged header spans a draft fore and aft, or a date and its time.
        lost |= {
            c.index + 1
            for name, c in columns.used.items()
            if titles[c.index + 1 : c.index + 2] == [""]
            and (
                "draft" in name or (is_time(name) and mostly(is_clock, samples[c.index + 1].cells))
            )
        }
        unread = {i: samples[i] for i in columns.unused if i not in lost}
        read = {name: samples[column.index] for name, column in columns.used.items()}
        filled = {index: sample for index, sample in unread.items() if sample.filled}
        guesses = self.layout.judge(filled, read, self.habits)
        slips = {cell: meant for meant, cell in self.slips(titles).items()}
        section = self.layout.section("columns")
        for index, (title, cells) in unread.items():
            guess = guesses.get(index)
            if title in slips:
                guess = Guess(f"Did you mean '{slips[title]}'?", slips[title])
            if not title:
                guess = guess and Guess(f"{guess.reason} If so, give column {index + 1} a header.")
            if not (title or guess):
                continue
            if titles.count(title) > 1 or not title:
                title = f"{title}#{titles[: index + 1].count(title)}"
            if guess or title not in self.unread:
                self.unread[title] = UnreadColumn.of(title, cells, guess)
            if guess:
                keys = and_list(
                    [guess.field, *(f"set {key}" for key in guess.also if "lists." in key)]
                )
                remedy = f"If so, name it as {keys}. If not," if guess.field else "Otherwise"
                self.problems.append(
                    f"{self.path}: the column '{title}' is not used. {guess.reason} {remedy} set "
                    f'ignore = ["{title}"] under {section}.'
                )

    def _question(self, used: dict[str, Column], samples: list[Sample]) -> None:
        """Raise a problem for each column that is read, but whose values cast doubt on it."""
        for name, column in used.items():
            cells = samples[column.index].filled
            if is_time(name) and (doubt := half_turned(cells)):
                self.problems.append(f"{self.path}: the column '{column.header}' {doubt}")
            if name == "locode" and not self.habits.locode and len(set(map(fold, cells))) > 1:
                self.problems.append(
                    f"{self.path}: the column '{column.header}' names several ports, and all their "
                    "rows are counted. Set lists.locode to this one, as that column writes it."
                )

    def _settle_units(self, columns: Columns, notes: Sequence[str]) -> None:
        """A header's unit comes first, then the user's, and then a note's."""
        noted = units_in(notes, list(columns.used.values()))
        for name, column in columns.used.items():
            ending, given = unit_ending(name), self.habits.units.get(name)
            own = column.unit or noted.get(name)
            if given and own and unit_factor(given, ending) != unit_factor(own, ending):
                (self.warnings if column.unit else self.problems).append(
                    f"{self.path}: says that {column.header} is in {own}, and the port file says "
                    f"{given}. It is read in {column.unit or given}. Remove {name} from the port "
                    "file's units if the list is right."
                )
            if given and not column.unit:
                self.reached.add(f"unit {name}")
            if ending and not column.unit:
                columns.used[name] = column = replace(column, unit=given or own)
            if has_unknown_unit(column) and name not in columns.units:
                self.problems.append(
                    f"{self.path}: the column '{column.header}' names no known unit, and is read "
                    f"in {ending}. Give {name} its unit under {self.layout.section('units')}, as a "
                    f'word or as a size like "0.1 {ending}".'
                )

    def _settle_zones(self, used: dict[str, Column], notes: Sequence[str]) -> None:
        """A header's zone comes first, then the user's, and then a note's."""
        times = [column for name, column in used.items() if is_time(name)]
        own = {column.field[:-4]: column.unit for column in times if column.unit}
        bare = [c for c in times if c.field[:-4] not in own and c.field != "date" and "" not in own]
        noted, given = zones_in(notes) if bare else [], self.habits.timezone
        if given:
            for zone in {*own.values(), *noted} - {given, given.lower(), LOCAL}:
                winner = f"'{given}'" if zone in noted else "the header's"
                (self.problems if zone in noted else self.warnings).append(
                    f"{self.path}: gives its times in {zone.upper()}, and lists.timezone says "
                    f"{given}. They are read in {winner}. Remove that key if the list is right."
                )
        elif noted:
            used |= {column.field: replace(column, unit=noted[0]) for column in bare}
            if len(noted) > 1:
                self.problems.append(
                    f"{self.path}: names several time zones, and is read in {noted[0].upper()}. "
                    "Give each time's header its own, like 'ETA (UTC)'."
                )
            elif noted != [LOCAL]:
                self.warnings.append(f"{self.path}: is read in {noted[0].upper()}, as it says.")
        elif bare and own and LOCAL not in own.values() and "timezone" not in used:
            self.problems.append(
                f"{self.path}: the column '{bare[0].header}' is read in the port's time, although "
                "another names a zone. Add the zone to its header, or set lists.timezone."
            )


def _samples(titles: list[str], rows: Sequence[Sequence[str]]) -> list[Sample]:
    samples = [Sample(title, []) for title in titles]
    for row in rows[:_SAMPLE_ROWS]:
        for sample, cell in zip(samples, chain(row, repeat("")), strict=False):
            sample.cells.append("" if is_unknown(cell) else cell)
    return samples
