"""Chinese, Korean and Vietnamese names in Latin letters: their surnames and their syllables."""

from functools import lru_cache

from streamad.names.text import word_set

_PINYIN = word_set("""
    a ai an ang ao ba bai ban bang bao bei ben beng bi bian biao bie bin bing bo bu cai can cang
    cao ce cen ceng cha chai chan chang chao che chen cheng chi chong chou chu chuai chuan chuang
    chui chun chuo ci cong cu cuan cui cun cuo da dai dan dang dao de deng di dian diao die ding
    dong dou du duan dui dun duo e en er fa fan fang fei fen feng fo fu gai gan gang gao ge gen
    geng gong gou gu gua guai guan guang gui guo ha hai han hang hao he hei heng hong hou hu hua
    huai huan huang hui hun huo ji jia jian jiang jiao jie jin jing jiong jiu ju juan jue jun kai
    kan kang kao ke ken keng kong kou ku kuai kuan kuang kui kun kuo la lai lan lang lao le lei
    leng li lian liang liao lie lin ling liu long lou lu luan lue lun luo lv lyu ma mai man mang
    mao mei men meng mi mian miao min ming mo mou mu na nai nan nao neng ni nian niao nie ning niu
    nong nu nuan nuo ou pai pan pang pei pen peng pi pian piao pin ping po pu qi qia qian qiang
    qiao qie qin qing qiong qiu qu quan que qun ran rang rao ren ri rong rou ru ruan rui run ruo
    sa sai san sang sen sha shan shang shao she shen sheng shi shou shu shuai shuan shuang shui
    shun shuo si song su suan sui sun suo ta tai tan tang tao te teng ti tian tiao tie ting tong
    tu tuan tui tun tuo wai wan wang wei wen weng wo wu xi xia xian xiang xiao xie xin xing xiong
    xiu xu xuan xue xun ya yan yang yao ye yi yin ying yong you yu yuan yue yun zai zan zang zao
    ze zeng zha zhai zhan zhang zhao zhe zhen zheng zhi zhong zhou zhu zhuan zhuang zhun zhuo zi
    zong zou zu zuan zui zun zuo
""")
# Wade-Giles, Cantonese and Hokkien spellings that pinyin lacks.
_OTHER_CHINESE = word_set("""
    boon chee cheuk cheung chia chiang chiao chieh chien chih chin ching chiu chueh chung fai fung
    hin hoi hon hsi hsia hsiang hsiao hsieh hsien hsin hsing hsiu hsiung hsu hsuan hsueh hsun huei
    hung hwa hwei jen jui jung jyh ka kam kei keung kin kit kok kuen kung kwai kwan kwok kwong lap
    leung lok lung mun pak pao pui shih shing shiu shyh sing siu sze tak tat teck tien tin tsai
    tsan tsang tse tsu tsun tsung tung tze tzu wah wing yat yau yee yeh yen yeung yiu yuen yuh yuk
    yung
""")
KOREAN_SYLLABLES = word_set("""
    a ae ah an bae baek beom bin bo bok bom bong bum byeol byeong byoung byul byung chae chan chang
    cheol cheon chol chong choon choong chul chun chung da dae dal deok do dong doo du duck duk eon
    eui eun ga gap geon geum geun gi gil go gon goo gook gu guk gun gwan gwang gwon gyeong gyoo gyu
    gyun gyung ha hae hak han hang hee heon heui heung ho hoe hon hong hoo hoon hui hun hwa hwan
    hwang hwi hyang hye hyeok hyeon hyeong hyo hyoung hyuck hyuk hyun hyung ik il im in ja jae jang
    je jee jeon jeong ji jin jo jong joo joon joong ju jun jung kang kee keon keun ki kil kon koo
    kook ku kuk kun kwan kwang kwon kyeong kyo kyoo kyoung kyu kyun kyung lim man mee mi min mo moo
    mook moon mu muk mun myeong myoung myung na nam oh ok pil pyo ra rae rak ram ran ri rim rin ro
    rok ryeong ryong ryul ryung sam sang se seo seob seok seol seon seong seop seul seung shik shin
    si sik sin so sol song soo sook soon su sub suk sun sung sup tae taek tak u ui uk un wan wha
    whan won woo wook woon woong ya yang ye yeo yeob yeol yeon yeong yeop yeoul yi yo yong yoo yoon
    yoong youn young yu yul yun yung
""")
SYLLABLES = _PINYIN | _OTHER_CHINESE | KOREAN_SYLLABLES

