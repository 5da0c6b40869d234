"""Against a stand-in for SearXNG on loopback. All records and pages are invented."""

import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from streamad.enrich.searxng import open_searxng, title_query
from streamad.errors import StreamadError, UsageError
from streamad.methods.papers.topic_web.libraries import is_digital_library

RESULTS = [
    {"url": "https://dblp.org/pid/1", "content": "Index entry on tidal marshes"},
    {"url": "https://uni.example/~ada/papers#2020", "content": "Write to ada@uni.example today"},
    {"url": "https://repo.example/list", "content": None},
    {"url": "javascript:void(0)"},
]


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            stand_in.seen.append((url.path, parse_qs(url.query), self.headers["User-Agent"]))
            status, headers, body = (stand_in.script or [(200, {}, {"results": RESULTS})]).pop(0)
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as stand_in:
        stand_in.seen, stand_in.script = [], []
        stand_in.url = f"http://127.0.0.1:{stand_in.server_port}"
        threading.Thread(target=stand_in.serve_forever, args=(0.01,), daemon=True).start()
        yield stand_in
        stand_in.shutdown()


@pytest.fixture
def client(server, tmp_path):
    waits = []
    with open_searxng(server.url, str(tmp_path / "cache"), 2, waits.append) as searxng:
        searxng.waits = waits
        yield searxng


def test_the_command_adds_pages_and_snippets_and_asks_once(server, tmp_path):
    lines = [
        '{"id": "1", "title": "Tides in salt marshes", "urls": ["https://own.example/"]}',
        '{"id": "2", "title": "Editorial"}',
        "not json",
        '{"id": "3", "title": "TIDES in salt marshes", "fulltext": "Its own text"}',
    ]
    (tmp_path / "in.jsonl").write_text("\n".join(lines))
    command = [sys.executable, "-m", "streamad", "enrich", "in.jsonl", "--out", "out.jsonl"]
    command += ["--searxng", server.url, "--delay", "0", "--skip-host", "repo.example"]
    environment = {**os.environ, "NO_PROXY": "127.0.0.1"}
    for _ in range(2):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, env=environment)
        assert done.returncode == 3
        assert b"in.jsonl:3" in done.stderr
    first, short, own = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
    assert first["urls"] == ["https://own.example/", "https://uni.example/~ada/papers"]
    assert first["fulltext"].startswith("Index entry on tidal marshes\nWrite to")
    assert "@" not in first["fulltext"]
    assert short == {"id": "2", "title": "Editorial"}
    assert own["fulltext"] == "Its own text"
    [(path, query, agent)] = server.seen
    assert (path, query) == ("/search", {"q": ['"Tides in salt marshes"'], "format": ["json"]})
    assert agent.startswith("streamad/")


def test_requests_are_spaced_and_retry_after_is_obeyed(server, client):
    client.search("first title")
    server.script += [(429, {"Retry-After": "30"}, {}), (503, {}, {})]
    assert len(client.search("second title")) == len(RESULTS)
    assert client.waits == [0, 2, 30, 8]


def test_an_empty_answer_from_failing_engines_is_not_cached(server, client):
    server.script += [(200, {}, {"results": [], "unresponsive_engines": [["a", "timeout"]]})] * 4
    with pytest.raises(StreamadError, match="resumes from the cache"):
        client.search("a title")
    assert client.search("a title")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((403, {}, {}), "search.formats"),
        ((302, {"Location": "/elsewhere"}, {}), "answered 302"),
        ((200, {}, "<html>"), "did not send search results"),
        ((429, {"Retry-After": "86400"}, {}), "again later"),
    ],
)
def test_a_refusal_stops_after_one_request(server, client, reply, message):
    server.script.append(reply)
    with pytest.raises(StreamadError, match=message):
        client.search("a title")
    assert len(server.seen) == 1


def test_a_bad_address_or_cache_is_named(server, tmp_path):
    with pytest.raises(UsageError, match="--searxng"), open_searxng("searx", ":memory:", 0):
        pass
    (tmp_path / "text").write_text("not a database, " * 20)
    with (
        pytest.raises(StreamadError, match="--cache"),
        open_searxng(server.url, str(tmp_path / "text"), 0),
    ):
        pass


def test_a_title_gives_the_server_no_orders():
    assert title_query('!!g "Tides" :fr <3 now') == '"g Tides fr 3 now"'


def test_libraries_are_known_by_domain_and_not_by_substring():
    assert is_digital_library("https://dl.ACM.org/doi/1")
    assert not is_digital_library("https://notacm.org/acm.org")
    assert not is_digital_library("http://[broken")
