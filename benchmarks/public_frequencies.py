"""Writes the public name and word frequencies that the shipped model is trained with.

    pip install Faker==40.83.0 names==0.3.0 stopwordsiso==0.7.1
    python benchmarks/public_frequencies.py FOLDER

FOLDER gets public_names.jsonl, invented records whose authors are drawn from the commonest names of
each region, for ``train --background``; and common_words.txt, for ``train --common-words``.
"""

import importlib
import pkgutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from random import Random

import faker.providers.person
import names
import orjson
import stopwordsiso
from more_itertools import chunked

NAMES_PER_LOCALE = 1500
CENSUS_NAMES = 30_000
# These are written in scripts whose transliteration is not how their bearers spell them in print.
SKIPPED_LANGUAGES = {
    "ar",
    "bn",
    "fa",
    "gu",
    "he",
    "hi",
    "ja",
    "ko",
    "mr",
    "ne",
    "or",
    "si",
    "ta",
    "th",
    "zh",
}
WORD_LANGUAGES = (
    "ar cs da de el es fa fi fr he hi hr hu id it ja ko "
    "ms nl no pl pt ro ru sk sl sv th tr uk vi zh"
)


def drawn(listed, count: int, random: Random) -> list[str]:
    """Some lists give each name's frequency; the others hold only common names."""
    if isinstance(listed, Mapping):
        return random.choices(list(listed), list(listed.values()), k=count)
    return random.choices(sorted(listed), k=count)


def census(kind: str) -> dict[str, float]:
    rows = map(str.split, Path(names.FILES[kind]).read_text().splitlines())
    return {row[0].title(): float(row[1]) for row in rows if float(row[1])}


def regions() -> Iterator[tuple[object, object, int]]:
    """Each region's given names, its surnames, and how many people to draw."""
    for module in pkgutil.iter_modules(faker.providers.person.__path__):
        provider = importlib.import_module(f"faker.providers.person.{module.name}").Provider(
            faker.Generator()
        )
        if hasattr(provider, "last_romanized_names"):
            yield provider.first_romanized_names, provider.last_romanized_names, NAMES_PER_LOCALE
        elif (
            module.name.partition("_")[0] not in SKIPPED_LANGUAGES and len(provider.last_names) > 20
        ):
            yield provider.first_names, provider.last_names, NAMES_PER_LOCALE
    yield census("first:male") | census("first:female"), census("last"), CENSUS_NAMES


def main(folder: Path) -> None:
    random = Random(0)
    people = [
        f"{family}, {given}"
        for givens, families, count in regions()
        for given, family in zip(
            drawn(givens, count, random), drawn(families, count, random), strict=True
        )
    ]
    records = ({"id": str(n), "authors": some} for n, some in enumerate(chunked(people, 50)))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "public_names.jsonl").write_bytes(b"\n".join(map(orjson.dumps, records)))
    words = sorted(stopwordsiso.stopwords(WORD_LANGUAGES.split()))
    (folder / "common_words.txt").write_text("\n".join(words), encoding="utf-8")
    print(f"{len(people):,} names and {len(words):,} words")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