KOREAN_SURNAMES = word_set("""
    ahn an bae baek baik bak bang bong byeon byun cha chae chang cheon cheong chin cho choe choi
    choo chu chun chung do eom eum gil go gong gu gwak gwon ha hahn ham han heo hong huh hur hwang
    hyun im jang jee jeon jeong ji jin jo joo ju jun jung kang ki kil kim ko koh kong koo ku kwak
    kwon kye kyung lee lim ma maeng min mok moon mun myung na nam namgung no noh oh ok paek paik
    pak park pyeon pyo pyun ra rhee rho rim ro roh ryoo ryu seo seok seol seong shim shin sim sin
    so sohn son song suh suk sung tak uhm um wi won woo yang yeo yeom yeon yi yim yoo yook yoon you
    youn yu yum yun
""")
CHINESE_SURNAMES = word_set("""
    ai an ang ao au auyeung bai ban bao bi bian bo bu cai cao cen chai chan chang chao chau che
    chen cheng cheong cheung chew chi chia chiang chien chin chiou chiu chng cho chong chou chow
    choy chu chua chuang chui chung cong cui dai dang deng di diao ding dong dou du duan fan fang
    fei feng fok fong foo fu fung gai gan gao ge geng goh gong gou gu guan gui guo han hang hao he
    heng ho hong hou hsiao hsieh hsu hsueh hu hua huai huang hui hung huo ip ji jia jian jiang jiao
    jin jing ju kan kang kao ke khoo koh kong kou kuang kung kuo kwan kwok kwong lai lam lan lang
    lao lau lee lei leng leong leung li lian liang liao liaw liew lim lin ling liou liu lo loh long
    lou lu luan lui luk luo lv lyu ma mai mak mao mei meng mi miao min ming mo mok mou mu nan ng ni
    nie ning niu ong ooi ou ouyang pan pang pei peng pi piao ping poon pu qi qian qiang qiao qin
    qiu qu quan quek ran rao ren rong ru ruan rui sang sha shan shang shangguan shao she shen sheng
    shi shieh shih shu shuai si sima situ siu song su sui sun suo szeto tai tam tan tang tao tay
    teng teo tian toh tong tsai tsang tsao tse tseng tsui tu tung wan wang wei wen weng wong wu xi
    xia xian xiang xiao xie xin xing xiong xiu xu xuan xue xun yan yang yao yap yau ye yeh yen yeo
    yeung yi yin ying yip yong you yu yuan yue yuen yun zang zeng zha zhai zhan zhang zhao zhen
    zheng zhi zhong zhou zhu zhuang zhuge zhuo zong zou zu zuo
""")
VIETNAMESE_SURNAMES = word_set("""
    bui cao dang dao dinh do doan duong ho hoang huynh lam le luong luu ly mai ngo nguyen pham phan
    phung ta tran trinh truong vo vu vuong
""")
SURNAMES = KOREAN_SURNAMES | CHINESE_SURNAMES | VIETNAMESE_SURNAMES

# Hardly ever a whole given name: written first, it is the surname.
SELDOM_GIVEN = word_set("""
    cai cao choi deng guo huang hwang kwon liu luo nguyen park pham tran wang wu xie zeng
    zhang zhao zhou zhu
""")
# So common that, written last, it is the surname whatever precedes it.
COMMONEST = SELDOM_GIVEN | word_set("""
    chan chang chen cheng dai ding dong du fan fang fu gao gu han he hu jiang jin kim lee li liang
    lin lu ma pan ren shen shi song su sun tan tang wong xu yang yao ye yu zheng
""")
VIETNAMESE_MIDDLES = word_set("""
    anh ba cong dinh duc duy hoang hong huu huy kim manh minh ngoc phuong quang quoc thanh the thi
    thu tien trong trung tuan van viet xuan
""")
# Two syllables that spell a Japanese or European surname far more often than a given name.
_FOREIGN_ENDINGS = (
    "sen",
    "man",
    "ta",
    "sa",
    "ma",
    "te",
    "ba",
    "men",
    "de",
    "ner",
    "er",
    "la",
    "ne",
)


@lru_cache(maxsize=20_000)
def syllable_breaks(word: str) -> tuple[int, ...]:
    """Each place where ``word`` divides into two syllables: ji-nan and jin-an give (2, 3)."""
    if len(word) > 12:
        return ()
    places = range(1, len(word))
    return tuple([at for at in places if word[:at] in SYLLABLES and word[at:] in SYLLABLES])


def is_syllabic(word: str) -> bool:
    """Whether ``word`` reads as a Chinese or Korean given name of one or two syllables."""
    return word in SYLLABLES or bool(syllable_breaks(word))


def is_pinyin(word: str) -> bool:
    """Whether ``word`` reads as one or two syllables of Mandarin."""
    halves = ({word[:at], word[at:]} for at in syllable_breaks(word))
    return word in _PINYIN or any(syllables <= _PINYIN for syllables in halves)


def is_given_name_for(surname: str, word: str) -> bool:
    """Whether ``word`` is clearly a two-syllable given name in the language of ``surname``."""
    if word in SURNAMES or word in SYLLABLES:
        return False
    for at in syllable_breaks(word):
        syllables = {word[:at], word[at:]}
        if surname in KOREAN_SURNAMES and syllables <= KOREAN_SYLLABLES:
            return True
        chinese = surname in CHINESE_SURNAMES and syllables <= _PINYIN
        if chinese and (surname in SELDOM_GIVEN or word[at:] not in _FOREIGN_ENDINGS):
            return True
    return False


@lru_cache(maxsize=20_000)
def korean_sound(word: str) -> str:
    """One spelling for the romanisations of a Korean given name: Jeong-Suk, Jung-Sook."""
    for written, sound in _KOREAN_SOUNDS:
        word = word.replace(written, sound)
    return word


_KOREAN_SOUNDS = (
    ("woo", "u"), ("oo", "u"), ("eo", "u"), ("ou", "u"), ("eu", "u"), ("ee", "i"), ("ui", "i"),
    ("ck", "g"), ("k", "g"), ("sh", "s"), ("ch", "j"), ("p", "b"), ("r", "l"), ("ah", "a"),
)  # fmt: skip
