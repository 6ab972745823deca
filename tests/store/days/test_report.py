import pytest

from store.days.report import change_text


@pytest.mark.parametrize(
    ("value", "said"), [(589.7, "0%"), (591.7, "0%"), (508.6, "-14%"), (620, "+5%")]
)
def test_only_a_change_that_shows_has_a_sign(value, said):
    assert change_text(value, 590.7) == said
