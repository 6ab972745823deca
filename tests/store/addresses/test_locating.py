"""Files that have addresses in place of positions, on the tiny map."""

from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Customer
from store.addresses.matches import Located
from store.days.order_files import with_remembered
from store.formats.options import FileOptions
from store.formats.readers.day_orders import parse_orders
from store.formats.reading import read_instance
from store.formats.report import FileFaults
from store.instances import importing
from store.instances.placing import placed
from store.instances.versions import load_instance
from tests.store.maps.tiny_map import at
from tests.tui.cli.running import milkrun

DEPOT = "1 West Road, Millbrook"
SURE = "name;address;weight\nBakery;2 east rd, MILLBROOK;10\nInn;Nroth Road 10 MB1 2AA;20\n"
UNSURE = SURE + "Farm;14 North Road, Millbrook;30\nKiosk;3 Moon Alley, Millbrook;40\n"
OPTIONS = FileOptions(capacity=100, map="millbrook", depot_at=DEPOT)


@pytest.fixture
def file(tmp_path, millbrook):
    def written(text):
        (path := tmp_path / "shops.csv").write_text(text)
        return path

    return written


@pytest.fixture
def imported(project, file):
    def stored(text, **options):
        path = file(text)
        usual = importing.with_usual(project, "shops", replace(OPTIONS, **options))
        importing.store(project, importing.read_for_import(path, None, usual), path)
        return load_instance(project, "shops")

    return stored


def positions(places):
    return {each.name or each.id: each.position for each in places}


@pytest.mark.parametrize(
    "text",
    [
        SURE,
        "Name;Straße;Nr;PLZ;Ort;kg\nBakery;East Road;2;MB1 2AA;Millbrook;1\n"
        "Inn;North Rd;10;;Millbrook;2",
        "name;address;city;weight\nBakery;2 East Road;Millbrook;1\nInn;10 North Road;Millbrook;2",
        f"name;address;lat;lon;weight\nBakery;2 East Road, Millbrook;;;1\n"
        f"Inn;20 North Road, Millbrook;{at(500, 2015).y};{at(500, 2015).x};2",
    ],
    ids=["one cell", "several", "two", "a given position wins"],
)
def test_an_import_and_its_depot_need_only_addresses(file, text):
    instance = read_instance(file(text), OPTIONS).instance
    assert instance.geographic and instance.depot.address == DEPOT
    wanted = {"depot": at(-15, 900), "Bakery": at(2015, 900), "Inn": at(500, 2015)}
    assert positions(instance.places) == wanted
    assert not instance.uses("position_note")


@pytest.mark.parametrize(
    ("line", "town", "whole"),
    [
        ("5 London Road", "London", "5 London Road, London"),
        ("Laufer Straße 3", "Lauf", "Laufer Straße 3, Lauf"),
        ("3 rue de Lyon", "Lyon", "3 rue de Lyon, Lyon"),
        ("Markt 3, 91207 Lauf", "Lauf", "Markt 3, 91207 Lauf"),
        ("1 Oak St, Elmby, OX1 2AB", "Elmby", "1 Oak St, Elmby, OX1 2AB"),
    ],
)
def test_a_street_that_is_named_after_its_town_keeps_the_town(file, line, town, whole):
    path = file(f"id;address;town;x;y;weight\ndepot;;;0;0;\nA;{line};{town};1;1;1")
    assert read_instance(path, FileOptions(capacity=9)).instance.by_id["A"].address == whole


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Straße und Hausnummer;PLZ/Ort", "West Road 12a;MB1 2AA Millbrook"),
        ("Lieferadresse;Lieferort", "West Road 12a;Millbrook"),
        ("N°;Rue;CP;Ville", "12a;West Road;MB1 2AA;Millbrook"),
        ("Dirección;Número;Población", "West Road;12a;Millbrook"),
        ("Endereço;Nº;Cidade", "West Road;12a;Millbrook"),
        ("Indirizzo;Civico;CAP;Comune", "West Road;12a;MB1 2AA;Millbrook"),
        ("Straatnaam;Huisnr;Toevoeging;Woonplaats", "West Road;12;a;Millbrook"),
        ("Address 1;Address 2;Address 3;Post Code", "Unit 4;Mill Yard;12a West Road;MB1 2AA"),
        ("Street No;Street Name;City;State", "12a;West Road;Millbrook;AL"),
    ],
)
def test_the_usual_headers_of_an_address(file, header, cells):
    [shop] = read_instance(file(f"name;{header};kg\nShop;{cells};1"), OPTIONS).instance.customers
    assert (shop.id, shop.position) == ("Shop", at(15, 300))


def test_the_shops_of_a_chain_stay_apart_and_one_id_has_one_address(file):
    rows = "Co-op;2 East Road, Millbrook;1\nCo-op;4 East Road, Millbrook;2\n"
    shops = read_instance(file("name;address;weight\n" + rows), OPTIONS).instance.customers
    assert [each.position for each in shops] == [at(2015, 900), at(2015, 1500)]
    with pytest.raises(InputError, match=r"row 3.*Each place needs its own id"):
        read_instance(file("id;address;weight\n" + rows), OPTIONS)


def test_commands_refuse_by_row_and_take_doubtful_ones_only_on_request(file, project):
    command = ("import", file(UNSURE), "--capacity", 100, "--depot-at", DEPOT)
    assert "--map. There is millbrook" in milkrun(*command, status=2).err
    command += ("--map", "millbrook", "--roads", "none")
    said = milkrun(*command, status=2).err
    assert 'row 4: The address "14 North Road, Millbrook" of Farm is doubtful' in said
    assert 'row 5: The address "3 Moon Alley, Millbrook" of Kiosk was not found' in said
    said = milkrun(*command, "--accept-doubtful", status=2).err
    assert "row 5" in said and "row 4" not in said
    file(UNSURE.rpartition("Kiosk")[0])
    assert "It was taken" in milkrun(*command, "--accept-doubtful").err
    farm = load_instance(project, "shops").by_id["Farm"]
    assert (farm.position, farm.position_note) == (at(500, 2015), "street only, unconfirmed")
    assert "Farm is doubtful" in milkrun(*command, status=2).err  # a guess is no correction


