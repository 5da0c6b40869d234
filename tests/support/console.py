"""The console's server on loopback, in a thread or as the real command."""

import html
import re
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from streamad.operations.addresses import listen, url_of
from streamad.web.app import create_app
from streamad.web.service import Service
from streamad.web.tokens import Token
from tests.support.processes import Process
from tests.support.stream import STREAMAD

TOKEN = "an-invented-test-token"
SIGNED = {"Authorization": f"Bearer {TOKEN}"}
MARKUP_NAME = "Ada <img src=x onerror=alert(1)> Quorn"
MARKUP_TITLE = "<script>alert(2)</script><b id='planted'>\"bold\" & {{ 7 * 7 }}</b>"


class Client(httpx.Client):
    def read(self, path, **query):
        response = self.get(f"/api/v1/{path}", params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def write(self, path, body, status=200):
        response = self.post(f"/api/v1/{path}", json=body, headers=SIGNED)
        assert response.status_code == status, response.text
        return response.json()

    def correct(self, kind, *record_ids, status=200, **fields):
        if record_ids:
            fields["mentions"] = [{"record_id": name, "position": 0} for name in record_ids]
        return self.write("corrections", {"kind": kind, "who": "Ines", **fields}, status)

    def every(self, path, key="items", **query):
        """The items of all pages."""
        page = self.read(path, **query)
        items = page[key]
        while page["next"]:
            page = self.read(path, cursor=page["next"], **query)
            assert len(page[key]) <= query.get("limit", 50)
            items += page[key]
        return items


def crawl(client, *starts):
    """Every page that links lead to, but only three of each kind."""
    pages, waiting = {}, list(starts)
    while waiting:
        address = waiting.pop(0)
        kind = re.match(r"/[a-z]*", address)[0]
        if address in pages or sum(re.match(r"/[a-z]*", a)[0] == kind for a in pages) >= 3:
            continue
        response = client.get(address)
        assert response.status_code == 200, address
        assert "default-src 'none'" in response.headers["content-security-policy"]
        pages[address] = response.text
        waiting += map(html.unescape, re.findall(r'(?:href|src)="(/[^"]*)"', response.text))
    return pages


def client_of(url):
    return Client(base_url=url, trust_env=False, timeout=60)


@contextmanager
def serving(connection, settings, allowed_hosts=()):
    """Yields a client."""
    app = create_app(Service(connection, settings, Token(TOKEN)), allowed_hosts)
    server = uvicorn.Server(uvicorn.Config(app, lifespan="off", ws="none", log_config=None))
    with listen("127.0.0.1", 0, "the test") as listener:
        url = url_of(listener)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with client_of(url) as client:
                client.get("/healthz")
                yield client
        finally:
            server.should_exit = True
            thread.join()


class Console(Process):
    """`streamad serve`, or with ``command="up"`` the whole stack."""

    def __init__(self, folder, settings, *arguments, command="serve"):
        super().__init__(folder, [*STREAMAD, command, *arguments], settings.environment())

    def ready(self):
        return self.said("ready:")

    @property
    def url(self):
        return re.findall(r"console (http://[^\s,]+)", self.log())[-1]
