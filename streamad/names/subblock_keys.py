"""Where a name belongs within its block, as a short text that is stored with its mentions.

With it, a process that has just read a block parses only the names that a newcomer could match.
A change in what it holds is a new FEATURE_VERSION.
"""

from functools import lru_cache

from streamad.names.name import Name


def given_form(name: Name) -> str:
    """Within a block, kin share the first given name, or else all their initials."""
    if name.initials_only:
        return ".".join(word[:1] for word in name.given)
    return name.given[0] if name.given else ""


def lacks_given_name(name: Name) -> bool:
    """Whether the name may meet any given name in its block."""
    return name.initials_only or not name.given_keys


@lru_cache(maxsize=20_000)
def subblock_keys_of(name: Name) -> str:
    """The kin key, then the given-name keys unless the name is vague. Never empty."""
    return (
        f"{given_form(name)}/{'' if lacks_given_name(name) else '/'.join(sorted(name.given_keys))}"
    )


def read_subblock_keys(subblock_keys: str) -> tuple[str, list[str]]:
    kin, _, keys = subblock_keys.partition("/")
    return kin, keys.split("/") if keys else []
