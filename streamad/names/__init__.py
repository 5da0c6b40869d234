"""Personal names: parsing, blocks, and the rule for which can be one person."""

from streamad.names.display import fullest
from streamad.names.filing import filing_of, is_vague, kin_key, read_filing
from streamad.names.index import NameIndex
from streamad.names.matching import AGREEMENT_FEATURES, agreement, compatible
from streamad.names.name import Name
from streamad.names.parsing import parse_name
from streamad.names.text import fold, repair

__all__ = [
    "AGREEMENT_FEATURES",
    "Name",
    "NameIndex",
    "agreement",
    "compatible",
    "filing_of",
    "fold",
    "fullest",
    "is_vague",
    "kin_key",
    "parse_name",
    "read_filing",
    "repair",
]
