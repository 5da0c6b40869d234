from tests.support.mistakes import load_mistakes
from tests.support.pipeline import paper, papers, sets


def test_each_correction_takes_effect_is_logged_and_can_be_undone(client, pipeline, namesakes):
    reef, compilers = namesakes
    before = pipeline.grouping()
    client.correct("confirm", "reef0", note="checked")
    assert pipeline.status("reef0") == "pinned"
    client.correct("assign", "reef1", to=compilers)
    assert pipeline.author("reef1") == compilers
    split = client.correct("assign", "reef2", "reef3", to="new")["author_id"]
    assert pipeline.author("reef2") == pipeline.author("reef3") == split != reef
    client.correct("reject", "compilers0")
    assert pipeline.author("compilers0") not in (None, compilers)

    log = client.every("corrections", limit=3)
    assert [each["kind"] for each in log] == ["reject", "assign", "assign", "confirm"]
    assert (log[-1]["who"], log[-1]["note"]) == ("Ines", "checked")
    for _ in log:
        client.correct("undo")
    assert pipeline.grouping() == before
    pipeline.assert_sound()


def test_a_wrong_correction_changes_nothing(client, pipeline, namesakes):
    before = pipeline.rows()
    assert "nobody" in client.correct("assign", "reef0", to="nobody", status=404)["error"]
    assert "lost" in client.correct("confirm", "reef0", "lost", status=404)["error"]
    assert "`to`" in client.correct("assign", "reef0", status=400)["error"]
    assert "numbr" in client.correct("undo", numbr=1, status=400)["error"]
    assert "who" in client.correct("confirm", "reef0", who=" ", status=400)["error"]
    assert pipeline.rows() == before
    assert client.read("corrections")["items"] == []


def test_without_workers_submitted_records_are_settled_at_once(client, pipeline):
    reef, ice = papers("reef", 3), papers("ice", 3)
    answer = client.write("records", [*reef, {"title": "no id"}, *ice])
    assert (answer["status"], len(answer["accepted"])) == ("done", 6)
    assert [each["index"] for each in answer["rejected"]] == [3]
    assert pipeline.grouping() == sets(reef, ice)
    status = client.read("status")
    assert (status["parked"], status["dead_letters"]) == (0, 1)

    client.write("records", {"id": "ice0", "deleted": True})
    assert pipeline.grouping() == sets(reef, ice[1:])
    client.write("records", {"title": "no id"}, 422)
    client.write("records", [{"id": "x"}] * 1001, 400)
    pipeline.assert_sound()


def test_with_workers_the_server_leaves_the_deciding_to_them(client, pipeline, namesakes):
    for kind in ("blocking", "assignment", "recluster"):
        pipeline.store.health.beat(kind, kind, {})
    assert client.write("records", paper("late", "reef"), 202)["status"] == "queued"
    assert client.write("reclusters", {"block": "Wei Zhang"}, 202)["block"] == "zhang w"
    assert ("late", 0) not in pipeline.rows()
    assert [e["type"] for e in client.read("reclusters", reason="manual")["items"]] == ["triggered"]
    pipeline.events()
    pipeline.work()
    assert pipeline.author("late") == namesakes[0]
    assert len(client.read("reclusters", reason="manual")["items"]) == 2


def test_without_workers_a_requested_rebuild_is_done_at_once(client, namesakes):
    assert client.write("reclusters", {"block": "zhang w"})["status"] == "done"
    latest = client.read("reclusters", reason="manual")["items"][0]
    assert (latest["type"], latest["mentions"]) == ("completed", 9)


def test_a_dry_run_foresees_the_real_one_and_stores_nothing(client, pipeline, namesakes):
    record = paper("draft", "compilers")
    record["authors"] += ["Zed Newcomer", "The Reef Consortium"]
    before = pipeline.store.counts()
    guesses = client.post("/api/v1/dry-run", json=record).json()["authors"]
    assert pipeline.store.counts() == before
    assert [guess["outcome"] for guess in guesses] == [*["existing"] * 4, "new", "not_person"]
    assert guesses[0]["author_id"] == namesakes[1]
    client.write("records", record)
    assert [g["author_id"] for g in guesses[:4]] == [pipeline.author("draft", p) for p in range(4)]
    pipeline.assert_sound()


def test_a_dry_run_of_a_stored_record_honours_its_corrections(client, namesakes):
    def guess(record_id):
        return client.write("dry-run", paper(record_id, "reef"))["authors"][0]["author_id"]

    assert guess("reef0") == namesakes[0]
    client.correct("assign", "reef0", to=namesakes[1])
    assert guess("reef0") == namesakes[1]
    client.correct("reject", "reef1")
    assert guess("reef1") != namesakes[0]


def test_questions_come_in_pages_and_an_answer_is_a_correction(client, pipeline):
    load_mistakes(pipeline)
    page = client.read("questions", limit=1)
    assert (page["pending"], page["items"][0]["kind"]) == (0, "merge")
    merge, split, *_ = client.every("questions", limit=1)
    assert client.read("questions", name="Zhang")["items"][0] == split
    assert client.correct("answer", question=split["id"], yes=True)["kind"] == "assign"
    assert client.correct("answer", question=merge["id"], yes=False)["kind"] == "reject"
    assert not {each["id"] for each in client.every("questions")} & {merge["id"], split["id"]}
    assert (
        "no open" in client.correct("answer", question=merge["id"], yes=True, status=404)["error"]
    )
