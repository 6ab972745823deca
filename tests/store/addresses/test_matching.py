import pytest

from engine.errors import InputError
from engine.model import Point
from store.addresses.building import write_index
from store.addresses.extracting import Boundary, House, Place, Road
from store.addresses.grid import SCALE, Spot
from store.addresses.matching import Finder

# By postcode and town, its streets with their numbers. All of it is made up.
TOWNS = {
    ("OX9 2AB", "Ashford-on-Thame"): {
        "High Street": "12 14 20 12a",
        "Kent Road": "5",
        "St John's Road": "3",
        "Mill Lane": "7",
        "The Avenue": "2",
        "Court Road": "2",
        "Orchard Gardens": "8",
    },
    ("OX12 7QQ", "Wendlebury"): {"High Street": "12", "Church Close": "1"},
    ("36067", "Pine Falls"): {
        "North Main Street": "1200 10450",
        "South Main Street": "1200",
        "West 5th Avenue": "301",
        "Martin Luther King Junior Boulevard": "77",
        "County Road 12": "450",
    },
    ("01234", "Neuburg an der Elbe"): {
        "Hauptstraße": "5 7 9;11 2-6",
        "Johann-Sebastian-Bach-Straße": "4",
        "Mühlgäßchen": "1",
        "Bergstraße": "3",
        "Landstraße": "8",
        "Bachstraße": "6",
        "Am Markt": "1",
        "Straße des 17. Juni": "10",
        "Lerchenweg": "2",
        "Schillerplatz": "2",
        "Birkenweg": "9",
    },
    ("01236", "Kleinroda"): {"Hauptstraße": "5"},
    ("06500", "Saint-Rémy-sur-Loup"): {
        "Rue de l'Église": "4 4bis",
        "Avenue du Général de Gaulle": "18",
        "Rue du 8 Mai 1945": "6",
        "Boulevard Saint-Michel": "21",
        "Rue de la Gare": "3",
    },
    ("28013", "Villanueva del Río"): {
        "Calle Mayor": "5",
        "Plaza Mayor": "1",
        "Avenida de la Constitución": "14",
        "Paseo de Muñoz Seca": "2",
    },
    ("20121", "Borgo San Pietro"): {
        "Via Giuseppe Garibaldi": "10 10/A",
        "Via XX Settembre": "3",
        "Piazza Sant'Ambrogio": "1",
        "Corso Vittorio Emanuele II": "30",
    },
    ("1012 AB", "'s-Gravendam"): {
        "Kerkstraat": "12 14-2",
        "Burgemeester de Withlaan": "3",
        "Prinsengracht": "263",
        "Nieuwstraat": "5",
    },
    ("1100-053", "São Brás"): {"Rua Augusta": "24 1500", "Praça do Comércio": "2"},
}


def spot(town, street, house):
    return Spot(10 * SCALE + town * 300_000 + house * 1_000, 50 * SCALE + street * 2_000)


def made_up():
    for town, ((code, name), streets) in enumerate(TOWNS.items()):
        yield Place([name], "town", spot(town, 0, 0))
        for row, (street, numbers) in enumerate(streets.items()):
            yield Road([street], [spot(town, row, 0), spot(town, row, 5)])
            for at, number in enumerate(numbers.split()):
                yield House(street, number, "", code, name, "", spot(town, row, at))
    yield House("Mill Lane", "", "Rose Cottage", "OX9 2AB", "Ashford-on-Thame", "", spot(0, 3, 4))
    yield Road(["Ferry Lane"], [spot(0, 9, 0), spot(0, 9, 2)])


def finder_of(found, folder):
    write_index(found, folder / "index")
    return Finder(folder / "index")


@pytest.fixture(scope="module")
def finder(tmp_path_factory):
    return finder_of(made_up(), tmp_path_factory.mktemp("addresses"))


def position(town, street, number):
    at, streets = next((at, s) for at, ((_, t), s) in enumerate(TOWNS.items()) if town in t)
    own = spot(at, list(streets).index(street), streets[street].split().index(number))
    return Point(own.x / SCALE, own.y / SCALE)


