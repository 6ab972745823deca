import pytest

from tui.console.screens.wording import chance
from tui.text import timing


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.00034, "0.3 ms"), (0.0456, "46 ms"), (0.9999, "1.0 s"), (10.04, "10.0 s"), (600, "10 min")],
)
def test_a_timing_takes_the_unit_that_suits_it(seconds, text):
    assert timing(seconds) == text


def test_a_probability_near_an_end_is_not_rounded_to_it():
    assert [*map(chance, (0, 0.0001, 0.9999, 1))] == ["0.0%", "0.01%", "99.99%", "100.0%"]
