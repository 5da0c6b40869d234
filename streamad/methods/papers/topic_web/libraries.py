"""Digital libraries and indexes, whose pages list namesakes together and so prove nothing."""

from collections.abc import Collection
from urllib.parse import urlsplit

_LIBRARIES = frozenset(
    """
    academic.oup.com aclanthology.org acm.org adsabs.harvard.edu aminer.cn aminer.org arxiv.org
    base-search.net biorxiv.org cambridge.org citeseer.ist.psu.edu citeseerx.ist.psu.edu
    computer.org core.ac.uk crossref.org dblp.dagstuhl.de dblp.org dblp.uni-trier.de dimensions.ai
    doaj.org doi.org europepmc.org frontiersin.org hdl.handle.net ieee.org informatik.uni-trier.de
    inspirehep.net jstor.org lens.org mdpi.com mendeley.com nature.com ncbi.nlm.nih.gov
    openaire.eu openalex.org openreview.net paperswithcode.com plos.org proquest.com
    researchgate.net researchr.org sagepub.com scholar.google.com sciencedirect.com scispace.com
    scopus.com semanticscholar.org springer.com ssrn.com tandfonline.com webofscience.com
    wiley.com worldcat.org zenodo.org
    """.split()  # noqa: SIM905
)


def is_digital_library(url: str, more: Collection[str] = ()) -> bool:
    """Whether the host, or a domain above it, is a known library or one of ``more``."""
    try:
        labels = (urlsplit(url).hostname or "").rstrip(".").split(".")
    except ValueError:
        return False
    domains = (".".join(labels[start:]) for start in range(len(labels)))
    return any(domain in _LIBRARIES or domain in more for domain in domains)