SURE = {
    ("Ashford", "High Street", "12"): (
        "12 High St, Ashford-on-Thame",
        "12 HIGH STREET OX92AB",
        "Flat 3, 12 High Street, Ashford, Oxfordshire, OX9 2AB, UK",
        "Smith & Sons Ltd 12 High Stret Ashford on Thame",
        "Wendlebury Cycles, 12 High Street, Ashford",
        "High Street 12, OX9",
        "12, High Street\nAshford",
    ),
    ("Wendlebury", "High Street", "12"): ("12 High St Wendelbury", "12 high st., ox12 7qq"),
    ("Ashford", "High Street", "12a"): ("12A High Street, Ashford", "12 a High St Ashford"),
    ("Ashford", "St John's Road", "3"): ("3 Saint Johns Rd, Ashford", "3 St. John’s Road OX9 2AB"),
    ("Ashford", "Orchard Gardens", "8"): ("8 Orhcard Gdns, Ashford",),
    ("Ashford", "The Avenue", "2"): ("2 The Ave, Ashford",),
    ("Pine", "North Main Street", "1200"): (
        "1200 N Main St, Pine Falls, AL 36067",
        "1200 N. Main St. Suite 4100, Pine Falls AL 36067-1234, USA",
        "1200 N Main St #4 Pine Falls",
    ),
    ("Pine", "North Main Street", "10450"): ("10450 North Main St 36067",),
    ("Pine", "West 5th Avenue", "301"): ("301 W Fifth Ave, Pine Falls", "301 w 5th av 36067"),
    ("Pine", "Martin Luther King Junior Boulevard", "77"): ("77 M. L. King Jr Blvd, Pine Falls",),
    ("Pine", "County Road 12", "450"): ("450 County Rd 12, Pine Falls", "450 Co. Rd. 12 36067"),
    ("Neuburg", "Hauptstraße", "5"): (
        "Hauptstr.5, 01234 Neuburg a.d. Elbe",
        "HAUPTSTRASSE 5 D-01234 NEUBURG",
        "5 Haupt Str, Neuburg/Elbe",
        "Hauptstarße Nr. 5, 1234",
        "Bäckerei Müller Hauptstraße 5 Neuburg",
        "01234 Neuburg, Hauptsrt. 5",
        "HauptstraÃŸe 5, Neuburg (Elbe), Deutschland",
        "Studio 54, Hauptstraße 5, 2. OG, Neuburg",
    ),
    ("Neuburg", "Hauptstraße", "9;11"): ("Hauptstraße 11, Neuburg", "Hauptstraße 9-11, Neuburg"),
    ("Neuburg", "Hauptstraße", "2-6"): ("Hauptstraße 4, Neuburg", "Hauptstraße 2 - 6, Neuburg"),
    ("Neuburg", "Johann-Sebastian-Bach-Straße", "4"): (
        "Joh.-Seb.-Bach-Str. 4, Neuburg",
        "Johann Sebastian Bachstrasse 4, 01234",
    ),
    ("Neuburg", "Mühlgäßchen", "1"): ("Muehlgaesschen 1, Neuburg", "Muhlgasschen 1, Neuburg"),
    ("Neuburg", "Straße des 17. Juni", "10"): ("Str. d. 17. Juni 10, Neuburg",),
    ("Neuburg", "Schillerplatz", "2"): ("Schillerpl. 2, Neuburg", "Schilerplatz 2, Neuburg"),
    ("Rémy", "Rue de l'Église", "4bis"): ("4 bis r. de l’eglise, 06500 St Remy sur Loup",),
    ("Rémy", "Rue de l'Église", "4"): (
        "Boulangerie Martin rue de l eglise 4, St-Rémy",
        "4, rue Eglise 06500 SAINT REMY CEDEX 2",
    ),
    ("Rémy", "Avenue du Général de Gaulle", "18"): ("18 av. du Gal de Gaulle, 06500",),
    ("Rémy", "Rue du 8 Mai 1945", "6"): ("6 rue du 8 mai 1945 06500 Saint-Rémy",),
    ("Rémy", "Boulevard Saint-Michel", "21"): ("21 bd St Michel, Saint Remy",),
    ("Villanueva", "Calle Mayor", "5"): (
        "C/ Mayor, 5, 2º B, 28013 Villanueva",
        "Mayor nº 5, Villanueva del Rio",
    ),
    ("Villanueva", "Avenida de la Constitución", "14"): ("Avda. Constitucion 14, 28013",),
    ("Villanueva", "Paseo de Muñoz Seca", "2"): ("Pº Munoz Seca 2, Villanueva",),
    ("Borgo", "Via Giuseppe Garibaldi", "10"): (
        "V. G. Garibaldi, 10 - 20121 Borgo S. Pietro (MI)",
    ),
    ("Borgo", "Via Giuseppe Garibaldi", "10/A"): ("Via Giuseppe Garibaldi 10a, 20121",),
    ("Borgo", "Via XX Settembre", "3"): ("via 20 settembre 3, Borgo San Pietro",),
    ("Borgo", "Piazza Sant'Ambrogio", "1"): ("P.zza S. Ambrogio 1, 20121",),
    ("Borgo", "Corso Vittorio Emanuele II", "30"): ("C.so Vittorio Emanuele II 30, 20121",),
    ("Gravendam", "Kerkstraat", "12"): ("Kerkstr. 12, 1012AB", "Kerkstraat 12 's Gravendam"),
    ("Gravendam", "Kerkstraat", "14-2"): ("Kerkstraat 14-2, 1012 AB 's-Gravendam",),
    ("Gravendam", "Burgemeester de Withlaan", "3"): ("Burg. de Withln 3, 1012 AB",),
    ("Gravendam", "Prinsengracht", "263"): ("Prinsengr. 263, 1012 AB",),
    ("Brás", "Rua Augusta", "24"): ("R. Augusta, n.º 24, 3º Esq, 1100-053 Sao Bras",),
    ("Brás", "Rua Augusta", "1500"): ("Rua Augusta, 1500 - S. Brás",),
    ("Brás", "Praça do Comércio", "2"): ("Pç. Comercio 2, São Brás",),
}


