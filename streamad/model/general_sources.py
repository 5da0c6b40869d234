"""The indexes and general repositories, which have papers from everywhere.

Their share of a store misleads: one name's search results from an index are a small share of a
large store, and hold all of its namesakes.
"""

import numpy as np

from streamad.domain.packed_evidence import Field, token

# As the readers, the harvester and reference managers give them.
_NAMES = """
    ACM Digital Library, arXiv, arXiv.org, arXiv.org e-Print Archive, cern.zenodo, CINAHL, CNKI,
    Crossref, DataCite, DBLP, DOAJ, doaj.org, DOI.org (Crossref), DOI.org (Datacite), EBSCOhost,
    Embase, Europe PMC, europepmc.org, figshare.com, Google Scholar, HAL, hal.science, IEEE Xplore,
    JSTOR, Lens, MEDLINE, NLM, OpenAlex, Ovid Technologies, ProQuest, PubMed, PubMed Central,
    pubmedcentral.nih.gov, RePEc, ScienceDirect, Scopus, Semantic Scholar, Springer Link, SSRN,
    Web of Science, Wiley Online Library, Zenodo, zenodo.org, Zotero
"""
GENERAL_SOURCES = np.array(
    [
        token(Field.REPOSITORY, spelling)
        for name in map(str.strip, _NAMES.split(","))
        for spelling in (name, name.lower(), name.upper())
    ],
    np.uint32,
)
