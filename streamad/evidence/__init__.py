"""Evidence: what a record says about its authors, as bounded lists of hashes."""

from streamad.domain.packed_evidence import FEATURE_VERSION
from streamad.evidence.extraction import RecordEvidence, extract_evidence
from streamad.evidence.identifiers import orcid_of

__all__ = ["FEATURE_VERSION", "RecordEvidence", "extract_evidence", "orcid_of"]
