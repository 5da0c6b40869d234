"""Personal names: parsing, blocks, and the rule for which can be one person."""

from streamad.names.display import fullest
from streamad.names.index import NameIndex
from streamad.names.matching import (
    AGREEMENT_FEATURES,
    agreement,
    are_relatives,
    compatible,
    has_recent_marks,
    is_swap_of,
    swapped_block,
)
from streamad.names.name import Name
from streamad.names.parsing import parse_name, parse_stored_name, people_in
from streamad.names.subblock_keys import (
    given_form,
    lacks_given_name,
    read_subblock_keys,
    subblock_keys_of,
)
from streamad.names.text import fold, is_latin, repair

__all__ = [
    "AGREEMENT_FEATURES",
    "Name",
    "NameIndex",
    "agreement",
    "are_relatives",
    "compatible",
    "fold",
    "fullest",
    "given_form",
    "has_recent_marks",
    "is_latin",
    "is_swap_of",
    "lacks_given_name",
    "parse_name",
    "parse_stored_name",
    "people_in",
    "read_subblock_keys",
    "repair",
    "subblock_keys_of",
    "swapped_block",
]
