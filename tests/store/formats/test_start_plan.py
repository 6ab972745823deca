import json

import pytest

from engine.errors import InputError
from engine.options import Rules
from engine.serial import plan_to_data
from store.formats.readers.start_plan import read_start_plan
from tests.store.helpers import plain_plan, small_instance

INSTANCE = small_instance(customers=3)
PLAN = plain_plan(INSTANCE, dict.fromkeys(INSTANCE.by_id, 1.0))


def read(tmp_path, content, encoding="utf-8"):
    path = tmp_path / "plan.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
    return read_start_plan(path, INSTANCE, Rules())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_or_a_run_keeps_its_loads(tmp_path, encoding):
    data = plan_to_data(PLAN)
    for content in (data, {"id": 1, "plan": data}, [{"id": 1, "plan": data}]):
        plan, warnings = read(tmp_path, content, encoding)
        assert [(r.stops, r.load) for r in plan.routes] == [(r.stops, r.load) for r in PLAN.routes]
        assert warnings == []


@pytest.mark.parametrize("load", [None, 7, [7], [{"customer": "c1"}], []])
def test_stops_are_enough_and_former_customers_are_named(tmp_path, load):
    plan, [warning] = read(tmp_path, {"routes": [{"stops": ["c1\xa0", "gone"], "load": load}]})
    assert [(route.stops, route.load) for route in plan.routes] == [(("c1",), None)]
    assert "left out: gone." in warning


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not JSON"),
        ('{"routes": [\n', "line 2"),
        ("[" * 100_000, "not a plan"),
        ({"plan": None}, "not a plan"),
        ({"routes": [{"stops": [1]}]}, "in quotes"),
        ({"routes": [{"stops": ["x"]}]}, "none of the customers"),
        ({"routes": [{"stops": ["c1"]}, {"stops": ["c1"]}]}, "more than once: c1"),
    ],
    ids=range(7),
)
def test_faults(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
