"""Keep, steady or replan: how an instance's days are dispatched unless somebody says otherwise."""

from typing import NamedTuple

from engine.dispatch.day import Mode
from engine.dispatch.price import checked_price
from engine.serial import Data
from store.days.standing import StandingPlan
from store.instances.settings import get_setting, put_setting
from store.project.file import Project

_SETTING = "dispatch"


class Choice(NamedTuple):
    mode: Mode = Mode.KEEP
    price: float | None = None  # of a change of driver; None follows from the instance

    def to_data(self) -> Data:
        return {"mode": self.mode.value, "price": self.price}

    @classmethod
    def from_data(cls, data: Data) -> "Choice":
        return cls(Mode(data["mode"]), data["price"] and checked_price(data["price"]))

    @property
    def text(self) -> str:
        price = "" if self.price is None else f", with a move price of {self.price:,.10g}"
        return f"{self.mode.title()}{price}"


KEEP = Choice()


def remembered_choice(project: Project, instance: str) -> Choice | None:
    return get_setting(project, instance, _SETTING, Choice)


def usual_choice(project: Project, plan: StandingPlan) -> Choice:
    """Until a dispatcher has chosen, a plan that was made for steady days gets those."""
    mode = Mode.STEADY if plan.for_steady_days else Mode.KEEP
    return remembered_choice(project, plan.instance_name) or Choice(mode)


def remember_choice(project: Project, plan: StandingPlan, choice: Choice) -> None:
    with project.write():
        if choice != usual_choice(project, plan):
            words = f"days start with {choice.text}"
            put_setting(project, plan.instance_name, _SETTING, choice, words)
