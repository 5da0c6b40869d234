"""Names in Chinese characters, kana and Hangul, romanised to share blocks with Latin spellings."""

import re

from streamad.names.east_asian import SURNAMES
from streamad.names.order import Split
from streamad.names.organisations import is_person
from streamad.names.text import fold, word_set

_LETTERS = "\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff\U00020000-\U0003134f"
_NATIVE = re.compile(f"[{_LETTERS}]+")
_KANA = re.compile("[\u3040-\u30ff]+")
_FINAL_CONSONANT = re.compile(r"(?<=[aeiou])[gb]\b")
_LONG_SURNAMES = word_set("""
    欧阳 歐陽 司马 司馬 诸葛 諸葛 上官 司徒 皇甫 东方 令狐 慕容 夏侯 尉迟 端木
    남궁 황보 제갈 선우 독고
""")
_JAPANESE = frozenset("田山川藤村井本野木中原島崎橋谷池岡松")
_COMMON_SURNAMES = frozenset(
    "王李张張刘劉陈陳杨楊黄黃赵趙吴吳周徐孙孫马馬朱胡郭何高林罗羅郑鄭梁谢謝宋唐许許韩韓冯馮邓鄧曹彭曾"
    "肖田董袁潘于蒋蔡余杜叶程苏魏吕丁任沈姚卢姜崔钟谭陆汪范金石廖贾夏韦付方白邹孟熊秦邱江尹薛闫段雷侯"
    "김이박최정강조윤장임한오서신권황안송류전홍고문양손배백허유남심노하곽성차주우구민"
)
# Surnames that are not read, or not customarily spelled, as their letters are elsewhere.
_SURNAME_READINGS = {
    "曾": "zeng", "单": "shan", "單": "shan", "解": "xie", "仇": "qiu", "区": "ou", "區": "ou",
    "朴": "piao", "查": "zha", "沈": "shen", "翟": "zhai", "乐": "yue", "缪": "miao", "覃": "qin",
    "김": "kim", "이": "lee", "박": "park", "최": "choi", "정": "jung", "강": "kang", "조": "cho",
    "윤": "yoon", "임": "lim", "오": "oh", "신": "shin", "권": "kwon", "안": "ahn", "고": "ko",
    "문": "moon", "백": "baek", "유": "yoo", "심": "shim", "노": "noh", "곽": "kwak", "성": "sung",
    "주": "joo", "우": "woo", "구": "koo", "변": "byun", "천": "chun", "현": "hyun", "석": "seok",
    "공": "kong",
}  # fmt: skip
# Two forms of one character that a character set holds both of, the less usual first.
_FORMS = """
    邊辺 邉辺 齋斎 齊斎 斉斎 澤沢 濱浜 廣広 國国 學学 櫻桜 龍竜 眞真 惠恵 榮栄 嶋島 嶌島 﨑崎 嵜崎
    髙高 德徳 瀨瀬 條条 萬万 與与 壽寿 實実 豐豊 藏蔵 關関 淺浅 瀧滝 將将 彌弥 禮礼 黑黒 冨富 舘館
    龜亀 鹽塩 會会 來来 靜静 顯顕 譽誉 曉暁 圓円 峯峰 傑杰 雲云 嶽岳 葉叶 塗涂 淩凌 昇升 乾干
"""
_USUAL_FORMS = str.maketrans({pair[0]: pair[1] for pair in _FORMS.split()})
_TITLE = re.compile("通[讯訊信]作者|第一作者|副?教授|博士|先生|교수|박사")
_LONGEST_GLOSS = 6
_SECOND_SPELLINGS = {"정": ("jeong", "chung"), "이": ("yi", "rhee"), "장": ("chang",)}


def without_gloss(segments: list[list[str]]) -> list[list[str]]:
    """Of a name printed in two scripts, like "Ruoxuan Qiu 邱若萱", keep the Latin one."""
    latin = [kept for words in segments if (kept := [w for w in words if not _NATIVE.search(w)])]
    return latin if sum(map(len, latin)) > 1 else segments


