import json
import socket
from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.geography.distances import distance_matrix, driving_minutes, legs
from engine.geography.roads import estimate_warning, with_orders, without_roads
from engine.model import Customer, Matrix, Metric, Point, Roads
from engine.serial import customer_from_data, customer_to_data, instance_from_data, instance_to_data
from store.config import config_path
from store.formats.road_source import parse_roads, roads_text, server_address
from store.roads import (
    Cancelled,
    ServerDown,
    chosen_roads,
    with_legs,
    with_roads,
)
from store.roads.osrm import Patience
from tests.store.formats.samples import refusal
from tests.store.roads.stand_in import (
    BAD_GATEWAY,
    CUT_OFF,
    DROPPED,
    FIELD,
    INVALID_URL,
    ISLAND,
    NO_SEGMENT,
    SILENT,
    metres,
    town,
)

NEW = Customer("new", Point(5.03, 52.04), 1, name="Elm")
OTHER = Customer("other", Point(5.07, 52.01), 1)


def fetched(server, instance=None, last=None, factor=1, **keywords):
    server.asked.clear()
    return with_roads(instance or town(), Roads(server.address, factor), last, **keywords)


def plus(instance, *customers):
    return replace(without_roads(instance), customers=(*instance.customers, *customers))


def assert_true_roads(instance, factor=1):
    points = [place.position for place in instance.places]
    km = [metres(start, end) / 1000 for start in points for end in points]
    assert distance_matrix(instance).ravel().tolist() == pytest.approx(km)
    minutes = driving_minutes(instance, list(instance.nodes)).ravel().tolist()
    assert minutes == pytest.approx([2 * factor * each for each in km], abs=1e-3)
    assert instance.roads.estimated == ()


@pytest.mark.parametrize(("most", "customers"), [(100, 3), (100, 104), (3, 9)])
def test_all_roads_in_blocks_that_the_server_takes(road_server, most, customers):
    road_server.most, progress = most, []
    instance, warnings = fetched(
        road_server, town(customers), factor=1.5, on_progress=lambda *both: progress.append(both)
    )
    assert_true_roads(instance, 1.5)
    assert (warnings, instance.distance_unit) == ([], "km")
    assert road_server.legs == (customers + 1) ** 2
    shares = [done / total for done, total in progress]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert instance_from_data(json.loads(json.dumps(instance_to_data(instance)))) == instance


def test_only_a_new_or_moved_place_is_asked_for(road_server):
    last, _ = fetched(road_server, town(8), factor=1.3)
    assert (fetched(road_server, town(8), last, 1.3)[0], road_server.asked) == (last, [])
    first, second, *rest = last.customers
    changed = replace(town(), customers=(*rest, replace(first, id="renamed"), NEW))
    assert_true_roads(fetched(road_server, changed, last, 2)[0], 2)
    assert road_server.asked == [(1, 9), (8, 1)]
    moved = replace(town(), customers=(first, replace(second, position=NEW.position), *rest))
    assert_true_roads(fetched(road_server, moved, last)[0])
    assert road_server.asked == [(1, 9), (8, 1)]
    fetched(road_server, town(8), replace(last, roads=Roads("http://127.0.0.1:1")))
    assert road_server.asked == [(9, 9)]


def test_an_estimate_is_offered_marked_and_replaced_later(road_server):
    last, _ = fetched(road_server, town(8))
    road_server.down = True
    with pytest.raises(ServerDown, match=r"HTTP 502.*new \(Elm\).*--estimate") as caught:
        fetched(road_server, plus(last, NEW), last)
    assert caught.value.can_estimate
    guessed, warnings = fetched(road_server, plus(last, NEW), last, estimate=True)
    assert guessed.roads.estimated == ("new",)
    assert "to and from new are estimated" in warnings[-1]
    true = metres(last.depot.position, NEW.position) / 1000
    assert legs(guessed, ["new"])[0] == pytest.approx(true, rel=0.2)
    assert legs(guessed, ["c1", "c2"]) == legs(last, ["c1", "c2"])
    assert fetched(road_server, plus(last, NEW), guessed)[0] == guessed  # with no question again
    with pytest.raises(ServerDown) as caught:
        fetched(road_server, estimate=True)
    assert not caught.value.can_estimate
    road_server.down = False
    assert_true_roads(fetched(road_server, plus(last, NEW), guessed)[0])
    assert road_server.asked == [(1, 10), (9, 1)]


