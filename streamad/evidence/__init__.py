"""Evidence: what a record says about its authors, as bounded lists of hashes."""

from streamad.evidence.extraction import RecordEvidence, extract_evidence
from streamad.evidence.identifiers import orcid_of
from streamad.evidence.packing import FEATURE_VERSION

__all__ = ["FEATURE_VERSION", "RecordEvidence", "extract_evidence", "orcid_of"]
