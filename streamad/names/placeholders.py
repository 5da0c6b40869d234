"""Placeholders: what sources put in an author's slot when they have no name for it."""

from streamad.names.text import fold, word_set

_PHRASES = """
    admin, administrator, al, and others, anon, anonim, anonimo, anonym, anonyme, anonymous,
    anonymus, author, autor, autores varios, aa vv, aavv, vv aa, vvaa, collectif, desconhecido,
    desconocido, diverse, dr, editor, et al, et alii, et autres, etal, etc, first last,
    firstname lastname, guest, i dr, ii, iii, inconnu, jr, lastname firstname, missing, n a, n n,
    na, name, nan, nn, no name, noname, none, not applicable, not available, not given, not known,
    not provided, not specified, not stated, null, o a, o v, other, others, phd, prof, redaktion,
    s n, sem autor, sin autor, sine nomine, sr, staff, tba, tbd, test, u a, unbekannt, undefined,
    unknown, unspecified, varios, varios autores, various, y otros, cdc, cern, esa, fao, ieee,
    ipcc, ligo, nasa, noaa, oecd, openai, unesco, unicef, who
"""
_STOCK_PHRASES = frozenset(phrase.strip() for phrase in _PHRASES.split(","))

# A text is a placeholder if it is all filler words, and one of them is of this first kind.
_TELLING = word_set("""
    author authors autor autora autores autoren autori autorzy autore auteur auteurs autoria
    autorin autorenkollektiv avtor avtora avtory avtorov verfasser forfatter forfattare tekija
    szerzo yazar yazarlar penulis pengarang syngrafeas contributor creator writer reporter
    correspondent
    anon anonim anonima anonimo anonimus anoniem anonym anonyme anonymous anonyymi anonymos
    anonimni anonimowy unknown unidentified unattributed undisclosed unspecified unlisted untitled
    desconocido desconocida desconhecido desconhecida desconegut inconnu inconnue sconosciuto ignoto
    unbekannt unbekannter onbekend onbekende okand ukjent ukendt tuntematon nieznany neznamy neznan
    nepoznat nepoznati ismeretlen nevtelen necunoscut bilinmiyor bilinmeyen belirtilmemis isimsiz
    neizvesten neizvestno nevidomyy nevidomiy agnostos diketahui
    editor editors editora editores editeur editeurs editore redaktion redaktionen redaktor
    redaktsiya redaktsii redaktsionnaya redkollegiya redakcja redakce redakcia redakcija redactie
    redaction redaccion redacao redaccao redazione redaksi redaksjonen redacteur redactia toimitus
    szerkesztoseg herausgeber publisher
    admin admins administrator administrador administrateur amministratore webmaster superadmin
    user username usuario utilisateur benutzer operator moderator sysadmin
    professor profesor profesora professora professeur professore lecturer docent dozent dosen
    student estudiante mahasiswa researcher candidate supervisor advisor translator reviewer
    member membre miembro mitglied ieee acm
    name names naam nombre nome nom namen nama imeni firstname lastname surname vorname
    nachname apellido apellidos prenom cognome sobrenome
    others otros otras outros outras autres altri andere anderen muut inni drugie
    dalsi masok digerleri lainnya dkk cols colab colaboradores collaborateurs colleagues
    coworkers alii aliae
    varios varias diversos various multiple verschiedene kolektiv kolektif kolektyw
    zbiorowa zbiorowe
    placeholder dummy default redacted deleted removed pending supplied specified provided listed
    available applicable disponible disponivel informado identificado indicado angabe angaben
    lorem ipsum asdf xxx xxxx testing test
    manager speaker investigator announced confirmed determined nescio collectif bestuur pembimbing
    none undefined
""")
_FILLER = _TELLING | word_set("""
    a al and auf ble bez brak by cac da das de del dem den der des di die do du e ed een ei el en es
    et i il in ingen kein keine la las le les los na nao ne nicht niet no non not o och og of ohne
    os sans sem senza sin sine the tidak tanpa ada to u und uten utan ve y ya yok zonder geen dan
    ja be been was
    adjunct assistant associate asociado asistente chief contributing corresponding deputy
    emeritus emerita executive fellow first full given graduate guest honorary invitado invite
    last life managing middle family new phd research section senior site staff system technical
    visiting web your here journal jurnal ojs dspace repository account sample demo example
    information data entry found known stated recorded praca opracowanie kollegiya neizvestnyy
    tim super special invited principal nomen asst assoc prof dauteurs n null tba tbd
    ukazan vari divers col coll kol ta m fl mfl ym vd ark andre andra dll
""")
_OTHER_SCRIPTS = word_set("""
    等 等人 他 ほか 其他 不详 不詳 不明 未知 无 無 无名 无名氏 無名氏 作者不详 作者不詳
    著者不明 作者不明 作者未詳 作者 著者 编者 編者 本刊 本刊讯 本刊记者
    本报记者 记者 管理员 管理者 編集者
    외 미상 저자미상 작자미상 익명 저자 편집자 관리자
    مجهول مؤلفمجهول غيرمعروف وآخرون آخرون المؤلف المحرر ناشناس نویسندهناشناس غيرمحدد
    نامعلوم نامشخص وهمکاران ودیگران
    אלמוני אנונימי ואחרים לאידוע अज्ञात अन्य संपादक ไม่ปรากฏชื่อผู้แต่ง ไม่ระบุ นิรนาม และคณะ
    ανώνυμος άγνωστος κά καιάλλοι идр таін
    khuyếtdanh vôdanh nhiềutácgiả khôngrõ chưarõ tácgiả vàcộngsự banbiêntập
""")
# Forms of "and others" that have no telling word.
_AND_OTHERS = frozenset({
    "et col", "et coll", "y col", "e col", "i in", "a kol", "ta in", "m fl", "mfl", "ym", "vd",
    "ve ark", "og andre", "och andra", "dll",
})  # fmt: skip
# What a form with two required fields makes of an empty name.
_DOUBLED = frozenset({"null", "n a", "tba", "tbd"})
# Filler words that are given names too.
_GIVEN_NAMES = word_set("ada al andra andre dan di ed ja")
_NOT_LETTERS = str.maketrans("", "", " .,;:-()[]（）【】")


