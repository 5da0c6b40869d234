"""A name that no record has any more is shown nowhere. All people and records are invented."""

from streamad import curation
from tests.support.console import crawl
from tests.support.pipeline import paper, papers
from tests.support.stream import streamad

FORMER, PRESENT = "Ingeborg Haldenwang", "Ingeborg Marchetti"


def test_no_page_reply_export_or_log_has_a_former_name(client, pipeline, settings, tmp_path):
    def hers(name):
        with_colleague = paper("joint", "reef")
        with_colleague["authors"].append(name)
        return [*papers("ice", 9, name), with_colleague]

    # The colleague is prolific enough for the server to keep his page.
    pipeline.load(*hers(FORMER), paper("withdrawn", "ice", FORMER), *papers("reef", 101))
    engine, author, colleague = pipeline.engine, pipeline.author("ice0"), pipeline.author("joint")
    curation.confirm(engine, [("ice0", 0), ("withdrawn", 0)], "ann")
    curation.reject(engine, [("ice8", 0)], "ann")
    starts = [f"/authors/{author}", f"/authors/{colleague}?words=joint", "/search?q=Ingeborg"]
    assert all(
        FORMER in page for address, page in crawl(client, *starts).items() if address in starts
    )

    pipeline.load(*hers(PRESENT), {"id": "withdrawn", "deleted": True})
    assert pipeline.author("ice0") == author
    shown = crawl(client, *starts, "/?reason=threshold", "/why?record_id=ice0&position=0")
    for path in (
        *(
            "authors?q=Ingeborg",
            "authors?q=Haldenwang",
            f"authors/{author}",
            f"authors/{colleague}",
        ),
        *("profiles", "review", "questions", "reclusters?limit=200", "corrections", "status"),
        *("assignments?record_id=joint", "explanation?record_id=ice0&position=0"),
        "reconcile/suggest/entity?prefix=Inge",
    ):
        shown[path] = client.get(f"/api/v1/{path}").raise_for_status().text
    shown["undo"] = str(client.correct("undo"))
    for command in (["curate", "log"], ["status", "--json"]):
        shown[command[0]] = streamad(*command, settings=settings).stdout
    for command in (["export", "--wide"], ["export", "--authors"], ["curate", "labels"]):
        streamad(*command, "--out", tmp_path / "out.tsv", settings=settings)
        shown[command[1]] = (tmp_path / "out.tsv").read_text()
    assert [where for where, text in shown.items() if "haldenwang" in text.lower()] == []
    assert PRESENT in shown["curate"]
    assert papers("ice", 1)[0]["title"] in shown["/corrections"]
