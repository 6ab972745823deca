"""A column of types, by which some rows are pickups."""

from store.formats.parsing.columns import header_words
from store.formats.parsing.vocabulary import fields_named
from store.formats.unused.columns import Unused, any_word

_COLLECTION = any_word(r"pick_?ups? collections? collect returns? backhaul abholung retoure")
_MOST_TYPES = 30


def mark_pickup_rows(unused: Unused) -> None:
    """Their weight and volume are collected. A further line without a type is as the one above."""
    table = unused.table
    typed = [each.column for each in unused if fields_named([each.header], ["role"])]
    for column in filter(None, (table.by_field.get("role"), *typed)):
        types = unused.values(column)[:_MOST_TYPES]
        words = {text for text in types if _COLLECTION.fullmatch(" ".join(header_words(text)))}
        if not words:
            continue
        is_pickup = False
        for row in unused.rows:
            if row.cell(column.index) or row.number not in table.continued:
                is_pickup = row.cell(column.index) in words
            if is_pickup:
                table.pickup_rows.add(row.number)
        table.read_apart.append(column)
        table.report.detected.append(f"pickups where {column.header} is {min(words)}")
