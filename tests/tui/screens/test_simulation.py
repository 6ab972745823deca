from store.project.file import open_project
from tests.store.helpers import finish_with, queue
from tests.tui.driving import (
    COMPILING_SECONDS,
    console,
    type_ahead,
    until,
)
from tui.console.screens.simulation import SimulationPane


async def test_a_plan_is_simulated_and_again_on_other_days():
    with open_project() as project:
        run = finish_with(project, *queue(project, p=0.5))
    async with console() as pilot:
        pilot.app.open(SimulationPane(run.id))
        await until(pilot, "Days by distance", COMPILING_SECONDS)
        await until(pilot, "1,000 random days, p=0.5, seed 0")

        await type_ahead(pilot, "F")
        await until(pilot, "Replan daily too")
        await type_ahead(pilot, "down", "1", "enter")
        await until(pilot, "1,000 random days, p=1, seed 0")
        await until(pilot, "6.0 a day, 6 at most")

        await type_ahead(pilot, "F")
        await until(pilot, "Replan daily too")
        await type_ahead(pilot, "right", "enter")
        await until(pilot, "Probability must be blank")
        await type_ahead(pilot, "ctrl+e", "ctrl+u", "enter")
        await until(pilot, "No days of north are recorded")
