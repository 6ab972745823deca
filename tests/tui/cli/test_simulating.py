import pytest

from store.project.file import open_project
from tests.store.helpers import finish_with, queue
from tests.tui.cli.running import milkrun


@pytest.fixture
def run():
    with open_project() as project:
        return finish_with(project, *queue(project, p=0.5))


def test_json_has_the_figures(run):
    data = milkrun("simulate", run.id, "--days", 400, "--seed", 3, "--json").json
    assert (data["days"], data["seed"], data["overflow_rate"], data["moved_share"]) == (
        400,
        3,
        0,
        0,
    )
    assert data["expected_length"] == pytest.approx(run.expected_length)
    assert abs(data["mean_length"] - run.expected_length) < 4 * data["standard_error"]
    assert data["p95_length"] > data["mean_length"]
    assert sum(one["days"] for one in data["histogram"]) == 400


def test_text_has_the_figures_and_a_histogram(run):
    out = milkrun("--ascii", "simulate", run.id, "--days", 20, "--p", "100%").out
    assert "20 random days, p=1, seed 0" in out
    assert "6.0 a day, 6 at most" in out
    assert out.endswith("### 20\n")
    assert out.isascii()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1, "--days", 0), "number of days"),
        ((1, "--seed", -1), "seed"),
        ((1, "--p", 2), "--p"),
        ((1, "--p", 0.5, "--recorded"), "Choose one"),
        ((1, "--scenario", "none"), "none"),
        ((1, "--replan-days", -1), "replan"),
        ((9,), "9"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, words):
    assert words in milkrun("simulate", *arguments, status=2).err