@pytest.mark.parametrize("house", SURE, ids=" ".join)
def test_the_usual_ways_to_write_an_address_are_sure(finder, house):
    for text in SURE[house]:
        match = finder.find(text)
        assert (text, match.confidence, match.reason) == (text, "sure", "")
        assert match.best.position == position(*house), text


@pytest.mark.parametrize(
    "text",
    [
        *("5 Old Kent Road, Ashford", "12 High Street North, Ashford", "5 Kent Close, Ashford"),
        *("12 Upper High St, OX9 2AB", "2 Grove Road, Ashford", "8 Orchard Garden Way, Ashford"),
        *("1200 Main St, Pine Falls", "1200 E Main St, Pine Falls", "301 W 6th Ave, Pine Falls"),
        *("450 County Road 13, Pine Falls", "Unit 12 High Street, Ashford"),
        *("Burgstraße 3, Neuburg", "Alte Landstraße 8, Neuburg", "Lärchenweg 2, Neuburg"),
        *("Meier GmbH, Rodaer Landstraße 8, Neuburg", "Hotel Post Obere Bergstraße 3, Neuburg"),
        *("Carl Philipp Bach Straße 6, Neuburg", "Markt 1, Neuburg", "Birkenstraße 9, Neuburg"),
        *("Schillerstraße 2, Neuburg", "Bergerstraße 3, Neuburg", "Birnenweg 9, Neuburg"),
        *("Bergstraße 3, Kleinroda", "Bergstraße 3, Berlin", "Bergstraße 3, 10115 Neuburg"),
        *("Bergstraße 3, 01234 Großroda", "Bergstraße 3, Neuburg am Inn", "Hauptstraße 5"),
        *("Bergstraße 3", "Neuburg Transporte, Bergstraße 3", "Hauptstraße 5b, Neuburg"),
        *("3 rue de la Gare du Nord, 06500", "3 place de la Gare, 06500", "3 rue du Gard, 06500"),
        *("3 ancienne rue de la Gare, 06500", "Plaza Mayor 5, 28013", "Calle Mayor Alta 5, 28013"),
        *("Via Anita Garibaldi 10, 20121", "Via XXI Settembre 3, 20121"),
        *("Viale Giuseppe Garibaldi 10, 20121", "Corso Vittorio Emanuele III 30, 20121"),
        *("Korte Nieuwstraat 5, 1012 AB", "Kerklaan 12, 1012 AB", "Tweede Kerkstraat 12, 1012 AB"),
    ],
)
def test_what_may_be_another_place_is_never_sure(finder, text):
    match = finder.find(text)
    assert match.confidence != "sure" and match.reason


