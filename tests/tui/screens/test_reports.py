import datetime as dt

from tests.store.days.setting import adopted_fleet, commit
from tests.tui.driving import console, press, submit, until


async def test_reports_go_through_months_and_views_and_are_exported(project, tmp_path):
    adopted_fleet(project)
    commit(project, "e1 e2 e3")
    commit(project, "n1", dt.date(2024, 4, 2))
    async with console() as pilot:
        await press(pilot, "$")
        await until(pilot, "April 2024 · Days 1 · Stops 1 · Cost 70.0")
        await press(pilot, "[")
        await until(pilot, "March 2024 · Days 1 · Stops 3 · Cost 110.0")
        await press(pilot, *"vvvvv")
        await until(pilot, "Cost of e3")
        await press(pilot, "d")
        await submit(pilot, since="2024", until="")
        await until(pilot, "Days 2 · Stops 4 · Cost 180.0")
        await press(pilot, "e")
        await submit(pilot, file=str(tmp_path / "report.html"))
        assert "Station Kiosk" in (tmp_path / "report.html").read_text()
