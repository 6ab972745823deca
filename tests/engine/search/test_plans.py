from engine.search.plans import LoadedRoute, combine


def routes(*routes):
    return [LoadedRoute(nodes, None, length) for nodes, length in routes]


def test_each_region_takes_the_shorter_routes():
    base = routes(([1, 2], 5), ([3], 5), ([4, 5], 5), ([6], 5))
    other = routes(([1], 4), ([2, 3], 4), ([4], 6), ([5, 6], 6))
    assert [route.nodes for route in combine(base, other, [4])] == [[1], [2, 3], [4, 5], [6]]


def test_no_vehicle_is_taken_that_the_fleet_lacks():
    base, other = routes(([1, 2], 9)), routes(([1], 4), ([2], 4))
    assert combine(base, other, [1]) == base
    assert combine(base, other, [2]) == other