@pytest.mark.parametrize(
    "text",
    ["", "???", "Postfach 12", "Tulpenweg 3, Neuburg", "Bergstraße 3, 10115 Berlin", "9" * 999],
)
def test_what_is_not_on_the_map_has_no_position(finder, text):
    assert finder.find(text).best is None


def test_a_grave_mistake_is_found_but_doubted(finder):
    for text in ("Via Garibaldi 10, 20121", "Via Giuseppe Gerybaldi 10, 20121"):
        match = finder.find(text)
        assert match.confidence == "doubtful"
        assert match.best.position == position("Borgo", "Via Giuseppe Garibaldi", "10")


def test_a_mistake_may_straddle_a_name_and_its_short_ending(finder):
    assert finder.find("Haupsttr. 7, Neuburg").best.position == position(
        "Neuburg", "Hauptstraße", "7"
    )


def test_a_house_without_a_town_is_found_among_many_namesakes(tmp_path):
    found = [Road(["Park Road"], [Spot(n * SCALE, 0), Spot(n * SCALE, 900)]) for n in range(20)]
    found.append(House("Park Road", "3", "", "", "", "", Spot(19 * SCALE, 400)))
    match = finder_of(found, tmp_path).find("3 Park Road", near=Point(0, 0))
    assert (match.confidence, match.best.position.x) == ("doubtful", 19)


def test_a_missing_number_lies_between_its_neighbours(finder):
    match = finder.find("16 High Street, Ashford")
    low, high = (position("Ashford", "High Street", number) for number in ("14", "20"))
    assert (match.confidence, match.best.is_house) == ("doubtful", False)
    assert match.best.position.x == pytest.approx(low.x + (high.x - low.x) / 3, abs=1e-6)


def test_a_street_without_houses_and_a_house_with_a_name(finder):
    assert finder.find("3 Ferry Lane, Ashford").best.located.note == "street only"
    assert finder.find("Rose Cottage, Mill Lane, Ashford").confidence == "sure"


@pytest.mark.parametrize("town", ["Neuburg", "Kleinroda"])
def test_nearness_orders_namesakes(finder, town):
    there = position(town, "Hauptstraße", "5")
    match = finder.find("Hauptstraße 5", near=there)
    assert (match.confidence, match.best.position, len(match.candidates)) == ("doubtful", there, 2)


def test_without_a_depot_the_other_addresses_say_what_is_near(finder):
    _, match = finder.find_all(["1 Church Close, Wendlebury", "12 High Street"])
    assert match.best.position == position("Wendlebury", "High Street", "12")


def test_boundaries_tell_the_town_of_houses_that_name_none(tmp_path):
    def outline(west):
        corners = [Spot(west + x, y) for x, y in ((0, 0), (9000, 0), (9000, 9000), (0, 9000))]
        return [corners[:3], [corners[0], corners[3], corners[2]]]

    found = [
        House("Long Road", "1", "", "", "", "", Spot(8000, 100)),
        House("Long Road", "1", "", "", "", "", Spot(10_000, 100)),
        House("Long Road", "2", "", "", "", "", Spot(10_500, 100)),
        Boundary(["Weston"], 8, outline(0)),
        Boundary(["Easton"], 8, outline(9000)),
    ]
    finder = finder_of(found, tmp_path)
    west, east, lacking = finder.find_all(
        [f"{t}ston" for t in ("1 Long Rd We", "1 Long Rd Ea", "2 Long Rd We")]
    )
    assert (west.confidence, west.best.position.x) == ("sure", 0.008)
    assert (east.confidence, east.best.position.x) == ("sure", 0.01)
    assert (lacking.confidence, lacking.best.is_house) == ("doubtful", False)


def test_two_streets_of_one_name_in_a_town_are_doubtful(tmp_path):
    found = [
        House("School Lane", number, "", "", "Weston", "", Spot(x, 0))
        for number, x in (("1", 0), ("2", 100), ("1", 40_000))
    ]
    finder = finder_of(found, tmp_path)
    assert "such address" in finder.find("1 School Lane, Weston").reason
    assert "such street" in finder.find("2 School Lane, Weston").reason


def test_a_damaged_index_names_the_cure(tmp_path):
    (tmp_path / "index").write_text("no database, though long enough to be read as one" * 9)
    with pytest.raises(InputError, match="add it again"):
        Finder(tmp_path / "index")
