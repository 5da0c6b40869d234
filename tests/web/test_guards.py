import json
import stat
from dataclasses import replace
from pathlib import Path

import pytest

from streamad.errors import UsageError
from streamad.operations.addresses import listen
from streamad.web.tokens import write_token
from tests.support.console import SIGNED, TOKEN, Console, client_of
from tests.support.pipeline import paper
from tests.support.stream import streamad

RECORD = paper("sent", "reef")


def test_a_write_without_the_right_token_is_refused(client, pipeline):
    for value in (b"", b"Bearer", b"Bearer \xff", f"Bearer {TOKEN}x", f"Basic {TOKEN}", TOKEN):
        response = client.post("/api/v1/records", json=RECORD, headers={"Authorization": value})
        assert response.status_code == 401
        assert TOKEN not in response.text
    assert pipeline.rows() == {}


def test_another_sites_page_cannot_write_even_with_the_token(client, pipeline):
    for headers in (
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
    ):
        response = client.post("/api/v1/records", json=RECORD, headers=SIGNED | headers)
        assert response.status_code == 403
        assert "access-control-allow-origin" not in response.headers
    assert pipeline.rows() == {}
    own = {"Origin": str(client.base_url).rstrip("/")}
    assert client.post("/api/v1/records", json=RECORD, headers=SIGNED | own).status_code == 200


def test_only_known_host_names_are_answered(client):
    for host in ("localhost:1", "127.0.0.1", "[::1]:8420", "Authors.Example:443"):
        assert client.get("/", headers={"Host": host}).status_code == 200
    for host in ("other.example", "localhost.other.example", "other.example@localhost", "[", ""):
        for path in ("/", "/api/v1/status", "/metrics"):
            assert client.get(path, headers={"Host": host}).status_code == 421


def test_large_or_malformed_requests_are_refused(client):
    def post(path, content):
        return client.post(f"/api/v1/{path}", content=content, headers=SIGNED).status_code

    assert post("reclusters", b" " * (2**20 + 1)) == 413
    assert post("reclusters", iter([b" " * 2**16] * 17)) == 413
    assert client.get("/search", params={"q": "a" * 20_000}).status_code == 414
    for path in ("corrections", "records", "dry-run", "reclusters"):
        for content in (b"", b"{", b"[" * 100_000, b'{"block": "\xff', b"\xff\xfe"):
            assert post(path, content) == 400, (path, content[:20])


def test_beyond_loopback_a_token_must_be_set(settings):
    with pytest.raises(UsageError, match="STREAMAD_TOKEN"):
        write_token(settings, "0.0.0.0")
    with pytest.raises(UsageError, match="16 or more"):
        write_token(replace(settings, token="short"), "0.0.0.0")
    assert write_token(replace(settings, token=TOKEN), "0.0.0.0").secret == TOKEN
    refusal = streamad("serve", "--host", "0.0.0.0", "--port", 0, settings=settings, code=2)
    assert "STREAMAD_TOKEN" in refusal.stderr


def test_a_generated_token_lasts_unless_others_could_read_it(settings):
    token = write_token(settings, "127.0.0.1")
    assert stat.S_IMODE(token.path.stat().st_mode) == 0o600
    assert write_token(settings, "localhost") == token
    token.path.chmod(0o644)
    assert write_token(settings, "127.0.0.1").secret != token.secret
    assert stat.S_IMODE(token.path.stat().st_mode) == 0o600


def test_the_default_port_gives_way_but_a_chosen_one_does_not(settings, monkeypatch):
    with listen("127.0.0.1", 0, "--port") as first:
        taken = first.getsockname()[1]
        monkeypatch.setattr("streamad.operations.addresses.DEFAULT_PORT", taken)
        with listen("127.0.0.1", None, "--port") as second:
            assert second.getsockname()[1] != taken
        assert "--port" in streamad("serve", "--port", taken, settings=settings, code=1).stderr


def test_serve_hands_over_its_token_in_a_file_and_never_logs_it(settings, tmp_path):
    with Console(tmp_path / "serve", settings, "--port", 0) as console:
        path = Path(settings.data_dir, f"{settings.prefix}.token")
        token = path.read_text().strip()
        with client_of(console.url) as client:
            for given, status in ((token, 200), (token[:-1], 401)):
                signed = {"Authorization": f"Bearer {given}"}
                response = client.post("/api/v1/records", json=RECORD, headers=signed)
                assert response.status_code == status
            page = client.get("/").text
    assert console.child.returncode == 0
    assert str(path) in console.log()
    assert token[:-1] not in console.log() + page
    lines = [json.loads(line) for line in console.log().splitlines() if line.startswith("{")]
    assert [line["message"] for line in lines] == ["submitted", "refused"]
