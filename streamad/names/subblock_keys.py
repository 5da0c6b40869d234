"""Sub-block keys: where a name belongs within its block, as a short text stored with its mentions.

With them, a process that has just read a block parses only the names that a newcomer could match.
Stored keys are never rewritten. A rule that gives a name more keys must derive them from its form,
in ``read_subblock_keys`` too. Any other change in what they hold is a new FEATURE_VERSION.
"""

from functools import lru_cache

from streamad.names.given import read_given, spelling_keys
from streamad.names.japanese import hepburn
from streamad.names.name import Name


def given_form(name: Name) -> str:
    """A name's form within its block: its first given name, or else all its initials."""
    if name.initials_only:
        return ".".join(word[:1] for word in name.given)
    return name.given[0] if name.given else ""


def lacks_given_name(name: Name) -> bool:
    """Whether the name may match any given name in its block."""
    return name.initials_only or not name.given_keys


@lru_cache(maxsize=20_000)
def subblock_keys_of(name: Name, any_given_name: bool = False) -> str:
    """The name's form, then its given-name keys unless any given name may match. Never empty."""
    keys = () if any_given_name or lacks_given_name(name) else sorted(name.given_keys)
    return f"{given_form(name)}/{'/'.join(keys)}"


def read_subblock_keys(subblock_keys: str) -> tuple[str, list[str]]:
    """The form and the given-name keys in a text from ``subblock_keys_of``.

    The keys of the form's standard spellings are added, since an older store lacks them.
    """
    form, _, keys = subblock_keys.partition("/")
    if not keys:
        return form, []
    plain = read_given((hepburn(form),), False).keys if hepburn(form) != form else ()
    return form, list(dict.fromkeys([*keys.split("/"), *spelling_keys(form), *sorted(plain)]))
