from store.project.file import open_project
from tests.store.helpers import finish_with, queue
from tests.tui.driving import (
    COMPILING_SECONDS,
    console,
    screen_text,
    submit,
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
        await type_ahead(pilot, "down", "down", "down", "1", "enter")
        await until(pilot, "1,000 random days, p=1, seed 0")
        await until(pilot, "6.0 a day, 6 at most")

        await type_ahead(pilot, "F")
        await until(pilot, "Replan daily too")
        await type_ahead(pilot, "right", "enter")
        await until(pilot, "Probability must be blank")
        await type_ahead(pilot, "ctrl+e", "ctrl+u", "enter")
        await until(pilot, "No days of north are recorded")


async def test_a_price_makes_the_days_steady_and_several_prices_are_plotted(project, monkeypatch):
    monkeypatch.setattr("tui.console.screens.compare.risk.PRICE_DAYS", 1)
    run = finish_with(project, *queue(project, p=1))
    async with console() as pilot:
        pilot.app.open(SimulationPane(run.id))
        await until(pilot, "6.0 a day, 6 at most", COMPILING_SECONDS)
        await type_ahead(pilot, "F")
        await submit(pilot, days="2", price="0")
        await until(
            pilot, "2 random days, p=1, seed 0, steady at a move price of 0", COMPILING_SECONDS
        )
        assert "6.0 a day" not in screen_text(pilot)
        await type_ahead(pilot, "c")
        await until(pilot, "Mean distance by stops moved", COMPILING_SECONDS)
