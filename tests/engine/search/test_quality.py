from engine.generator import generate
from engine.options import Options
from engine.solve import solve

# Customers, item class, p and iterations.
CASES = [
    (100, 1, 1, 40_000),
    (100, 1, 1, 40_000),
    (60, 3, 1, 30_000),
    (60, 5, 1, 30_000),
    (80, 1, 0.4, 20_000),
    (60, 2, 0.6, 20_000),
]
USUAL = 7385  # the mean over four seeds of version 0.1.0, which lie within 0.25% of it


def test_the_search_has_not_become_one_per_cent_worse():
    plans = [
        solve(generate(customers, item_class, seed), p, Options(iterations=iterations))
        for seed, (customers, item_class, p, iterations) in enumerate(CASES, 1)
    ]
    assert all(plan.within_fleet for plan in plans)
    assert sum(plan.expected_length for plan in plans) < 1.007 * USUAL