def is_stock_phrase(folded: str) -> bool:
    """Whether a folded text is one of the fixed phrases, such as "et al" or "n a"."""
    return folded in _STOCK_PHRASES


def is_filler(text: str, family: str) -> bool:
    """Whether a text that parses as a name is only filler, such as "Guest Editor".

    ``family`` is the folded surname that it was given, which settles most names at once.
    """
    if not text.isascii():
        if text.lower().translate(_NOT_LETTERS) in _OTHER_SCRIPTS:
            return True
        if max(text) > "\u052f":
            return False  # Such a script's syllables fold to the short words of any language.
    if family not in _FILLER and " " not in family:
        return False
    words = [word for word in fold(text).split() if not word.isdigit()]
    half = len(words) // 2
    if words[:half] == words[half:] and " ".join(words[:half]) in _DOUBLED:
        return True
    if " ".join(words) in _AND_OTHERS and (text[:1].islower() or words[0] == "et"):
        return True
    if not _FILLER.issuperset(words) or _TELLING.isdisjoint(words):
        return False
    return not _is_initialled(text, words)


def _is_initialled(text: str, words: list[str]) -> bool:
    """Whether the short words are a person's initials or given name: "Autor, E.", "Ed Coll"."""
    others = [word for word in words if word not in _TELLING]
    if len(words) - len(others) > 1 or not others:
        return False
    if all(len(word) == 1 for word in others):
        return not text[:1].islower()
    capitals = not text.isupper() and all(word.upper() in text.split() for word in others)
    return capitals or not _GIVEN_NAMES.isdisjoint(others)
