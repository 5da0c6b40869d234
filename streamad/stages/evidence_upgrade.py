"""The migration of a store's evidence from version 1 to version 2.

Version 2 has better tokens for text in unspaced scripts, and for stock titles. The evidence
of such records is made again from the stored records. It also has the holders of identifiers, which
are gathered from the blocks. No mention moves, and an interrupted migration starts again.
"""

from more_itertools import chunked

from streamad.evidence import FEATURE_VERSION, extract_evidence
from streamad.evidence.holders import holders_in
from streamad.evidence.stock_titles import is_stock_title
from streamad.evidence.tokens import has_unspaced_text
from streamad.store import Store
from streamad.store.blocks import Blocks
from streamad.store.holders import Holders
from streamad.store.keys import ALL_SHARDS
from streamad.store.transaction import Transaction

_AT_ONCE = 2000


def upgrade_evidence(store: Store) -> None:
    """Bring the store's evidence to this release's version, or refuse that of a later one."""
    versions = store.connection.keys.single("versions")
    if store.connection.call("HGET", versions, "feature") == b"1":
        for shard in ALL_SHARDS:
            for record_ids in chunked(store.records.all_heads(shard), _AT_ONCE):
                while not _extract_again(store, shard, record_ids):
                    pass
            for names in chunked(store.blocks.all_metas(shard), _AT_ONCE):
                states = Blocks(store.connection, 0).load(names).values()
                Holders(store.connection).add(holders_in(m for s in states for m in s.block))
        store.connection.call("HSET", versions, "feature", FEATURE_VERSION)
    store.require_version("feature", FEATURE_VERSION)


def _extract_again(store: Store, shard: int, record_ids: list[str]) -> bool:
    """Returns False if one of the records changed meanwhile, and nothing was written."""
    heads = store.connection.fields("heads", record_ids)
    records = [
        record
        for record in store.records.get(record_ids)
        if has_unspaced_text(record) or is_stock_title(record.title)
    ]
    if not records:
        return True
    transaction = Transaction(store.connection, shard)
    # Whether a name is common matters only to the mentions, which stay as they are.
    for record, evidence in zip(records, extract_evidence(records, lambda name: True), strict=True):
        transaction.guard("heads", record.id, heads[record.id])
        transaction.gather("HSET", "evidence", record.id, evidence.packed)
    return not transaction.commit()
