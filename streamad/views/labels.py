"""What curators have decided, as labels to train on."""

from collections.abc import Iterator

from streamad.domain.people import REASON
from streamad.stages.linking.authors import load_linked_authors
from streamad.store import Store

_PAGE = 200


def curated_labels(store: Store) -> Iterator[tuple[str, int, str, str]]:
    """A label for each corrected mention: its record id, position, block and person.

    Pinned and barred mentions are labels as they stand. A bar teaches something only beside the
    mentions that it keeps apart, so those of the barred authors are labels too.
    """
    blocks = {
        was.block
        for first in range(1, store.corrections.count() + 1, _PAGE)
        for correction in store.corrections.between(first, first + _PAGE - 1)
        for was in correction.before
    }
    labels = {}
    barred: set[str] = set()
    for focus in sorted(blocks):
        for mention in store.blocks.load([focus])[focus].block:
            # A pin for a person's id may rest on no more than a name.
            curated = (mention.pinned and mention.reason != REASON) or mention.barred
            if mention.author and curated:
                labels[mention.key] = focus, mention.author
                barred.update(mention.barred)
    for linked_author in load_linked_authors(store, barred).values():
        for focus, part in linked_author.parts.items():
            labels.update({mention.key: (focus, linked_author.home.author) for mention in part})
    return ((*key, *label) for key, label in sorted(labels.items()))
