"""Formats that Tugcast knows by their first bytes but does not read, and what to do about each."""

import re

TO_TABLE = "Save its table as CSV or XLSX."
_TO_NETCDF = "Convert it to NetCDF."
UNPACK = "Unpack it, and name the file that it holds."

_FORMATS = (
    (rb"%PDF", "a PDF document", TO_TABLE),
    (rb"\{\\rtf", "an RTF document", TO_TABLE),
    (rb"PK\x03\x04.{0,16000}word/document", "a Word document", TO_TABLE),
    (rb"PK\x03\x04.{0,16000}ppt/(slide|presentation)", "a PowerPoint file", TO_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "Ask for the numbers behind it, as CSV."),
    (rb"PAR1", "a Parquet table", TO_TABLE),
    (rb"ARROW1", "an Arrow table", TO_TABLE),
    (rb"SQLite format 3", "an SQLite database", TO_TABLE),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", TO_TABLE),
    (rb"BEGIN:VCALENDAR", "a calendar", TO_TABLE),
    (rb"UNA:\+|UNB\+", "an EDIFACT message", TO_TABLE),
    (rb"MIME-Version:|From: <Saved by|Received: |Return-Path: ", "a mail or web archive", TO_TABLE),
    # A forecast is unpacked before it comes to this.
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "a packed file", UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (rb"Rar!\x1a", "a RAR archive", UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", UNPACK),
    (rb"\x1f\x9d", "packed with Unix compress", UNPACK),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF or GeoTIFF image", _TO_NETCDF),
    (rb"\x0e\x03\x13\x01", "HDF4", _TO_NETCDF),
    (rb".{0,60}BUFR...[\x02-\x04]", "BUFR", TO_TABLE),
    (rb"MATLAB \d", "a MATLAB file", _TO_NETCDF),
    (rb"\x93NUMPY", "a NumPy array", _TO_NETCDF),
    (rb"\x00\x00\x00P.{80}\x00\x00\x00P", "a TELEMAC (Selafin) result", _TO_NETCDF),
    (rb"\x00\x00\x27\x0a", "a shapefile", _TO_NETCDF),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull."),
)


def unread_format(first_bytes: bytes) -> str | None:
    """Say what a file is and what to do about it, if it is in one of these formats."""
    for pattern, name, remedy in _FORMATS:
        if re.match(pattern, first_bytes, re.DOTALL):
            return f"is {name}, which is not read. {remedy}"
    return None
