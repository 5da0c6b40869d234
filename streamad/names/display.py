"""Choose the spelling to show for an author."""

from collections import Counter
from collections.abc import Iterable

from streamad.names.parsing import parse_name
from streamad.names.text import repair

# A spelling much rarer than its rivals is more likely a slip than extra knowledge.
_RARE_SHARE = 0.05


def fullest(printed_names: Iterable[str]) -> str:
    """The most informative clean spelling, exactly as printed. Pass each as often as it occurs.

    The result does not depend on their order. With no names it is empty.
    """
    counts = Counter(printed_names)
    if len(counts) == 1:
        return next(iter(counts))
    spelled = [count for printed, count in counts.items() if _is_spelled_out(printed)]
    usual = _RARE_SHARE * max(spelled or counts.values(), default=0)
    return max(counts, key=lambda name: _merit(name, counts[name], usual), default="")


def _is_spelled_out(printed: str) -> bool:
    name = parse_name(printed)
    return name is not None and not name.initials_only


def _merit(printed: str, count: int, usual: float) -> tuple[tuple[int, ...], str]:
    """A sort key that is highest for the best spelling. One rarer than ``usual`` may be a slip."""
    name = parse_name(printed)
    if name is None:
        return (0, count), printed
    words = name.full.split()
    merit = (
        1,
        not name.initials_only,
        count >= usual,
        repair(printed) == printed and not any(char in printed for char in "\ufffd?{@"),
        not any(char.isdigit() or char in "([" for char in printed),
        not (printed.isupper() or printed.islower()),
        sum(len(word) > 1 for word in words),
        len(words),
        not printed.isascii(),
        len(name.full),
        count,
        -len(printed),
    )
    return merit, printed