def test_one_off_stops_carry_their_roads(road_server):
    instance, _ = fetched(road_server, town(5), factor=1.2)
    road_server.asked.clear()
    [regular, first], _ = with_legs(instance, [instance.customers[0], NEW])
    [second], _ = with_legs(instance, [OTHER], [regular, first])
    [again], _ = with_legs(instance, [NEW], [first, second])
    assert set(again.legs) > set(first.legs)
    assert road_server.asked == [(1, 7), (6, 1), (1, 8), (7, 1)]
    stored = [
        customer_from_data(json.loads(json.dumps(customer_to_data(s)))) for s in (first, second)
    ]
    assert stored == [first, second]
    assert_true_roads(with_orders(instance, [*stored, *instance.customers]), 1.2)
    moved = replace(first, position=Point(5.1, 52.1))
    assert with_orders(instance, [moved, regular]).roads.estimated == ("new",)


def test_a_one_off_stop_while_the_server_is_down(road_server):
    instance, _ = fetched(road_server)
    road_server.down = True
    with pytest.raises(ServerDown, match="--estimate"):
        with_legs(instance, [NEW])
    orders, warnings = with_legs(instance, [NEW], estimate=True)
    day = with_orders(instance, [*orders, *instance.customers])
    assert "HTTP 502" in warnings[0] and "from new are estimated" in estimate_warning(day)
    assert legs(day, ["new"])[0] > legs(plus(instance, NEW), ["new"])[0]
    assert "needs a position for x" in refusal(with_legs, instance, [Customer("x")])


@pytest.mark.parametrize(
    ("position", "said"),
    [(Point(52, 5), "off the server's roads: new (Elm) by 484.7 km"), (ISLAND, "from new (Elm)")],
)
def test_a_place_off_the_map_or_out_of_reach_is_named(road_server, position, said):
    stop = replace(NEW, position=position)
    assert said in refusal(fetched, road_server, plus(town(), stop))
    last, _ = fetched(road_server)
    assert said in refusal(fetched, road_server, plus(last, stop), last, estimate=True)
    assert said in refusal(with_legs, last, [stop])


def test_a_place_far_from_its_road_is_warned_of(road_server):
    _, [warning] = fetched(road_server, plus(town(), replace(NEW, position=FIELD)))
    assert "new (Elm) by 0.4 km" in warning
    road_server.failures = [NO_SEGMENT]
    assert "no road near c1" in refusal(fetched, road_server)


@pytest.mark.parametrize("request_number", range(4))
@pytest.mark.parametrize("known", [0, 3])
def test_the_farthest_that_any_block_moves_a_place_counts(road_server, request_number, known):
    last = fetched(road_server, town(known))[0] if known else None
    road_server.most = 2
    everyone = replace(town(), customers=(NEW, *town().customers))
    seen = []

    def moving_it_once(answer):
        for end in (*answer["sources"], *answer["destinations"]):
            if end["location"] == [NEW.position.x, NEW.position.y]:
                end["distance"] = 3000 if len(seen) == request_number % (2 if known else 4) else 5
                seen.append(end)
        return json.dumps(answer).encode()

    road_server.altered = moving_it_once
    assert "new (Elm) by 3.0 km" in refusal(fetched, road_server, everyone, last)


def test_a_server_that_drops_long_requests_gets_shorter_ones(road_server):
    road_server.failures = [DROPPED]
    fetched(road_server, town(9))
    assert road_server.asked == [(10, 10)]
    road_server.longest_request = 250
    assert_true_roads(fetched(road_server, town(9))[0])
    road_server.longest_request = 0
    with pytest.raises(ServerDown, match="closes the connection without an answer"):
        fetched(road_server)


@pytest.mark.parametrize(
    ("typed", "asked"),
    [
        ("/table/v1/truck", "/table/v1/truck/"),
        ("/osrm/route/v1/driving-hgv/5.1,52.1;5.2,52.2", "/osrm/table/v1/driving-hgv/"),
        ("/osrm/table/v1/", "/osrm/table/v1/driving/"),
    ],
)
def test_the_path_and_profile_of_the_address_are_asked(road_server, typed, asked):
    road_server.path = asked
    roads = chosen_roads(town(), road_server.address + typed, None, None)
    assert server_address(roads.server) == roads.server
    assert_true_roads(with_roads(town(), roads)[0])


