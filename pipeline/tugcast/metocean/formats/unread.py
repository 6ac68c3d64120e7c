"""Formats that Tugcast knows by their first bytes but does not read, and what to do about each."""

import re

from tugcast.metocean.reader import NotAForecastError

_TO_TABLE = "Save its table as CSV or XLSX."
_TO_NETCDF = "Convert it to NetCDF."
_UNPACK = "Unpack it."

_FORMATS = (
    (rb"%PDF", "a PDF document", _TO_TABLE),
    (rb"\{\\rtf", "an RTF document", _TO_TABLE),
    (rb"PK\x03\x04.*(word|ppt)/", "a Word or PowerPoint document", _TO_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "Ask for the numbers behind it, as CSV."),
    (rb"PAR1", "a Parquet table", _TO_TABLE),
    (rb"ARROW1", "an Arrow table", _TO_TABLE),
    (rb"SQLite format 3", "an SQLite database", _TO_TABLE),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"\x1f\x9d", "packed with Unix compress", _UNPACK),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF or GeoTIFF image", _TO_NETCDF),
    (rb"\x0e\x03\x13\x01", "HDF4", _TO_NETCDF),
    (rb".{0,60}BUFR...[\x02-\x04]", "BUFR", _TO_TABLE),
    (rb"MATLAB \d", "a MATLAB file", _TO_NETCDF),
    (rb"\x93NUMPY", "a NumPy array", _TO_NETCDF),
    (rb"\x00\x00\x00P.{80}\x00\x00\x00P", "a TELEMAC (Selafin) result", _TO_NETCDF),
    (rb"\x00\x00\x27\x0a", "a shapefile", _TO_NETCDF),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull."),
)


def refuse_if_unread(first_bytes: bytes) -> None:
    """Raise `NotAForecastError`, naming the format, if it is one of these."""
    for pattern, name, remedy in _FORMATS:
        if re.match(pattern, first_bytes, re.DOTALL):
            raise NotAForecastError(f"it is {name}, which Tugcast does not read. {remedy}")
