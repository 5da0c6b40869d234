"""The user's own ids and preferred names. All people and records are invented."""

import pytest

from streamad import curation
from streamad.batch.inline import settle_people
from streamad.curation.people import import_people
from streamad.errors import StreamadError, UsageError
from streamad.formats.staff_list import Member, read_staff_list
from streamad.views.authors import describe_author
from streamad.views.people import standings
from streamad.views.profiles import all_profiles
from tests.operations.deployment import Deployment
from tests.support.pipeline import GROUPS, paper, papers, sets

ORCID = "0000-0002-1825-0097"
REEF, ICE = GROUPS["reef"][3], GROUPS["ice"][3]


def member(name="Wei Zhang", **lists):
    return Member("list", [name], **{key: [value] for key, value in lists.items()})


def listed(pipeline, scheme="staff", prune=False, **members):
    return import_people(pipeline.engine, members, scheme, "ann", prune=prune)


def load(pipeline, *records):
    pipeline.load(*records)
    settle_people(pipeline.engine)


def with_id(record_id, group, id, name="Wei Zhang"):
    return paper(record_id, group, {"name": name, "ids": [id]})


def owned(pipeline):
    """The records of each id, as the profiles and a look-up by that id give them."""
    ids = [id for profile in all_profiles(pipeline.store) for id in profile.ids]
    authors = {id: describe_author(pipeline.store, id) for id in ids}
    assert all(id in author.ids for id, author in authors.items())
    return {id: {each.record_id for each in author.papers} for id, author in authors.items()}


def statuses(pipeline):
    return {each.id: each.status for each in standings(pipeline.store)}


def test_each_kind_of_evidence_finds_its_author(pipeline):
    load(
        pipeline,
        *papers("reef", 2),
        paper("reef2", "reef", doi="10.1234/Reef"),
        paper("ice0", "ice", {"name": "W. Zhang", "email": "wz@example.org"}),
        paper("compilers0", "compilers", {"name": "Wei Zhang", "orcid": ORCID}),
    )
    listed(
        pipeline,
        doi=member("Zhang, Wei", records="https://doi.org/10.1234/reef"),
        mail=member(emails="WZ@example.org"),
        orcid=member(orcids=ORCID),
        rare=member("Tobias Quillfeather"),
        absent=member("Edda Quist", records="nowhere"),
    )
    reef = {"reef0", "reef1", "reef2"}
    assert owned(pipeline) == {
        "staff:doi": reef,
        "staff:mail": {"ice0"},
        "staff:orcid": {"compilers0"},
        "staff:rare": reef,
    }
    assert standings(pipeline.store)[0].problems[0].startswith("nowhere: no stored paper")
    assert "example.org" not in repr(list(pipeline.store.people))


def test_doubt_is_reported_and_a_later_paper_is_recognised(pipeline):
    load(pipeline, *papers("reef", 3), *papers("compilers", 3))
    listed(
        pipeline,
        vague=member(),
        later=member("Edda Quist", affiliations=ICE),
        twin1=member("Edwin Pellworth"),
        twin2=member("Edwin Pellworth"),
    )
    assert owned(pipeline) == {}
    assert list(statuses(pipeline).values()) == ["waiting", "doubtful", "doubtful", "doubtful"]
    load(pipeline, paper("other", "reef", "Edda Quist"))
    assert owned(pipeline) == {}
    load(pipeline, *papers("ice", 2, "Edda Quist"))
    assert owned(pipeline)["staff:later"] >= {"ice0", "ice1"}
    listed(pipeline, vague=member(affiliations=REEF))
    assert owned(pipeline)["staff:vague"] == {"reef0", "reef1", "reef2"}


def test_a_match_by_name_gives_way_to_a_known_paper(pipeline):
    load(pipeline, *papers("reef", 3))
    listed(pipeline, guess=member(affiliations=REEF))
    assert list(owned(pipeline)) == ["staff:guess"]
    listed(pipeline, sure=member(records="reef1"))
    assert owned(pipeline) == {"staff:sure": {"reef0", "reef1", "reef2"}}