def gloss_in(text: str) -> str:
    """The name in characters or Hangul that is printed beside a Latin one; else empty."""
    runs = _NATIVE.findall(_TITLE.sub("", text))
    # A reading in kana or Hangul says less than the characters do.
    characters = [run for run in runs if not (_KANA.fullmatch(run) or is_hangul(run))]
    gloss = "".join(filter(is_person, characters or filter(is_hangul, runs)))
    return gloss if 1 < len(gloss) <= _LONGEST_GLOSS else ""


def native_splits(segments: list[list[str]]) -> tuple[str, list[Split]] | None:
    """The name surname first, and its romanised divisions. None for other scripts."""
    words = [word for words in segments for word in words]
    if not all(_NATIVE.fullmatch(word) for word in words):
        return None
    if all(_KANA.fullmatch(word) for word in words):
        return "", [Split(words[1:], words[:1])]
    spaced = len(segments) == 1 and len(words) == 2
    if spaced and _surname_trails(*words):
        words.reverse()
    # Sources space these names at will, so the division must not depend on the spacing.
    name = "".join(words)
    found = _divide(name)
    if len(words) == 2 and (spaced or len(name) > 3):
        found += _divide(words[1] + words[0])[:1]
    return name, found


def are_distinct(a: str, b: str) -> bool:
    """Whether two native names differ by more than the forms of their characters."""
    if not a or not b:
        return False
    a, b = a.translate(_USUAL_FORMS), b.translate(_USUAL_FORMS)
    # Either may be in the other order, or be only the surname or the given name.
    if sorted(a) == sorted(b) or a in b or b in a:
        return False
    if is_hangul(a) or is_hangul(b):
        return is_hangul(a) and is_hangul(b)
    if bool(_KANA.search(a)) != bool(_KANA.search(b)):
        return False  # The kana may spell the other's characters.
    # Each of these character sets holds one form of a character, so within one, forms are names.
    if any(_encodes(a + b, charset) for charset in ("gb2312", "big5", "shift_jis")):
        return True
    # One is simplified and one is not. The characters that have a single form still tell.
    ours, theirs = [char for char in a if char not in b], [char for char in b if char not in a]
    pairs = zip(ours, theirs, strict=True) if len(ours) == len(theirs) else ()
    return any(_encodes(x + y, "gb2312") for x, y in pairs)


def is_hangul(name: str) -> bool:
    """Whether a name starts with a Korean syllable."""
    return "\uac00" <= name[:1] <= "\ud7a3"


def _surname_trails(first: str, last: str) -> bool:
    """Whether two words are in Western order, with the surname last."""
    if last in _LONG_SURNAMES:
        return True
    if last in _COMMON_SURNAMES:
        return len(first) > 1 or first not in _COMMON_SURNAMES
    chinese = len(last) == 1 and fold(last) in SURNAMES
    return chinese and len(first) == 2 and _JAPANESE.isdisjoint(first)


def _divide(name: str) -> list[Split]:
    """Divide and romanise a name that is written surname first, once for each usual spelling."""
    size = 2 if name[:2] in _LONG_SURNAMES and len(name) > 2 else 1
    surname = name[:size]
    given = "-".join(filter(None, map(fold, name[size:])))
    spellings = [_SURNAME_READINGS.get(surname) or fold(surname) or fold(name)]
    spellings += _SECOND_SPELLINGS.get(surname, ())
    if is_hangul(name):
        spellings.append(fold(surname))
    givens = [given.title()] if given else []
    found = [Split(givens, [spelling]) for spelling in dict.fromkeys(spellings)]
    if is_hangul(name) and given.startswith("g"):
        found.append(Split([f"k{given[1:]}".title()], spellings[:1]))
    if is_hangul(name) and (closed := _FINAL_CONSONANT.sub(_as_spoken, given)) != given:
        found.append(Split([closed.title()], spellings[:1]))
    return found


def _as_spoken(consonant: re.Match[str]) -> str:
    """The letter that names use for a syllable's last consonant: 숙 is Suk, and folds to sug."""
    return "k" if consonant[0] == "g" else "p"


def _encodes(text: str, charset: str) -> bool:
    try:
        text.encode(charset)
    except UnicodeEncodeError:
        return False
    return True
