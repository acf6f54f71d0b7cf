"""Small files that would grow without bound, or reach outside themselves, are refused in little memory."""

import bz2
import gzip
import io
import lzma
import tracemalloc
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

import sdipt
from sdipt.formats.files import unpacking

LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
CLADE = "<phyloxml><phylogeny><clade><name>{}</name></clade></phylogeny></phyloxml>"


def refused_in_little_memory(read, data, cause):
    read("from,to,weight\na,b,1\n")  # so that no import is counted
    tracemalloc.start()
    try:
        with pytest.raises(sdipt.InputError, match=cause):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
@pytest.mark.long
def test_a_small_file_that_unpacks_past_the_limit_is_refused(read, packer):
    streams = packer.compress(b"\n" * 2**23) * 513
    refused_in_little_memory(read, streams, "unpacks to more than")


def test_the_limit_counts_unpacked_and_piped_bytes(read, monkeypatch):
    text = b"from,to,weight\na,b,1\n" + b"\n" * 2000
    monkeypatch.setattr(unpacking, "_KEPT_AT_ONCE", 100)
    monkeypatch.setattr(unpacking, "_BLOCK", 64)
    monkeypatch.setattr(unpacking, "MOST_BYTES", len(text))
    assert (read(gzip.compress(text)).n_edges, unpacking.drain(io.BytesIO(text), "-")) == (1, text)
    with pytest.raises(sdipt.InputError, match="unpacks to more than"):
        read(gzip.compress(text + b"\n"))
    with pytest.raises(sdipt.InputError, match="larger than"):
        unpacking.drain(io.BytesIO(text + b"\n"), "-")


def test_a_parquet_file_whose_text_repeats_past_the_limit_is_refused(read):
    names = pa.DictionaryArray.from_arrays(np.zeros(10**5, np.int32), ["x" * 10**5])
    parquet.write_table(pa.table({"from": names, "to": names}), file := io.BytesIO(), store_schema=False)
    refused_in_little_memory(read, file.getvalue(), "unpacks to more than 4 GiB")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"<!DOCTYPE phyloxml [{LAUGHS}]>" + CLADE.format("&e9;"), "declares entities"),
        ('<!DOCTYPE phyloxml [<!ENTITY x SYSTEM "other.txt">]>' + CLADE.format("&x;"), "refers to another file"),
        ('<!DOCTYPE graphml SYSTEM "other.txt"><graphml/>', "refers to another file"),
        (CLADE.format('<xi:include href="other.txt"/>'), "refers to another file"),
        ('<graphml><graph><locator xlink:href="other.txt"/></graph></graphml>', "refers to another file"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_and_references_are_refused(read, tmp_path, text, cause, encoding):
    (tmp_path / "other.txt").write_text("a")
    refused_in_little_memory(read, text.encode(encoding), cause)


def test_entities_in_a_workbook_are_refused(read, tmp_path):
    sdipt.write(sdipt.Tree.from_parents([-1, 0], [0, 1]), tmp_path / "clean.xlsx")
    with zipfile.ZipFile(tmp_path / "clean.xlsx") as clean, zipfile.ZipFile(file := io.BytesIO(), "w") as changed:
        for name in clean.namelist():
            changed.writestr(name, f"<!DOCTYPE x [{LAUGHS}]><x>&e9;</x>" if "sheet1" in name else clean.read(name))
    refused_in_little_memory(read, file.getvalue(), "declares entities")
