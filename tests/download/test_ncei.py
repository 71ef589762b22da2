"""The command against a server with NCEI's layout and Apache's listings."""

import errno
import hashlib
import shlex
import shutil
import subprocess
import time
from email.utils import formatdate
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote

import netCDF4
import pytest
import xarray as xr
import yaml

import ionofilter
from ionofilter.simulate.products import simulate_pass
from tests.helpers import BIN, one, run, snakemake, table_bytes
from tests.jobs import study_tables

HOME = "/jason3/gdr/gdr/"
BUSY = 503, b"", {}
STUDY = {
    "missions": {"jason3": {"products": "in", "cycles": "20-21"}},
    "grid": {"parameters": {"lanczos_cutoff": [35, 75]}},
}


def site(files, exact=False):
    def answer(request):
        if request.path in files:
            return files[request.path]
        below = {p.removeprefix(request.path): p for p in files if p.startswith(request.path)}
        if not below:
            return 404, b"<html>Not Found</html>", {}
        rows = {}
        for rest, path in below.items():
            name, slash, _ = rest.partition("/")
            size = len(files[path])
            size = "-" if slash else size if exact else f"{size / 1024:.0f}K"
            rows[name] = (
                f'<tr><td><a href="{quote(name)}{slash}">{name[:20]}..&gt;</a></td>'
                f'<td align="right">2021-03-04 05:06  </td><td align="right">{size}</td></tr>'
            )
        top = f'<html><h1>Index of {request.path}</h1><table><a href="?C=N;O=D">Name</a>'
        return (top + "\n".join(rows.values()) + "</table></html>").encode()

    return answer


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    return {(c, n): simulate_pass(folder, "jason3", c, n, 1) for c in (20, 21) for n in range(1, 7)}


@pytest.fixture
def archive(serve, originals):
    files = {f"{HOME}cycle{c:03d}/{p.name}": p.read_bytes() for (c, _), p in originals.items()}
    server = serve(site(files))
    server.files, server.first = files, originals[20, 1].name
    server.words = "jason3", "--cycles", "20-21", "-o", "in", "--archive", server.url
    return server


def held(folder="in"):
    """Everything there, hidden or not."""
    return {path.name: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def contents(originals):
    return {path.name: path.read_bytes() for path in originals.values()}


def fetched(server):
    return [r.path.rpartition("/")[2] for r in server.requests if r.path.endswith(".nc")]


@pytest.fixture(scope="module")
def expected(originals, tmp_path_factory):
    """The tables of the original files."""
    folder = tmp_path_factory.mktemp("expected")
    for (cycle, _), path in originals.items():
        (folder / f"in/cycle{cycle:03d}").mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / f"in/cycle{cycle:03d}")
    study_tables(folder, STUDY, "details")
    return table_bytes(folder / "results")


@pytest.mark.parametrize("slim", [[], ["--slim"]], ids=["whole", "slim"])
def test_through_a_bad_server_a_study_gives_the_tables_of_the_original_files(
    archive, originals, expected, download, tmp_path, slim
):
    faults = [["drop", "cut"], [BUSY, BUSY], ["login"], ["short"]]
    archive.faults = dict(zip((path.name for path in originals.values()), faults, strict=False))
    archive.faults |= {"cycle020/": [BUSY, "login", "cut"], "cycle021/": ["drop", "short"]}
    ours = tmp_path / "ours"
    refusal = snakemake(ours, STUDY, succeeds=False)
    assert "`ionofilter download jason3 --cycles 20-21 -o in`" in refusal
    output = download(
        "--config", ours / "study.yaml", f"data_dir={ours}", "--archive", archive.url, *slim
    )
    assert "12 files to fetch" in output and "Baseline F: cycle 20-21" in output
    assert not any(archive.faults.values())
    study_tables(ours, STUDY, "details")
    found = table_bytes(ours / "results")
    differing = [name for name in expected if found[name] != expected[name]]
    assert differing == (["inputs.csv"] if slim else [])  # which holds the files' checksums


