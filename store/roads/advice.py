"""What to tell whoever gets roads for a fleet: which of its vehicles' limits they do not obey."""

from engine.errors import setting
from engine.model import CAR, Instance, VehicleType, listed
from store.formats.values.units import KILOGRAMS

_MOST_OF_A_VAN_KG = 2000  # whatever carries more weighs over 3.5 t


def advice_on_vehicles(instance: Instance) -> list[str]:
    roads, types, found = instance.roads, instance.fleet.types, list[str]()
    assert roads is not None
    if roads.factor == 1 and not roads.map and any(map(instance.uses, ("closes", "max_duration"))):
        said = "The server's driving times are a car's. If your vehicles are slower, give "
        found.append(said + setting("truck-factor") + ", such as 1.2.")
    if not roads.map:
        if any(each.road_size != CAR for each in types):
            said = "A road server does not know the vehicles' weights and sizes. To obey them, use "
            found.append(said + setting("map") + ".")
        return found
    for what, field in (("gross weight", "gross_weight"), ("vehicle height", "vehicle_height")):
        lacking = [
            each.label for each in types if _is_large(each, instance) and not getattr(each, field)
        ]
        if lacking:
            found.append(
                f"The fleet gives no {what} for {listed(lacking)}, so its roads are chosen as if "
                "that were a car's. Give it in the fleet table or the vehicle's form."
            )
    return found


def _is_large(vehicle_type: VehicleType, instance: Instance) -> bool:
    kilograms = (vehicle_type.capacity or 0) * KILOGRAMS.get(instance.weight_unit, 1)
    return kilograms > _MOST_OF_A_VAN_KG or (vehicle_type.gross_weight or 0) > 3.5