def test_two_ids_of_a_scheme_never_share_an_author(pipeline):
    load(pipeline, *papers("reef", 6))
    listed(pipeline, a=member(records="reef0"), b=member(records="reef1"))
    listed(pipeline, "old", x=member(records="reef0"))
    pipeline.rebuild_all()
    found = owned(pipeline)
    assert found["staff:a"].isdisjoint(found["staff:b"])
    assert found["old:x"] == found["staff:a"]
    with pytest.raises(UsageError, match="one person"):
        curation.merge(pipeline.engine, ["staff:a", "staff:b"], "ann")
    with pytest.raises(UsageError, match="one person"):
        curation.assign(pipeline.engine, [(r, 0) for r in found["staff:b"]], "staff:a", "ann")


def test_an_id_outlasts_its_known_paper_a_correction_and_an_undone_merge(pipeline):
    load(pipeline, *papers("reef", 4), *papers("ice", 3))
    listed(pipeline, a=member(records="reef0"))
    curation.merge(pipeline.engine, [pipeline.author("ice0"), "staff:a"], "ann")
    assert len(owned(pipeline)["staff:a"]) == 7
    curation.undo(pipeline.engine, None, "ann")
    assert owned(pipeline) == {"staff:a": {"reef0", "reef1", "reef2", "reef3"}}
    load(pipeline, {"id": "reef0", "deleted": True})
    (anchor,) = [r for r in ("reef1", "reef2", "reef3") if pipeline.status(r) == "pinned"]
    curation.assign(pipeline.engine, [(anchor, 0)], None, "ann")
    assert owned(pipeline) == {"staff:a": {"reef1", "reef2", "reef3"} - {anchor}}


def test_a_second_import_changes_only_what_changed(pipeline):
    load(pipeline, *papers("reef", 3), *papers("ice", 3), *papers("compilers", 2))
    first = {"a": member(records="reef0"), "b": member(records="ice0")}
    listed(pipeline, **first)
    events = len(pipeline.events())
    assert listed(pipeline, **first).correction is None
    assert len(pipeline.events()) == events
    entry = listed(pipeline, **first | {"b": member(records="compilers0")}).correction
    assert [person.id for person in entry.people] == ["staff:b"]
    assert owned(pipeline)["staff:b"] == {"compilers0", "compilers1"}
    assert pipeline.status("ice0") == "assigned"
    with pytest.raises(UsageError, match="undo it first"):
        curation.undo(pipeline.engine, 1, "ann")
    curation.undo(pipeline.engine, None, "ann")
    assert owned(pipeline)["staff:b"] == {"ice0", "ice1", "ice2"}
    listed(pipeline, prune=True, a=first["a"])
    assert list(owned(pipeline)) == list(statuses(pipeline)) == ["staff:a"]


def test_undoing_an_import_takes_back_its_splits_merges_and_later_matches(pipeline):
    groups = papers("reef", 4), papers("ice", 2), papers("compilers", 2)
    load(pipeline, *(record for group in groups for record in group))
    both = Member("list", ["Wei Zhang"], records=["ice0", "ice1", "compilers0", "compilers1"])
    later = member("Edda Quist", affiliations=ICE)
    listed(pipeline, a=member(records="reef0"), b=member(records="reef1"), c=both, d=later)
    load(pipeline, late := paper("late", "ice", "Edda Quist"))
    assert len(owned(pipeline)) == 4
    curation.undo(pipeline.engine, None, "ann")
    assert pipeline.grouping() == sets(*groups, [late])
    assert owned(pipeline) == statuses(pipeline) == {}
    assert "pinned" not in {status for *_, status in pipeline.rows().values()}


