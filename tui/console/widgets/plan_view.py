"""The floor, the map and the timeline, drawn to the room they have."""

from collections.abc import Callable, Sequence
from functools import partial

from rich.text import Text

from engine.model import Floor, Instance
from engine.plan import Placements, Route
from engine.steps import way_of
from store.text.drawing import canvas
from store.text.drawing.floor import draw_floor
from store.text.drawing.map import draw_map
from store.text.drawing.timeline import draw_timeline
from tui.console.shell import shell
from tui.console.widgets.drawing import Drawing

_COLOURS = ("cyan", "yellow", "green", "magenta", "bright_blue", "bright_red")


class Sketch(Drawing):
    def sketch(self, draw: Callable[..., canvas.Drawing], style: Callable[[int], str]) -> None:
        """`style` is that of the cells of a route or a stop."""
        ascii_only = shell(self).ascii_only

        def picture(width: int, height: int) -> Text:
            drawing = draw(width=width, height=height, ascii_only=ascii_only)
            rows = map(drawing.spans, range(len(drawing.lines)))
            return Text("\n").join(
                Text.assemble(*((text, "" if at is None else style(at)) for text, at in spans))
                for spans in rows
            )

        self.draw(picture)


class FloorView(Sketch):
    def show(
        self,
        floor: Floor | None,
        stops: Sequence[str],
        load: Placements,
        numbers: Sequence[int] | None = None,
    ) -> None:
        self.sketch(partial(draw_floor, floor, stops, load, numbers=numbers), _colour)


class MapView(Sketch):
    def show(
        self,
        instance: Instance,
        ways: Sequence[Sequence[str]] = (),
        highlight: int | None = None,
    ) -> None:
        def style(route: int) -> str:
            if highlight is None:
                return _colour(route)
            return "bold yellow" if route == highlight else "dim"

        self.sketch(partial(draw_map, instance, ways, highlight=highlight), style)

    def show_routes(
        self, instance: Instance, routes: Sequence[Route], highlight: int | None = None
    ) -> None:
        self.show(instance, [way_of(instance, route) for route in routes], highlight)


class TimelineView(Sketch):
    def show(
        self,
        instance: Instance,
        routes: Sequence[Route],
        highlight: int | None,
        now: float | None = None,
    ) -> None:
        draw = partial(draw_timeline, instance, routes, highlight=highlight, now=now)
        self.sketch(draw, lambda route: "bold yellow" if route == highlight else "")


def _colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]
