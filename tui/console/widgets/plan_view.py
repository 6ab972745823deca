"""The floor, the map and the timeline, drawn to the room they have."""

from collections.abc import Callable, Sequence

from rich.text import Text

from engine.model import Floor, Instance
from engine.plan import Load, Route
from store.text.drawing import canvas
from store.text.drawing.floor import draw_floor
from store.text.drawing.map import draw_map
from store.text.drawing.timeline import draw_timeline
from tui.console.shell import shell
from tui.console.widgets.drawing import Drawing

_COLOURS = ("cyan", "yellow", "green", "magenta", "bright_blue", "bright_red")


class FloorView(Drawing):
    def show(
        self,
        floor: Floor | None,
        stops: Sequence[str],
        load: Load,
        numbers: Sequence[int] | None = None,
    ) -> None:
        ascii_only = shell(self).ascii_only

        def picture(width: int, height: int) -> Text:
            drawing = draw_floor(
                floor,
                stops,
                load,
                width=width,
                height=height,
                ascii_only=ascii_only,
                numbers=numbers,
            )
            return _coloured(drawing, _colour)

        self.draw(picture)


class MapView(Drawing):
    def show(
        self,
        instance: Instance,
        routes: Sequence[Sequence[str]] = (),
        highlight: int | None = None,
        depots: Sequence[str] = (),
    ) -> None:
        ascii_only = shell(self).ascii_only

        def style(route: int) -> str:
            if highlight is None:
                return _colour(route)
            return "bold yellow" if route == highlight else "dim"

        def picture(width: int, height: int) -> Text:
            drawing = draw_map(
                instance,
                routes,
                width=width,
                height=height,
                highlight=highlight,
                depots=depots,
                ascii_only=ascii_only,
            )
            return _coloured(drawing, style)

        self.draw(picture)


class TimelineView(Drawing):
    def show(self, instance: Instance, routes: Sequence[Route], highlight: int | None) -> None:
        ascii_only = shell(self).ascii_only

        def picture(width: int, height: int) -> Text:
            drawing = draw_timeline(
                instance,
                routes,
                width=width,
                height=height,
                highlight=highlight,
                ascii_only=ascii_only,
            )
            return _coloured(drawing, lambda route: "bold yellow" if route == highlight else "")

        self.draw(picture)


def _colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def _coloured(drawing: canvas.Drawing, style: Callable[[int], str]) -> Text:
    return Text("\n").join(
        Text.assemble(
            *((text, "" if owner is None else style(owner)) for text, owner in drawing.spans(row))
        )
        for row in range(len(drawing.lines))
    )