def test_solve_takes_a_map_by_name_and_still_draws_one(file):
    command = (file(SURE), "--capacity", 100, "--depot-at", DEPOT, "--iterations", 5)
    plain = milkrun("solve", *command, "--map=millbrook").out
    drawn = milkrun("solve", "--map", *command, "--map", "millbrook").out
    assert "D depot" in drawn and "D depot" not in plain


def test_map_find_gives_a_row_for_each_address(file):
    rows = milkrun("map", "find", "millbrook", file(UNSURE), "--json").json
    assert [row["confidence"] for row in rows] == ["sure", "sure", "doubtful", "none"]
    bakery, kiosk = rows[0], rows[3]
    assert (bakery["id"], bakery["lon"], bakery["lat"]) == ("Bakery", at(2015, 900).x, at(0, 900).y)
    assert bakery["matched"].startswith("2 East Road") and kiosk["lat"] is kiosk["matched"] is None
    alone = milkrun("map", "find", "millbrook", file(f'address\n"{DEPOT}"\n'), "--json").json
    assert [(row["id"], row["confidence"]) for row in alone] == [("1", "sure")]
    assert "address" in milkrun("map", "find", "millbrook", file("id,kg\nA,1"), status=2).err


def test_corrections_are_remembered_and_audited(imported):
    chosen = {
        "14 North Road, Millbrook": Located(at(900, 2015), "street only"),
        "3 Moon Alley, Millbrook": Located(at(10, 10)),
    }
    first = imported(UNSURE, corrections=chosen)
    assert "3 Moon Alley, Millbrook lies at 51.000090" in milkrun("audit", "--csv").out
    milkrun("audit", "--verify")
    imported(SURE)
    again = imported(UNSURE.replace("Kiosk;3 Moon Alley,", "Stall;3 MOON ALLEY"))
    assert again.by_id["Farm"] == first.by_id["Farm"]
    assert again.customers[-1].position == at(10, 10)


def test_a_position_lasts_as_long_as_its_address_even_without_the_map(imported, monkeypatch):
    imported("name;address;lat;lon;weight\nInn;NROTH ROAD 10, MB1 2AA;51.001;-0.999;1")
    assert imported(SURE).by_id["Inn"].position.y == 51.001
    assert imported(SURE.replace("Road 10", "Road 20")).by_id["Inn"].position == at(1500, 2015)
    monkeypatch.setenv("MILKRUN_MAPS", "nowhere")
    assert imported(SURE.replace("Road 10", "Road 20")).by_id["Inn"].position == at(1500, 2015)
    with pytest.raises(FileFaults, match="There is no map millbrook"):
        imported(SURE)


def test_a_one_off_stop_needs_only_an_address(imported, project):
    instance = imported(SURE)
    text = "id;address;weight\nInn;;5\nz;7 Market St, Millbrook;1\ny;14 North Road, Millbrook;1\n"

    def orders(**options):
        usual = with_remembered(project, "shops", "orders", FileOptions(**options))
        return parse_orders(text, instance, usual).customers

    with pytest.raises(InputError, match=r"line 4: .* of y is doubtful") as refusal:
        orders()
    assert "no customer" not in refusal.value.message
    assert positions(orders(skip_unknown=True)) == {"Inn": at(500, 2015), "z": at(1500, -15)}
    assert orders(accept_doubtful=True)[-1].position_note == "street only, unconfirmed"


def test_an_edit_keeps_address_position_and_note_together(imported, project):
    instance = imported(SURE)
    old = replace(instance.by_id["Inn"], position_note="street only")

    def edited(chosen=(), **fields):
        return placed(project, instance, replace(old, **fields), old, dict(chosen))

    assert edited(weight=3).position_note == "street only"
    assert edited(position=at(1, 1)) == replace(old, position=at(1, 1), position_note="")
    assert edited(address="10 North Road, Millbrook").position == old.position
    assert edited(address="4 East Road, Millbrook", position=None).position == at(2015, 1500)
    for moved in ("4 East Road, Millbrook", "3 Moon Alley, Millbrook"):
        with pytest.raises(FileFaults, match="the position has not") as doubt:
            edited(address=moved)
        assert doubt.value.questions[0].lookups[0].match.candidates[-1].position == old.position
        assert edited({moved: Located(at(5, 5))}, address=moved).position == at(5, 5)
    with pytest.raises(FileFaults, match="no such street"):
        placed(project, instance, Customer("new", address="3 Moon Alley"), None, {})


@pytest.mark.parametrize(
    ("typed", "confidence", "position"),
    [
        ("51.005, -0.995", "doubtful", (51.005, -0.995)),
        ("-0.995, 51.005", "doubtful", (51.005, -0.995)),
        ("https://www.example.org/maps/@51.005,-0.995,17z", "doubtful", (51.005, -0.995)),
        ("40.5, -120.5", "none", (40.5, -120.5)),
        ("4 East Road Millbrook", "sure", (at(2015, 1500).y, at(2015, 1500).x)),
    ],
)
def test_a_review_takes_a_position_or_another_address(file, typed, confidence, position):
    with pytest.raises(FileFaults) as refusal:
        read_instance(file(UNSURE), OPTIONS)
    match = refusal.value.questions[0].look_up(typed)
    first = match.candidates[0].position
    assert (match.confidence, (first.y, first.x)) == (confidence, position)
