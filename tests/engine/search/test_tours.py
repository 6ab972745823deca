from engine.search.tours import Tour, combine


def tours(*routes):
    return [Tour(nodes, None, length) for nodes, length in routes]


def test_each_region_takes_the_shorter_routes():
    base = tours(([1, 2], 5), ([3], 5), ([4, 5], 5), ([6], 5))
    other = tours(([1], 4), ([2, 3], 4), ([4], 6), ([5, 6], 6))
    assert [tour.nodes for tour in combine(base, other, 4)] == [[1], [2, 3], [4, 5], [6]]


def test_no_vehicle_is_taken_that_the_fleet_lacks():
    base, other = tours(([1, 2], 9)), tours(([1], 4), ([2], 4))
    assert combine(base, other, 1) == base
    assert combine(base, other, 2) == other