def test_after_kills_a_second_run_completes_and_fetches_no_finished_file(archive, originals):
    words = [BIN / "ionofilter", "download", *archive.words, "-j", "2"]
    for count, pause in ((1, 0), (2, 0.004), (3, 0.01), (3, 0.02)):
        finished = {name for name in held() if name.endswith(".nc")}
        archive.requests.clear()
        with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
            while len(fetched(archive)) < count and process.poll() is None:
                time.sleep(0.001)
            time.sleep(pause)
            process.kill()
        assert finished.isdisjoint(fetched(archive))
        assert {n: c for n, c in held().items() if n[0] != "."}.items() <= contents(
            originals
        ).items()
    finished = {name for name in held() if name.endswith(".nc")}
    assert finished
    archive.requests.clear()
    Path("in/cycle021").mkdir(exist_ok=True)
    Path("in/cycle021", last := originals[21, 6].name).unlink(missing_ok=True)
    finished.discard(last)
    Path("in/cycle021/.0123456789ab.part").write_bytes(b"CDF")
    run(words)
    assert sorted(fetched(archive)) == sorted(contents(originals).keys() - finished)
    assert held() == contents(originals)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("login", "a web page"),
        ("cut", "cut off"),
        ("short", "truncated"),
        (BUSY, "HTTP 503"),
        ((404, b"", {}), "no such file"),
        ((429, b"", {"Retry-After": "86400"}), "1440 minutes"),
    ],
)
def test_a_failed_file_leaves_nothing_and_stops_no_other(
    archive, originals, download, fault, cause
):
    archive.faults = {archive.first: [fault] * 20}
    last_lines = download(*archive.words, status=1).splitlines()[-2:]
    assert archive.first in last_lines[0] and cause in last_lines[0]
    assert held().keys() == contents(originals).keys() - {archive.first}
    archive.faults, archive.requests = {}, []
    assert "1 file to fetch" in download(*archive.words)
    assert (fetched(archive), held()) == ([archive.first], contents(originals))


@pytest.mark.parametrize("name", ["{}.md5", "{}.sha256", "md5sums.txt"])
def test_a_checksum_catches_one_wrong_byte(archive, originals, download, name):
    digest = hashlib.new("sha256" if "sha" in name else "md5", originals[20, 1].read_bytes())
    line = f"{digest.hexdigest()}  {archive.first}\n"
    archive.files[f"{HOME}cycle020/{name.format(archive.first)}"] = line.encode()
    archive.faults = {archive.first: ["flip"] * 20}
    assert "its checksum is not" in download(*archive.words, status=1)
    archive.faults = {archive.first: ["flip"]}
    download(*archive.words)
    assert held() == contents(originals)


def test_an_exact_size_in_the_listing_is_checked(archive, download):
    archive.answer, archive.faults = site(archive.files, exact=True), {archive.first: ["short"] * 9}
    assert "and the archive states" in download(*archive.words, status=1)


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(archive, download, as_date):
    wait = formatdate(time.time() + 3, usegmt=True) if as_date else "1"
    archive.faults = {archive.first: [(429, b"", {"Retry-After": wait})]}
    download(*archive.words, "--passes", "1")
    first, second = (r.time for r in archive.requests if r.path.endswith(archive.first))
    assert second - first >= 1


def test_it_takes_the_latest_baseline_and_says_so(archive, originals, download):
    for (cycle, _), path in originals.items():
        older = path.name.replace("2Pf", "2Pd")
        archive.files[f"/jason3/gdr_d/gdr/cycle{cycle:03d}/{older}"] = path.read_bytes()
        if cycle == 21:
            del archive.files[f"{HOME}cycle021/{path.name}"]
    output = download(*archive.words, "--passes", "2-3")
    assert "Baseline F: cycle 20\n  Baseline D: cycle 21\n" in output
    assert sorted(name[8:19] for name in held()) == [
        "2PdP021_002",
        "2PdP021_003",
        "2PfP020_002",
        "2PfP020_003",
    ]
    archive.faults = {"/gdr/gdr/cycle020/": ["login"] * 20}
    output = download("jason3", "--cycles", "20,22", "-o", "other", *archive.words[-2:], status=1)
    assert "cycle 20: it could not be listed" in output and "cycle 22: the archive has no" in output
    assert held("other") == {}


@pytest.mark.parametrize("path", ["/", "/jason3", "/jason3/gdr/", "/jason3/gdr/gdr"])
def test_a_dry_run_counts_from_any_level_of_a_mirror(archive, originals, download, path):
    output = download(*archive.words[:-1], archive.url + path, "--dry-run")
    size = sum(map(len, contents(originals).values()))
    assert f"12 files to fetch, about {size / 1e6:.1f} MB" in output
    assert (fetched(archive), Path("in").exists()) == ([], False)


