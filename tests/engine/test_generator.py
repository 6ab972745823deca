import pytest

from engine.errors import InputError
from engine.generator import generate
from engine.options import Options
from engine.solve import solve
from store.instances.demo_data import demo_instance


def test_the_seed_decides_the_instance():
    assert generate(20, 3, 5) == generate(20, 3, 5)
    assert generate(20, 3, 5).customers != generate(20, 3, 6).customers


@pytest.mark.parametrize(
    ("item_class", "lengths", "widths"),
    [
        (1, (1, 1), (1, 1)),
        (2, (4, 36), (2, 18)),
        (3, (4, 32), (2, 16)),
        (4, (4, 28), (2, 14)),
        (5, (4, 24), (2, 12)),
    ],
)
def test_items_span_the_sizes_of_their_class(item_class, lengths, widths):
    customers = generate(1000, item_class, 0).customers
    assert {len(customer.items) for customer in customers} == set(range(1, item_class + 1))
    sizes = [(item.length, item.width) for customer in customers for item in customer.items]
    assert [(min(side), max(side)) for side in zip(*sizes, strict=True)] == [lengths, widths]


@pytest.mark.parametrize("item_class", [2, 3, 4, 5])
def test_every_order_fits_a_vehicle_unturned(item_class):
    options = Options(method="sweep", rotate=False, max_stops=1)
    assert solve(generate(300, item_class, 1), 1, options).vehicles_used == 300


@pytest.mark.parametrize("arguments", [(0, 1, 0), (10_001, 1, 0), (5, 0, 0), (5, 6, 0), (5, 1, -1)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        generate(*arguments)


def test_the_demo_has_distinct_names_and_even_the_sweep_stays_within_its_fleet():
    demo = demo_instance()
    assert len({customer.name for customer in demo.customers}) == 60
    assert len({customer.probability for customer in demo.customers}) > 5
    assert solve(demo, None, Options(method="sweep")).within_fleet
