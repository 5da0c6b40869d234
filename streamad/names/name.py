"""A parsed personal name."""

from msgspec import Struct

from streamad.names.given import Given


class Reading(Struct, frozen=True, gc=False):
    """One way to divide a printed name into a surname and the rest.

    ``inner`` holds the surnames before the one in ``surname``, and ``dropped`` one left off after
    it. A ``loose`` reading rearranges the name instead of respelling it. Two loose readings never
    meet: García López and García Pérez are not both plain García.
    """

    surname: str
    given: Given
    inner: tuple[str, ...] = ()
    dropped: str = ""
    loose: bool = False


class Name(Struct, frozen=True, gc=False, cache_hash=True):
    """What a printed name says about a person. All text but ``native`` is folded.

    ``focus`` is the home block, and ``alternates`` are other blocks that may hold the person.
    ``given_keys`` is empty when the first given name is an initial or is damaged. Two names of one
    block that both have keys are compatible only if they share one. ``native`` is a name in Chinese
    characters or Hangul, printed alone or beside the Latin one. ``wife`` says that a title such as
    Mrs. stands before what may be the husband's name. ``readings`` starts with the likeliest.
    """

    focus: str
    alternates: tuple[str, ...]
    family: str
    given: tuple[str, ...]
    full: str
    given_keys: frozenset[str]
    initials_only: bool
    east_asian: bool
    readings: tuple[Reading, ...]
    generation: str = ""
    born: int | None = None
    died: int | None = None
    native: str = ""
    wife: bool = False
