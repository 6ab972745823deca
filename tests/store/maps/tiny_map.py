"""Millbrook, a made-up town of a few streets. Positions are metres east and north of its corner.

    2000  +--------- North Road ---------+
          |                              |
       West Road                     East Road
          |                              |
    1000  +-- Bridge Street, 3 m high ---+-- Quarry Lane, 7.5 t --- (3200, 1000)
          |                              |
       0  +-->- Market Street, one way ->+
          0                            2000

Market Street is also only 2.2 m wide. So from west to east a van goes under the bridge, and a
truck goes round by North Road. The quarry's end is closed to a heavy truck.
"""

import math
from itertools import count

from engine.model import Point

TOWN, POSTCODE = "Millbrook", "MB1 2AA"
_SOUTH, _WEST, _METRES_A_DEGREE = 51.0, -1.0, 111_195

# Name, from, to, further tags.
STREETS = (
    ("West Road", (0, 0), (0, 2000), {}),
    ("East Road", (2000, 0), (2000, 2000), {}),
    ("North Road", (0, 2000), (2000, 2000), {}),
    ("Bridge Street", (0, 1000), (2000, 1000), {"maxheight": "3"}),
    ("Market Street", (0, 0), (2000, 0), {"oneway": "yes", "maxwidth": "2.2"}),
    ("Quarry Lane", (2000, 1000), (3200, 1000), {"maxweight": "7.5"}),
)
# Street, number, position.
HOUSES = (
    ("West Road", "1", (-15, 900)),
    ("West Road", "3", (-15, 1500)),
    ("West Road", "12a", (15, 300)),
    ("East Road", "2", (2015, 900)),
    ("East Road", "4", (2015, 1500)),
    ("North Road", "10", (500, 2015)),
    ("North Road", "20", (1500, 2015)),
    ("Market Street", "5", (500, -15)),
    ("Market Street", "7", (1500, -15)),
    ("Quarry Lane", "9", (3100, 1015)),
)


def at(east, north):
    narrowing = math.cos(math.radians(_SOUTH))
    x, y = _WEST + east / _METRES_A_DEGREE / narrowing, _SOUTH + north / _METRES_A_DEGREE
    return Point(round(x, 6), round(y, 6))


def write_map(path, streets=STREETS, houses=HOUSES, points=()):
    """`points` are positions with tags; one that lies on a street is a node of it."""
    import osmium
    from osmium.osm.mutable import Node, Way

    nodes, tags, ids = {}, dict(points), count(1)

    def node(position):
        return nodes.setdefault(position, len(nodes) + 1)

    ways = []
    for name, start, end, own in streets:
        members = [node(position) for position in _every_100_m(start, end)]
        ways.append(
            Way(id=next(ids), nodes=members, tags={"highway": "tertiary", "name": name} | own)
        )
    for street, number, position in houses:
        address = {"street": street, "housenumber": number, "city": TOWN, "postcode": POSTCODE}
        tags[position] = {f"addr:{key}": value for key, value in address.items()}
    tags[(1000, 1400)] = {"place": "town", "name": TOWN}
    for position in tags:
        node(position)
    with osmium.SimpleWriter(path) as writer:
        for position, id_ in nodes.items():
            point = at(*position)
            writer.add_node(Node(id=id_, location=(point.x, point.y), tags=tags.get(position, {})))
        for way in ways:
            writer.add_way(way)
    return path


def _every_100_m(start, end):
    steps = round(math.dist(start, end) / 100)
    for step in range(steps + 1):
        yield tuple(round(a + (b - a) * step / steps) for a, b in zip(start, end, strict=True))
