"""A pandas DataFrame as a saved list, so that it is read and checked as any other is."""

import csv
import io
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from tugcast.errors import InputError
from tugcast.inputs.tables.forms.sheet import cell_text
from tugcast.inputs.text_file import SavedFile


def saved_frame(name: str, frame: pd.DataFrame) -> SavedFile:
    """The frame as CSV. An index with a name is one more column, and any other is dropped."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name}: it is a {type(frame).__name__}. Give a pandas.DataFrame.")
    named = [level for level in frame.index.names if level is not None]
    if named := [level for level in named if level not in frame.columns]:
        frame = frame.reset_index(named)
    columns = [[_text(header, "h"), *_texts(column)] for header, column in frame.items()]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(zip(*columns, strict=True))
    return SavedFile(Path(f"{name} DataFrame"), text.getvalue().encode())


def _texts(column: "pd.Series[pd.Timestamp]") -> list[str]:
    """pandas holds a day as its midnight, so a column of nothing else, with no zone, is of days."""
    is_days = pd.api.types.is_datetime64_dtype(column) and column.equals(column.dt.normalize())
    return [_text(value, "" if is_days else "h") for value in column.array]


def _text(value: object, number_format: str) -> str:
    if isinstance(value, list | tuple | set | np.ndarray):
        parts = (_text(each, number_format) for each in value)
        return " / ".join(filter(None, parts))
    if pd.isna(value):
        return ""
    if isinstance(value, np.floating):
        value = float(str(value))  # or 32 bits of 12.4 would be 12.399999618
    elif isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime) and value.tzinfo:
        return value.isoformat(" ", "seconds")
    return cell_text(value, number_format)
