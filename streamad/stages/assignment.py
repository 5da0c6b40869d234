"""The assignment stage: link each arriving mention to an author of its block, or park it.

``assign`` is the worker's entry. It guards ``assign_and_report`` against a message that kills the
process. That decodes the messages, and sets aside any update that raises in ``apply_updates``.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from streamad.domain.decisions import Match
from streamad.domain.edits import Edit
from streamad.domain.events import DeadLetter, Update
from streamad.domain.messages import OutboxEntry, decode_updates, encode_updates
from streamad.domain.placement import Pending, place_all, receive
from streamad.methods.protocol import Method, RecordLookup
from streamad.stages.engine import Engine
from streamad.stages.failures.bisect import bisect_failures, dead_letter
from streamad.stages.failures.poison import REASON, Span, with_crash_guard

Apply: TypeAlias = Callable[[Engine, Sequence[Update]], list[OutboxEntry]]

_NO_CANDIDATE = Match(None, None, "no_candidate")


def apply_updates(engine: Engine, updates: Sequence[Update]) -> list[OutboxEntry]:
    """Take the updates into their blocks, place the new mentions, and commit."""
    by_block: dict[str, list[Update]] = {}
    for update in updates:
        by_block.setdefault(update.block, []).append(update)

    def change(edits: list[Edit]) -> None:
        resolve = engine.store.authors.resolve
        received = [(edit, receive(edit, by_block[edit.block.focus], resolve)) for edit in edits]
        match_and_place(received, engine.method, engine.lookup)

    adding = {
        focus: [update.record_id for update in found]
        for focus, found in by_block.items()
        if engine.method.reads_summaries and all(update.revision == 1 for update in found)
    }
    return engine.editor.edit(by_block, change, adding)


def match_and_place(
    received: Sequence[tuple[Edit, list[Pending]]], method: Method, lookup: RecordLookup
) -> None:
    """Ask the method about the pending mentions of all these blocks at once, and place them."""
    asking = []
    for edit, pending in received:
        if pending and (edit.block.authors or edit.state.outline):
            asking.append((edit, pending))
        elif pending:
            place_all(edit, pending, [_NO_CANDIDATE] * len(pending))
    if asking:
        arrivals = [
            (edit.state.outline or edit.block, [each.mention for each in pending])
            for edit, pending in asking
        ]
        for (edit, pending), matches in zip(asking, method.assign(arrivals, lookup), strict=True):
            place_all(edit, pending, matches)


def assign_and_report(
    engine: Engine, messages: Sequence[bytes], apply: Apply = apply_updates
) -> tuple[list[OutboxEntry], list[DeadLetter]]:
    """Commit messages of the mentions topic. Also returns the dead letters that this made."""
    engine.prepare()
    updates: list[Update] = []
    problems: list[tuple[bytes, str]] = []
    for message in messages:
        try:
            updates += decode_updates(message)
        except ValueError as error:
            problems.append((message, f"not a message of the mentions topic: {error}"))
    committed: list[OutboxEntry] = []
    failures = bisect_failures(updates, lambda part: committed.extend(apply(engine, part)))
    problems += [(encode_updates([update]), reason) for update, reason in failures]
    now = engine.clock()
    letters = [dead_letter("assignment", "mentions", why, value, now) for value, why in problems]
    return committed + engine.store.dead_letters.add(letters), letters


def assign(
    engine: Engine, messages: Sequence[bytes], spans: Sequence[Span] = ()
) -> list[OutboxEntry]:
    """Commit messages of the mentions topic, in any order and any number of times.

    Given their ``spans``, an update that keeps killing the process becomes a dead letter.
    """
    committed: list[OutboxEntry] = []

    def work(part: Sequence[bytes]) -> None:
        committed.extend(assign_and_report(engine, part)[0])

    poison = with_crash_guard(engine.store, "assignment", spans, messages, work, _one_update_each)
    now = engine.clock()
    letters = [dead_letter("assignment", "mentions", REASON, value, now) for value in poison]
    return committed + engine.store.dead_letters.add(letters)


def _one_update_each(messages: Sequence[bytes]) -> Iterator[bytes]:
    for message in messages:
        try:
            yield from [encode_updates([update]) for update in decode_updates(message)]
        except ValueError:
            yield message
