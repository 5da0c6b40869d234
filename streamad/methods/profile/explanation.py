"""Says why a mention is where it is, with the code that decides."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from streamad.domain.blocks import Block
from streamad.domain.mentions import Mention
from streamad.domain.packed_evidence import FIELD_SHIFT, Field, own_tokens, record_token_bytes
from streamad.evidence.spelling import spelled_tokens
from streamad.methods.profile.kernel.clusters import Clusters, build_clusters
from streamad.methods.profile.kernel.features import FEATURES, pair_features
from streamad.methods.profile.kernel.scoring import different_orcids, log_odds
from streamad.methods.profile.kernel.seeds import MUST_LINK_REASONS, Seed, must_link
from streamad.methods.profile.online.retrieval import retrieve
from streamad.methods.protocol import RecordLookup
from streamad.model import Model
from streamad.model.background import Background, Tokens
from streamad.model.scorer import Floats, Scorer, probability
from streamad.names import compatible, fullest

_RUNNERS_UP = 3
_WORDS = 12
_FIELDS = {
    "coauthors": (Field.COAUTHOR, Field.COAUTHOR_NAME),
    "affiliation": (Field.AFFILIATION,),
    "venue": (Field.VENUE,),
    "terms": (Field.TITLE, Field.TEXT, Field.KEYWORD),
    "references": (Field.REFERENCE,),
    "repository": (Field.REPOSITORY,),
}


class Candidate(Struct, frozen=True):
    """The mention against one author's other mentions.

    ``effects`` are in log odds, and add up to those of ``score``: first ``prior`` (the name, sizes
    and years, with nothing shared), then each field as it is added. ``shared`` has the words behind
    each field. A ``rule`` is repeat, orcid, email or same_paper (joins); pin, barred, same_record
    or name (keeps apart); or different_orcids (weighs against). ``discounted`` has the shared
    words that count for little or nothing, because they are common in this collection.
    """

    author_id: str
    name: str
    mentions: int
    score: float
    effects: dict[str, float]
    shared: dict[str, list[str]]
    rule: str | None = None
    discounted: dict[str, list[str]] = {}


class Explanation(Struct, frozen=True):
    """The mention against its own author and the runners-up.

    ``author`` is None if the mention is parked, or its author's only mention in the block.
    """

    author: Candidate | None
    runners_up: list[Candidate]


def explain_mention(
    mention: Mention, block: Block, lookup: RecordLookup, model: Model
) -> Explanation:
    rest = Block(block.focus)
    for member in block:
        if member.key != mention.key:
            rest.add(member)
    (candidates,), evidence = retrieve([(rest, [mention])], lookup, model.background)
    (seed,), authors = candidates.newcomers, candidates.authors
    own = candidates.author_index.authors.get(mention.author or "")
    if own and own not in authors:
        authors[own] = own.seed({mention.record}, set(seed.identifiers))
    if not authors:
        return Explanation(None, [])
    # A curator may have put the mention with an author of quite another name.
    seeds = [
        s if compatible(s.lead, seed.lead) else replace(s, lead=seed.lead) for s in authors.values()
    ]
    block_input = candidates.block_input([seed, *seeds])
    clusters, rows = build_clusters([block_input], evidence, lookup.evidence, model.background)
    mine, theirs = np.repeat(rows[:1], len(authors)), rows[1:]
    _, agreement = clusters.name_agreement(mine, theirs)
    features = np.concatenate(list(pair_features(clusters, mine, theirs, agreement)))
    words = spelled_tokens(lookup.records([mention.record])[0], mention.position)

    found = {}
    for index, (cached, other) in enumerate(authors.items()):
        effects = dict(_effects(features[index], model.scorer))
        conflict, rule = (
            seed.constraints.conflict(other.constraints),
            MUST_LINK_REASONS.get(must_link(seed, other)),
        )
        if conflict == "pin" and not other.constraints.pinned_names:
            # That author is fixed only for the comparison; no curator pinned it.
            conflict = seed.constraints.conflict(other.constraints._replace(fixed_author=None))
        if not rule and seed.constraints.orcids_differ(other.constraints):
            rule = "different_orcids"
            effects["orcid"] = different_orcids(clusters.namesakes(int(rows[0])))
        score = float(probability(np.array(sum(effects.values()), np.float32)))
        found[cached] = Candidate(
            cached.author,
            fullest(member.name for member in rest.authors[cached.author].values()),
            cached.size,
            0.0 if conflict else 1.0 if rule in MUST_LINK_REASONS.values() else round(score, 4),
            {field: round(effect, 3) for field, effect in effects.items()},
            _shared(clusters, int(rows[0]), int(theirs[index]), words),
            conflict or rule,
            _spelled(_discounted(seed, other, evidence, model.background), words),
        )
    author = found.pop(own) if own else None
    ranked = sorted(found.values(), key=lambda c: (-c.score, -sum(c.effects.values())))
    return Explanation(author, ranked[:_RUNNERS_UP])


def _effects(features: Floats, scorer: Scorer) -> Iterator[tuple[str, float]]:
    steps = np.tile(features, (len(_FIELDS) + 1, 1))
    for step, fields in enumerate(_FIELDS.values(), 1):
        steps[:step, _measures(fields)] = 0
    odds = log_odds(steps, scorer).tolist()
    yield "prior", odds[0]
    for step, label in enumerate(_FIELDS, 1):
        if (steps[step] != steps[step - 1]).any():
            yield label, odds[step] - odds[step - 1]


def _measures(fields: Sequence[Field]) -> list[int]:
    prefixes = tuple(f"{field.name.lower()}." for field in fields)
    return [index for index, name in enumerate(FEATURES) if name.startswith(prefixes)]


def _shared(clusters: Clusters, a: int, b: int, words: dict[int, str]) -> dict[str, list[str]]:
    """The words of the tokens that the two rows share, the rarest first."""
    matrix, columns = clusters.profiles.by_row, clusters.profiles.columns
    both = np.intersect1d(
        *(matrix.indices[matrix.indptr[r] : matrix.indptr[r + 1]] for r in (a, b))
    )
    both = both[np.argsort(-columns.rarity[both], kind="stable")]
    return _spelled(columns.token[both], words)


def _discounted(a: Seed, b: Seed, evidence: dict[str, bytes], background: Background) -> Tokens:
    """The tokens that two seeds share, and that are common in this collection."""
    ours, theirs = (
        np.frombuffer(
            b"".join(
                [record_token_bytes(evidence[m.record]) + own_tokens(m.own) for m in seed.sample]
            ),
            "<u4",
        )
        for seed in (a, b)
    )
    shared = np.intersect1d(ours, theirs)
    return shared[background.is_discounted(shared)]


def _spelled(tokens: Tokens, words: dict[int, str]) -> dict[str, list[str]]:
    """The first few words behind these tokens, under each field's label."""
    spelled = {}
    for label, fields in _FIELDS.items():
        chosen = tokens[np.isin(tokens >> FIELD_SHIFT, fields)].tolist()
        if found := list(dict.fromkeys(words[token] for token in chosen if token in words)):
            spelled[label] = found[:_WORDS]
    return spelled
