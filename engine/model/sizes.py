"""The size of a vehicle, as far as it decides which roads are open to it."""

from typing import NamedTuple


class VehicleSize(NamedTuple):
    """In tonnes and metres. What is None is taken to be a car's."""

    weight: float | None = None
    height: float | None = None
    width: float | None = None
    length: float | None = None

    @property
    def filled(self) -> tuple[float, ...]:
        """Also sorts sizes from small to large."""
        return tuple(own or usual for own, usual in zip(self, _OF_A_CAR, strict=True))

    def fits_within(self, other: "VehicleSize") -> bool:
        """Then every road that is open to the other is open to this."""
        return all(own <= its for own, its in zip(self.filled, other.filled, strict=True))

    @property
    def label(self) -> str:
        units = ("t", "m high", "m wide", "m long")
        stated = (f"{own:g} {unit}" for own, unit in zip(self, units, strict=True) if own)
        return ", ".join(stated) or "a car"


CAR = VehicleSize()
_OF_A_CAR = (2.0, 2.0, 1.9, 4.8)