def test_an_export_hides_the_path_and_its_roads_still_count(road_server):
    road_server.path = "/k3y/table/v1/truck/"
    whole = f"{road_server.address}/k3y/table/v1/truck"
    stored, _ = with_roads(town(), Roads(whole))
    text = roads_text(stored.roads, ())
    assert "k3y" not in text and "truck" in text
    exported = replace(stored, roads=parse_roads(text))
    road_server.asked.clear()
    for typed, last in ((None, stored), (whole, None)):
        assert with_roads(exported, chosen_roads(exported, typed, None, last))[0] == stored
    assert with_roads(exported, chosen_roads(exported, None, None, None))[0] == exported
    with pytest.raises(ServerDown, match=r"hides the path.*--roads"):
        with_legs(exported, [NEW])
    assert road_server.asked == []
    with pytest.raises(ServerDown, match="InvalidUrl") as caught:
        with_roads(exported, Roads(whole.replace("k3y", "k3y2")))  # another path, so other roads
    assert "k3y" not in caught.value.message
    assert "k3y" not in refusal(server_address, "ftp://127.0.0.1/k3y")


def test_passing_failures_are_tried_again(road_server):
    road_server.failures = [BAD_GATEWAY, CUT_OFF, (414, b"")]
    assert_true_roads(fetched(road_server)[0])


@pytest.mark.parametrize(
    ("failures", "said"),
    [
        ([BAD_GATEWAY] * 3, "HTTP 502"),
        ([CUT_OFF] * 3, "broke off"),
        ([INVALID_URL], "InvalidUrl"),
        ([(301, b"")], "points elsewhere"),
        ([(200, b"<html>It works</html>")], "does not answer as OSRM"),
        ([(200, b'{"code":"Ok","durations":[[0]]}')], "no table of distances"),
        ([(200, b'{"code":"Ok","durations":[[0]],"distances":[[0]]}')], "does not fit"),
    ],
)
def test_failure(road_server, failures, said):
    road_server.failures = list(failures)
    with pytest.raises(ServerDown, match=f"{road_server.address} .*{said}.*Nothing was stored"):
        fetched(road_server)
    assert (road_server.failures, road_server.asked) == ([], [])


def test_no_server_at_the_port(road_server):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ServerDown, match="is not running"):
            with_roads(town(), Roads(f"http://127.0.0.1:{unused.getsockname()[1]}"))


def test_a_silent_server_is_cancelled_or_given_up(road_server, monkeypatch):
    road_server.failures = [SILENT, SILENT]
    with pytest.raises(Cancelled):
        fetched(road_server, should_stop=road_server.reached.is_set)
    monkeypatch.setattr("store.roads.fetching.FOR_ONE_STOP", Patience(0.05, ()))
    with pytest.raises(ServerDown, match="no answer within"):
        fetched(road_server)


def test_which_server_is_chosen():
    plain, here, there = town(), "http://127.0.0.1:5000", "http://127.0.0.1:5001/osrm"
    zeros = Matrix(tuple(plain.nodes), [[0] * 4] * 4)
    own = replace(plain, metric=Metric.MATRIX, matrix=zeros)
    last = replace(own, durations=zeros, roads=Roads(here, 1.2))
    assert chosen_roads(plain, None, None, None) is None
    assert chosen_roads(plain, None, None, last) == Roads(here, 1.2)
    assert chosen_roads(plain, "127.0.0.1:5000/table/v1/driving/", "1,5", None) == Roads(here, 1.5)
    config_path().write_text(f'[roads]\nserver = "{there}/"\ntruck_factor = 1.1\n')
    assert chosen_roads(plain, None, None, None) == Roads(there, 1.1)
    assert chosen_roads(plain, "none", None, last) is None
    assert chosen_roads(own, None, None, last) is None
    flat = replace(plain, metric=Metric.EUCLIDEAN, geographic=False)
    assert chosen_roads(flat, None, None, None) is None
    for instance, server, factor, said in (
        (flat, here, None, "lat and lon"),
        (own, here, None, "matrix"),
        (flat, None, "1.2", "Give --roads too"),
        (plain, here, "120", "from 0.5 to 5"),
        (plain, "ftp://127.0.0.1", None, "must be like"),
        (plain, "http://127.0.0.1:port", None, "must be like"),
        (plain, "http://me:secret@127.0.0.1", None, "cannot hold a password"),
    ):
        with pytest.raises(InputError, match=said):
            chosen_roads(instance, server, factor, None)


def test_roads_as_text():
    for roads in (Roads("http://127.0.0.1:5000"), Roads("http://[::1]", 1.125, ("a b", "ü; 2"))):
        assert parse_roads(roads_text(roads, ())) == roads
