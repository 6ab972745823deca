"""Steps that many of Today's tests take."""

from textual import events

from engine.dispatch.replan import replan
from engine.options import Options
from store.engine_process import call_here
from tests.tui.driving import press, until


class EngineHere:
    """Saves each test the start of two processes, and replans by count rather than by the clock."""

    def call(self, target, *arguments, **keywords):
        if target is replan:
            keywords["options"] = Options(iterations=300)
        return call_here(target, *arguments, **keywords)

    def close(self):
        pass


async def step(pilot, *keys, then):
    await press(pilot, *keys)
    await until(pilot, then)


async def paste(pilot, text, then):
    await until(pilot, "Mill Bakery")
    pilot.app.keyboard.type(events.Paste(text))
    await until(pilot, then)


async def routes_of(pilot, ids):
    await paste(pilot, ids, " km")
    await step(pilot, "k", then="Sequence")


async def commit_it(pilot, reason="", revision=1):
    await step(pilot, "ctrl+s", then="Commit ")
    await step(pilot, *reason, "enter", then=f"committed, revision {revision}")
