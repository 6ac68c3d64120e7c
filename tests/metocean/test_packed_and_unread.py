"""Packed forecast files, and formats that are named but not read."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import h5py
import pytest

from support.builders import WIND, vector, write_grid
from tugcast.metocean.formats import packed


def as_zip(members):
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return raw.getvalue()


def as_tar(members):
    with tarfile.open(fileobj=(raw := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return raw.getvalue()


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_one_packed_file_whole_and_cut_short(sample, file, library):
    raw = library.compress(write_grid(file, WIND, 3 + 4j).read_bytes())
    file.write_bytes(raw)
    assert vector(sample("wind")) == 3 + 4j
    file.write_bytes(raw[:-40])
    assert "cannot be unpacked" in sample("wind").refusal


@pytest.mark.parametrize("pack", [as_zip, as_tar])
def test_an_archive_of_halves_with_a_note(sample, file, pack):
    members = {
        "README.txt": b"Invented winds.\nNo warranty.\n",
        "terms.pdf": b"%PDF-1.7",
        "run/u.nc": write_grid(file, ["u10"], 3).read_bytes(),
        "run/v.nc": write_grid(file, ["v10"], 4).read_bytes(),
    }
    file.write_bytes(pack(members))
    assert vector(sample("wind")) == 3 + 4j
    file.write_bytes(pack(members | {"run/gust.nc": members["run/u.nc"][:900]}))
    assert "in run/gust.nc, it is damaged" in sample("wind").refusal


def test_unpacking_has_a_limit(sample, file, monkeypatch):
    monkeypatch.setattr(packed, "MAX_UNPACKED_BYTES", 1000)
    file.write_bytes(gzip.compress(write_grid(file, WIND, 3).read_bytes()))
    assert "it unpacks to over" in sample("wind").refusal


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"%PDF-1.4\n", "a PDF document"),
        (b"7z\xbc\xaf\x27\x1c\0", "a 7-Zip archive"),
        (b"II*\0\x08\0", "GeoTIFF"),
        (b"PAR1\x15\0", "Parquet"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (as_zip({"[Content_Types].xml": "", "word/document.xml": ""}), "a Word"),
    ],
)
def test_a_format_that_is_not_read_is_named(sample, file, start, name):
    file.write_bytes(start)
    assert name in sample("level").refusal


def test_s104_is_named(sample, file):
    with h5py.File(file, "w") as opened:
        for name in ("WaterLevel", "Group_F"):
            opened.create_group(name)
    assert "S-104" in sample("level").refusal


def test_a_folder_is_not_called_a_wrong_path(sample, tmp_path):
    (tmp_path / "incoming").mkdir()
    assert 'a pattern like "incoming/*"' in sample("wind").refusal
