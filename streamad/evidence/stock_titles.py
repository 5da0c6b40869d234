"""Stock titles, such as "Editorial", which unrelated people print year after year."""

from functools import lru_cache

from streamad.evidence.words import hashes

_LONGEST = 70
_STOCK = """
    editorial editorials editor editors guest preface foreword introduction introductory prologue
    afterword epilogue conclusion conclusions concluding remarks opening closing welcome message
    note notes letter letters correspondence reply response rejoinder comment comments commentary
    author authors erratum errata corrigendum correction addendum retraction publisher obituary
    memoriam book books review reviews special issue section volume number part front back matter
    cover index contents table untitled title abstract abstracts announcement announcements news
    acknowledgements acknowledgment reviewers thanks president chair chairs chief board
    proceedings discussion journal zeitschrift revue revista rivista jurnal
    einleitung einführung vorwort nachwort geleitwort nachruf rezension rezensionen zum zur heft
    éditorial préface avant propos présentation numéro dossier compte rendu du au
    introducción prólogo presentación prefacio reseña reseñas número especial al del
    introdução apresentação prefácio resenha dossiê ao editoriale introduzione premessa prefazione
    recensione inleiding voorwoord redactioneel wstęp wprowadzenie redakcji od úvod önsöz editörden
    sunuş kata pengantar redaksi предисловие введение редакции от слово редактора
    前言 序言 编者按 後記 巻頭言 편집 서문 บทบรรณาธิการ
"""


@lru_cache(maxsize=1)
def _stock_words() -> frozenset[int]:
    return frozenset(hashes(_STOCK))


def is_stock_title(title: str) -> bool:
    """Whether a title names only a kind of text, and no subject."""
    return (
        len(title) <= _LONGEST and bool(words := hashes(title)) and _stock_words().issuperset(words)
    )
