"""What an e-mail address looks like. Evidence, storage, readers and logs all use this pattern."""

import re

# Harvested text has the sign as an entity too, at times escaped twice, and in full width.
_AT = re.compile(r"[@\uff20]|&(?:amp;)?(?:#0{0,4}64|#[xX]0{0,4}40|commat);")
_LOCAL = re.compile(r"[\w.%+'-]{1,64}")
# Bounded parts keep the search linear on hostile text.
ADDRESS = re.compile(
    rf"(?:[{{\[(](?P<several>[^{{}}\[\]()@]{{1,200}})[}}\])]|(?P<one>{_LOCAL.pattern}))"
    rf"(?:{_AT.pattern})"
    r"(?P<domain>[\w-]{1,63}(?:\.[\w-]{1,63}){1,8})"
)
"""One address, or several that share a domain, as in ``{ann,bo}@example.org``."""
_LEFTOVERS = re.compile(r"[<(\[]\s*(?:mailto:)?\s*[>)\]]")


def may_hold_address(text: str) -> bool:
    """A test that is far quicker than the search, and that nearly all text fails."""
    return "@" in text or "\uff20" in text or ("&" in text and _AT.search(text) is not None)


def addresses_in(text: str) -> list[str]:
    """The distinct addresses in a text, in order, each written plainly as ``local@domain``."""
    if not may_hold_address(text):
        return []
    found = (
        f"{local.strip('.')}@{match['domain']}"
        for match in ADDRESS.finditer(text)
        for local in _LOCAL.findall(match["several"] or match["one"])
    )
    return list(dict.fromkeys(found))


def without_addresses(text: str) -> str:
    """The text without its addresses, or the brackets and commas that only they needed."""
    if not may_hold_address(text):
        return text
    cleaned, found = ADDRESS.subn("", text)
    return _LEFTOVERS.sub("", cleaned).strip(" ,;") if found else text
