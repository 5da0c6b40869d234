import re

from streamad.views.records import records_page
from tests.support.console import MARKUP_TITLE, crawl
from tests.support.pipeline import paper, papers


def test_an_empty_store_says_how_to_begin(client):
    pages = crawl(client, "/", "/search?q=Quorn")
    assert "streamad run FILE" in pages["/"]
    assert "No author matches" in pages["/search?q=Quorn"]
    assert "All is well: the store is empty" in pages["/"]
    assert "No questions" in pages["/questions"]
    assert "Nothing to review" in pages["/review"]
    assert "No corrections yet" in pages["/corrections"]
    missing = client.get("/block?name=Quorn")
    assert (missing.status_code, "No block has mentions" in missing.text) == (404, True)


def test_every_link_works_and_no_page_shows_markup_or_an_address(client, pipeline):
    name = {"name": "Wei Zhang <wei@uni.example>", "affiliations": ["<u>Lab</u> lab@uni.example"]}
    odd = paper('"><u>id/1', "reef", name, title=MARKUP_TITLE, venue="<u>Venue", doi="<u>doi")
    odd |= {"abstract": "<u>wei@uni.example", "repository": '"><u>', "urls": ['http://"><u>']}
    pipeline.load(
        odd, *papers("reef", 2), *papers("ice", 2), {"id": "x", "year": ["a@uni.example"]}
    )
    client.correct("confirm", odd["id"], who="<u>Ines@uni.example", note="<u>ask wei@uni.example")
    pipeline.send(paper("<u>waiting", "compilers", title=MARKUP_TITLE))
    pair = f"a={pipeline.author(odd['id'])}&b={pipeline.author('ice0')}"
    pages = crawl(client, "/search?q=Wei+Zhang", "/block?name=zhang+w", f"/merge?{pair}")
    kinds = {re.match(r"/[a-z]*", address)[0] for address in pages}
    assert kinds >= {"/", "/authors", "/record", "/why", "/block", "/review", "/corrections"}
    assert kinds >= {"/questions", "/merge", "/records", "/parked"}
    for address, page in pages.items():
        assert not re.search(r"<u>|<script>|<b id|@uni\.example", page), address
        assert not re.search(r'src="(?!/static/)', page), address
    assert "&lt;script&gt;" in pages[f"/authors/{pipeline.author(odd['id'])}"]


def test_operations_shows_the_backlog_triggers_workers_and_dead_letters(client, pipeline):
    pipeline.send(*papers("reef", 3), *papers("ice", 5), b"not JSON")
    pipeline.store.health.beat("blocking-here-1", "blocking", {"messages_in": 1234})
    page = client.get("/").text
    for text in ("3 of 8", "8 of 8 mentions were parked", ">waiting<", "1,234", "1 dead letter"):
        assert text in page
    assert "Needs attention: No assignment worker is running; start <code>streamad worker" in page
    pipeline.work()
    page = client.get("/?reason=threshold").text
    assert "8 placed, 2 new authors" in page
    assert ">waiting<" not in page


def test_age_triggers_for_one_mention_are_folded_into_a_count(client, pipeline):
    pipeline.load(*papers("reef", 8))
    pipeline.load(
        *(paper(n, "ice", authors=[f"Ann {n}"]) for n in ("Quorn", "Varnholt", "Stanner"))
    )
    page = client.get("/").text
    assert ("3 age triggers" in page, "zhang w" in page, "quorn a" in page) == (True, True, False)
    assert "quorn a" in client.get("/?reason=age").text


def test_the_list_of_records_has_each_live_one_once(pipeline):
    pipeline.load(*papers("reef", 30), {"id": "reef0", "deleted": True})
    found, cursor = [], ""
    while cursor is not None:
        page = records_page(pipeline.store, cursor, 4)
        found, cursor = found + [record.id for record in page.items], page.next
    assert sorted(found) == sorted(f"reef{n}" for n in range(1, 30))


def test_a_record_shows_its_affiliations_abstract_and_web_links(client, pipeline):
    urls = ["javascript:alert(1)", "https://archive.example/1"]
    pipeline.load(paper("r", "ice", abstract="Ice slides.", doi="doi:10.5555/A#1", urls=urls))
    page = client.get("/record?id=r").text
    assert ("Glaciology Centre" in page, "Ice slides." in page) == (True, True)
    assert re.findall(r'href="([^/#][^"]*)', page) == ["https://doi.org/10.5555/a%231", urls[1]]
