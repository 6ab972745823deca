import pytest

from store.text import clean, duration, fit, from_inert, inert, width, wrapped


def test_text_loses_only_what_a_terminal_would_obey():
    assert clean("\x1b[31mShop\x1b]0;x\x07 [/\u202e\n東京\x9b2J") == "Shop [/ 東京"


@pytest.mark.parametrize("text", ["=1+1", "'=1+1", "''@x", "'s-Hertogenbosch", "-5", "plain"])
def test_the_formula_guard_can_be_undone(text):
    assert from_inert(inert(text)) == text
    assert inert(text)[0] not in "=+-@"


@pytest.mark.parametrize("cells", range(8))
def test_fit_gives_exactly_the_cells_asked_for(cells):
    assert width(fit("a東京b", cells)) == cells


def test_durations():
    assert [duration(s) for s in (0.4, 99, 100, 3590, 12_000)] == [
        *("0 s", "99 s", "2 min", "1 h 0 min", "3 h 20 min")
    ]


def test_wrapping_counts_cells_and_not_letters():
    assert wrapped("東京 フード Shop", 7) == ["東京", "フード", "Shop"]
