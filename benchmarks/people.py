"""How well the user's people are matched, and how well names are reconciled.

    python -m benchmarks.people RECORDS LABELS MODEL...

The models are those of a cross-validation, in the order of their folds. Each is scored only on the
names that it never saw.
"""

import csv
import random
import sys
import tempfile
from collections import Counter

import streamad
from streamad.curation.people import import_people
from streamad.formats.staff_list import Member
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store
from streamad.training.corpus import fold_of
from streamad.views.matching import Query, match
from streamad.views.profiles import all_profiles
from streamad.views.rows import all_rows

LEAST_PAPERS = 5
QUERIES_A_FOLD = 150

Key = tuple[str, int]


def measure(engine: Engine, labels: dict[Key, str], fold: int, folds: int) -> Counter[str]:
    store, rng, found = engine.store, random.Random(fold), Counter[str]()
    rows = {(row[0], row[1]): row for row in all_rows(store) if row[3]}
    heads = store.records.heads(record for record, _ in labels)
    held_out = [k for k in labels if k in rows and fold_of(heads[k[0]].blocks[k[1]], folds) == fold]

    for key in rng.sample(held_out, min(QUERIES_A_FOLD, len(held_out))):
        (record,) = store.records.get([key[0]])
        others = tuple(slot.name for at, slot in enumerate(record.authors) if at != key[1])
        first = match(engine, Query(rows[key][2], record.title, others), 1)
        found["queries"] += 1
        found["first"] += [each.author_id for each in first] == [rows[key][3]]

    people: dict[str, list[Key]] = {}
    for key in held_out:
        people.setdefault(labels[key], []).append(key)
    listed = {str(n): keys for n, keys in enumerate(people.values()) if len(keys) >= LEAST_PAPERS}
    known = {id: rng.choice(keys) for id, keys in listed.items()}
    members = {id: Member(id, [rows[key][2]], records=[key[0]]) for id, key in known.items()}
    import_people(engine, members, "staff", "benchmark")
    ids = {profile.author_id: profile.ids for profile in all_profiles(store)}
    owners = {(row[0], row[1]): ids[row[3]] for row in all_rows(store) if row[3]}
    for id, keys in listed.items():
        found["people"] += 1
        found["papers"] += len(keys)
        found["own"] += sum(owners[key] == (f"staff:{id}",) for key in keys)
    found["given"] = sum(bool(owners[key]) for key in held_out)
    found["clashes"] = sum(len(each) > 1 for each in ids.values())
    return found


def main(records: str, labels_path: str, *models: str) -> None:
    with open(labels_path, encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        labels = {(row["record_id"], int(row["position"])): row["person"] for row in rows}
    total = Counter[str]()
    for fold, model in enumerate(models):
        with tempfile.TemporaryDirectory() as folder:
            settings = Settings(data_dir=folder, model=model)
            with open_store(settings) as store:
                streamad.run(records, data_dir=folder, model=model, processes=1)
                total.update(measure(Engine(store, settings), labels, fold, len(models)))
    print(f"{total['people']} people with {total['papers']:,} papers")
    print(f"papers under their own id: {total['own'] / total['papers']:.1%}")
    print(
        f"labelled papers under an id that are that person's: {total['own'] / total['given']:.1%}"
    )
    print(f"authors with two ids: {total['clashes']}")
    print(f"first candidate right: {total['first'] / total['queries']:.1%} of {total['queries']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
