import json
from dataclasses import replace

import pytest

from engine.model import Customer, Point, Roads
from store.formats.reading import read_instance
from store.formats.writing import export
from store.instances.editing import put_customer, put_depot, put_vehicle
from store.instances.versions import instance_info, load_instance, save_instance
from store.roads import ServerDown, with_roads
from tests.store.roads.stand_in import town
from tests.store.roads.test_roads import NEW, assert_true_roads


@pytest.fixture
def seen(project, road_server):
    instance, _ = with_roads(town(), Roads(road_server.address, 1.2))
    save_instance(project, instance)
    road_server.asked.clear()
    return instance


def test_an_edit_asks_for_one_row_and_column_at_most(project, road_server, seen):
    put_customer(project, seen, "c1", replace(seen.by_id["c1"], weight=2))
    assert put_customer(project, seen, "c2", None).changes.summary == "1 customer removed"
    assert road_server.asked == []
    assert put_customer(project, seen, None, NEW).changes.summary == "1 customer added"
    put_depot(project, seen, "depot", replace(seen.depot, position=Point(5.1, 52.1)))
    assert road_server.asked == [(1, 4), (3, 1)] * 2
    assert_true_roads(load_instance(project, "town"), 1.2)


def test_a_failure_stores_nothing_and_an_estimate_is_on_record(project, road_server, seen):
    road_server.down = True
    with pytest.raises(ServerDown):
        put_customer(project, seen, None, NEW)
    assert instance_info(project, "town").version == 1
    saved = put_customer(project, seen, None, NEW, estimate=True)
    assert "estimated roads none → new" in saved.changes.summary and saved.warnings
    road_server.down = False
    put_customer(project, load_instance(project, "town"), "new", NEW)
    assert_true_roads(load_instance(project, "town"), 1.2)


def test_somebody_else_edits_while_the_server_is_asked(project, road_server, seen):
    others = [Customer("theirs", Point(5.08, 52.03))]

    def meanwhile(answer):
        if others:
            put_customer(project, seen, None, others.pop())
        return json.dumps(answer).encode()

    road_server.altered = meanwhile
    put_customer(project, seen, None, NEW)
    latest = load_instance(project, "town")
    assert list(latest.by_id)[-2:] == ["theirs", "new"]
    assert_true_roads(latest, 1.2)


def test_an_end_gets_its_roads_and_keeps_them_in_an_export(project, road_server, seen, tmp_path):
    van = replace(seen.fleet.types[0], end=Point(5.07, 52.02))
    put_vehicle(project, seen, "", van)
    ending = load_instance(project, "town")
    assert road_server.asked == [(1, len(seen.places) + 1), (len(seen.places), 1)]
    assert ending.matrix.values[ending.matrix.rows["52.02, 5.07"]].max() > 0
    path = tmp_path / "town.csv"
    export(ending, path)
    assert read_instance(path).instance == ending
    put_vehicle(project, ending, "", replace(van, end=""))
    assert load_instance(project, "town") == seen
