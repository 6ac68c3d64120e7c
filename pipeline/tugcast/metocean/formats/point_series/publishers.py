"""What the tables of well-known publishers leave unsaid: Open-Meteo, NOAA and others."""

import re
from dataclasses import replace
from typing import Any

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.sheet import Sheet, cell_text, held_rows
from tugcast.metocean.formats.point_series.columns import Column, read_column
from tugcast.metocean.formats.point_series.table import Table

OPEN_METEO_MARK = "utc_offset_seconds"

# With several models, each one's name follows the variable's, and each is taken as a member.
_OF_A_MODEL = re.compile(
    r"(wind_?(?:speed|direction|gusts)_\d+m|ocean_current_[a-z]+|sea_level_height_msl)_(\w+)(.*)"
)
_STATISTIC = re.compile(r"(max|min|mean|dominant|spread|previous)")
# The fields of CO-OPS's JSON and XML.
_CO_OPS_LEVEL = {"t": "time", "v": "water_level"}
_CO_OPS_FLOW = {"t": "time", "s": "speed", "d": "direction", "g": "gust", "b": "bin"}
# Older files have no row of units.
_NDBC = {
    **dict.fromkeys(("wspd", "spd"), ("wind_speed", "m/s")),
    **dict.fromkeys(("wdir", "wd", "dir"), ("wind_direction", "deg")),
    **dict.fromkeys(("gst", "gsp"), ("gust", "m/s")),
    **{"spd01": ("current_speed", "cm/s"), "dir01": ("current_direction", "deg")},
    "tide": ("water_level", "ft"),
}


def open_meteo_sheets(answer: Any) -> list[Sheet]:
    """Open-Meteo's JSON, for one place or a list of them, as the tables of its CSV."""
    sheets = []
    for place in answer if isinstance(answer, list) else [answer]:
        if not isinstance(place, dict):
            continue
        notes = tuple(f"{k}: {v}" for k, v in place.items() if not isinstance(v, dict | list))
        for name, section in place.items():
            if not (isinstance(section, dict) and isinstance(section.get("time"), list)):
                continue
            if not all(
                isinstance(v, list) and len(v) == len(section["time"]) for v in section.values()
            ):
                raise InputError(f"its {name} values and times differ in number. Fetch it again.")
            units = place.get(f"{name}_units")
            units = units if isinstance(units, dict) else {}
            headers = [f"{key} ({units[key]})" if key in units else key for key in section]
            rows = [list(map(cell_text, row)) for row in zip(*section.values(), strict=True)]
            sheets.append(Sheet(held_rows([headers, *rows]), name, form="records", notes=notes))
    return sheets


def with_habits(table: Table) -> Table:
    """The table with its publisher's conventions spelled out, if it is one of theirs."""
    names = {column.name for column in table.columns}
    if any(note.startswith(f"{OPEN_METEO_MARK}:") for note in table.notes):
        columns = list(filter(None, map(_open_meteo_column, table.columns)))
        return replace(table, columns=columns, known={"publisher": "Open-Meteo"})
    if names & {"yy", "yyyy"} and {"mm", "dd"} <= names and names & {"wspd", "spd", "spd01"}:
        known = {"publisher": "NDBC", "zone": "utc", "datum": "MLLW"}
        return replace(table, columns=list(map(_ndbc_column, table.columns)), known=known)
    if "t" in names and names & {"v", "d"}:
        fields = _CO_OPS_FLOW if "d" in names else _CO_OPS_LEVEL
        columns = [_renamed(c, fields[c.name]) if c.name in fields else c for c in table.columns]
        return replace(table, columns=columns, known={"publisher": "NOAA CO-OPS"})
    if any(re.fullmatch(r"Unit ?: waterlevel(_astro)?", note) for note in table.notes):
        return _noos(table)
    is_easytide = table.sheet.endswith("tidalHeightOccurrenceList")
    if {"date_time", "height"} <= names and ("event_type" in names or is_easytide):
        known = {"publisher": "Admiralty", "zone": "utc", "length": "m", "datum": "chart datum"}
        return replace(table, known=known | ({} if is_easytide else {"rows": "turning points"}))
    return table


def _noos(table: Table) -> Table:
    """Rijkswaterstaat's levels have no header, are in metres, and give the longitude first."""
    columns = [*table.columns[:-1], _renamed(table.columns[-1], "water_level")]
    place = r"^Position[ :]+\(([-\d.]+), ?([-\d.]+)\)"
    notes = tuple(re.sub(place, r"Position: \2, \1", note) for note in table.notes)
    return replace(table, columns=columns, notes=notes, known={"publisher": "NOOS", "length": "m"})


def _renamed(column: Column, name: str) -> Column:
    return replace(column, name=name, kind=name)


def _open_meteo_column(column: Column) -> Column | None:
    """None for a day's statistic, and for a variable that the model lacks."""
    if column.units == "undefined":
        return None
    if not (found := _OF_A_MODEL.fullmatch(column.header)):
        return column
    if _STATISTIC.match(found[2]):
        return None
    plain = read_column(found[1] + found[3], column.cells)
    return replace(plain, header=column.header, member=found[2])


def _ndbc_column(column: Column) -> Column:
    if column.name not in _NDBC:
        return column
    kind, units = _NDBC[column.name]
    # A run of nines is a missing value, but 99 is a real direction.
    missing = r"999" if "direction" in kind else r"99\.0+|999(\.0+)?"
    cells = ["" if re.fullmatch(missing, cell) else cell for cell in column.cells]
    return replace(column, kind=kind, units=column.units or units, cells=cells)
