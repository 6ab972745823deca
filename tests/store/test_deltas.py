"""An edit is stored as what it changes. `benchmarks/storage.py` has the sizes of large ones."""

import random
from dataclasses import replace

import numpy as np
import pytest

from engine.model import Customer, Matrix, Point, Roads, RoadSet, VehicleSize
from store.errors import ProjectError
from store.formats.reading import read_instance
from store.formats.writing import export
from store.history.verify import verify
from store.instances import contents
from store.instances.deltas.matrices import matrix_delta
from store.instances.deltas.rows import delta_pays, stored_texts
from store.instances.editing import put_customer
from store.instances.former import former_customers
from store.instances.versions import instance_info, load_instance, save_instance, stored_units
from store.project.backup import copy_project
from store.project.connection import Connection
from store.project.file import open_project
from store.project.triggers import triggers
from store.roads import with_roads
from tests.store.helpers import released, small_instance, sql
from tests.store.roads.stand_in import town

SIZES = (VehicleSize(7.5), VehicleSize(18, 3.8))
DISARM = [f"DROP TRIGGER {name}" for name in triggers()]


def with_made_up_roads(instance, sizes=SIZES, decimals=3):
    """Each figure depends on its two positions alone, and differs from that of the way back."""
    ids = tuple(place.id for place in instance.places)
    x, y = np.array([(place.position.x, place.position.y) for place in instance.places]).T
    straight = 120 * np.hypot(x - x[:, None], y - y[:, None]) + (x > x[:, None]) / 7

    def pair(detour):
        return [Matrix(ids, (straight * detour * rate).round(decimals)) for rate in (1, 1.7)]

    others = tuple(RoadSet(size, *pair(1 + size.weight / 50), ids[-1:]) for size in sizes)
    km, minutes = pair(1)
    roads = {"roads": Roads("map:town"), "other_roads": others}
    return replace(instance, metric="matrix", matrix=km, durations=minutes, **roads)


def spread(count):
    rng = random.Random(1)
    customers = [
        Customer(f"c{n}", Point(rng.uniform(4, 6), rng.uniform(51, 53)), 1) for n in range(count)
    ]
    return replace(town(), customers=customers)


def edited(instance, rng, number):
    customers, somewhere = list(instance.customers), Point(rng.uniform(4, 6), rng.uniform(51, 53))
    one = rng.randrange(len(customers))
    match rng.choice(["add", "add", "move", "weigh", "remove", "rotate", "shuffle", "fleet"]):
        case "add":
            customers.insert(one, Customer(f"new {number}", somewhere, 1))
        case "move":
            customers[one] = replace(customers[one], position=somewhere)
        case "weigh":
            customers[one] = replace(customers[one], weight=customers[one].weight + 1)
        case "remove":
            del customers[one]
        case "rotate":
            customers.append(customers.pop(0))
        case "shuffle":
            rng.shuffle(customers)
        case "fleet":
            return replace(instance, fleet=replace(instance.fleet, capacity=100 + number))
    return replace(instance, customers=customers)


def characters(project):
    totals = (f"(SELECT total(length(content)) FROM {t})" for t in ("instance_version", "matrix"))
    return sql(project.path, f"SELECT {' + '.join(totals)}")[0][0]


def reloaded(project, name, version=None):
    contents._decoded.cache_clear()
    return load_instance(project, name, version)


@pytest.mark.parametrize("decimals", [3, 14])
def test_every_version_comes_back_exactly(project, decimals):
    rng, plain, versions = random.Random(decimals), spread(30), []
    for number in range(24):
        plain = edited(edited(plain, rng, number), rng, number + 50)
        sizes = SIZES[: 1 if 10 < number < 15 else 2]
        versions.append(with_made_up_roads(plain, sizes, decimals))
        if not save_instance(project, versions[-1]).is_new:
            versions.pop()
    assert [reloaded(project, "town", n + 1) for n in range(len(versions))] == versions
    for table in ("instance_version", "matrix"):
        [(deltas, rows)] = sql(project.path, f"SELECT count(base_id), count(*) FROM {table}")
        assert deltas > 0.7 * rows
    assert verify(project).ok


def test_a_changed_customer_takes_the_same_room_however_many_there_are(project):
    save_instance(project, instance := small_instance(customers=1000))
    before = characters(project)
    put_customer(project, instance, "c500", replace(instance.by_id["c500"], weight=11))
    assert characters(project) - before < 500
    assert stored_units(project, 1) == stored_units(project, 2)


def test_a_new_customer_stores_only_its_own_roads(project, road_server):
    instance, _ = with_roads(spread(80), Roads(road_server.address, 1.15))
    save_instance(project, instance)
    before = characters(project)
    put_customer(project, instance, None, Customer("new", Point(5.03, 52.04), 1))
    assert characters(project) - before < before / 20


