"""What a vehicle holds, in words."""

from engine.model import Instance, VehicleType
from store.text import amount


def limits_in_words(vehicle: VehicleType, instance: Instance, before_weight: str = "") -> list[str]:
    """As in 1,200 kg, 12 m3 and 300 kg of frozen. The floor is left to the caller."""
    words = []
    for dimension in instance.dimensions:
        if (capacity := dimension.capacity(vehicle)) and not dimension.collects:
            figure = amount(capacity, dimension.unit)
            if dimension.name == "weight":
                words.append(before_weight + figure)
            elif dimension.is_further or not dimension.unit:
                words.append(f"{figure} of {dimension.name}")
            else:
                words.append(figure)
    return words
