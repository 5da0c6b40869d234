"""An author's profile: the row that other systems keep of each author."""

from msgspec import Struct


class AuthorProfile(Struct, frozen=True):
    """What is known of one author.

    The name is the one that a curator set, or else the fullest. Variants are the printed names;
    they and the affiliations come commonest first, up to 50 of each. Papers counts distinct
    records. Ids are the user's own, as scheme:value.
    """

    author_id: str
    name: str
    variants: tuple[str, ...]
    papers: int
    first_year: int | None
    last_year: int | None
    orcids: tuple[str, ...]
    ids: tuple[str, ...]
    affiliations: tuple[str, ...]


class ProfileEvent(AuthorProfile, frozen=True):
    """An author's present profile. For each author, the event with the highest seq is the truth.

    An id that has ended has no papers. If it was merged, merged_into is its successor.
    """

    seq: int
    merged_into: str | None
