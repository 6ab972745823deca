from store.days.commits import load_day
from store.days.outcomes import day_outcomes
from tests.store.days.setting import adopted
from tests.tui.driving import console, press, screen_text, submit, until
from tests.tui.screens.today.dispatching import commit_it, paste, step


async def test_a_must_displaces_another_which_the_next_day_offers(project, today):
    adopted(project, vehicles=1)
    async with console() as pilot:
        await paste(pilot, "order,id,weight\nS1,e1,60\nS2,e2,70\nS3,e3,80", "UNSERVED: e2, e3")
        await step(pilot, "k", then="Sequence")
        await step(pilot, "home", "enter", "G", then="e2 is a must, and goes on Route 1")
        assert "e1 (Mill Bakery) makes way" in screen_text(pilot)
        await commit_it(pilot)
        await press(pilot, "d")
        await submit(pilot, date="tomorrow")
        await until(pilot, "Press . to carry over")
        await step(pilot, ".", *"give up", "enter", *"S3", "enter", then="Give up order S3 of e3")
        await submit(pilot, reason="cancelled")
        await until(pilot, "Gave up order S3")
        await until(pilot, lambda: "S3 of e3 (" not in screen_text(pilot))
        await step(pilot, ".", "enter", then="high, carried")
        await step(pilot, "/", *"e1", "enter", then="Ticked e1")
        await step(pilot, "escape", "E", then="Which order of e1")
        await step(pilot, *"S1", "enter", then="for this day only")
        await submit(pilot, weight="11")
        await until(pilot, " 41 ")
        await until(pilot, " km")
        await step(pilot, ".", *"further", "enter", then="for this day only")
        await submit(pilot, weight="2")
        await until(pilot, " 43 ")
    assert day_outcomes(project, "north", today)["S3"].reason == "cancelled"


async def test_today_offers_to_divide_what_is_too_large(project, today):
    async with console() as pilot:
        await paste(pilot, "id,weight,quantity\ne1,250,5", "Press . to divide")
        await step(pilot, ".", "enter", then="goes in 3 parts")
        assert "3 of 3" in screen_text(pilot)
        await step(pilot, "space", then="0 orders")
        await step(pilot, "u", then="3 of 3")
        await commit_it(pilot)
    assert [each.weight for each in load_day(project, "north", today).day.served] == [100, 100, 50]
