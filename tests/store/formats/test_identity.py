"""A customer keeps its id from version to version, and an order finds its customer."""

import random

import pytest

from engine.errors import InputError
from store.formats.options import FileOptions
from store.formats.readers.day_orders import parse_orders
from store.instances import importing
from store.instances.versions import load_instance

NORTH, SOUTH, KIOSK, BAKERY = (
    "Market,51.80,-1.2,1",
    "Market,51.70,-1.2,2",
    "Kiosk,51.75,-1.1,3",
    "Bakery,51.75,-1.4,4",
)
HEADER = "name,lat,lon,weight"


@pytest.fixture
def imported(project, tmp_path):
    """Imports rows as the next version. Gives the ids by weight, which tells the rows apart."""

    def store(*rows, header=HEADER, **options):
        path = tmp_path / "shops.csv"
        path.write_text("\n".join([header, *rows]))
        given = FileOptions(**{"capacity": 99, "depot_at": "51.75,-1.3"} | options)
        reading = importing.read_for_import(
            path, None, importing.with_usual(project, "shops", given)
        )
        importing.store(project, reading, path)
        store.warnings, store.instance = reading.warnings, load_instance(project, "shops")
        return {int(each.weight): each.id for each in store.instance.customers}

    return store


def numbered(*rows):
    return [f"{number},{row}" for number, row in enumerate(rows, 1)]


def test_an_id_is_never_given_to_another_and_comes_back_with_its_customer(imported):
    assert imported(NORTH, SOUTH, KIOSK) == {1: "1", 2: "2", 3: "3"}
    assert imported(SOUTH, NORTH) == {1: "1", 2: "2"}
    assert imported(BAKERY, SOUTH, NORTH) == {1: "1", 2: "2", 4: "4"}
    assert "2 of 3 keep their id, and the others got 4" in imported.warnings[0]
    assert imported(KIOSK, NORTH, SOUTH)[3] == "3"


def test_ids_last_when_names_begin_or_cease_to_tell_customers_apart(imported):
    assert imported(NORTH, KIOSK) == {1: "Market", 3: "Kiosk"}
    assert imported(SOUTH, NORTH, KIOSK) == {1: "Market", 2: "1", 3: "Kiosk"}
    assert imported(SOUTH, KIOSK, BAKERY) == {2: "1", 3: "Kiosk", 4: "Bakery"}
    assert [each.name for each in imported.instance.customers] == ["Market", "", ""]


@pytest.mark.parametrize(
    ("row", "is_same"),
    [
        ("Kiosk,51.60,-1.0,3", True),  # moved
        ("KIOSK Ltd.,51.7504,-1.1,3", True),
        ("Florist,51.75,-1.1,3", False),
        ("Kiosk Ltd,51.60,-1.0,3", False),
    ],
)
def test_what_makes_a_row_the_same_customer(imported, row, is_same):
    imported(NORTH, SOUTH, KIOSK)
    assert imported(row, NORTH, SOUTH)[3] == ("3" if is_same else "4")


def test_a_chain_s_new_shop_is_not_the_one_that_closed(imported):
    imported(NORTH, SOUTH)
    assert imported("Market,51.60,-1.0,5", "Market,51.7003,-1.2,2") == {5: "3", 2: "2"}
    assert imported("Market,51.90,-1.0,6", SOUTH)[6] == "4"


def test_an_address_tells_shops_apart_that_were_geocoded_anew(imported):
    header = f"{HEADER},address"
    imported(f"{NORTH},1 Hill Rd", f"{SOUTH},2 Vale Rd", header=header)
    rows = "Market,51.71,-1.21,2,2 vale rd.", "Market,51.81,-1.21,1,1 Hill Rd"
    assert imported(*rows, header=header) == {1: "1", 2: "2"}


def test_the_depot_stays_the_depot_when_its_row_moves(imported):
    yard = "Old mill,51.75,-1.3,0"
    imported(NORTH, yard, SOUTH, depot="2", depot_at=None)
    assert imported(KIOSK, NORTH, yard, SOUTH, depot_at=None) == {1: "1", 2: "3", 3: "4"}
    assert imported.instance.depot.name == "Old mill"


@pytest.mark.parametrize("names", [["Market", "Inn", "Kiosk"], [""]])
def test_ids_last_whatever_is_inserted_removed_and_sorted(imported, names):
    rng, seen = random.Random(1), {}
    shops = [f"{rng.choice(names)},51.{k // 8}1,-1.{k % 8}1,{k}" for k in range(1, 41)]
    for _ in range(8):
        for weight, id_ in imported(*rng.sample(shops, 20)).items():
            assert seen.setdefault(weight, id_) == id_
    assert len(set(seen.values())) == len(seen) > 35


