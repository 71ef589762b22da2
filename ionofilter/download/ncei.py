"""NOAA's NCEI, and its mirrors: web listings at `MISSION/gdr*/gdr/cycleNNN/`."""

import re
from contextlib import suppress
from functools import cache, partial
from html import unescape
from urllib.parse import unquote, urlsplit

import requests

from ionofilter.download import web
from ionofilter.download.offers import Expected, Offer, is_plain_name
from ionofilter.download.web import Failure
from ionofilter.errors import InputError

ADDRESS = "https://www.ncei.noaa.gov/data/oceans/"

_BASELINE_FOLDERS = ("gdr_g", "gdr_f", "gdr", "gdr_d")  # tried where no index lists any
_USUAL_SIZE = 6_400_000
_LINK = re.compile(
    r"""<a\s[^>]*?href\s*=\s*["']?([^"'\s>]+).*?</a>(.*?)(?=<a\s|</tr|</pre|\Z)""", re.I | re.S
)
_SIZE = re.compile(r"\d:\d\d(?::\d\d)?\s+(\d+(?:\.\d+)?) ?([KMG]?)i?B?(?:\s|$)", re.I)
_CHECKSUMS = re.compile(r"[\w.-]*(md5|sha256|checksums?)(sums?)?(\.txt)?", re.I | re.A)
_LOGIN = re.compile(r"<form|log ?-?in|sign ?-?in|password", re.I)


def _links(page: str) -> dict[str, str]:
    """Map the last part of each link on a page to the text that follows the link. The rest of a
    link is ignored, so that a listing cannot lead out of its own folder."""
    links = {}
    for target, after in _LINK.findall(page):
        path = unescape(target).partition("?")[0].partition("#")[0]
        text = unescape(re.sub(r"<[^>]*>", " ", after))
        links[unquote(path.rstrip("/").rpartition("/")[2])] = text
    return links


class Ncei:
    def __init__(self, mission: str, address: str | None, retries: web.Retries) -> None:
        """`address` names a mirror of NCEI: its whole site, or any folder above the cycles."""
        base = (address or ADDRESS).rstrip("/") + "/"
        host = None
        with suppress(ValueError):
            parts = urlsplit(base)
            host = parts.scheme in ("http", "https") and parts.port != 0 and parts.hostname
        if not host:
            raise InputError("--archive: it is no web address. Start it with http:// or https://.")
        self.label = web.without_credentials(base) if address else "NOAA NCEI"
        self._roots = [f"{base}{mission}/"]
        if address:
            self._roots += [base, f"{base}data/oceans/{mission}/"]
        self._retries = retries
        self._index = cache(self._listing)
        self._manifest = cache(self.read)

    def read(self, url: str) -> bytes:
        with web.new_session() as session:
            return web.read(session, url)

    def _listing(self, folder: str) -> dict[str, str]:
        """Return a folder's links, with retries. A cycle takes several listings, each retried here,
        so a failure is marked as final lest the caller retry them all."""
        try:
            return self._retries(partial(self._try_listing, folder))
        except Failure as failure:
            failure.again = False
            raise

    def _try_listing(self, folder: str) -> dict[str, str]:
        """Ask once for a folder's links, which are empty if there is no such folder. A login page
        or a cut listing is a failure, lest an older processing baseline be taken for the latest."""
        try:
            page = self.read(folder).decode(errors="replace")
        except Failure as failure:
            if failure.status == 404 or (failure.status == 403 and folder in self._roots):
                return {}
            raise
        links, lower = _links(page), page.lower()
        listed = "index of" in lower or any(map(is_plain_name, links)) or "gdr" in " ".join(links)
        if not listed and _LOGIN.search(page) and folder not in self._roots:
            raise Failure("the server sent a login page")
        if "<html" in lower and "</html" not in lower and "</body" not in lower and links:
            raise Failure("the listing was cut off")
        return links

    def _expected(self, urls: list[str], name: str, size: int | None) -> Expected:
        for url in urls:
            of_the_file = url.rpartition("/")[2].startswith(name)
            text = (self.read(url) if of_the_file else self._manifest(url)).decode(errors="replace")
            if "<html" in text.lower():
                self._manifest.cache_clear()
                raise Failure("the server sent a web page for the checksum")
            for line in text.splitlines():
                found = re.search(r"\b([0-9a-f]{64}|[0-9a-f]{32})\b", line, re.I)
                if found and (of_the_file or name in line):
                    return Expected(size, found[1])
        return Expected(size)

    def _size_of(self, url: str) -> int:
        with (
            suppress(requests.RequestException, KeyError, ValueError),
            web.new_session() as session,
        ):
            if reply := session.head(url, timeout=web.TIMEOUT, allow_redirects=True):
                return int(reply.headers["Content-Length"])
        return _USUAL_SIZE

    def _offers_in(self, folder: str) -> list[Offer]:
        links, offers, guess = self._listing(folder), [], 0
        sums = [name for name in links if _CHECKSUMS.fullmatch(name)]
        shared = [name for name in sums if not is_plain_name(name.rpartition(".")[0])]
        for name in filter(is_plain_name, links):
            exact = None
            if stated := _SIZE.search(links[name]):
                size = round(float(stated[1]) * 1024 ** " KMG".index(stated[2].upper() or " "))
                exact = None if stated[2] else size
            else:
                size = guess = guess or self._size_of(folder + name)
            urls = [folder + other for other in sums if other.startswith(name) or other in shared]
            offers.append(
                Offer(name, folder + name, size, partial(self._expected, urls, name, exact))
            )
        return offers

    def _homes(self, root: str, cycle: str) -> list[str]:
        """The folders that may hold a cycle: one for each baseline, or the address itself."""
        index = self._index(root)
        listed = [name for name in index if re.fullmatch(r"gdr(_[a-z])?", name)]
        homes = [f"{root}{baseline}/gdr/" for baseline in listed or _BASELINE_FOLDERS]
        if cycle in index or re.search(r"/gdr(_[a-z])?/$", root):
            homes += [f"{root}gdr/", root]
        return homes

    def offers(self, cycle: int) -> list[Offer]:
        name = f"cycle{cycle:03d}"
        for root in self._roots:
            folders = (f"{home}{name}/" for home in self._homes(root, name))
            if found := [offer for folder in folders for offer in self._offers_in(folder)]:
                self._roots = [root]
                return found
        return []
