"""The command palette: the keys of the current page, the tabs, common tasks and the instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import methodcaller

from store.config import config_path
from store.instances.versions import InstanceInfo, list_instances
from tui.console.frame import Frame
from tui.console.shell import Shell
from tui.console.tabs import TABS
from tui.console.widgets.bars import offered_keys
from tui.console.widgets.dialogs import PickDialog

Action = Callable[[], object]

_ANYWHERE = (
    ("instances", "import_file", "import a spreadsheet or another file"),
    ("instances", "new", "create one from nothing"),
    ("instances", "map", "add or remove the maps that give roads and positions"),
    ("instances", "demo", "load a made-up demo"),
    ("runs", "run_afresh", "launch a run"),
    ("runs", "grid", "launch a grid of runs"),
    ("audit", "who", "find who served a customer"),
    ("audit", "verify", "verify that nothing was altered"),
)


class _Palette(PickDialog[Action]):
    pass


def open_palette(app: Shell, frame: Frame) -> None:
    screen = app.screen

    def show(instances: Sequence[InstanceInfo]) -> None:
        if app.screen is screen:
            options = [
                (f"{key:>5}  {text}", run) for key, text, run in _commands(app, frame, instances)
            ]
            app.push_screen(_Palette("Commands", options), chosen)

    def chosen(action: Action | None) -> None:
        if action is not None:
            app.call_later(action)

    if not isinstance(screen, _Palette):
        app.read(list_instances, show, lambda _: show(()))


def _commands(
    app: Shell, frame: Frame, instances: Sequence[InstanceInfo]
) -> Iterator[tuple[str, str, Action]]:
    for key in offered_keys(app.screen):
        if not key.opens_palette:
            yield key.shown, key.named, partial(app.run_action, key.action, key.node)
    if app.screen is frame:
        for number, tab in enumerate(TABS, 1):
            yield str(number), f"Go to {tab.title()}", partial(app.go, tab)
        yield from _from_anywhere(app, frame)
        for info in instances:
            yield (
                "",
                f"Open {info.name}: customers and fleet",
                partial(app.open_instance, info.name),
            )
    yield "", "Change the theme", partial(_choose_theme, app)


def _from_anywhere(app: Shell, frame: Frame) -> Iterator[tuple[str, str, Action]]:
    """What people look for on whatever page they are. Each opens its tab first."""
    for tab, action, text in _ANYWHERE:
        if frame.tab != tab:
            start = partial(app.go, tab, methodcaller(f"action_{action}"))
            yield "", f"{tab.title()}: {text}", start


def _choose_theme(app: Shell) -> None:
    def chosen(name: str | None) -> None:
        if name is not None:
            app.theme = name
            app.notify(f'To keep it, write theme = "{name}" in {config_path()}')

    names = sorted(app.available_themes)
    options = [(name, name) for name in names]
    app.push_screen(PickDialog("Theme", options, names.index(app.theme)), chosen)
