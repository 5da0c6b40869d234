"""The university's walkthrough, with an endpoint that serves the invented example page."""

from tests import test_docs
from tests.support.oai_server import OaiServer


def test_a_harvest_and_a_staff_list_give_publication_lists(tmp_path, monkeypatch):
    page = (test_docs.ROOT / "examples" / "harvest.xml").read_text("utf-8")
    with OaiServer() as server:
        server.faults[1] = lambda body: page
        monkeypatch.setenv("ENDPOINT", server.url)
        test_docs.test_a_walkthrough_prints_what_it_shows("university", tmp_path)
