"""A server that answers as OSRM's table service does, for a made-up town with a street grid."""

import json
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from engine.model import Customer, Depot, Fleet, Instance, Metric, Point

# As OSRM 26.10 and a proxy before it gave them.
TOO_BIG = 400, b'{"message":"Too many table coordinates","code":"TooBig"}'
INVALID_URL = 400, b'{"message":"URL string malformed close to position 4","code":"InvalidUrl"}'
NO_SEGMENT = (
    400,
    b'{"message":"Could not find a matching segment for coordinate 1","code":"NoSegment"}',
)
BAD_GATEWAY = 502, b"<html><h1>502 Bad Gateway</h1></html>"
CUT_OFF, DROPPED, SILENT = "cut off", "dropped", "silent"

ISLAND = Point(5.5, 52.5)
FIELD = Point(5.2, 52.2)


def town(customers=3):
    places = [
        Customer(f"c{n}", Point(5 + n / 100, 52 + n % 3 / 100), 1) for n in range(1, customers + 1)
    ]
    return Instance("town", Depot(position=Point(5, 52)), places, Fleet(9), Metric.GREAT_CIRCLE)


def metres(start, end):
    """Eastward is 100 m longer, as if for a one-way street."""
    across, up = end.x - start.x, end.y - start.y
    return round(abs(across) * 70_000 + abs(up) * 110_000 + 100 * (across > 0), 1)


def _table(sources, targets):
    def waypoint(point):
        moved = 400.0 if point == FIELD else 484695.1 if point.y < 51 else 12.5
        return {"distance": moved, "name": "", "location": [point.x, point.y]}

    def legs(per_metre):
        return [
            [None if (a == ISLAND) != (b == ISLAND) else metres(a, b) * per_metre for b in targets]
            for a in sources
        ]

    ends = {"sources": list(map(waypoint, sources)), "destinations": list(map(waypoint, targets))}
    return {"code": "Ok", "distances": legs(1), "durations": legs(0.12)} | ends


class StandIn(ThreadingHTTPServer):
    """`failures` are given first, one a request. `asked` has the size of each table given."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.failures, self.asked, self.most, self.down = [], [], 100, False
        self.path, self.longest_request = "/table/v1/driving/", math.inf
        self.reached, self.ended = threading.Event(), threading.Event()
        self.altered = lambda answer: json.dumps(answer).encode()
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def __exit__(self, *_):
        self.ended.set()
        self.shutdown()
        self.server_close()

    @property
    def legs(self):
        return sum(sources * targets for sources, targets in self.asked)

    def answer(self, path):
        if self.down or self.failures:
            return BAD_GATEWAY if self.down else self.failures.pop(0)
        if len(path) > self.longest_request:
            return DROPPED
        if not path.startswith(self.path):
            return INVALID_URL
        path, _, query = path.partition("?")
        options = dict(option.split("=") for option in query.split("&"))
        pairs = path.removeprefix(self.path).split(";")
        points = [Point(*map(float, pair.split(","))) for pair in pairs]
        sources, targets = (
            [points[int(at)] for at in options[key].split(";")]
            for key in ("sources", "destinations")
        )
        if len(sources) * len(targets) > self.most**2:
            return TOO_BIG
        self.asked.append((len(sources), len(targets)))
        return 200, self.altered(_table(sources, targets))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.answer(self.path)
        if answer == DROPPED:
            return
        if answer == SILENT:
            self.server.reached.set()
            self.server.ended.wait()
            return
        status, body = (200, b'{"code":"Ok","dist') if answer == CUT_OFF else answer
        self.send_response(status)
        self.send_header("Content-Length", str(len(body) + 99 * (answer == CUT_OFF)))
        self.send_header("Location", f"{self.server.address}/elsewhere")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
