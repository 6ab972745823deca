import datetime as dt
from dataclasses import replace

import pytest

from engine.dispatch.check import check_day
from engine.errors import PlanCheckError
from store.days.commits import load_day
from store.project.file import open_project
from tests.store.days.setting import adopted_fleet
from tests.tui.cli.running import milkrun


@pytest.fixture
def orders(tmp_path):
    with open_project() as project:
        adopted_fleet(project)
    path = tmp_path / "orders.txt"
    path.write_text("e1\ne2\nn1\n")
    return path


def day(number, *arguments, **options):
    return milkrun("day", "north", f"2024-03-{number:02}", *arguments, **options)


def drivers(result):
    return {route["vehicle_id"]: route["driver"] for route in result.json["routes"]}


def test_another_driver_is_on_the_sheets_and_in_the_audit_for_that_day_only(orders, tmp_path):
    done = day(4, "--orders", orders, "--driver", "AB 1=Dora <b>", "--commit", "--json")
    assert drivers(done) == {"AB 1": "Dora <b>", "CD 2": "Bob"}
    assert drivers(day(4, "--mode", "steady", "--drop", "n1", "--json")) == {"AB 1": "Dora <b>"}
    assert "Dora <b> drives AB 1 in place of Ann." in day(4).out
    milkrun("export", "north", "--day", "2024-03-04", "-o", sheets := tmp_path / "sheets.html")
    assert "Dora &lt;b&gt;" in sheets.read_text()
    assert "Dora <b>" in milkrun("audit", "--customer", "e1").out
    assert drivers(day(5, "--orders", orders, "--json"))["AB 1"] == "Ann"
    assert drivers(day(4, "--driver", "AB 1=", "--json"))["AB 1"] == "Ann"
    assert "to drive both AB 1 and CD 2" in day(4, "--driver", "AB 1=Bob").err
    with open_project() as project:
        stored = load_day(project, "north", dt.date(2024, 3, 4))
    routes = (replace(stored.day.routes[0], driver="Ann"), *stored.day.routes[1:])
    with pytest.raises(PlanCheckError, match="is driven by Dora"):
        check_day(stored.plan.standing, replace(stored.day, routes=routes))


def test_a_vehicle_stays_out_until_its_date_or_until_it_is_brought_back(orders):
    def is_out(number):
        return "AB 1" not in drivers(day(number, "--orders", orders, "--json"))

    day(5, "--orders", orders, "--commit")
    out = ("--orders", orders, "--out", "AB 1", "--until")
    assert "is out until Fri 2024-03-08" in day(4, *out, "friday").out
    assert not is_out(6)  # that was a preview
    day(4, *out, "2024-03-08", "--commit")
    assert [is_out(number) for number in (3, 4, 6, 8, 9)] == [False, True, True, True, False]
    assert "noted as out until Fri 2024-03-08" in day(5).err
    day(5, "--drop", "n1", "--commit", "--reason", "cancelled")
    day(7, "--orders", orders, "--back", "AB 1", "--commit")
    assert [is_out(number) for number in (6, 7, 8)] == [True, False, False]
    assert "only until 2024-03-01" in day(4, *out, "2024-03-01", status=2).err
    assert "needs a vehicle" in day(4, "--until", "2024-03-08", status=2).err
    milkrun("audit", "--verify")
