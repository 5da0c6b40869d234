"""Disambiguate the example records. The papers, people and places in them are all invented."""

from collections import defaultdict
from pathlib import Path

import orjson

import streamad

RECORDS = Path(__file__).with_name("records.jsonl")


def main() -> None:
    lines = RECORDS.read_text(encoding="utf-8").splitlines()
    titles = {record["id"]: record["title"] for record in map(orjson.loads, lines)}
    assignments = streamad.run(RECORDS).assignments
    authors = defaultdict(list)
    bearers = defaultdict(set)
    for mention in assignments:
        if mention.author_id:
            authors[mention.author_id].append(mention)
            bearers[mention.name].add(mention.author_id)
    print(f"{len(titles)} invented records, {len(assignments)} mentions, {len(authors)} authors.")

    print("\nNamesakes told apart")
    namesakes = {author for ids in bearers.values() if len(ids) > 1 for author in ids}
    for author, mentions in authors.items():
        if author in namesakes:
            print(f"  {author}")
            for mention in mentions:
                print(f"    {mention.name:<12} {titles[mention.record_id]}")

    print("\nSpellings joined")
    for author, mentions in authors.items():
        spellings = dict.fromkeys(mention.name for mention in mentions)
        if author not in namesakes and len(spellings) > 1:
            print(f"  {author}  {' | '.join(spellings)}")

    print("\nNot people")
    for mention in assignments:
        if mention.status == "not_person":
            print(f"  {mention.name}")


if __name__ == "__main__":
    main()
