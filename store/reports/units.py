"""Days are reported in the units that the instance has now."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from engine.model import Customer, Dimension, Instance
from engine.serial.values import amount
from store.days.orders import in_unit
from store.formats.matrices.cells import DISTANCE

FURTHER = "load: "
_OWN = {"weight": "weight", "volume": "volume", "pickup": "weight", "pickup_volume": "volume"}


def amount_key(dimension: Dimension) -> str:
    return FURTHER + dimension.name if dimension.is_further else dimension.name.replace(" ", "_")


def dimension_of(key: str, instance: Instance) -> Dimension:
    """The reverse of `amount_key`. A day's orders can have one that no usual order has."""
    if key in _OWN:
        unit = instance.weight_unit if _OWN[key] == "weight" else instance.volume_unit
        return Dimension(key.replace("_", " "), unit)
    name = key.removeprefix(FURTHER)
    return Dimension(name, dict(instance.load_units).get(name, ""))


def stored_amounts(goods: Mapping[str, Any]) -> dict[str, Decimal]:
    """Of the JSON of a route."""
    found = {key: amount(goods[key]) for key in _OWN if goods.get(key)}
    for name, value in goods.get("amounts", {}).items():
        found[FURTHER + name] = amount(value)
    return found


def amounts_of(order: Customer) -> dict[str, Decimal]:
    own = {key: value for key in _OWN if (value := getattr(order, key))}
    return own | {FURTHER + name: value for name, value in order.amounts}


@dataclass(frozen=True)
class Conversion:
    then: Instance  # any version with the day's units of goods
    distance_unit: str  # the day's
    now: Instance

    @property
    def distance(self) -> float:
        """A factor."""
        then, now, sizes = self.distance_unit, self.now.distance_unit, DISTANCE.sizes
        return sizes[then] / sizes[now] if then != now and then in sizes and now in sizes else 1.0

    def amounts(self, amounts: dict[str, Decimal]) -> dict[str, Decimal]:
        if self.then is self.now:
            return amounts
        return {
            key: in_unit(value, *(dimension_of(key, each).unit for each in (self.then, self.now)))
            for key, value in amounts.items()
        }