def test_no_name_from_the_server_decides_a_folder_or_a_host(serve, originals, download, tmp_path):
    name, other = originals[20, 1].name, originals[20, 2].name
    links = f"../../{name}", f"..%2F..%2F{other}", f"..\\{other}", f"http://127.0.0.1:1/x/{name}"
    page = "".join(f'<a href="{link}">x</a>' for link in (*links, originals[21, 1].name)).encode()
    answers = {f"{HOME}cycle020/": page, f"{HOME}cycle020/{name}": originals[20, 1].read_bytes()}
    server = serve(lambda request: answers.get(request.path, (404, b"", {})))
    download("jason3", "--cycles", "20", "-o", "a/b/in [1]", "--archive", server.url)
    assert [p for p in tmp_path.rglob("*") if p.is_file()] == [
        tmp_path / "a/b/in [1]/cycle020" / name
    ]


def test_too_little_space_and_a_disk_that_fills(archive, download, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1_000_000))
        assert "1.0 MB are free" in download(*archive.words, status=1)
    assert fetched(archive) == []

    def half_written(path, content):
        with path.open("wb") as file:
            file.write(content[:1000])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half_written)
    output = download(*archive.words, "-j", "1", status=1)
    assert "No space left" in output and "12 files failed" in output
    assert (held(), len(fetched(archive))) == ({}, 1)


def test_a_study_keeps_what_it_holds_and_a_cut_file_is_replaced(archive, originals, download):
    Path("in/mine").mkdir(parents=True)
    shutil.copy(originals[20, 2], "in/mine/" + originals[20, 2].name.replace("2Pf", "2Pd"))
    Path("in/mine", archive.first).write_bytes(originals[20, 1].read_bytes()[:50_000])
    missions = {
        "j3": {"extends": "jason3", "products": "in", "cycles": 20},
        "again": {"extends": "jason3", "products": "in"},
        "jason2": {"simulate": True, "cycles": 1},
        "jason1": {"products": "old/*.nc", "cycles": 3},
    }
    Path("study.yaml").write_text(yaml.safe_dump({"missions": missions}))
    output = download("--config", "study.yaml", "--archive", archive.url, status=1)
    assert "missions.jason1, cycle 3: its `products` name no plain folder" in output
    assert sorted(fetched(archive)) == [originals[20, n].name for n in (1, 3, 4, 5, 6)]
    assert Path("in/mine", archive.first).read_bytes() == originals[20, 1].read_bytes()


@pytest.mark.parametrize(
    ("mission", "pattern", "share"),
    [
        ("jason1", "jason1/*.nc", 0.3),
        ("sentinel3a", "sentinel3a/*_088_310_*/*.nc", 0.3),
        ("sentinel6a", "sentinel6a/*_114_099_*", 1.3),
        ("hy2b", "hy2b/*", 1),
    ],
)
def test_a_slim_real_product_gives_the_same_and_names_its_source(
    serve, download, data, mission, pattern, share
):
    path = min(data.glob(pattern))
    name = path.parent.name + ".nc" if mission == "sentinel3a" else path.name
    whole = ionofilter.open_product(path)
    place = f"/{mission}/gdr/gdr/cycle{whole.cycle_number:03d}/{name}"
    server = serve(site({place: path.read_bytes()}))
    address = server.url.replace("//", "//me:secret@")
    words = mission, "--cycles", whole.cycle_number, "-o", "in", "--slim", "--archive", address
    assert "secret" not in download(*words)
    slim = one(Path("in"), "*/*.nc")
    xr.testing.assert_equal(ionofilter.open_product(slim), whole)
    assert slim.stat().st_size < share * path.stat().st_size
    with netCDF4.Dataset(slim) as file:
        assert file.ionofilter_slim_source == server.url + place
        assert file.ionofilter_slim_source_sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
        assert len(file.dimensions) <= 1
    assert "0 files to fetch" in download(*words)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("jason3 -o in", "give MISSION, --cycles and -o"),
        ("jasn3 --cycles 1 -o in", "Did you mean 'jason3'"),
        ("jason3 --cycles all -o in", "--cycles all: write numbers"),
        ("jason3 --cycles 1 --passes 9-2 -o in", "--passes 9-2"),
        ("jason3 --cycles 1 -o in --archive ftp://127.0.0.1", "no web address"),
        ("--config none.yaml", "none.yaml: No such file"),
    ],
)
def test_bad_arguments(archive, download, words, message):
    assert message in download("--archive", archive.url, *shlex.split(words), status=1)


def test_a_server_that_is_gone_is_one_error(archive, download):
    archive.shutdown()
    archive.server_close()
    assert download(*archive.words, status=1).splitlines() == [
        f"Error: {archive.url}/: no connection could be made. Check the network and the address."
    ]
