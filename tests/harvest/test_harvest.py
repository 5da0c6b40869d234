import json
import re
import subprocess
import sys
import threading
import time

import pytest
from click.testing import CliRunner

from streamad.cli.harvest import command
from streamad.errors import StreamadError, UsageError
from tests.support.oai_server import OaiServer

ALL = [f"r{n}" for n in range(10)]


@pytest.fixture
def server():
    with OaiServer() as running:
        yield running


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr("streamad.harvest.endpoint.sleep", asked.append)
    return asked


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.jsonl"


@pytest.fixture
def harvest(server, out, waits):
    def run(*arguments, code=0):
        arguments = [server.url, "--out", str(out), *arguments]
        result = CliRunner().invoke(command, arguments, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return ids(out)

    return run


def records(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def ids(path):
    return [record["id"] for record in records(path)]


def with_token(token, attributes=""):
    tag = f"<resumptionToken{attributes}>{token}<"
    return lambda body: re.sub("<resumptionToken>[^<]*<", tag, body)


def test_sets_and_dates_select_records(harvest):
    chosen = harvest("--set", "even", "--from", "2020-01-03", "--until", "2020-01-07T12:00:00Z")
    assert chosen == ["r2", "r4", "r6"]


def test_no_matching_record_is_an_empty_harvest_even_under_an_http_error(harvest, server):
    server.faults[1] = lambda body: (422, {}, body)
    assert harvest("--from", "2021-01-01") == []


@pytest.mark.parametrize("granularity", ["YYYY-MM-DD", "YYYY-MM-DDThh:mm:ssZ"])
def test_a_second_harvest_picks_up_only_changes_and_deletions(granularity, harvest, server, out):
    server.granularity = granularity
    assert harvest() == harvest() == ALL
    assert len(server.requests) == 5
    server.now = "2020-03-01T00:00:00Z"
    server.records[1] = ("2020-02-02T00:00:00Z", "Corrected")
    server.records[4] = ("2020-02-03T00:00:00Z", None)
    server.records[10] = ("2020-01-31T00:00:00Z", "Indexed late")
    assert harvest() == harvest() == [*ALL, "r1", "r4", "r10"]
    corrected, deleted, _ = records(out)[10:]
    assert (corrected["title"], deleted["deleted"]) == ("Corrected", True)
    assert len(harvest("--full")) == 13 + 11


def test_a_record_changed_behind_the_walk_is_picked_up_next_time(harvest, server):
    def change(body):
        server.records[0] = ("2020-02-01T00:00:05Z", "Changed")
        server.records[9] = ("2020-02-01T00:00:09Z", "Changed later")
        return body

    server.faults[2] = change
    harvest()
    assert harvest() == [*ALL, "r0"]


def test_a_killed_harvest_resumes_and_yields_each_record_once(harvest, server, out):
    asked, killed = threading.Event(), threading.Event()
    server.faults[3] = lambda body: (asked.set(), killed.wait(60), body)[2]
    arguments = [sys.executable, "-m", "streamad", "harvest", server.url, "--out", out]
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL) as process:
        assert asked.wait(60)
        process.kill()
    killed.set()
    assert ids(out) == ALL[:6]
    with out.open("a") as file:
        file.write('{"id":"r6","tit')
    assert harvest() == ALL
    assert server.requests[3] == server.requests[2]


def test_a_token_that_expired_during_an_interruption_loses_nothing(harvest, server):
    server.faults[2] = lambda body: (502, {}, "")
    with pytest.raises(StreamadError, match=r"HTTP 502.*resume"):
        harvest("--retries", "0")
    server.tokens.clear()
    assert harvest() == ALL[:3] + ALL


def test_a_removed_output_file_is_harvested_again(harvest, out):
    harvest()
    out.unlink()
    assert harvest() == ALL


def test_retry_after_is_obeyed_and_is_no_failure(harvest, server, waits):
    server.faults[2] = server.faults[3] = lambda body: (503, {"Retry-After": "7"}, "Busy")
    assert harvest("--retries", "0") == ALL
    assert waits == [7, 7]


@pytest.mark.parametrize(
    "fault",
    [
        lambda body: body + "<br>Notice: <record> \x00",
        lambda body: "<b>Warning</b>\n" + body,
        lambda body: body.replace("Paper", "Pa\x0b\x01&#x1F;per & "),
        lambda body: body[:-60],
        lambda body: "<html>Maintenance</html>",
        lambda body: (500, {}, ""),
        lambda body: (time.sleep(1.5), body)[1],
        lambda body: '<OAI-PMH><error code="badResumptionToken"/></OAI-PMH>',
    ],
    ids=["junk after", "junk before", "forbidden", "cut", "html", "500", "silent", "expired"],
)
def test_a_faulty_page_loses_and_doubles_nothing(fault, harvest, server):
    server.faults[2] = fault
    assert harvest("--timeout", "1") == ALL


def test_a_token_that_loops_ends_with_an_error_and_is_not_taken_for_done(harvest, server, out):
    server.faults[2] = server.faults[3] = with_token("a+b/1")
    with pytest.raises(StreamadError, match="loops"):
        harvest()
    assert ids(out) == ALL[:6]
    assert harvest()[6:] == ALL


def test_a_loop_after_the_announced_size_is_the_end(harvest, server):
    server.faults[4] = server.faults[5] = with_token("a+b/3", ' completeListSize="10"')
    assert harvest() == ALL


def test_a_token_that_always_expires_ends_with_an_error(harvest, server):
    server.faults = dict.fromkeys(range(20), with_token("unknown"))
    with pytest.raises(StreamadError, match="keeps refusing"):
        harvest()


def test_a_broken_record_is_kept_apart(harvest, server, out):
    server.records[0] = ("2020-01-01T00:00:00Z", "Un<closed>")
    assert harvest(code=3) == ALL[1:]
    assert "Un<closed>" in out.with_suffix(".jsonl.rejected").read_text()


def test_a_saved_point_is_refused_for_another_set_or_from_a_newer_version(harvest, tmp_path):
    state = tmp_path / "state"
    harvest("--state", str(state))
    with pytest.raises(UsageError, match="another endpoint or set"):
        harvest("--state", str(state), "--set", "even")
    state.write_text('{"version": 3}')
    with pytest.raises(StreamadError, match="newer"):
        harvest("--state", str(state))


def test_a_harvest_reaches_the_records_topic_once(server, stream_settings):
    from tests.support.stream import events, streamad

    for _ in range(2):
        streamad("harvest", server.url, settings=stream_settings)
    assert sorted(record["id"] for record in events(stream_settings, "records")) == ALL
