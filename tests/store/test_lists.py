import pytest

from engine.errors import InputError
from store.formats.values import lists


def test_lists_as_people_type_them():
    assert lists.parse_shares("0,0.05; 10 % 1,", "p") == [0, 0.05, 0.1, 1]
    assert lists.parse_shares("0,5%,1", "p") == [0, 0.05, 1]
    assert lists.parse_shares("0,3; 0,5;", "p") == [0.3, 0.5]
    assert lists.parse_whole_numbers("7, 1-3", "seeds") == [7, 1, 2, 3]
    assert lists.parse_methods("Sweep,search", "methods") == ["sweep", "search"]


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (lists.parse_shares, "0,5", "with a point"),
        (lists.parse_shares, "0,1", "with a point"),
        (lists.parse_shares, "0,1 0,25", "with a point"),
        (lists.parse_shares, "nan", "not a number"),
        (lists.parse_shares, "1.5", "between 0 and 1"),
        (lists.parse_shares, ";", "needs a value"),
        (lists.parse_shares, ",", "needs a value"),
        (lists.parse_whole_numbers, "5-1", "not 5-1"),
        (lists.parse_whole_numbers, "²", "whole numbers"),
        (lists.parse_whole_numbers, "1-999999999999", "spans more"),
        (lists.parse_methods, "serch", "not serch"),
    ],
)
def test_bad_lists_are_refused(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text, "The list")
