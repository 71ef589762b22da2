"""The real client libraries, against servers whose replies have the shapes that they parse."""

import fnmatch
import hashlib
import json
import logging
import ssl
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import earthaccess
import eumdac
import pytest
import trustme
import xarray as xr

import ionofilter
from ionofilter.download import web
from ionofilter.simulate.products import simulate_pass

SECRET = "s3cr3t"


def as_json(content, status=200, **headers):
    return status, json.dumps(content).encode(), {"Content-Type": "application/json", **headers}


def held():
    return {path.name: path.read_bytes() for path in Path("in").rglob("*") if path.is_file()}


class Tokens:
    """Only the last one issued is valid, and it expires after some files."""

    def __init__(self):
        self.issued, self.files_left = 0, 2

    def new(self):
        self.issued += 1
        return f"{SECRET}{self.issued}"

    def allow(self, request, is_file=False):
        if is_file:
            self.files_left -= 1
            self.issued += self.files_left == -1
        return request.headers.get("Authorization") == f"Bearer {SECRET}{self.issued}"


@pytest.fixture
def podaac(serve, monkeypatch, tmp_path):
    paths = [simulate_pass(tmp_path / "made", "sentinel6a", 114, n, 1) for n in range(1, 5)]
    stem = {p: p.stem.replace("_STD_", "_RED_")[:-3] for p in paths}
    files = {f"{stem[p]}F08.nc": p.read_bytes() for p in paths}
    files |= {f"{stem[p]}G01.nc": p.read_bytes() for p in paths[:3]}
    tokens = Tokens()

    def granule(name):
        content = files.get(name, b"")
        checksum = {"Value": hashlib.md5(content).hexdigest(), "Algorithm": "MD5"}
        about = {"Name": name, "SizeInBytes": len(content), "Checksum": checksum}
        links = [
            {"URL": f"{server.url}/protected/{name}", "Type": "GET DATA"},
            {"URL": f"s3://protected/{name}", "Type": "GET DATA VIA DIRECT ACCESS"},
        ]
        described = {"ArchiveAndDistributionInformation": [about]}
        return {
            "meta": {},
            "umm": {"GranuleUR": name, "RelatedUrls": links, "DataGranule": described},
        }

    def answer(request):
        if request.path == "/api/users/find_or_create_token":
            return as_json({"access_token": tokens.new(), "expiration_date": "1/1/2099"})
        if not tokens.allow(request, request.path.startswith("/protected/")):
            return as_json(
                {"errors": [f"Token {request.headers['Authorization']} has expired"]}, 401
            )
        if request.path.startswith("/protected/"):
            return files[request.path.rpartition("/")[2]]
        names = [name for name in files if name.endswith(request.query["short_name"][-3:] + ".nc")]
        names = [f"{names[0]}.{k}.bufr" for k in range(2000)] + names  # they fill the first page
        pattern = next(v for k, v in request.query.items() if k.startswith("readable_granule_name"))
        names, start = (
            fnmatch.filter(names, pattern),
            int(request.headers.get("CMR-Search-After", 0)),
        )
        page = names[start : start + int(request.query["page_size"])]
        headers = {"CMR-Hits": len(names), "CMR-Search-After": start + len(page)}
        return as_json({"hits": len(names), "items": list(map(granule, page))}, **headers)

    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    server = serve(answer, tls)
    server.host, server.files, server.tokens = server.url.partition("//")[2], files, tokens
    system = replace(
        earthaccess.PROD, cmr_base_url=f"{server.url}/search/", edl_hostname=server.host
    )
    monkeypatch.setattr(earthaccess, "PROD", system)
    return server


S6 = "sentinel6a", "--cycles", "114", "-o", "in", "-j", "1"


