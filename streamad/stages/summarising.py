"""Keeping the summaries of a large block's authors, in the same commit as their mentions."""

from collections.abc import Callable, Sequence

from streamad.domain.edits import Edit
from streamad.domain.summaries import Summary, sample_among

SUMMARISED_SIZE = 1024
"""A block gains summaries with its first commit at this size, and then keeps them."""


def summarise(edits: Sequence[Edit], fetch: Callable[[Sequence[str]], list[bytes]]) -> None:
    """Give these closed edits the summaries to write. ``fetch`` reads records' evidence."""
    work: list[tuple[Edit, str]] = []
    for edit in edits:
        if edit.meta.summarised:
            work += [(edit, author) for author in edit.changed_authors]
        elif edit.meta.size >= SUMMARISED_SIZE:
            edit.meta.summarised = True
            work += [(edit, author) for author in edit.block.authors]
    if not work:
        return
    groups = [edit.block.authors.get(author, {}).values() for edit, author in work]
    samples = [[mention.record for mention in sample_among(group)] for group in groups]
    records = list({record for sample in samples for record in sample})
    evidence = dict(zip(records, fetch(records), strict=True))
    for (edit, author), mentions, sample in zip(work, groups, samples, strict=True):
        revisions = {record: edit.state.entries[record].revision for record in sample}
        summary = Summary.of(mentions, revisions, evidence) if mentions else None
        if summary and edit.state.outline:  # The edit holds only the mentions that it added.
            summary = edit.state.outline.summaries[author].joined(summary)
        edit.summaries[author] = summary
