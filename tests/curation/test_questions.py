"""Questions about groups, and their answers. All people and records are invented."""

import json
import re

import pytest

from streamad import curation
from streamad.curation.people import import_people
from streamad.errors import NotFoundError
from streamad.formats.staff_list import Member
from tests.faults.snapshots import snapshot
from tests.support.mistakes import asked, load_mistakes, misplace
from tests.support.pipeline import paper, papers
from tests.support.stream import streamad

SPLIT = ("split", "ice0", "ice1", "ice2")
MERGE = ("merge", "compilers6", "compilers7", "compilers8", "compilers9")


def test_the_mistakes_come_first_and_the_costlier_one_before_the_other(pipeline):
    load_mistakes(pipeline)
    questions = asked(pipeline)
    assert list(questions)[:2] == [MERGE, SPLIT]
    assert questions[MERGE].probability > 0.9
    # The three papers on ice match each other well, and that does not speak for them.
    assert questions[SPLIT].probability > 0.5


def test_yes_makes_the_change_and_the_larger_author_keeps_its_id(pipeline):
    load_mistakes(pipeline)
    ids = pipeline.author("reef0"), pipeline.author("compilers0")
    questions = asked(pipeline)
    for each in (MERGE, SPLIT):
        curation.answer(pipeline.engine, questions[each].id, True, "ann")
    pipeline.rebuild_all()
    assert (pipeline.author("reef0"), pipeline.author("compilers9")) == ids
    assert pipeline.author("ice0") == pipeline.author("ice2") != ids[0]
    assert not {each[1:] for each in asked(pipeline)} & {MERGE[1:], SPLIT[1:]}


def test_no_lasts_and_is_not_asked_again_until_it_is_undone(pipeline):
    load_mistakes(pipeline)
    questions, grouping = asked(pipeline), pipeline.grouping()
    for each in (MERGE, SPLIT):
        curation.answer(pipeline.engine, questions[each].id, False, "ann")
        with pytest.raises(NotFoundError, match="no open question"):
            curation.answer(pipeline.engine, questions[each].id, True, "ann")
    assert not asked(pipeline).keys() & {MERGE, SPLIT}
    for _ in range(2):
        curation.undo(pipeline.engine, None, "ann")
    assert list(asked(pipeline))[:2] == [MERGE, SPLIT]

    for each in (MERGE, SPLIT):
        curation.answer(pipeline.engine, questions[each].id, False, "ann")
    pipeline.rebuild_all()
    assert pipeline.grouping() == grouping
    pipeline.load(paper("ice3", "ice"), paper("late", "compilers", "Ann Quorn"))
    assert not [each for each in asked(pipeline) if {"ice0", "compilers6"} & set(each)]


def test_questions_follow_records_that_come_and_go(pipeline):
    load_mistakes(pipeline)
    assert SPLIT in asked(pipeline)
    pipeline.load(paper("ice3", "ice"), *({"id": r, "deleted": True} for r in MERGE[1:]))
    questions = list(asked(pipeline))
    assert questions[0] == (*SPLIT, "ice3")
    assert not {SPLIT, MERGE} & set(questions)


def test_two_spellings_in_different_blocks_are_offered_for_a_merge(pipeline):
    pipeline.load(*papers("reef", 5, "William Stannerby"), *papers("ice", 3, "Bill Stannerby"))
    assert pipeline.author("reef0") != pipeline.author("ice0")
    # They gain a team in common, in updates that no link job follows.
    pipeline.send(*({**paper(f"ice{n}", "reef", "Bill Stannerby")} for n in range(3)))
    assert ("merge", "ice0", "ice1", "ice2") in asked(pipeline)


def test_two_authors_of_one_paper_are_not_offered_for_a_merge(pipeline):
    load_mistakes(pipeline)
    both = paper("both", "compilers", authors=["Ann Quorn", "Owen Tredgarth", "A. Quorn"])
    pipeline.load(both)
    for position, record in ((0, "compilers0"), (2, "compilers9")):
        curation.assign(pipeline.engine, [("both", position)], pipeline.author(record), "ann")
    assert "merge" not in {kind for kind, *_ in asked(pipeline, name="Ann Quorn")}


def test_filters_by_name_repository_and_the_users_people(pipeline):
    load_mistakes(pipeline)
    pipeline.send(paper("ice0", "ice", repository="Hollinbruck archive"))
    misplace(pipeline, papers("ice", 3), pipeline.author("reef0"))
    staff = {"1": Member("list", ["Ann Quorn"], records=["compilers0"])}
    import_people(pipeline.engine, staff, "staff", "ann", prune=False)

    def mistakes(**wanted):
        return asked(pipeline, **wanted).keys() & {MERGE, SPLIT}

    assert mistakes(name="zhang") == mistakes(repository="Hollinbruck archive") == {SPLIT}
    assert mistakes(people="staff") == mistakes(people="all") == {MERGE}
    assert not asked(pipeline, name="Quorn", repository="Hollinbruck archive")
    assert not asked(pipeline, people="students")


def test_a_store_keeps_nothing_for_questions_or_search_until_it_is_asked(pipeline):
    load_mistakes(pipeline)
    keys = snapshot(pipeline.store, pipeline.engine.settings.prefix)
    assert [key for key in keys if ":b:" in key]
    assert not [key for key in keys if re.search(":s:|unasked|questions", key)]
    asked(pipeline)
    pipeline.send(paper("alone", "reef", authors=["Ann Quorn"]))
    assert list(pipeline.store.questions.changed()) == ["quorn a"]


def test_a_block_that_changes_while_its_questions_are_made_stays_marked(pipeline):
    load_mistakes(pipeline)
    asked(pipeline)
    versions = pipeline.store.blocks.versions(["zhang w", "quorn a"])
    pipeline.send(paper("alone", "reef", authors=["Ann Quorn"]))
    pipeline.store.questions.replace(versions, [])
    assert list(pipeline.store.questions.changed()) == ["quorn a"]


def test_the_command_prints_the_contract_and_takes_an_answer(pipeline, settings):
    load_mistakes(pipeline)
    lines = streamad("curate", "questions", "--limit", "2", settings=settings).stdout.splitlines()
    merge, split = map(json.loads, lines)
    assert (merge["kind"], split["kind"]) == ("merge", "split")
    assert split["a"] == [{"record_id": f"reef{n}", "position": 0} for n in range(6)]
    assert split["b"] == [{"record_id": record, "position": 0} for record in SPLIT[1:]]
    streamad("curate", "answer", merge["id"], "yes", settings=settings)
    assert pipeline.author("compilers9") == merge["author_ids"][0]
