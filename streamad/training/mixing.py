"""Cases as they would be in one store with all the corpora, as an aggregator has them."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from msgspec import structs

from streamad.model import Model
from streamad.records import Record
from streamad.training.cases import Case, read_blocks, read_sample
from streamad.training.corpus import Corpus

_MOST_NEIGHBOURS = 600


def with_neighbours(
    cases: Sequence[Sequence[Case]], corpora: Sequence[Corpus], model: Model
) -> list[Case]:
    """All these cases, each with its ``neighbours``. They are those of the first few corpora."""
    if len(corpora) == 1:
        return list(cases[0])
    focuses = {case.focus for own in cases for case in own}
    parts = [_papers(corpus, number) for number, corpus in enumerate(corpora)]
    sample = read_sample({record.id: record for part in parts for record in part}, model)
    counts = sample.count()
    blocks, evidence = [], {}
    for part in parts:
        its_blocks, its_evidence = read_blocks(part, focuses, model)
        blocks.append(its_blocks)
        evidence.update(its_evidence)

    found = []
    for number, own in enumerate(cases):
        others = blocks[:number] + blocks[number + 1 :]
        for case in own:
            mentions = [mention for other in others for mention in other.get(case.focus, ())]
            neighbours = Case(case.source, case.focus, mentions, evidence, {}, counts, sample)
            found.append(replace(case, neighbours=neighbours))
    return found


def padded(case: Case, random: Random) -> Case:
    """The case among its neighbours, and with the counts of all corpora.

    The neighbours have no labels, as one person may be in two corpora. They change what the block
    looks like, and must not change who is who.
    """
    if not (neighbours := case.neighbours):
        return case
    count = min(len(neighbours.mentions), _MOST_NEIGHBOURS)
    added = random.sample(neighbours.mentions, count)
    return replace(
        case,
        mentions=case.mentions + added,
        evidence=case.evidence | {m.record: neighbours.evidence[m.record] for m in added},
        counts=neighbours.counts,
        sample=neighbours.sample,
    )


def _papers(corpus: Corpus, number: int) -> list[Record]:
    """The records under ids that no other corpus has. A list of bare names gives none."""
    records = corpus.records.values()
    return [structs.replace(r, id=f"{number}/{r.id}") for r in records if r.title]
