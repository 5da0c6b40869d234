"""PubMed XML: efetch replies, and the baseline and update files."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from streamad.errors import RecordError
from streamad.formats.entries import find_doi, first, known_time, make_record, person, prefixed
from streamad.formats.source import Source
from streamad.formats.xml_entries import content, contents, split
from streamad.records import Incoming, Record, Slot
from streamad.records.dates import find_year
from streamad.records.parsing import record_json

_ROOTS = ("PubmedArticleSet", "PubmedBookArticleSet", "MedlineCitationSet")
_DELETIONS = ("DeleteCitation", "DeleteDocument")


def read(source: Source, format: str) -> Iterator[Incoming]:
    """Each article and deletion. A deletion has no date, so takes that of the file's articles."""
    wrapped = b"<Pubmed" in source.head
    papers = ("PubmedArticle", "PubmedBookArticle") if wrapped else ("MedlineCitation",)
    newest = ""

    def convert(element: Element) -> Record:
        nonlocal newest
        record = _to_record(element)
        newest = max(newest, record.updated_at)
        return record

    for entry in split(source, _ROOTS, papers + _DELETIONS):
        if entry.tag in papers or entry.size > len(entry.raw):
            yield entry.incoming(convert)
            continue
        end_of_day = newest and f"{newest[:10]}T23:59:59.000000Z"
        for pmid in re.findall(rb"<PMID\b[^<>]*>\s*(\d+)", entry.raw):
            deletion = Record(
                f"pmid:{pmid.decode()}", updated_at=end_of_day, deleted=True, lasting=True
            )
            yield Incoming(record_json(deletion), entry.where)


def _to_record(entry: Element) -> Record:
    citation = _find(entry, "MedlineCitation", "BookDocument")
    article = _find(citation, "Article")
    pmid = content(citation.find("PMID"))
    if not pmid:
        raise RecordError("the entry has no PMID")

    def one(*paths: str) -> str:
        return first(content(article.find(path)) for path in paths)

    revised = [citation.findtext(f"DateRevised/{part}", "") for part in ("Year", "Month", "Day")]
    own_ids = contents(entry, "*/ArticleIdList/ArticleId[@IdType='doi']")
    return make_record(
        f"pmid:{pmid}",
        title=one("ArticleTitle", "VernacularTitle", "Book/BookTitle"),
        authors=_authors(article),
        venue=one("Journal/Title", "Journal/ISOAbbreviation", "Book/BookTitle")
        or content(citation.find("MedlineJournalInfo/MedlineTA")),
        year=find_year(
            one("Journal/JournalIssue/PubDate/Year", "Journal/JournalIssue/PubDate/MedlineDate")
            or one("ArticleDate/Year", "ContributionDate/Year", "Book/PubDate/Year")
        ),
        abstract=" ".join(contents(article, "Abstract/AbstractText")),
        keywords=contents(citation, "MeshHeadingList/MeshHeading/DescriptorName")
        + contents(citation, "KeywordList/Keyword"),
        references=_references(entry, citation),
        doi=first(own_ids) or one("ELocationID[@EIdType='doi']"),
        repository="PubMed",
        language=one("Language"),
        urls=[f"https://pubmed.ncbi.nlm.nih.gov/{pmid}/"],
        updated_at=known_time("-".join(filter(None, revised))),
    )


def _find(element: Element, *tags: str) -> Element:
    """The first child with one of these tags, or else the element itself."""
    return next((child for child in element if child.tag in tags), element)


def _authors(article: Element) -> list[Slot]:
    # A chapter without authors is not by the book's authors; a whole book is.
    whole_book = article.find("ArticleTitle") is None
    lists = article.findall("AuthorList") or (article.findall("Book/AuthorList") * whole_book)
    listed = [a for found in lists if found.get("Type") != "editors" for a in found.iter("Author")]
    # A misspelt name that an erratum corrected stays in the list, marked as not valid.
    listed = [author for author in listed if author.get("ValidYN") != "N"]
    # Until 2013 only the first author's affiliation was kept, on the article.
    shared = contents(article, "Affiliation")
    return [_author(author, [] if at else shared) for at, author in enumerate(listed)]


def _author(author: Element, affiliations: list[str]) -> Slot:
    collective = content(author.find("CollectiveName"))
    given = first(content(author.find(tag)) for tag in ("ForeName", "FirstName"))
    identifiers = (found for found in author if found.get("Source", "").upper() == "ORCID")
    return person(
        collective,
        f"{given} {content(author.find('MiddleName'))}"
        if given
        else " ".join(content(author.find("Initials"))),
        content(author.find("LastName")),
        content(author.find("Suffix")),
        affiliations=affiliations + [content(found) for found in author.iter("Affiliation")],
        orcid=first(map(content, identifiers)),
        organisation=bool(collective),
    )


def _references(entry: Element, citation: Element) -> Iterator[str]:
    for cited in entry.iter("Reference"):
        ids = {found.get("IdType", "pubmed"): content(found) for found in cited.iter("ArticleId")}
        pmid = prefixed("pmid", ids.get("pubmed", ""))
        yield pmid or find_doi(ids.get("doi", "")) or content(cited.find("Citation"))
    older = "CommentsCorrectionsList/CommentsCorrections[@RefType='Cites']/PMID"
    yield from (prefixed("pmid", pmid) for pmid in contents(citation, older))