def test_podaac_pages_renews_its_token_and_checks_sums(podaac, download, caplog):
    caplog.set_level(logging.DEBUG)
    Path("netrc").write_text(f"machine {podaac.host} login me password {SECRET}\n")
    wait = 429, b"", {"Retry-After": "1"}
    podaac.faults = {"granules.umm_json": [wait, "drop", "login"], "G01.nc": ["flip", wait]}
    output = download(*S6)
    best = {n: c for n, c in podaac.files.items() if "G01" in n or "_114_004_" in n}
    assert held() == best and not any(podaac.faults.values())
    assert "Baseline G01: cycle 114\n  Baseline F08: cycle 114" in output
    assert sum(request.method == "POST" for request in podaac.requests) == 2
    assert podaac.requests[2].time - podaac.requests[1].time >= 1
    assert SECRET not in output + caplog.text
    assert "cycle 115: the archive has no file" in download(*S6, "--cycles", "115", status=1)


def test_podaac_without_an_account_or_with_a_dead_token(podaac, download, monkeypatch):
    assert "PO.DAAC needs an account" in download(*S6, status=1)
    monkeypatch.setenv("EARTHDATA_TOKEN", f"{SECRET}-dead")
    output = download(*S6, status=1)
    assert "refused the login or the token" in output and SECRET not in output
    monkeypatch.setitem(sys.modules, "earthaccess", None)
    assert "pip install '.[download]'" in download(*S6, status=1)


@pytest.fixture
def store(serve, monkeypatch, tmp_path):
    paths = [simulate_pass(tmp_path / "made", "sentinel3a", 8, n, 1) for n in (2, 3, 4, 5)]
    products = {p.parent.name: p.read_bytes() for p in paths}
    collections = {
        "0415": [name[:-8] + "004.SEN3" for name in products],
        "0834": [f"S3A_OTHER_{k}" for k in range(150)] + list(products)[:3],
    }
    products |= dict(zip(collections["0415"], list(products.values()), strict=True))
    tokens = Tokens()

    def feature(name):
        entries = "standard_measurement.nc", "enhanced_measurement.nc", "xfdumanifest.xml"
        properties = {
            "parentIdentifier": "",
            "identifier": name,
            "productInformation": {"size": 40_000},
            "extraInformation": {},
            "links": {"sip-entries": [{"title": f"{name}/{entry}"} for entry in entries]},
        }
        return {"id": name, "geometry": None, "properties": properties}

    def answer(request):
        if request.path == "/token":
            return as_json({"access_token": tokens.new(), "expires_in": 3600})
        entry = request.query.get("name", "")
        if not tokens.allow(request, entry.endswith(".nc")):
            return as_json({"title": "Invalid Credentials"}, 401)
        if entry:
            content = products[entry.partition("/")[0]]
            manifest = (
                '<x:XFDU xmlns:x="urn:ccsds:schema:xfdu:1"><dataObjectSection><dataObject>'
                f'<byteStream size="{len(content)}">'
                '<fileLocation href="./standard_measurement.nc"/>'
                f'<checksum checksumName="MD5">{hashlib.md5(content).hexdigest()}</checksum>'
                "</byteStream></dataObject></dataObjectSection></x:XFDU>"
            )
            assert "enhanced" not in entry
            return manifest.encode() if entry.endswith(".xml") else content
        if request.query["pi"][-4:] not in collections:
            return as_json({"title": "No such collection"}, 404)
        if request.path.endswith("/osdd"):
            keys = "".join(
                f'<P name="{k}"/>' for k in ("sat", "timeliness", "cycle", "set", "title")
            )
            return f'<D><Url type="application/json">{keys}</Url></D>'.encode()
        asked = [request.query[key] for key in ("sat", "timeliness", "cycle")]
        names = collections[request.query["pi"][-4:]] * (asked == ["Sentinel-3A", "NT", "8"])
        page = names[int(request.query["si"]) :][: int(request.query["c"])]
        return as_json({"totalResults": len(names), "features": list(map(feature, page))})

    server, read = serve(answer), eumdac.token.URLs.__init__

    def local(urls, *arguments):
        read(urls, *arguments)
        urls["DEFAULT"]["api"] = server.url

    monkeypatch.setattr(eumdac.token.URLs, "__init__", local)
    (tmp_path / "eumdac").mkdir()
    (tmp_path / "eumdac/credentials").write_text(f"key,{SECRET}")
    server.paths = paths
    return server


