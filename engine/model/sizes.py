"""The size of a vehicle, as far as it decides which roads are open to it."""

from typing import NamedTuple

from engine.errors import InputError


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
# By field of a vehicle type: the least and the most, in tonnes or metres.
SIZE_RANGES = {
    "gross_weight": (0.1, 200.0),
    "vehicle_height": (0.5, 6.0),
    "vehicle_width": (0.5, 5.0),
    "vehicle_length": (1.0, 60.0),
}
_OF_A_CAR = (2.0, 2.0, 1.9, 4.8)


def check_size(vehicle_type: object, owner: str) -> None:
    """Also rounds to kilograms and millimetres, so that types that are alike are equal."""
    for name, (least, most) in SIZE_RANGES.items():
        if (figure := getattr(vehicle_type, name)) is None:
            continue
        if not least <= float(figure) <= most:
            unit = "tonnes" if name == "gross_weight" else "metres"
            raise InputError(
                f"The {name.replace('_', ' ')} of {owner} must be from {least:g} to {most:g} "
                f"{unit}, not {figure}."
            )
        object.__setattr__(vehicle_type, name, round(float(figure), 3))
