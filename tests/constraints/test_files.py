"""Encodings, gzip, standard streams, and writes that are all or nothing."""

import gzip
import io
import os
import sys

import pytest

from leastfix.constraints import files
from leastfix.constraints.errors import InputError

TEXT = "a ⊆ b\n{é} <= 𝑥\n"
PACKED = gzip.compress(TEXT.encode(), mtime=0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"], ids=ascii)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_reads_the_same_however_it_was_saved(path, encoding, end, pack):
    path.write_bytes(pack(TEXT.rstrip().replace("\n", end).encode(encoding)))
    assert files.read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "text"),
    [(b"", ""), (gzip.compress(b""), ""), (PACKED + PACKED + bytes(9), TEXT * 2)],
    ids=["empty", "empty gzip", "joined gzips"],
)
def test_empty_and_joined_files(path, content, text):
    path.write_bytes(content)
    assert files.read_text(path) == text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\n\xc3\xa9b\xe9\n", ":2:3: byte 0xE9 is not UTF-8"),
        (b"abcd\nb\0\n", ":2:2: a zero byte"),
        ("a\nb".encode("utf-16")[:-1], ":2: this is not valid UTF-16"),
        (PACKED[:-5], "cut off"),
        (PACKED[:-8] + bytes(8), "damaged"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"BZh91AY&SY", "bzip2 archive"),
    ],
    ids=range(7),
)
def test_what_is_not_text_is_refused(path, content, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        files.read_text(path)


@pytest.mark.parametrize(
    ("limit", "content"),
    [("MAX_LINE", b"a" * 2000), ("FREE_EXPANSION", gzip.compress(b"\n" * 10**6))],
    ids=["line", "expansion"],
)
def test_limits(path, monkeypatch, limit, content):
    monkeypatch.setattr(files, limit, 1000)
    path.write_bytes(content)
    with pytest.raises(InputError, match="limit"):
        files.read_text(path)


def test_paths_that_cannot_be_used(tmp_path):
    for path in (tmp_path, tmp_path / "no" / "file", f"{tmp_path}/folder/"):
        with pytest.raises(InputError, match="cannot read"):
            files.read_text(path)
        with pytest.raises(InputError, match="cannot write"):
            files.write_text(path, [TEXT])
    assert os.listdir(tmp_path) == []


def test_standard_streams(monkeypatch, capsysbinary):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PACKED)))
    files.write_text("-", [files.read_text("-")])
    assert capsysbinary.readouterr().out == TEXT.encode()


def test_a_gz_name_compresses(tmp_path):
    files.write_text(tmp_path / "a.gz", TEXT)
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == TEXT.encode()


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(path):
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), files.writing(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert (path.read_text(), os.listdir(path.parent)) == ("old", ["file"])


def test_replacing_a_file_keeps_its_mode_and_links_to_it(path):
    path.write_text("old")
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path)
    files.write_text(link, ["new"])
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)