S3 = "sentinel3a_plrm", "--cycles", "8", "-o", "in", "-j", "1"


def test_eumetsat_pages_renews_its_token_and_checks_sums(store, download, caplog):
    caplog.set_level(logging.DEBUG)
    throttled = {"message": {"reason": "Traffic limits", "retryAfter": 1000 * (time.time() + 1)}}
    wait = 429, b"", {"Retry-After": "1"}
    store.faults = {"/os": [as_json(throttled, 429), wait, "login"], "/entry": [None, "flip", wait]}
    output = download(*S3)
    assert sorted(held().values()) == sorted(path.read_bytes() for path in store.paths)
    assert sorted(name.partition("_NT_")[2][:3] for name in held()) == ["004", "005", "005", "005"]
    assert sum(request.path == "/token" for request in store.requests) == 2
    assert SECRET not in output + caplog.text and not any(store.faults.values())
    ours = ionofilter.open_product(min(Path("in/cycle008").iterdir()), "sentinel3a_plrm")
    xr.testing.assert_equal(ours, ionofilter.open_product(store.paths[0], "sentinel3a_plrm"))
    assert "0 files to fetch" in download(*S3)
    assert "cycle 9: the archive has no file" in download(*S3, "--cycles", "9", status=1)


def test_eumetsat_knows_products_that_came_another_way_and_takes_some_passes(store, download):
    assert "0 files to fetch" in download(*S3, "-o", store.paths[0].parents[1])
    download(*S3, "--passes", "4-5")
    assert sorted(held().values()) == sorted(path.read_bytes() for path in store.paths[2:])


@pytest.mark.parametrize(("variant", "fetched"), [("reduced", 1), ("enhanced", 0)])
def test_a_reduced_file_does_not_stand_for_the_standard_one(store, download, variant, fetched):
    path = store.paths[0]
    path.rename(path.with_name(f"{variant}_measurement.nc"))
    assert f"{fetched} file" in download(*S3, "-o", path.parents[1], "--dry-run")


def test_eumetsat_with_a_bad_key_or_none(store, download):
    store.faults = {"/token": [as_json({"error": f"invalid_client {SECRET}"}, 401)]}
    output = download(*S3, status=1)
    assert "refused the API key" in output and SECRET not in output
    Path("eumdac/credentials").unlink()
    assert "eumdac set-credentials" in download(*S3, status=1)


@pytest.mark.parametrize("status", [401, 403, 404])
def test_eumetsat_goes_on_without_a_closed_collection_and_says_so(store, download, status):
    answer, closed = store.answer, ["0415"]

    def closing(request):
        if request.query.get("pi", "")[-4:] in closed:
            return as_json({"title": "Closed"}, status)
        return answer(request)

    store.answer = closing
    assert "EO:EUM:DAT:0415 is withdrawn, or closed" in download(*S3)
    assert len(held()) == 3
    assert not any("0586" in request.query.get("pi", "") for request in store.requests)
    closed.append("0834")
    assert "closed to your account. Check its licences" in download(*S3, status=1)


def test_a_search_that_stalls_times_out(store, download, monkeypatch):
    answer, over = store.answer, threading.Event()

    def stalling(request):
        if request.path.endswith("/os"):
            over.wait(60)
        return answer(request)

    store.answer = stalling
    monkeypatch.setattr(web, "TIMEOUT", (0.25, 0.25))
    monkeypatch.setattr(web, "_TRIES", 2)
    try:
        assert "it gave no answer within 0.5 s" in download(*S3, status=1)
    finally:
        over.set()
