from dataclasses import replace
from decimal import Decimal

import pytest

from engine.model import Customer, Fleet, Floor, Item, Point
from store.config import config_path
from store.instances.versions import list_instances, load_instance, save_instance
from tests.store.helpers import finish_with, queue, small_instance
from tests.tui.driving import (
    console,
    press,
    screen_text,
    submit,
    until,
    until_closed,
)

NORTH = small_instance()


async def test_an_instance_is_built_from_nothing(project):
    config_path().write_text('[fleet]\ncapacity = 900\nfloor = "2.4x6m"')
    async with console() as pilot:
        await press(pilot, "n")
        await submit(pilot, name="yard", y="52,5", x="13.4", capacity="1200 kg")
        await until(pilot, "No customers yet")
        await press(pilot, "n")
        await submit(pilot, id="007", y="52.6", x="13.5", weight="heavy", length="1.2", width="0.8")
        await until(pilot, "is not a number")
        await submit(pilot, weight="80", probability="40%", quantity="2")
        await until(pilot, "Items: 2 of 1.2 × 0.8 m")
        for id_, quantity in (("usual", "1"), ("loose", "0")):  # the size is filled in
            await press(pilot, "n")
            await submit(pilot, id=id_, y="52.6", x="13.5", weight="5", quantity=quantity)
        await press(pilot, "f")
        await submit(pilot, capacity="1.5t", floor="245x720cm", count="3")
        await until(pilot, "3 vehicles of 1,500 kg")
    yard = load_instance(project, "yard")
    pallet = Item(Decimal("1.2"), Decimal("0.8"))
    assert yard.customers[0] == Customer("007", Point(13.5, 52.6), 80, (pallet,) * 2, "", 0.4)
    assert [customer.items for customer in yard.customers[1:]] == [(pallet,), ()]
    assert yard.fleet == Fleet(1500, Floor(Decimal("2.45"), Decimal("7.2"), "m"), 3)
    assert (yard.depot.position, yard.distance_unit) == (Point(13.4, 52.5), "km")


async def test_items_are_added_edited_and_removed(project):
    save_instance(project, NORTH)
    async with console() as pilot:
        await press(pilot, "enter", "down", "enter", "n")
        await submit(pilot, length="50", width="5", rotate=False)
        await until(pilot, "but the floor is 20 wide")
        await press(pilot, "down", "E")
        await submit(pilot, length="5", quantity="3")
        await until(pilot, "north v3")
        await press(pilot, "up", "x", "enter")
        await until(pilot, "north v4")
    assert load_instance(project, "north").by_id["c1"].items == (Item(5, 5, False),) * 3


async def test_an_old_run_keeps_its_version_which_can_be_restored(project):
    finish_with(project, *queue(project))
    async with console() as pilot:
        await press(pilot, "enter", "down", "x", "enter")
        await until(pilot, "north v2 · 5 customers")
        await press(pilot, "h")
        await until(pilot, "removed c1")
        await press(pilot, "4", "enter")
        await until(pilot, "Shop 1")
        await until(pilot, "The instance is now at v2")
        await press(pilot, "I", "E")
        await until(pilot, "This is an earlier version")
        await press(pilot, "u", "enter")
        await until(pilot, "north v3 · 6 customers")
    assert load_instance(project, "north") == NORTH


async def test_a_stale_edit_overwrites_nothing_and_keeps_what_was_typed(project):
    save_instance(project, NORTH)
    async with console() as pilot:
        await press(pilot, "enter", "down", "E")
        theirs = replace(NORTH, customers=[replace(c, weight=12) for c in NORTH.customers])
        save_instance(project, theirs)
        await submit(pilot, name="My long new name")
        await until(pilot, "Nothing was saved")
        await until(pilot, "My long new name")
    assert load_instance(project, "north") == theirs


async def test_archive_and_restore(project):
    save_instance(project, NORTH)
    async with console() as pilot:
        await press(pilot, "z")
        await until(pilot, "Z shows the 1 archived")
        assert list_instances(project) == []
        await press(pilot, "Z", "z")
        await until(pilot, lambda: list_instances(project))


async def test_users_text_stays_text_on_every_screen(project):
    nasty = "[/ [on hold]"
    customer = replace(NORTH.customers[0], id="[b]", name="[/ \x1b[31mred\x07")
    save_instance(project, replace(NORTH, name=nasty, customers=[customer]))
    steps = [
        (["r"], nasty),
        (["space"], nasty),
        (["escape", "escape", ":", *"hold"], f"Open {nasty}"),
        (["escape", "enter"], "[/ red"),
        (["down", "E"], "Customer [b]"),
        (["escape", "x"], "Remove [b] ([/ red)?"),
        (["escape", "escape", "z"], f"{nasty} is archived"),
    ]
    async with console() as pilot:
        for keys, text in steps:
            await press(pilot, *keys)
            await until(pilot, text)
            assert not {"\x1b", "\x07"} & set(screen_text(pilot))
        await until_closed(pilot)


@pytest.mark.parametrize(
    ("typed", "advice"), [("2.100", "2100 or 2.1."), ("1,235", "1235 or 1.2350.")]
)
async def test_a_typed_weight_that_can_be_read_two_ways_is_refused(project, typed, advice):
    first, *others = NORTH.customers
    save_instance(project, replace(NORTH, customers=(replace(first, weight="1.235"), *others)))
    async with console() as pilot:
        await press(pilot, "enter", "down", "E")
        await submit(pilot, weight=typed)
        await until(pilot, advice)
        await submit(pilot, weight="1.2350", name="Renamed")  # as the form was filled in
        await until(pilot, "north v2")
    assert load_instance(project, "north").customers[0].weight == Decimal("1.235")
