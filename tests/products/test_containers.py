import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from ionofilter import InputError
from ionofilter.products.files.finding import find_products
from ionofilter.products.files.sources import Source, members
from ionofilter.simulate.products import simulate_pass
from ionofilter.support.storage import containers
from tests.helpers import BIN, run

A, B = b"CDF\1" + bytes(range(256)) * 9, b"CDF\1" + b"other" * 500


def tar(*files):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as archive:
        for name, data in files:
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return content.getvalue()


def zipped(*files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


BOTH = ("a.nc", A), ("notes.txt", b"-"), ("deep/b.nc", B)
WAYS = {
    "x.tar.bz2": lambda: bz2.compress(tar(*BOTH)),
    "x.tar.xz": lambda: lzma.compress(tar(*BOTH)),
    "x.tar.zst": lambda: containers.zstd.compress(tar(*BOTH)),
    "x.zip.gz": lambda: gzip.compress(zipped(*BOTH)),
    "zips.tgz": lambda: gzip.compress(tar(("a.zip", zipped(BOTH[0])), ("b.zip", zipped(BOTH[2])))),
    "tars.ZIP": lambda: zipped(("x.tar.gz", gzip.compress(tar(("y.zip", zipped(*BOTH)))))),
    "members.tar": lambda: tar(("a.nc.gz", gzip.compress(A)), ("b.nc.bz2", bz2.compress(B))),
    "joined.tar": lambda: tar(BOTH[0]) + tar(BOTH[2]),
    "one name.tar": lambda: tar(("a.nc", A), ("a.nc", B)),
    "misnamed.nc": lambda: tar(*BOTH),
    "windows.zip": lambda: zipped(("in\\a.nc", A), ("in\\._a.nc", b"-"), ("in\\b.nc", B)),
}


@pytest.mark.parametrize("name", WAYS)
def test_every_product_is_read(tmp_path, name):
    (tmp_path / name).write_bytes(WAYS[name]())
    assert [source.read() for source in find_products(str(tmp_path))] == [A, B]


@pytest.mark.parametrize("cut", [3072, 3200, 4096, 5000])
def test_a_cut_tar_is_never_taken_for_a_shorter_one(tmp_path, cut):
    (tmp_path / "x.tar").write_bytes(tar(*BOTH)[:cut])
    with pytest.raises(InputError, match="x.tar: the file is truncated"):
        members(Source(str(tmp_path / "x.tar")))


def test_a_damaged_inner_container_fails_alone(tmp_path):
    (tmp_path / "x.tar").write_bytes(tar(("a.zip", zipped(BOTH[0])[:50]), BOTH[2]))
    broken, good = find_products(str(tmp_path))
    assert good.read() == B
    with pytest.raises(InputError, match="x.tar/a.zip: the file is truncated"):
        broken.read()


def nested(levels):
    return ("x.zip", zipped(nested(levels - 1))) if levels else BOTH[0]


def announcing(size):
    info = tarfile.TarInfo("a.nc")
    info.size = size
    return gzip.compress(info.tobuf() + bytes(4096))


def test_the_limits(tmp_path, monkeypatch):
    def read(content):
        (tmp_path / "x").write_bytes(content)
        return [source.read() for source in members(Source(str(tmp_path / "x")))]

    assert read(nested(4)[1]) == [A]
    with pytest.raises(InputError, match="nested more than 4 deep"):
        read(nested(5)[1])
    with pytest.raises(InputError, match="over 100 times its size"):
        read(announcing(2**40))
    monkeypatch.setattr(containers, "GROWTH_FLOOR", 2**20)
    blank = zipped(("a.nc", bytes(300_000)))
    for content in (gzip.compress(bytes(2**23)), zipped(*((f"{k}.zip", blank) for k in range(9)))):
        with pytest.raises(InputError, match="over 100 times its size"):
            read(content)


def test_no_members_name_decides_where_a_file_is_written(tmp_path):
    product = simulate_pass(tmp_path / "in", "jason3", 20, 1, 1).read_bytes()
    names = ["../up.nc", f"{tmp_path}/absolute.nc", "..\\back.nc", "twice.nc", "twice.nc"]
    (tmp_path / "in/x.tar").write_bytes(tar(*((name, product) for name in names)))
    before = set(tmp_path.rglob("*"))
    command = [
        BIN / "ionofilter",
        "apply",
        tmp_path / "in/x.tar",
        "-o",
        tmp_path / "out",
        "-j",
        "2",
    ]
    assert "Wrote 5 file(s)" in run(command, cwd=tmp_path / "in")
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "out", *tmp_path.glob("out/*.nc")}
    assert len(list(tmp_path.glob("out/*.nc"))) == 5
