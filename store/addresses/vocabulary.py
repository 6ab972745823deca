"""The words of addresses in English, German, French, Spanish, Italian, Dutch and Portuguese.

In the tables, a word is followed by its other spellings and abbreviations, and a comma ends it.
"""

import re
import unicodedata
from enum import Enum, auto
from functools import cache

_LETTERS = str.maketrans({"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ı": "i", "·": ""})
_LETTERS |= dict.fromkeys(range(0x300, 0x370), "")  # accents
_UMLAUT = re.compile(r"(?<=[aou])e+")


def plain(text: str) -> str:
    """Müller, Mueller and MULLER are the same."""
    text = unicodedata.normalize("NFKD", text.casefold()).translate(_LETTERS)
    return _UMLAUT.sub("", text)


class Role(Enum):
    NAME = auto()
    KIND = auto()  # of street
    QUALIFIER = auto()  # tells Old Kent Road from Kent Road
    TITLE = auto()
    PARTICLE = auto()


_KINDS = """
street st str, road rd, avenue ave av aven avn, lane ln la, drive dr drv, close cl, court ct crt,
place pl, square sq, crescent cres cr, terrace ter terr tce, gardens gdns, grove gr grv, way wy,
boulevard blvd bd bld boul bvd bv, highway hwy, parkway pkwy pky, circle cir, trail trl, mews,
parade pde, walk wk, row, loop, alley aly, freeway fwy, expressway expy, turnpike tpke, pike,
cove cv, crossing xing, approach app, broadway bdwy, esplanade esp, plaza plz pza pl, route rte rt,
strasse str st, weg wg, gasse g, platz pl, allee all al, ring, damm, ufer, steig, pfad, chaussee ch,
rue r, chemin ch chem che, impasse imp, quai qu, cours crs, passage pass psg, ruelle rle, voie,
faubourg fbg fg, promenade prom, sentier sent, montee mte, traverse trav, lotissement lot,
calle c cl cll, carrer c cr, avenida av avda avd ave, avinguda av avda, paseo po p pso, placa pl,
passeig pg, carretera ctra cra crta, camino cno cmno cam, ronda rda, travesia trav trv, cami,
pasaje pje psje, glorieta gta, rambla rbla, callejon cjon, carrera cra kr,
via v, viale vle vl, piazza pza pzza p, piazzale ple pzle, corso cso c, vicolo vic vlo,
largo lgo l lg, strada str, contrada cda, localita loc,
straat str st, laan ln, plein pl pln, gracht gr, kade kd, dijk dk, singel sngl, steeg stg, dreef dr,
steenweg stwg, pad, plantsoen plts,
rua r, travessa tv trav, praca pc pca pr, estrada estr est, alameda al, rodovia rod, beco bc,
calcada cc calc, praceta pct
"""
_QUALIFIERS = """
north n nth, south s sth, east e, west w, northeast ne, northwest nw, southeast se, southwest sw,
old, new, upper upr, lower lwr, great gt, little lt, back, middle, inner, outer, extension ext,
alt alte alter altes alten, neu neue neuer neues neuen, ober obere oberer oberes oberen ob,
unter untere unterer unteres unteren unt, gross grosse grosser grosses grossen gr,
klein kleine kleiner kleines kleinen kl, hinter hintere hinterer hinterm, vor vordere vorderer,
innere innerer, aussere ausserer, lange langer, kurze kurzer, hohe hoher, nord, sud, ost, neben,
nordliche nordlicher nordl, sudliche sudlicher sudl, ostliche ostlicher ostl, verlangerte,
westliche westlicher westl, grand grande gd gde, petit petite pt pte, vieux vieille, ouest,
ancien ancienne anc, haut haute, bas basse, neuf neuve, prolongee, superieur superieure, sous,
inferieur inferieure, norte, sur, este, oeste, viejo vieja, nuevo nueva, alto alta, bajo baja, gran,
vecchio vecchia, nuovo nuova, superiore, inferiore, oude oud, nieuwe nieuw nw, korte, grote, hoge,
lage, verlengde verl, mittlere mittlerer,
noord, zuid, oost, achter, velho velha, novo nova, sul, leste
"""
_TITLES = """
saint st, sainte ste, sankt st, sint st, san s, santa sta s, santo sto s, sao s, mount mt, fort ft,
doctor dr, doktor dr, docteur dr, doutor dr, dottor dott, professor prof, professeur prof pr,
profesor prof, general gen gal gral, generale gen, generaal gen, president pres pdt,
presidente pres pdte, burgermeister bgm burgerm, burgemeester burg, marechal mal, colonel col,
coronel cel, pfarrer pfr, padre pe, monseigneur mgr, koningin kon, koning kon, prins pr, dom d,
prinses pr, engenheiro eng, senhora sra, senora sra, nossa n nsa, nuestra ntra, junior jr,
fratelli flli, commandant cdt, capitaine cne, lieutenant lt
"""
_PARTICLES = """
the of on upon and an am im in auf bei beim zum zur zu der den dem des die das und von vom ob
de du la le les l au aux en et el los las del y al di da della delle dello dei degli dell sul il lo
a d i b van het t ter ten aan op v vd do dos o os as dels
"""
_ORDINALS = """
first eerste premier, second tweede, third derde, fourth vierde, fifth, sixth, seventh, eighth,
ninth, tenth, eleventh, twelfth, thirteenth, fourteenth, fifteenth, sixteenth, seventeenth,
eighteenth, nineteenth, twentieth
"""


