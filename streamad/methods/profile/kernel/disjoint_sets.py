"""Union-find, on a list in which each item points to its parent and a root to itself.

The callers decide each union by rules of their own, so only the search is shared.
"""


def root_of(parents: list[int], item: int) -> int:
    while parents[item] != item:
        item = parents[item]
    return item
