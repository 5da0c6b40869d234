"""A wife who is listed under her husband's name, as Mrs. Herbert Allingwood is."""

from streamad.names.name import Name
from streamad.names.spellings import standard_given_names
from streamad.names.text import word_set

WIVES_TITLES = word_set("""
    frau madam madame mdm mevr mevrouw mistress mme mrs senhora senora signora sra
""")
"""The titles of a married woman, folded."""

# Men's names in the languages that have the custom. One that women bear too is left out, so a title
# before it changes nothing.
_MENS_NAMES = word_set("""
    aaron abel abner abraham achille adam adolf adolfo adolph adolphe adrian adrien agustin alain
    alan alastair albert alberto alec alejandro alexander alexandre alfonse alfonso alfred alfredo
    algernon alistair allan allen alonzo alphonse alvin ambroise ambrose amedee amos anatole andre
    andres andrew angelo angus anselm anthony antoine anton antonio archibald archie aristide armand
    arnaldo arnaud arnold arthur arturo august auguste augustin augustus austin baptiste barnabas
    barnaby barnard barry bartholomew bartolome basil benedict benedikt benito benjamin bennett
    benoit bernard bernardo bernhard bert bertram bertrand bill bob boris bradley brian bruce bruno
    byron caleb calvin carl carlo carlos casimir cecil cedric cesar cesare charles chauncey chester
    christophe christopher clarence claud clement clifford clifton clive clyde colin conrad cornelis
    cornelius craig crispin cristobal cuthbert cyril cyrus damian damien daniel david dean denis
    dennis derek desmond dick didier diego dietrich dirk domingo dominic donald douglas dudley
    dugald duncan dwight earl ebenezer eberhard edgar edgard edmond edmund edouard eduardo edward
    edwin egbert elbert eldon eli elias elijah elisha elmer elwood emanuel emil emile emilio
    emmanuel emmett enoch enrico enrique ephraim erastus eric erich erik ernest ernesto ernie ernst
    erwin esteban etienne ettore eugen eugene eustace evan everett ewan ezekiel ezra fabien federico
    felipe felix ferdinand fergus fernand fernando filippo firmin fletcher floyd forrest francesco
    francis francisco francois frank franklin franz fred frederic frederick frederik friedrich fritz
    gabriel gaetan gary gaspard gaston gavin geoffrey georg george georges gerald gerard gerhard
    gerrit gervase giacomo gideon gilbert giles gilles giorgio giovanni giuseppe glenn godfrey
    gonzalo gordon graham grant gregoire gregor gregory grover guillaume guillermo gunnar gunther
    gustaf gustav gustave gustavo guy hamish hans harold harry harvey hector heinrich heinz helmut
    hendrik henri henry herbert herman hermann herve hippolyte hiram homer honore horace horatio
    horst howard hubert hugh hugo hugues humphrey humphry ian ichabod ignacio inigo irving irwin
    isaac isidore ivan ivor jack jacob jacques jaime jakob james jared jason jasper javier jeffrey
    jeremiah jeremy jerome jesse jesus jim joachim joao joaquin joe joel johan johann johannes john
    jonas jonathan jorge jose josef joseph joshua josiah juan jules julian julien julio julius
    jurgen justin karl keith kenneth kevin klaus konrad kurt lancelot lars laurens laurent lawrence
    lazare leander leland lemuel leo leon leonard leonardo leopold leroy lester levi lewis lionel
    lloyd lorenzo lothar louis luc lucas lucian lucien lucius ludovic ludwig luigi luis luke luther
    lyman malcolm manfred manuel marc marcel marcelo marco marcos marcus mario marius mark marshall
    martin marvin mathieu matteo matthew matthias maurice max maximilian maxwell melvin merton
    mervyn michael michel miguel miles milton montague mordecai morris mortimer moses murray myron
    napoleon nathan nathaniel ned neil nelson neville nicholas nicolas niels nigel nils noah norman
    obadiah octave olaf oliver olivier orlando orson orville osbert oscar osmund oswald otto owen
    pablo paolo pascal patrick paul paulo pedro percival percy peregrine peter philip philippe
    phillip phineas pierre pieter pietro prosper quentin quincy rafael rainer ralph ramon randall
    randolph raoul raphael raul raymond reginald reinhard reinhold remi reuben rex ricardo richard
    robert roberto roderick rodney rodolfo rodolphe rodrigo roger roland ronald roscoe rowland roy
    royce rudolf rudolph rufus rupert russell salvador salvatore samuel santiago scott sebastian
    sebastien septimus serge sergio seth sherman siegfried sigmund silas simeon simon solomon
    spencer stanislas stanley stefan stephen steven stewart stuart sven sylvain sylvester terence
    thaddeus theodor theodore theophile theophilus thierry thomas timothy tobias tom tomas trevor
    tristan ulrich ulysses urbain valentin vernon vicente victor vincent virgil vittorio waldo
    wallace walter warren wayne wendell werner wesley wilbur wilfred wilfrid wilhelm willard willem
    william willis wilmer winston wolfgang woodrow xaver xavier yves zachary
""")
_MENS_ENDINGS = ("bert", "bald", "dolf", "olph", "erick", "ius", "ward", "hard", "aldo", "berto")
# Mme Jean Vaucressin is Jean's wife, and Mrs. Jean Allingwood is Jean.
_MENS_NAMES_AFTER = {
    "mme": word_set("jean rene"),
    "madame": word_set("jean rene"),
    "mrs": word_set("claude laurence"),
    "mevr": word_set("jan"),
    "mevrouw": word_set("jan"),
}


def may_be_husbands(name: Name, title: str) -> bool:
    """Whether the given name after a wife's title may be her husband's: a man's, or initials."""
    if name.initials_only:
        return True
    return _is_mans(name) or name.given[0] in _MENS_NAMES_AFTER.get(title, ())


def are_wife_and_husband(a: Name, b: Name) -> bool:
    """Whether only one of two like names has a wife's title, and their given name is a man's."""
    if a.wife == b.wife:
        return False
    titled, plain = (a, b) if a.wife else (b, a)
    if not plain.initials_only and _is_mans(plain):
        return True
    # Her own name may stand beside his, as in Mrs. Herbert (Edith) Allingwood.
    return not titled.initials_only and titled.focus == plain.focus


def _is_mans(name: Name) -> bool:
    first = name.given[0]
    spellings = {first, *standard_given_names(first)}  # Geo. and Chas. are contractions.
    return first.endswith(_MENS_ENDINGS) or not _MENS_NAMES.isdisjoint(spellings)