def _words(text: str) -> frozenset[str]:
    return frozenset(plain(text).split())


def _entries(table: str) -> list[list[str]]:
    return [entry.split() for entry in plain(table).split(",")]


PARTICLES = _words(_PARTICLES)
# These are written in one word with the name, as in Hauptstraße. The longest comes first.
ENDINGS = tuple(
    plain(
        "plantsoen steenweg chaussee strasse straat gracht singel gasse platz allee plein steeg "
        "dreef steig ring damm ufer pfad laan kade dijk weg str"
    ).split()
)
SHORT_ENDINGS = ("stwg", "pl", "ln", "st", "g")  # only before a full stop
USUALLY_OMITTED = _words("calle carrer")
NUMBER_SIGNS = _words("no nr n num numero number hausnummer hausnr hnr haus civico #")
NUMBER_SUFFIXES = {"bis": "b", "ter": "t", "quater": "q"}
# A number after one of these is not that of the house.
UNITS = _words(
    "flat apt apartment unit suite ste floor fl room box building bldg block level shop top tur "
    "stiege whg wohnung etage stock og eg ug halle tor gebaude postfach hinterhaus bat batiment "
    "appt bp cs cedex piso planta puerta pta local nave esc izq izda dcha der bajo piano scala int "
    "interno bus hs andar sala loja apto bloco esq dto ground rear ot ortsteil #"
)
LEGAL_FORMS = _words(
    "gmbh mbh ag kg ohg gbr ug ek ev co ltd limited plc llp llc inc corp sa sas sarl eurl sl slu "
    "srl spa snc bv nv vof bvba lda ltda anstalt"
)
COUNTRIES = _words(
    "uk gb united kingdom england scotland wales ireland us usa states america canada australia "
    "germany deutschland austria osterreich switzerland schweiz suisse svizzera liechtenstein "
    "france belgique belgie belgium luxembourg spain espana mexico italy italia netherlands "
    "nederland holland portugal brasil brazil"
)

_MEANINGS: dict[str, set[str]] = {}
_ROLES: dict[str, Role] = {}
for _role, _table in ((Role.KIND, _KINDS), (Role.QUALIFIER, _QUALIFIERS), (Role.TITLE, _TITLES)):
    for _entry in _entries(_table):
        _ROLES[_entry[0]] = _role
        for _word in _entry:
            _MEANINGS.setdefault(_word, set()).add(_entry[0])
            _ROLES.setdefault(_word, _role)
_ROLES |= dict.fromkeys(PARTICLES, Role.PARTICLE)

QUALIFIERS = tuple(word for entry in _entries(_QUALIFIERS) for word in entry)
_UNITS_IN_ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _UNITS_IN_ROMAN[n % 10]: str(n) for n in range(2, 32)}
NUMERALS = {word: str(n) for n, entry in enumerate(_entries(_ORDINALS), 1) for word in entry}
NUMERALS |= {word: number for word, number in _ROMAN.items() if len(word) > 1}


def meanings(word: str) -> set[str]:
    """St may be a street or a saint. Any other word means itself."""
    return _MEANINGS.get(word) or {NUMERALS.get(word, word)}


@cache
def spellings(word: str) -> list[str]:
    """The word, and the other ways to write it."""
    return [word, *(each for each, own in _MEANINGS.items() if word in own and each != word)]


def role(word: str) -> Role:
    return _ROLES.get(word, Role.NAME)