def test_records_carry_ids_and_can_take_them_back(pipeline):
    load(
        pipeline,
        with_id("a", "reef", "Old:1"),
        with_id("b", "ice", "old:1", "Wei Pellham"),
        with_id("c", "reef", "old:2"),
        with_id("d", "compilers", "old:wz@example.org"),
    )
    assert owned(pipeline) == {"old:1": {"a", "b"}, "old:2": {"c"}}
    reordered = with_id("c", "reef", "old:3")
    load(
        pipeline,
        reordered | {"authors": reordered["authors"][::-1]},
        paper("b", "ice", "Wei Pellham"),
    )
    assert owned(pipeline) == {"old:1": {"a"}, "old:3": {"c"}}
    assert pipeline.status("c", 3) == "pinned"


def test_a_preferred_name_follows_its_author(pipeline):
    load(pipeline, *papers("reef", 3), *papers("ice", 3))
    engine = pipeline.engine

    def names():
        by_id = {profile.author_id: profile.name for profile in all_profiles(pipeline.store)}
        return [by_id[pipeline.author(record)] for record in ("reef0", "ice0")]

    curation.set_name(engine, pipeline.author("reef0"), "张伟", "ann")
    curation.merge(engine, [pipeline.author("ice0"), pipeline.author("reef0")], "ann")
    assert names() == ["张伟", "张伟"]
    curation.set_name(engine, pipeline.author("ice0"), "", "ann")
    assert names() == ["Wei Zhang", "Wei Zhang"]
    for expected in (["张伟", "张伟"], ["张伟", "Wei Zhang"], ["Wei Zhang", "Wei Zhang"]):
        curation.undo(engine, None, "ann")
        assert names() == expected
    with pytest.raises(UsageError, match="e-mail"):
        curation.set_name(engine, pipeline.author("ice0"), "wz@example.org", "ann")


def test_people_and_names_survive_a_restore(pipeline):
    deployment = Deployment(pipeline)
    deployment.load(*papers("reef", 3), *papers("ice", 2), with_id("x", "ice", "old:9"))
    before_import = deployment.snapshot()
    listed(pipeline, a=member(records="reef0"), later=member("Edda Quist", affiliations=ICE))
    curation.set_name(pipeline.engine, "staff:a", "Zhang Wei", "ann")
    deployment.send()
    expected = list(all_profiles(pipeline.store)), list(pipeline.store.people)
    for saved, mend in ((before_import, deployment.audit), ({}, deployment.restore)):
        deployment.go_back(saved)
        mend()
        settle_people(pipeline.engine)
        assert (list(all_profiles(pipeline.store)), list(pipeline.store.people)) == expected
    deployment.load(paper("late", "ice", "Edda Quist"))
    settle_people(pipeline.engine)
    assert owned(pipeline)["staff:later"] == {"late"}
    curation.undo(pipeline.engine, 1, "ann")
    assert list(owned(pipeline)) == ["old:9"]


def test_a_list_is_read_as_spreadsheets_write_it(pipeline, tmp_path):
    path = tmp_path / "staff.csv"
    path.write_text(
        'ID;Name;E-mail;ORCID;Records\n007;Müller, Inés;;;"a; b"\n'
        "007;I. Müller;NA;;c\n"
        ";Edda Quist;;;\n8;;;;\n9;Ravi Okafor;;0000-0002-1825-0098;\n"
        "r@example.org;Ravi Okafor;;;\n",
        "utf-16",
    )
    members, unread = read_staff_list(str(path))
    done = import_people(pipeline.engine, members, "staff", "ann")
    assert [(p.id, p.listing.names, p.listing.records) for p in done.people] == [
        ("staff:007", ("I. Müller", "Müller, Inés"), ("a", "b", "c"))
    ]
    assert [source[-1] for source, _ in (*unread, *done.refused)] == list("4567")
    path.write_text("number,name\n1,Edda Quist\n")
    with pytest.raises(StreamadError, match='"id" and "name"'):
        read_staff_list(str(path))
