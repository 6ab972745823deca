from datetime import date
from decimal import Decimal

import pytest

from engine.model import Floor
from store.formats.values.dates import parse_date
from store.formats.values.numbers import parse_amount, parse_count, parse_number, parse_probability
from store.formats.values.units import floor_text, parse_capacity, parse_floor
from tests.store.formats.samples import refusal


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, "1234.5") for text in ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345E3")),
        *(("1\u202f234,5", "1234.5"), ("1.234.567", "1234567"), ("12,34,567", "1234567")),
        *(
            ("0,125", "0.125"),
            ("1.125", "1.125"),
            ("−2,5", "-2.5"),
            ("１２", "12"),
            (" .5 ", "0.5"),
        ),
    ],
)
def test_spellings_of_a_number(text, value):
    assert parse_number(text, "It") == Decimal(value)


@pytest.mark.parametrize("text", ["nan", "inf", "1_000", "1,2,3", "12 5", "1e99999", "9" * 5000])
def test_what_is_no_number(text):
    assert "is not a number" in refusal(parse_number, text, "It")


def test_a_typed_comma_before_three_digits_is_not_guessed():
    assert refusal(parse_number, "1,200", "The load") == 'The load "1,200" can mean 1200 or 1.2.'


def test_amounts_counts_and_probabilities():
    assert parse_amount("0.30000000000000004", "It") == Decimal("0.3")
    assert "6 decimals" in refusal(parse_amount, "0.1234567", "It")
    assert "limit" in refusal(parse_amount, "1e999", "It")
    assert "whole number" in refusal(parse_count, "2.5", "It")
    assert [parse_probability(text) for text in ("40%", "0,4", "7 %")] == [0.4, 0.4, 0.07]
    assert "write 40%" in refusal(parse_probability, "40")


@pytest.mark.parametrize("text", ["2.45x13.6m", "2,45 × 13,6 M", "245cm x 13.6 metres"])
def test_floor(text):
    assert parse_floor(text) == Floor("2.45", "13.6", "m")
    assert floor_text(parse_floor(text)) == "2.45x13.6m"


@pytest.mark.parametrize("text", ["2.45", "2x3x4", "0x3", "2x3kg", "2x3 yards", "x"])
def test_bad_floor(text):
    assert "floor" in refusal(parse_floor, text)


def test_capacity():
    assert parse_capacity("1.2t") == (Decimal("1.2"), "t")
    assert "must be a weight" in refusal(parse_capacity, "3m")


@pytest.mark.parametrize(
    "text",
    [
        *("2026-01-31", "2026/1/31", "20260131", "31.01.2026", "1/31/26", "31-Jan-26", "46053"),
        *("Sat, 31 Jan 2026", "January 31st, 2026", "31. Jänner 2026", "2026年1月31日"),
        *("2026-01-31T23:30:00-05:00", "1/31/2026 7:05 PM", "31 de enero de 2026"),
    ],
)
def test_spellings_of_a_date(text):
    assert parse_date(text) == date(2026, 1, 31)


def test_day_and_month_are_not_guessed():
    assert "2 January 2026 or 1 February 2026" in refusal(parse_date, "01/02/2026")
    assert parse_date("01/02/2026", "mdy") == date(2026, 1, 2)
    assert "not a date" in refusal(parse_date, "2026-02-30")