def test_one_corrected_figure_stores_one_place():
    old = with_made_up_roads(spread(20)).matrix
    values = old.values.copy()
    values[3, 7] += 1
    assert matrix_delta(old, Matrix(old.ids, values))["places"] == [[0, 3], old.ids[3], [4, 17]]
    assert matrix_delta(old, Matrix(old.ids, values * 2)) is None


def test_opening_never_reads_much_more_than_it_opens(project, monkeypatch):
    monkeypatch.setattr("store.instances.deltas.rows._QUICK", 0)
    instance, read = small_instance(customers=8), []
    for number in range(1, 22):
        saved = save_instance(project, replace(instance, speed=number))
        texts = stored_texts(project, "instance_version", saved.info.version_id)
        read.append(sum(map(len, texts)) / len(texts[0]))
    assert 3 < max(read) < 4.1 and read.count(1) > 1


@pytest.mark.parametrize(("whole", "most"), [(1000, 32_000), (10**5, 1 << 20), (10**6, 4 * 10**6)])
def test_a_small_instance_may_have_more_deltas(whole, most):
    assert delta_pays("x", ("x" * (most - 1),), whole)
    assert not delta_pays("x", ("x" * most,), whole)


@pytest.fixture
def three(project):
    """The versions of an instance that gained a customer, and then lost another."""
    plain = spread(20)
    lists = (plain.customers[:-1], plain.customers, plain.customers[1:])
    versions = [with_made_up_roads(replace(plain, customers=each)) for each in lists]
    for version in versions:
        save_instance(project, version)
    assert sql(project.path, "SELECT base_id FROM instance_version") == [(None,), (1,), (2,)]
    assert sql(project.path, "SELECT count(base_id) FROM matrix") == [(4,)]
    return versions


def test_many_deltas_are_read_in_parts(project, three, monkeypatch):
    reads, begin = [], Connection.begin_reading
    monkeypatch.setattr("store.instances.deltas.rows._CHARACTERS_A_READ", 1)
    monkeypatch.setattr(Connection, "begin_reading", lambda self: reads.append(begin(self)))
    assert len(stored_texts(project, "instance_version", 3)) == len(reads) == 3


def test_a_backup_and_an_export_are_whole(project, three, tmp_path):
    with open_project(copy_project(project.path, tmp_path / "copy.db").path) as copy:
        export(reloaded(copy, "town"), tmp_path / "town.xlsx")
        assert verify(copy).ok
    back = read_instance(tmp_path / "town.xlsx").instance
    assert (back.by_id.keys(), back.matrix) == (three[-1].by_id.keys(), three[-1].matrix)


def test_a_customer_that_left_is_found_as_it_last_was(project):
    save_instance(project, instance := small_instance(customers=20))
    heavier = replace(instance.by_id["c3"], weight=11)
    for id_, customer in (("c3", heavier), ("c9", None), ("c3", None)):
        put_customer(project, load_instance(project, "north"), id_, customer)
    former = former_customers(project, load_instance(project, "north"))
    assert former.customers == (heavier, instance.by_id["c9"])


@pytest.mark.parametrize(
    ("table", "id_", "name"), [("instance_version", 2, "Instance version"), ("matrix", 3, "Matrix")]
)
@pytest.mark.parametrize(
    ("change", "opens"),
    [
        ("UPDATE {} SET content = replace(content, '[0,', '[1,')", False),
        ("UPDATE {} SET content = content || ' '", True),
        ("UPDATE {} SET base_id = id", False),
        ("UPDATE {} SET base_id = NULL", False),
        ("DELETE FROM {}", False),
    ],
)
def test_tampering_with_a_delta_is_found(project, three, table, id_, name, change, opens):
    sql(project.path, *DISARM, f"{change.format(table)} WHERE id = {id_}")
    [problem] = verify(project).problems
    assert problem.startswith(f"{name} {id_} (") and "town v2" in problem
    assert reloaded(project, "town", 1) == three[0]
    if not opens:
        with pytest.raises(ProjectError, match="audit --verify"):
            reloaded(project, "town")


@pytest.mark.parametrize(("script", "name"), [("release_0_1", "north"), ("release_0_2", "harbour")])
def test_a_released_version_is_the_base_of_the_next(tmp_path, script, name):
    path = released(tmp_path / "old.db", script)
    [(head,)] = sql(path, "SELECT hash FROM entry ORDER BY id DESC LIMIT 1")
    with open_project(path) as project:
        old, info = load_instance(project, name), instance_info(project, name)
        new = replace(old, customers=(replace(old.customers[0], name="Elm"), *old.customers[1:]))
        saved = save_instance(project, new)
        base = f"SELECT base_id FROM instance_version WHERE id = {saved.info.version_id}"
        assert sql(path, base) == [(info.version_id,)]
        assert (reloaded(project, name, info.version), reloaded(project, name)) == (old, new)
        verdict = verify(project, head)
        assert (verdict.problems, verdict.warnings) == ((), ())
