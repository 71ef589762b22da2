"""The EUMETSAT Data Store, through `eumdac`. Of each product, only the standard file is taken."""

import re
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any
from urllib.parse import urlencode
from xml.etree import ElementTree

from ionofilter.download import web
from ionofilter.download.clients import Login, client
from ionofilter.download.offers import Expected, Offer
from ionofilter.download.web import Failure
from ionofilter.errors import InputError

_WHERE = "Run `eumdac set-credentials KEY SECRET`, with the API key of your EUMETSAT account."
_STANDARD = re.compile(r"(standard_measurement|_STD_[^/]*)\.nc$")
_USUAL_SIZE = 4_000_000  # the search tells only the size of the whole product


def _searching(collection: Any, query: dict[str, Any]) -> Iterator[Any]:
    """Yield the products of a search, which is not sent until the first one is wanted."""
    yield from collection.search(**query)


class Eumetsat:
    label = "the EUMETSAT Data Store"

    def __init__(self, satellite: str, collections: tuple[str, ...]) -> None:
        """`satellite` is spelt as in `Sentinel-3A`."""
        self._library, self._satellite, self._collections = client("eumdac"), satellite, collections
        # What the library raises on a reply that it does not expect.
        unexpected = KeyError, ValueError, SyntaxError, AttributeError
        self._errors = self._library.errors.EumdacError, *unexpected
        self.closed: set[str] = set()
        self._login = Login(self._log_in, f"EUMETSAT refused the API key. {_WHERE}")

    def _log_in(self) -> Any:
        path = import_module("eumdac.config").get_credentials_path()
        try:
            key, secret = path.read_text().strip().split(",")
        except (OSError, ValueError):
            raise InputError(f"{path}: it holds no API key. {_WHERE}") from None
        token = self._library.AccessToken((key, secret))
        with web.as_failures(*self._errors):
            web.in_time(partial(str, token))  # `str` makes the library fetch the token
        return self._library.DataStore(token)

    def _search(self, name: str, cycle: int, store: Any) -> list[Offer]:
        offers, collection = [], store.get_collection(name)
        with web.as_failures(*self._errors):
            wanted = {"sat": self._satellite, "timeliness": "NT", "cycle": cycle}
            options = web.in_time(lambda: collection.search_options)
            query = {key: value for key, value in wanted.items() if key in options}
            if "cycle" not in query:
                query["title"] = f"S3?_SR_2_WAT_*_{cycle:03d}_*"
            found = ((product, product.entries) for product in _searching(collection, query))
            while item := web.in_time(lambda: next(found, None)):
                product, entries = item
                ids = {"collection_id": name, "product_id": str(product)}
                home = store.urls.get("datastore", "download product", vars=ids)
                urls = {e: f"{home}/entry?{urlencode({'name': e})}" for e in entries}
                manifest = next((urls[e] for e in urls if e.endswith("xfdumanifest.xml")), None)
                for entry in filter(_STANDARD.search, urls):
                    expected = partial(self._expected, manifest, entry.rpartition("/")[2])
                    file = f"{str(product).removesuffix('.SEN3')}_standard_measurement.nc"
                    offers.append(Offer(file, urls[entry], _USUAL_SIZE, expected))
        return offers

    def _expected(self, manifest: str | None, entry: str) -> Expected:
        if manifest is None:
            return Expected()
        try:
            root = ElementTree.fromstring(self.read(manifest))
        except ElementTree.ParseError:
            raise Failure("the product's manifest is unreadable") from None
        for stream in root.iterfind(".//{*}byteStream"):
            places = (place.get("href", "") for place in stream.iterfind("{*}fileLocation"))
            if any(place.endswith(entry) for place in places):
                size = stream.get("size", "")
                checksum = stream.findtext("{*}checksum", "").strip()
                return Expected(int(size) if size.isdigit() else None, checksum)
        return Expected()

    def offers(self, cycle: int) -> list[Offer]:
        """List a cycle's files in all collections, and add those that refuse to `closed`.

        A reprocessed collection is withdrawn when the next one is out, and some need a licence.
        """
        offers = []
        for name in (name for name in self._collections if name not in self.closed):
            try:
                offers += self._login.use(partial(self._search, name, cycle), may_be_closed=True)
            except Failure as failure:
                if failure.status not in (401, 403, 404):
                    raise
                self.closed.add(name)
        if self.closed.issuperset(self._collections):
            raise InputError(
                f"{self.label}: the collections {', '.join(self._collections)} are withdrawn, or "
                "closed to your account. Check its licences there, or upgrade ionofilter."
            )
        return offers

    def read(self, url: str) -> bytes:
        """Fetch a file with the library's token. Its own transfer would hang on a silent server."""

        def ask(store: Any) -> bytes:
            with web.as_failures(*self._errors):
                auth = web.in_time(lambda: store.token.auth)
            with web.new_session() as session:
                return web.read(session, url, auth=auth)

        return self._login.use(ask)
