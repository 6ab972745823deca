"""A load seen from above, each item labelled with the number of its stop."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from engine.model import Floor, plain
from engine.plan import Placements
from store.text.drawing.canvas import Canvas, Drawing, note, plain_unit
from store.text.drawing.floor_layout import LEFT_MARGIN, Box, Cells, Layout, Span, lay_out

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_JOINTS = " │││─┘┐┤─└┌├─┴┬┼"  # by the sum of the directions that lines leave a cell in
_TO_ASCII = str.maketrans("│─┘┐┤└┌├┴┬┼┆╌·×→↓", "|-+++++++++:~.x>v")


def draw_floor(
    floor: Floor | None,
    stops: Sequence[str],
    load: Placements,
    *,
    width: int,
    height: int,
    ascii_only: bool = False,
    numbers: Sequence[int] | None = None,
) -> Drawing:
    """To scale, to the nearest cell or two; a note says when it is zoomed or stretched.

    A cell's owner is an index into `stops`, and an item's label is that stop's entry in `numbers`,
    which counts from 1 by default.
    """
    if floor is None:
        return note("No floor is set: only weight limits the load.", width, height)
    if not load:
        return note("No items to load.", width, height)
    index = {stop: position for position, stop in enumerate(stops)}
    labels = numbers or range(1, len(stops) + 1)
    boxes = [
        Box(
            Span(float(item.x), float(item.x + item.width)),
            Span(float(item.y), float(item.y + item.length)),
            str(labels[index[item.customer]]),
            index[item.customer],
        )
        for item in load
    ]
    layout = lay_out(float(floor.width), float(floor.length), boxes, width, height)
    if layout is None:
        return note("No room to draw the load.", width, height)
    picture = _tiled(layout) if layout.view.tiled else _lined(layout)
    drawing = _framed(
        picture, layout, _remarks(floor, load, layout, width), width, height
    ).drawing()
    if ascii_only:
        return Drawing(tuple(line.translate(_TO_ASCII) for line in drawing.lines), drawing.owners)
    return drawing


def _lined(layout: Layout) -> Canvas:
    """Neighbours share their outlines, with each other and with the walls."""
    canvas = _empty_floor(layout.columns + 1, layout.rows + 1)
    joints: dict[tuple[int, int], int] = defaultdict(int)
    _outline(joints, 0, layout.rows, 0, layout.columns)
    for top, bottom, left, right, box in layout.items:
        _outline(joints, top, bottom, left, right)
        for row in range(top + 1, bottom):
            text = box.label if row == (top + bottom) // 2 else ""
            canvas.write(row, left + 1, text.center(right - left - 1), box.owner)
    _draw_joints(canvas, joints, layout)
    return canvas


def _tiled(layout: Layout) -> Canvas:
    """Each item has an outline of its own, which shrinks to brackets on a single row."""
    canvas = _empty_floor(layout.columns + 2, layout.rows + 2)
    joints: dict[tuple[int, int], int] = defaultdict(int)
    _outline(joints, 0, layout.rows + 1, 0, layout.columns + 1)
    _draw_joints(canvas, joints, layout)
    for item in layout.items:
        for row, text in enumerate(_tile(item), item.top + 1):
            canvas.write(row, item.left + 1, text, item.box.owner)
    return canvas


def _tile(item: Cells) -> list[str]:
    rows, columns, label = item.bottom - item.top, item.right - item.left, item.box.label
    if not item.labelled:
        return ["#" * columns] * rows
    inside = columns - 2
    sides = ["[ ]"] if rows == 1 else ["┌─┐", *["│ │"] * (rows - 2), "└─┘"]
    lines = [side[0] + side[1] * inside + side[2] for side in sides]
    left, middle, right = list(sides[(rows - 1) // 2])
    lines[(rows - 1) // 2] = (left + label.center(inside, middle) + right)[:columns]
    return lines


def _empty_floor(width: int, height: int) -> Canvas:
    canvas = Canvas(width, height)
    for row in range(height):
        canvas.write(row, 0, "·" * width)
    return canvas


def _outline(
    joints: dict[tuple[int, int], int], top: int, bottom: int, left: int, right: int
) -> None:
    for row, column in product((top, bottom), range(left, right)):
        joints[row, column] |= _RIGHT
        joints[row, column + 1] |= _LEFT
    for row, column in product(range(top, bottom), (left, right)):
        joints[row, column] |= _DOWN
        joints[row + 1, column] |= _UP


def _draw_joints(canvas: Canvas, joints: dict[tuple[int, int], int], layout: Layout) -> None:
    for (row, column), directions in joints.items():
        character = _JOINTS[directions]
        if layout.view.turned and row == canvas.height - 1:
            character = character.replace("─", "╌")
        elif not layout.view.turned and column == canvas.width - 1:
            character = character.replace("│", "┆")
        canvas.write(row, column, character)


def _framed(picture: Canvas, layout: Layout, remarks: str, width: int, height: int) -> Canvas:
    """The picture in its bands, between the words for cab and door, with the remarks below."""
    canvas, view = Canvas(width, height), layout.view
    # A turned view has a row for each word, unless it is tiled and has plain walls to write in.
    margin = int(view.turned and not view.tiled)
    top, left = margin, 0 if view.turned else LEFT_MARGIN
    band = -(-picture.width // view.bands)
    for start in range(0, picture.width, band):
        canvas.paste(top, left, picture, range(start, start + band))
        top += picture.height
    if view.turned:
        top += margin
        for row, word in ((0, " cab "), (top - 1, " ↓ door " if view.zoomed else " door ")):
            canvas.write(row, max(0, band - len(word)) // 2, word)
    else:
        canvas.write(picture.height // 2, 0, "cab")
        last_band = picture.width - band * (view.bands - 1)
        canvas.write(
            top - (picture.height + 1) // 2, left + last_band, "→door" if view.zoomed else " door"
        )
    if top < height:
        canvas.write(top, min(left, max(0, width - len(remarks))), remarks)
    elif remarks:
        canvas.write(top - 1, left + 2, f" {remarks} ")  # in the wall, for want of a row
    return canvas


def _remarks(floor: Floor, load: Placements, layout: Layout, width: int) -> str:
    """The most telling first. Those that do not fit whole are left out."""
    remarks = []
    if layout.unlabelled:
        remarks.append(f"{layout.unlabelled} too small to label")
    if layout.view.bands > 1:
        remarks.append(f"in {layout.view.bands} parts")
    if layout.view.zoomed:
        across = plain(max(item.x + item.width for item in load))
        along = plain(max(item.y + item.length for item in load))
        whole = f"{floor.width}×{floor.length}{plain_unit(floor.unit)}"
        remarks.append(f"zoomed to {across}×{along} of {whole}")
    if layout.stretched:
        remarks.append("stretched to fit")
    while remarks[1:] and len(", ".join(remarks)) > width:
        remarks.pop()
    return ", ".join(remarks)