def test_a_file_s_own_row_numbers_stop_the_import_until_that_is_settled(imported):
    header, shifted = f"id,{HEADER}", numbered(BAKERY, NORTH, SOUTH, KIOSK)
    imported(*numbered(NORTH, SOUTH, KIOSK), header=header)
    with pytest.raises(InputError, match=r"3 ids stand .* 1 was Market, and is now Bakery.*--ids"):
        imported(*shifted, header=header)
    assert imported(*shifted, header=header, ids="match") == {1: "1", 2: "2", 3: "3", 4: "5"}
    assert imported(*numbered(KIOSK, BAKERY), header=header) == {3: "3", 4: "5"}
    assert imported(*shifted, header=header, ids="file") == {4: "1", 1: "2", 2: "3", 3: "4"}
    with pytest.raises(InputError, match="stand for another customer"):
        imported(*numbered(NORTH, SOUTH, KIOSK), header=header)


def test_a_matrix_follows_the_ids_that_are_kept(imported, tmp_path):
    def store(*rows, **options):
        weights = [0, *(int(row[-1]) for row in rows)]
        ids = ["depot", *map(str, range(1, len(weights)))]
        lines = [["", *ids]] + [
            [id_, *(str(abs(one - other) * 10) for other in weights)]
            for id_, one in zip(ids, weights, strict=True)
        ]
        (path := tmp_path / "roads.csv").write_text("\n".join(map(",".join, lines)))
        return imported(*numbered(*rows), header=f"id,{HEADER}", matrix=path, **options)

    store(NORTH, SOUTH, KIOSK)
    ids = store(BAKERY, KIOSK, NORTH, SOUTH, ids="match")
    matrix = imported.instance.matrix
    assert {w: matrix.values[matrix.rows["depot"], matrix.rows[i]] for w, i in ids.items()} == {
        weight: weight * 10 for weight in (1, 2, 3, 4)
    }


def test_a_depot_whose_number_has_passed_to_a_shop_is_refused(imported):
    header, yard = f"id,{HEADER}", "Old mill,51.75,-1.3,0"
    imported(*numbered(NORTH, yard, SOUTH), header=header, depot="2", depot_at=None)
    shifted = numbered(KIOSK, NORTH, yard, SOUTH)
    with pytest.raises(InputError, match=r"its row now has 3\. Give --depot 3"):
        imported(*shifted, header=header, depot_at=None, ids="match")
    ids = imported(*shifted, header=header, depot="3", depot_at=None, ids="match")
    assert (ids[1], ids[2], imported.instance.depot.id) == ("1", "3", "2")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (["1,Market,51.9,-1.0,1", "2,Superstore,51.70,-1.2,2", "3,Kiosk,51.6,-1.1,3"], ""),
        ([f"1,{NORTH}", f"2,{SOUTH}", f"3,{BAKERY}"], "3 was Kiosk, and is now Bakery"),
        ([f"A1,{NORTH}", f"A2,{SOUTH}", f"A3,{KIOSK}"], "another id than before: 1 is now A1"),
    ],
)
def test_moves_new_names_and_a_few_other_ids_go_in(imported, rows, warning):
    imported(*numbered(NORTH, SOUTH, KIOSK), header=f"id,{HEADER}")
    ids = imported(*rows, header=f"id,{HEADER}")
    assert list(ids.values()) == [row.split(",")[0] for row in rows]
    assert warning in " ".join(imported.warnings) and bool(warning) == bool(imported.warnings)


@pytest.mark.parametrize(
    ("row", "id_", "warning"),
    [
        (SOUTH, "2", ""),
        ("market,51.7005,-1.2,2", "2", "keep their usual position"),
        ("Kiosk,51.7501,-1.1,2", "3", "keep their usual position"),
        ("Kiosk,51.77,-1.2,2", "Kiosk", "has the name of customer 3"),
        ("Markt,51.80,-1.2,2", "Markt", "lies where customer 1"),
    ],
)
def test_an_order_without_an_id_finds_its_customer_or_says_why_not(imported, row, id_, warning):
    imported(NORTH, SOUTH, KIOSK)
    orders = parse_orders(f"{HEADER}\n{row}", imported.instance)
    assert [each.id for each in orders.customers] == [id_]
    assert warning in " ".join(orders.warnings) and bool(warning) == bool(orders.warnings)


def test_a_shared_name_needs_an_address_or_an_id(imported):
    imported(f"{NORTH},1 Hill Rd", f"{SOUTH},2 Vale Rd", header=f"{HEADER},address")
    orders = parse_orders("name,address,weight\nMarket,2 Vale Rd,5", imported.instance)
    assert [each.id for each in orders.customers] == ["2"]
    with pytest.raises(InputError, match=r'Several customers are called "Market".*1 or 2'):
        parse_orders("name,weight\nMarket,5", imported.instance)
