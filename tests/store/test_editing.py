from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Floor, Point
from store.errors import ConflictError
from store.instances.demo_data import town_instance
from store.instances.editing import put_customer, put_depot, put_fleet, put_vehicle
from store.instances.versions import instance_info, load_instance, save_instance
from store.scenarios import put_probability, save_scenario
from tests.store.helpers import small_instance

SEEN = small_instance(customers=3)


@pytest.fixture(autouse=True)
def stored(project):
    save_instance(project, SEEN)


def heavier(id_, weight):
    return replace(SEEN.by_id[id_], weight=weight)


def test_edits_of_different_things_from_one_version_are_all_kept(project):
    put_customer(project, SEEN, "c1", heavier("c1", 11))
    put_customer(project, SEEN, "c2", None)
    put_customer(project, SEEN, None, Customer("new", Point(1, 1), 5))
    put_depot(project, SEEN, SEEN.depot.id, Depot("yard", Point(2, 2)))
    put_fleet(project, SEEN, Fleet(99, Floor(20, 40), 2))
    latest = load_instance(project, "north")
    assert {c.id: c.weight for c in latest.customers} == {"c1": 11, "c3": 10, "new": 5}
    assert (latest.depot.id, latest.fleet.capacity) == ("yard", 99)
    assert load_instance(project, "north", 1) == SEEN


@pytest.mark.parametrize(
    "edit",
    [
        lambda project, n: put_customer(project, SEEN, "c1", heavier("c1", n)),
        lambda project, n: put_customer(project, SEEN, "c1", heavier("c1", n) if n > 1 else None),
        lambda project, n: put_depot(project, SEEN, SEEN.depot.id, Depot(position=Point(n, n))),
        lambda project, n: put_fleet(project, SEEN, Fleet(n, Floor(20, 40))),
    ],
)
def test_the_second_edit_of_the_same_thing_is_refused(project, edit):
    edit(project, 1)
    with pytest.raises(ConflictError, match="north v2"):
        edit(project, 2)
    assert instance_info(project, "north").version == 2


def test_a_weight_typed_in_a_unit_that_has_changed_since_is_refused(project):
    save_instance(project, replace(SEEN, weight_unit="t"))
    with pytest.raises(ConflictError, match="unit"):
        put_customer(project, SEEN, "c1", heavier("c1", 11))


@pytest.mark.parametrize("taken", ["c2", "depot"])
def test_an_id_cannot_be_taken_twice(project, taken):
    with pytest.raises(InputError, match="is taken"):
        put_customer(project, SEEN, "c1", replace(SEEN.by_id["c1"], id=taken))


def test_probabilities_merge_unless_they_are_of_the_same_customer(project):
    seen = save_scenario(project, "north", "usual", 0.5)
    put_probability(project, seen, ["c1"], 0.1)
    latest = put_probability(project, seen, ["c2"], 0.2)
    assert latest.resolve(SEEN) == {"c1": 0.1, "c2": 0.2, "c3": 0.5}
    with pytest.raises(ConflictError, match="c1"):
        put_probability(project, seen, ["c1", "c3"], 0.9)


def town_with(project, **names):
    town = town_instance()
    town = replace(town, customers=[replace(town.customers[0], **names)])
    save_instance(project, town)
    return town, town.fleet.by_name["Van"]


@pytest.mark.parametrize(
    ("change", "only", "banned"),
    [
        ({"name": "Bus"}, ("Bus", "Truck 1"), ("Bus 1", "Bus 4")),
        ({"count": 2}, ("Van", "Truck 1"), ("Van 1",)),
        ({"count": 1}, ("Van", "Truck 1"), ("Van",)),
        (None, ("Truck 1",), ()),
    ],
)
def test_customers_follow_the_vehicles_that_they_name(project, change, only, banned):
    town, van = town_with(
        project, only_vehicles=("Van", "Truck 1"), not_vehicles=("Van 1", "Van 4")
    )
    put_vehicle(project, town, "Van", change and replace(van, **change))
    [customer] = load_instance(project, "town").customers
    assert (customer.only_vehicles, customer.not_vehicles) == (only, banned)


def test_a_customers_only_vehicle_is_not_removed(project):
    town, van = town_with(project, only_vehicles=("Van 4",))
    for changed in (None, replace(van, count=3)):
        with pytest.raises(InputError, match="No vehicle would be left that may serve 101"):
            put_vehicle(project, town, "Van", changed)
    assert load_instance(project, "town") == town


def test_vehicles_follow_their_depot_which_is_not_removed_under_them(project):
    town, van = town_with(project)
    east = Depot("east", Point(2.6, 54))
    put_depot(project, town, None, east)
    put_vehicle(project, town, "Van", replace(van, depot="east"))
    put_depot(project, load_instance(project, "town"), "east", replace(east, id="quay"))
    town = load_instance(project, "town")
    assert [town.depot_of(each).id for each in town.fleet.types] == ["quay", "depot"]
    for depot, based in (("quay", "Van"), ("depot", "Truck")):
        with pytest.raises(InputError, match=f"{depot} is the depot of {based}"):
            put_depot(project, town, depot, None)
