import pytest

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Floor, Instance, Point
from store.formats.readers.fleet_table import read_fleet

INSTANCE = Instance("north", Depot(position=Point(0, 0)), [Customer("A", Point(1, 1))], Fleet(1))


def truck(tmp_path, headers, cells):
    path = tmp_path / "fleet.csv"
    path.write_text(f"vehicle;capacity;{headers}\nTruck;9000;{cells}\n", encoding="utf-8")
    return read_fleet(path, INSTANCE).fleet.types[0]


@pytest.mark.parametrize(
    ("headers", "cells", "size"),
    [
        (
            "gross weight;vehicle height;vehicle width;vehicle length",
            "18;3.8;2.5;9",
            (18, 3.8, 2.5, 9),
        ),
        ("gross weight;vehicle height;vehicle length", "7490;380;9500", (7.49, 3.8, None, 9.5)),
        ("gross weight;vehicle height", "18 t;380 cm", (18, 3.8, None, None)),
        ("Gross weight (kg);Vehicle length (ft)", "18000;40", (18, None, None, 12.192)),
        ("GVWR (lb);Overall height", "26000;13' 6", (11.793, 4.115, None, None)),
        ("zul. Gesamtgewicht;Fahrzeughöhe", "7,5;3,6", (7.5, 3.6, None, None)),
    ],
)
def test_sizes_are_read_in_any_unit(tmp_path, headers, cells, size):
    found = truck(tmp_path, headers, cells)
    assert (found.road_size, found.capacity, found.floor) == (size, 9000, None)


def test_the_floor_is_told_from_the_vehicle(tmp_path):
    found = truck(tmp_path, "length;width;vehicle length;vehicle width", "7.2;2.4;9;2.55")
    assert (found.floor, found.road_size) == (Floor("2.4", "7.2"), (None, None, 2.55, 9))
    assert truck(tmp_path, "length;width", "7.2;2.4").road_size == (None,) * 4


@pytest.mark.parametrize("cell", ["13.5", "0", "3 kg", "tall"])
def test_a_height_that_no_vehicle_has_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="vehicle height"):
        truck(tmp_path, "vehicle height", cell)
