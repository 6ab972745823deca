"""What a fleet table may say of its vehicles that a plan would not obey."""

from engine.errors import setting
from store.formats.parsing.cell_kinds import is_number
from store.formats.parsing.columns import header_words
from store.formats.report import Answer, Question, quoted
from store.formats.unused.columns import Unused, any_word
from store.formats.values.loads import CAPACITY
from store.formats.values.units import KILOGRAMS
from store.formats.values.words import yes_or_no

_AXIS = any_word("lat latitude latitud lon lng long longitude longitud x y")
_END = any_word(r"end\w* finish destination")
_SPEED = any_word("speed kmh kmph kph mph geschwindigkeit vitesse velocidade? velocita snelheid")
_BREAK = any_word(r"breaks? lunch \w*pausen?")
_OVERTIME = ("overtime after", "overtime cost")
_SKILL = any_word(r"skills? features? capabilit\w+ refrigerat\w+ reefer tail_?lift adr hazmat")
_PIECES = any_word(
    "parcels? packages? box(es)? cartons? cases crates? cages? totes? bags? bins? kegs? pieces "
    "items orders seats passengers colis cajas caixas pakete kisten"
)


def judge_breaks(unused: Unused) -> None:
    for each in unused:
        if each.says(_BREAK) and not each.holds(lambda text: yes_or_no(text) is False):
            follows = "they are not planned. Write eu, us, 30 between 11:30-13:00, or 30 after 4h, "
            holds = f"breaks such as {quoted(each.values[0])}"
            unused.doubt([each.column], holds, follows + "under the header break")


def judge_vehicles(unused: Unused) -> None:
    axes = [each for each in unused if each.says(_AXIS) and each.holds(is_number)]
    starts = [each.column for each in axes if not each.says(_END)]
    ends = [each.column for each in axes if each.says(_END)]
    if len(starts) == 2:
        follows = "vehicles start at a depot. To start one elsewhere, make that place a depot"
        unused.doubt(starts, "positions", follows)
    if len(ends) == 2 and "end" not in unused.table.by_field:
        follows = "vehicles return to their depot. To end there, write both in one column end"
        unused.doubt(ends, "positions", follows)
    for each in unused:
        if each.says(_SPEED) and each.holds(is_number):
            unused.doubt([each.column], "speeds", "all vehicles have the same driving times")
        elif each.says(_SKILL):
            follows = "any vehicle may serve any customer. To prevent that, fill in only vehicles"
            unused.doubt([each.column], "what a vehicle is fit for", follows)
    _drop_half_an_overtime(unused)
    _ask_what_capacity_counts(unused)


def _drop_half_an_overtime(unused: Unused) -> None:
    has = unused.table.by_field
    if len(given := [name for name in _OVERTIME if name in has]) == 1:
        [lacking] = set(_OVERTIME) - set(given)
        unused.table.drop(*given)
        follows = f"no overtime is counted. It needs a column {lacking} too"
        unused.doubt([has[given[0]]], f"the {given[0]}", follows)


def _ask_what_capacity_counts(unused: Unused) -> None:
    table = unused.table
    column = table.by_field.get("capacity")
    if column is None or unused.is_chosen(column):
        return
    words = header_words(column.written)
    if (pieces := _PIECES.search(" ".join(words))) is None or column.unit in KILOGRAMS:
        return
    field = f"{CAPACITY}: {pieces[0]}"
    answers = [
        Answer("The same as the orders' weight", {column.header: "capacity"}),
        Answer(f"A further load, {pieces[0]}", {column.header: field}),
    ]
    table.report.ask(
        Question(f"What does {quoted(column.header)} count?", "column", answers, blocking=False),
        f"This seems to count {pieces[0]}, but is set against the orders' weight. If it is a "
        "further load, name it with " + setting(table.report.columns_by, field) + ".",
        column=column.header,
    )
