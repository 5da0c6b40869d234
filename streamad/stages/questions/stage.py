"""Making the questions of the blocks that have changed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from hashlib import blake2b
from math import log

import numpy as np
from more_itertools import chunked, constrained_batches
from msgspec import structs

from streamad.domain.blocks import Block
from streamad.domain.mentions import Key, Mention
from streamad.domain.packed_evidence import FIELD_SHIFT, Field, record_token_bytes
from streamad.domain.questions import Question, merge_questions, split_question
from streamad.stages.engine import Engine
from streamad.stages.linking.authors import load_linked_authors
from streamad.stages.questions.other_spellings import pairs_across_blocks
from streamad.stages.questions.sides import OpenQuestion, still_open

_FORMAT_VERSION = 1
_BATCH_MENTIONS = 10_000
_PAIRS_AT_ONCE = 500
# A question is kept if it reaches either.
LEAST_PROBABILITY, _LEAST_VALUE = 0.05, 0.1


def require_edition(engine: Engine, *, or_any: bool = False) -> None:
    """Have all questions made if they never were, or (unless ``or_any``) by another model."""
    weights = engine.model.scorer.layers[-1][0].tobytes()
    digest = blake2b(weights, digest_size=6).hexdigest()
    wanted, found = f"{_FORMAT_VERSION}:{digest}", engine.store.questions.edition()
    if found != wanted and not (or_any and found.startswith(f"{_FORMAT_VERSION}:")):
        engine.store.questions.begin_edition(wanted)


def refresh_all(engine: Engine, report: Callable[[int], None] = lambda left: None) -> None:
    """Bring all questions up to date, the largest blocks first."""
    require_edition(engine)
    refresh(engine, engine.store.questions.changed(), report)


def refresh(
    engine: Engine, sizes: Mapping[str, int], report: Callable[[int], None] = lambda left: None
) -> None:
    """Make the questions of these blocks. ``report`` is told how many mentions are left."""
    left = sum(sizes.values())
    for names in batches(sizes, _BATCH_MENTIONS):
        states = engine.store.blocks.load(names)
        versions = {focus: state.version for focus, state in states.items()}
        blocks = [state.block for state in states.values()]
        found = [*_within_blocks(engine, blocks), *_across_blocks(engine, blocks)]
        worthwhile = [
            each
            for each in sorted(found, key=lambda each: (-each.value, each.group))
            if each.probability >= LEAST_PROBABILITY or each.value >= _LEAST_VALUE
        ]
        chosen = list(_without_overlaps(still_open(engine.store, worthwhile)))
        engine.store.questions.replace(versions, _with_places(engine, chosen))
        left -= sum(sizes[focus] for focus in names)
        report(left)


def batches(sizes: Mapping[str, int], mentions: int) -> Iterator[dict[str, int]]:
    """These blocks in order, with at most so many mentions at a time, or else one block."""
    for names in constrained_batches(sizes, mentions, get_len=lambda f: sizes[f] + 1, strict=False):
        yield {focus: sizes[focus] for focus in names}


def _within_blocks(engine: Engine, blocks: Sequence[Block]) -> Iterator[Question]:
    merges, splits = engine.reviewer.alternatives(blocks, engine.lookup)
    sizes = {author: len(part) for block in blocks for author, part in block.authors.items()}
    # An author may have more mentions in other blocks.
    sizes |= {
        a: len(x.mentions)
        for a, x in load_linked_authors(engine.store, _linked(engine, blocks)).items()
    }
    yield from merge_questions(sizes, merges)
    for author, group, odds in splits:
        if len(group) < sizes[author]:
            yield split_question(author, sizes[author], group, odds)


def _linked(engine: Engine, blocks: Sequence[Block]) -> set[str]:
    """The authors of these blocks that have mentions in others."""
    metas = engine.store.blocks.metas(block.focus for block in blocks).values()
    return {author for meta in metas for author in (*meta.linked_blocks, *meta.borrowed)}


def _across_blocks(engine: Engine, blocks: Sequence[Block]) -> Iterator[Question]:
    """Merges with authors under other spellings, and splits that would undo a link."""
    linked, pairs = _linked(engine, blocks), sorted(pairs_across_blocks(engine.store, blocks))
    authors = load_linked_authors(engine.store, linked.union(*pairs))
    mentions = {id: author.mentions for id, author in authors.items() if author.parts}
    # Authors that share a block have been compared there.
    pairs = [
        (a, b)
        for a, b in pairs
        if a in mentions and b in mentions and authors[a].parts.keys().isdisjoint(authors[b].parts)
    ]
    scores = _log_odds(engine, [(mentions[a], mentions[b]) for a, b in pairs])
    sizes = {author: len(some) for author, some in mentions.items()}
    yield from merge_questions(sizes, zip(pairs, scores, strict=True))
    parts = [
        (id, part, [m for other in authors[id].parts.values() if other is not part for m in other])
        for id in sorted(linked & mentions.keys())
        for part in sorted(authors[id].parts.values(), key=lambda p: (len(p), p[0].parsed.focus))[
            :-1
        ]
    ]
    scores = _log_odds(engine, [(part, rest) for _, part, rest in parts])
    for (id, part, _), odds in zip(parts, scores, strict=True):
        yield split_question(id, len(mentions[id]), (mention.key for mention in part), odds)


def _log_odds(engine: Engine, pairs: list[tuple[list[Mention], list[Mention]]]) -> Iterator[float]:
    for some in chunked(pairs, _PAIRS_AT_ONCE):
        for chance in engine.profiles.compare(some, engine.lookup):
            yield log(max(chance, 1e-6) / max(1 - chance, 1e-6))


def _without_overlaps(questions: Iterator[OpenQuestion]) -> Iterator[OpenQuestion]:
    """Each question once, and of groups that share a paper only the first."""
    ids: set[str] = set()
    taken: set[Key] = set()
    for each in questions:
        if each.question.id not in ids and taken.isdisjoint(each.question.group):
            ids.add(each.question.id)
            taken.update(each.question.group)
            yield each


def _with_places(engine: Engine, questions: Sequence[OpenQuestion]) -> list[Question]:
    """The questions, each with the blocks and the repositories of its authors."""
    authors = {author.home: author for each in questions for author in each.authors}
    repositories = {}
    records = list({m.record for author in authors.values() for m in author.mentions})
    evidence = dict(zip(records, engine.store.records.evidence(records), strict=True))
    for home, author in authors.items():
        packed = b"".join([record_token_bytes(evidence[m.record]) for m in author.mentions])
        tokens = np.frombuffer(packed, "<u4")
        repositories[home] = set(tokens[tokens >> FIELD_SHIFT == Field.REPOSITORY].tolist())
    return [
        structs.replace(
            each.question,
            blocks=tuple(sorted({focus for author in each.authors for focus in author.parts})),
            repositories=tuple(sorted({r for a in each.authors for r in repositories[a.home]})),
        )
        for each in questions
    ]
