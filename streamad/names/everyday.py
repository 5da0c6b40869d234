"""Funders and stock phrases, which lack a word such as "institute" to give them away."""

from streamad.names.name import Name
from streamad.names.short_forms import is_given_name
from streamad.names.text import ending_test, fold, word_set

# A text is no name if it is all everyday words, and one of them is of this first kind.
_NO_NAMES = word_set("""
    aberto abierto abstract abstracts accepted acces acceso access acesso acknowledged
    acknowledgement acknowledgements acknowledgment acknowledgments addendum address affairs
    affiliation affiliations agricultural aperfeicoamento appendix applied approval article articles
    assessment attribution availability award awards background bibliography biological biomedical
    cancer chapter charitable charity ciencia cientifica cientifico citation climate commons
    communication communications competing compiled conclusion conclusions conflict conflicts
    consent contents contributed contribution contributions coordenacao copyright correspondence
    corrigendum dataset declared defence defense derechos desarrollo desenvolvimento development
    diabetes diputacion direitos diritti disclosure discussion disease diseases dissertation
    doctoral document download droits economic edited einleitung endowment energy environment
    environmental equally erratum ethics european excellence federal fellowship fellowships finance
    financial fondo fondos fonds forderung forschung framework fulltext funded funder funders
    funding funds gefordert generalitat global grants highlights horizon industry information
    innovate innovation interests introduction investigacion investigation issue keywords licence
    license manuscript material materials medical mental methods nacional narodowe natural nauki
    notes nuclear objectives offener onderzoek online original ouvert permission personal pesquisa
    philanthropies planning policy postdoctoral prepared preprint presented prevention printed
    public published received recherche rechte rechten references regional regione reprinted
    reservados reserved reserves resources results resumen resumo retracted review reviewed
    reviewers revised ricerca rights riservati safety sante scholarship scholarships scientific
    scientifique security social sponsor sponsored statement structural studies submitted summary
    supplement supplemental supplementary supported supporting translated transport unpublished
    version voorbehouden vorbehalten welfare wetenschappelijk wissenschaft wissenschaftliche
    wissenschaftlichen zusammenfassung
""")
# Each of these is a name, an initial or a particle somewhere.
_EVERYDAY = _NO_NAMES | word_set("""
    a actions all alle and arts author authors available blood book brain british business by care
    case centrum chinese clinical control creative culture data de deutsche deutscher deutsches
    digital do dutch e en equal et europaische europe europea europeenne europeo fig figure food for
    free from full general german green heart human i in informed interest la le les libre los lung
    media national nationale naval new nivel no none not note of on open os page paper para peer
    pessoal plus pour report royal rural see short sons special state superior swiss table text the
    this to todos tous trade tutti uk und urban us voor water with work works world y zur
""")
# Funders that are known by an acronym or a bare name, and phrases of words that could be names.
_PHRASES = """
    ahrc, amed, anid, anr, arc, bbsrc, bmbf, capes, cihr, cnpq, cnrs, conacyt, conahcyt, conicet,
    conicyt, csic, csiro, daad, darpa, dfg, epsrc, erc, erdf, esrc, fapemig, faperj, fapesp, fct,
    feder, fondecyt, fwf, fwo, hhmi, inserm, jsps, jsps kakenhi, jst, kakenhi, mext, mineco, mrc,
    nerc, nhmrc, nih, nihr, nserc, nsf, nsfc, nwo, rfbr, snsf, sshrc, stfc, tubitak, ukri, usaid,
    usda, vinnova, wellcome, astrazeneca, glaxosmithkline, novartis, novo nordisk, pfizer, elsevier,
    springer nature, erasmus mundus, erasmus plus, marie curie actions,
    innovate uk, junta de andalucia, xunta de galicia, bill melinda gates, bill and melinda gates,
    marie sklodowska curie actions, see above, see below, see note, full text, in press,
    case report, short report, open data, table of contents, front matter, back matter, title page
"""
_KNOWN = frozenset(phrase.strip() for phrase in _PHRASES.split(","))
_CLUES = _NO_NAMES | {word for phrase in _KNOWN for word in phrase.split()}
# Germanic languages write the telling word as the end of a compound.
_ends_as_body = ending_test("""
    gemeinschaft gesellschaft stiftung stiftelse stiftelsen forskningsrad forskningsradet
    vetenskapsradet fonden fondet nationalfonds wissenschaftsfonds forschungsfonds ministerium
    ministeriet akatemia saatio krebshilfe generalitat diputacion conselleria consejeria gobierno
""")


def is_everyday_phrase(text: str, name: Name) -> bool:
    """Whether a text that parses as ``name`` is a funder, or a phrase such as "Open Access"."""
    # A funder may follow a person's name, so the clue must be among the name's own words.
    own = name.full.split()
    is_body = any(map(_ends_as_body, own))
    if not is_body and _CLUES.isdisjoint(own) and not text.isupper():
        return False
    words = [word for word in fold(text).split() if word.isalpha()]
    if " ".join(words) in _KNOWN:
        return True
    if name.given and (len(own[0]) == 1 or (len(own) == 2 and is_given_name(own[0]))):
        return False  # J. Commons, Anna Fonden
    telling = len(_NO_NAMES.intersection(own))
    return is_body or telling > 1 or (telling == 1 and _EVERYDAY.issuperset(own))
