from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from tui.console.ascii import ascii_cells


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"])))
def test_any_text_becomes_ascii_of_the_same_width(text):
    assert ascii_cells(text).isascii()
    assert len(ascii_cells(text)) == cell_len(text)


def test_signs_keep_their_likeness():
    assert ascii_cells("╭─ Café › 2 × 3 │") == "+- Cafe > 2 x 3 |"
    assert ascii_cells("9 ± 1") == "9 ~ 1"  # not a sum
