"""The Compare and Timings tabs, and the grid dialog."""

from store.days.standing import standing_run_ids
from store.instances.versions import save_instance
from store.runs import RunFilter, Status, count_runs, list_runs
from store.scenarios import save_scenario
from tests.store.analysis.plans import stored, town
from tests.tui.driving import (
    COMPILING_SECONDS,
    click,
    console,
    press,
    screen_text,
    submit,
    type_ahead,
    until,
)


async def test_empty_tabs_say_what_to_do(project):
    async with console() as pilot:
        await press(pilot, "5", "v", "c", "x", "a")
        await until(pilot, "Press g to launch a grid")
        await press(pilot, "6")
        await until(pilot, "No timings yet")


async def test_a_grid_is_launched_followed_and_cancelled(project):
    for name in ("north [/", "south", "west"):
        save_instance(project, town(name=name))
    async with console() as pilot:
        await press(pilot, "5", "g", "space", "down", "space", "enter", "down", "down", "end")
        await type_ahead(pilot, *",serch", "enter")
        await until(pilot, "not serch")
        await type_ahead(pilot, *["backspace"] * 4, *"weep")
        await until(pilot, "2 instances · 20 runs · 2 min of search")
        await type_ahead(pilot, "enter")
        await until(pilot, "0 of 20 runs")
        assert {run.instance for run in list_runs(project)} == {"north [/", "south"}
        await press(pilot, "X", "enter")
        await until(pilot, "Ended without a plan")
    assert count_runs(project, RunFilter(status=(Status.CANCELLED,))) == 20


async def test_a_grid_takes_scenarios_starts_on_the_chosen_instance_and_warns(project):
    for name in ("north", "south"):
        save_instance(project, town(name=name))
    save_scenario(project, "south", "wet days", {"a": 0.5})
    save_scenario(project, "south", "dry", 0.2)
    async with console() as pilot:
        await press(pilot, "down", "g", "enter")
        await submit(pilot, p="", scenarios="wet days, dry", iterations="50")
        await until(pilot, "does not list b, c")
    runs = {(run.instance, run.scenario, run.options.iterations) for run in list_runs(project)}
    assert runs == {("south", "wet days", 50), ("south", "dry", 50)}


async def test_a_large_screen_shows_both_maps_of_two_runs(project):
    stored(project, "abc de"), stored(project, "abcde")
    async with console(size=(160, 48)) as pilot:
        await press(pilot, "5")
        await click(pilot, "Side by side")
        await until(pilot, "Run 2 · route 1")
        await press(pilot, "down")
        await until(pilot, "Run 2: no such route")
        assert screen_text(pilot).count("D depot") == 2


async def test_the_views_of_a_comparison(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored(project, "a b c d e", 0.1, method="sweep")
    stored(project, "abc de", 0.5), stored(project, "ab cde", 0.9, lifo=True)
    async with console() as pilot:
        await press(pilot, "5")
        await until(pilot, "Expected length by p")
        await press(pilot, "!")
        await until(pilot, "Not like for like: different loading rules")
        await press(pilot, "escape")
        await press(pilot, "down", "space", "down", "c")
        await until(pilot, "1 of 5 customers changed route")
        await until(pilot, "Run 2: a > b > *c")
        await press(pilot, *"vvvvv", "P", *"0.3", "enter")
        await until(pilot, "p=0.3")
        await until(pilot, "Smallest worst-case regret")
        await until(pilot, "Regret of run 1 in each scenario")
        await press(pilot, "x", "W", "enter")
        await until(pilot, "Wrote 2 rows")
        await press(pilot, "F", "enter", "9", "enter")
        await until(pilot, "There is no run 9")
        await press(pilot, "backspace", "1", "enter")
        await until(pilot, "1 run · town v1")
    assert "p=0.3" in (tmp_path / "cross-table.csv").read_text(encoding="utf-8-sig")


async def test_a_risk_level_is_chosen_and_adopted(project):
    stored(project, "ab cde")
    overbooked = stored(project, "abcde", risk=0.1)
    async with console() as pilot:
        await press(pilot, "5", "v", "v")
        await type_ahead(pilot, "v")
        await until(pilot, "Mean distance by risk", COMPILING_SECONDS)
        await press(pilot, "down", "a", "enter")
        await until(pilot, lambda: standing_run_ids(project) == {overbooked})


async def test_timings_by_time_size_and_p_with_filters(project):
    stored(project, "abcde", 0.2), stored(project, "abcde", 0.8, method="sweep")
    stored(project, "abc", instance=town("abc", name="village"))
    async with console() as pilot:
        await press(pilot, "6")
        await until(pilot, "T_tot sweep")
        await press(pilot, "F", *"search", "enter", "v")
        await until(pilot, "2 runs · all instances · search")
        await until(pilot, "Mean time by customers   o T_clust   x T_rout   # T_tot")
        await press(pilot, "I", *"vil", "enter", "v")
        await until(pilot, "[By p]  1 run · village · search")
        await press(pilot, "v", "enter")
        await until(pilot, "Run 3 · village v1")
