import os
from threading import Thread
from types import SimpleNamespace

from store.what_if.working import work_out
from tests.tui.cli.test_what_if import recorded_north
from tests.tui.driving import COMPILING_SECONDS, console, press, submit, until


async def test_one_key_asks_for_each_vehicle_and_the_answer_is_kept(project, monkeypatch):
    def in_a_thread(_, project, id_):
        def work():
            with project.write():
                pass
            work_out(project, id_)

        Thread(target=work).start()
        return SimpleNamespace(pid=os.getpid(), wait=bool)

    monkeypatch.setattr("store.what_if.asking.start_detached", in_a_thread)
    monkeypatch.setattr("store.what_if.questions._ITERATIONS_AN_ORDER", 100)
    recorded_north(project)
    async with console() as pilot:
        await press(pilot, "%", "n")
        await submit(pilot, without="Lorry")
        await until(pilot, "The fleet has no vehicle Lorry")
        await press(pilot, "escape", "J")
        await until(pilot, "Bike could go", COMPILING_SECONDS)
        await press(pilot, "enter")
        await until(pilot, "1 of 2 days would have failed")
        await press(pilot, "v")
        await until(pilot, "2024-03-04  Mon")
        await press(pilot, "escape", "escape")
        await until(pilot, "Without each vehicle in turn")
        await press(pilot, "x")
        await until(pilot, "Remove what-if 1?")
        await press(pilot, "enter")
        await until(pilot, "n asks about another fleet")
