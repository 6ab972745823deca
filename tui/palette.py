"""The command palette: the keys of the current page, the tabs and the instances."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from textual.command import DiscoveryHit, Hit, Hits, Provider

from engine.errors import MilkrunError
from store.instances import list_instances
from store.text import clean
from tui.tabs import TABS
from tui.widgets.bars import offered_keys
from tui.widgets.label import plain
from tui.widgets.pane import shell


class Command(NamedTuple):
    text: str
    key: str
    run: Callable[[], object]


class Commands(Provider):
    async def startup(self) -> None:
        app = shell(self.screen)
        self._commands = [
            Command(key.named, key.shown, partial(app.run_action, key.action, key.node))
            for key in offered_keys(self.screen)
            if key.action != "app.command_palette"
        ]
        if self.screen is app.frame:
            self._commands += [
                Command(f"Go to {tab.title()}", str(number), partial(app.go, tab))
                for number, tab in enumerate(TABS, 1)
            ]
            reading = asyncio.create_task(asyncio.to_thread(list_instances, app.project))
            app.keyboard.wait_for(reading)
            with suppress(MilkrunError):
                self._commands += [
                    Command(f"Open {clean(info.name)}", "", partial(app.open_instance, info.name))
                    for info in await reading
                ]
        self._commands.append(Command("Change the theme", "", app.action_change_theme))

    async def discover(self) -> Hits:
        for text, key, run in self._commands:
            yield DiscoveryHit(plain(f"{key:>5}  {text}"), run, text)

    async def search(self, query: str) -> Hits:
        # The matcher's own highlighting reads its text as markup.
        matcher = self.matcher(query)
        for text, key, run in self._commands:
            if score := matcher.match(text):
                yield Hit(score, plain(f"{key:>5}  {text}"), run, text)
