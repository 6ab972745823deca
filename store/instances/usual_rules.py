"""The breaks and service rates that imports have given to all who have none of their own."""

from dataclasses import replace
from typing import Any, NamedTuple

from engine.model import Customer
from engine.serial import Data
from store.formats.contents import Contents
from store.formats.options import FileOptions, Rate, UsualRules
from store.formats.readers.usual_rules import balance_for, rules_to_remember, split_for, with_breaks
from store.formats.values.rates import minutes_per
from store.instances.settings import get_setting, put_setting
from store.instances.versions import Saved, load_instance, save_instance
from store.project.file import Project

_KEY = "usual rules"


class _Stored(NamedTuple):
    rules: UsualRules

    def to_data(self) -> Data:
        return self.rules._asdict() | {"service_per_weight": list(self.rules.service_per_weight)}

    @classmethod
    def from_data(cls, data: Data) -> "_Stored":
        rate = Rate(*data["service_per_weight"])
        return cls(UsualRules(data["breaks"], data["service_per_item"], rate))


def remembered_rules(project: Project, instance: str) -> UsualRules:
    stored = get_setting(project, instance, _KEY, _Stored)
    return stored.rules if stored else UsualRules()


def remember_rules(project: Project, instance: str, rules: UsualRules) -> None:
    if rules != remembered_rules(project, instance):
        minutes, unit = rules.service_per_weight
        words = (
            f"the usual break is {rules.breaks or 'none'}, and the usual service takes "
            f"{rules.service_per_item:g} min per item and {minutes:g} per {unit or 'weight'}"
        )
        put_setting(project, instance, _KEY, _Stored(rules), words)


def put_usual_rules(project: Project, name: str, typed: FileOptions) -> Saved:
    """As if the latest version were imported again with these options."""
    with project.write():
        last, earlier = load_instance(project, name), remembered_rules(project, name)
        options = replace(typed, last=last, earlier_rules=earlier)
        rules, unit = rules_to_remember(options, last.weight_unit), last.weight_unit
        was, now = (
            {
                "service_per_item": each.service_per_item,
                "service_per_weight": minutes_per(unit, each.service_per_weight),
            }
            for each in (earlier, rules)
        )

        def with_rates(customer: Customer) -> Customer:
            usual: dict[str, Any] = {f: now[f] for f in now if getattr(customer, f) == was[f]}
            return replace(customer, **usual)

        changed = replace(
            last,
            customers=tuple(map(with_rates, last.customers)),
            fleet=with_breaks(last.fleet, Contents(), options),
            balance=balance_for(Contents(), options),
            split=split_for(Contents(), options),
        )
        remember_rules(project, last.name, rules)
        return save_instance(project, changed, source="options of a run", edited=True)
