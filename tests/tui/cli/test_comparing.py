"""`compare`, `timings` and `study`."""

import pytest

from store.jobs.worker import work
from tests.store.analysis.plans import stored, town
from tests.store.helpers import queue
from tests.tui.cli.running import milkrun
from tui.cli import run_view


def test_two_runs_get_a_plot_a_cross_table_and_their_changes(project):
    stored(project, "abc de", 0.2), stored(project, "ab cde", 0.8, method="sweep")
    text = milkrun("--ascii", "compare", 1, 2).out
    for part in ("Expected length by p", "x sweep", "worst-case regret", "1 of 5 customers"):
        assert part in text
    assert text.isascii()
    data = milkrun("compare", "1-2", "--p", 0.5, "--json").json
    assert [run["id"] for run in data["runs"]] == [1, 2]
    assert data["cross_tables"][0]["scenarios"] == ["p=0.2", "p=0.5", "p=0.8"]
    assert data["changed_route"] == [{"customer": "c", "first_route": 1, "second_route": 2}]
    assert (data["like_for_like"], data["trade_offs"]) == (True, [])
    for table, rows in {"runs": 2, "cross": 2, "routes": 2, "changes": 1}.items():
        assert milkrun("compare", 1, 2, "--table", table, "--csv").out.count("\n") == 1 + rows


def test_unlike_runs_are_flagged_and_nothing_to_compare_is_refused(project):
    stored(project, "abcde"), stored(project, "abc", instance=town("abc")), queue(project)
    result = milkrun("compare", 1, 2, 3, "--json")
    assert (result.json["like_for_like"], result.json["left_out"]) == (False, [3])
    assert "Not like for like" in result.err
    for wrong in ([], [3], [9], ["x"], [1, "--table", "changes"]):
        milkrun("compare", *wrong, status=2)


def test_risk_levels_are_simulated_unasked(project):
    stored(project, "abcde", risk=0.1), stored(project, "ab cde")
    [trade_off] = milkrun("compare", 1, 2, "--json").json["trade_offs"]
    assert [(row["run"], row["risk"]) for row in trade_off["runs"]] == [(2, 0), (1, 0.1)]
    assert trade_off["runs"][1]["change"] < 0
    assert milkrun("compare", 1, 2, "--days", 0, "--json").json["trade_offs"] == []


def test_timings(project):
    assert "No such run" in milkrun("timings").err
    (
        stored(project, "abcde", 0.2),
        stored(project, "abcde", 0.8),
        stored(project, "abcde", method="sweep"),
    )
    rows = milkrun("timings", "--method", "search", "--by", "p", "--json").json
    assert [(row["p"], row["t_tot"]) for row in rows] == [(0.2, 3), (0.8, 3)]
    assert "T_tot sweep" in milkrun("timings", "--instance", "town").out


@pytest.fixture
def folder(project, tmp_path, monkeypatch):
    """Two sizes in classes 1, 2 and 5. This process stands in for the workers."""
    folder = tmp_path / "benchmark"
    folder.mkdir()
    (folder / "README.txt").write_text("Class: 3 is not here.")
    for size in (6, 9):
        for item_class in (1, 2, 5):
            path = folder / f"{size}-{item_class}.txt"
            milkrun("generate", "--customers", size, "--class", item_class, "-o", path)
    wait_for = run_view.wait_for
    monkeypatch.setattr(run_view, "wait_for", lambda *given: (work(project), wait_for(*given))[1])
    return folder


def test_the_study_goes_through_the_queue_and_can_be_reported_again(folder):
    result = milkrun("study", folder, "--json")
    assert "README.txt is no benchmark file" in result.err
    [study] = result.json
    assert [(run["customers"], run["class"], run["p"]) for run in study["runs"]] == [
        (size, c, p) for size in (6, 9) for c in (2, 5) for p in (0.1, 0.3, 0.5, 0.7, 0.9)
    ]
    assert all(run["proven_routes"] == run["vehicles_used"] > 0 for run in study["runs"])
    assert milkrun("study", folder, "--grid", 1, "--json").json == [study]
    assert "Low p is slower: not tested" in milkrun("study", folder, "--grid", 1).out
    assert "### Method `sweep`" in milkrun("study", folder, "--grid", 1, "--markdown").out
    assert len(milkrun("runs", "--json", "--no-plans").json) == 20


def test_a_study_with_a_broken_file_stores_nothing(folder, tmp_path):
    broken = folder / "9-5.txt"
    broken.write_text(broken.read_text()[:400])
    assert "9-5.txt" in milkrun("study", folder, status=2).err
    assert milkrun("instances", "--json").json == []
    assert "no benchmark file" in milkrun("study", tmp_path, status=2).err
