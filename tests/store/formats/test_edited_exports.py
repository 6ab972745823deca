"""An exported instance that was edited is checked like the files that it came from."""

import pytest

from engine.errors import InputError
from engine.model import Customer, Depot, Metric, Point, Roads
from store.formats.options import FileOptions
from store.formats.reading import read_instance
from store.formats.road_source import roads_text

PLACES = [
    Depot("depot", Point(13.4, 52.5)),
    Customer("A", Point(13.4, 52.55)),
    Customer("B", Point(13.45, 52.5)),
]
ROADS = roads_text(Roads("http://localhost:5000"), PLACES)
EXPORT = f"""\
id,lat,lon,weight,vehicle capacity,distance unit,roads,to: depot,to: A,to: B,\
minutes to: depot,minutes to: A,minutes to: B
depot,52.5,13.4,0,100,km,{ROADS},0,7,5,0,14,10
A,52.55,13.4,1,,,,7,0,9,14,0,18
B,52.5,13.45,1,,,,5,9,0,10,18,0
"""


def read(tmp_path, text):
    (path := tmp_path / "copy.csv").write_text(text)
    return read_instance(path, FileOptions())


@pytest.mark.parametrize("latitude", ["52.55", "52.5500000001"])
def test_roads_are_kept_while_the_places_stay(tmp_path, latitude):
    reading = read(tmp_path, EXPORT.replace("52.55", latitude))
    assert reading.instance.roads == Roads("http://localhost:5000")
    assert not reading.warnings


def test_the_roads_of_a_moved_customer_are_not_kept(tmp_path):
    reading = read(tmp_path, EXPORT.replace("52.55", "52.545"))
    instance = reading.instance
    assert (instance.roads, instance.matrix, instance.durations) == (None, None, None)
    assert instance.metric is Metric.GREAT_CIRCLE
    assert "roads are for other places" in reading.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (",7,0,9,", ",0,0,0,", "distances to or from A are all 0"),
        (",14,0,18", ",0,0,0", "driving times to or from A are all 0"),
        (",7,0,9,", ",999999,0,999999,", "No road leads to or from A"),
        ("52.55", "53.55", "far too short"),
    ],
)
def test_a_broken_matrix_is_refused(tmp_path, old, new, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, EXPORT.replace(ROADS, "").replace(old, new))


def test_roads_that_are_turned_off_leave_no_driving_times(tmp_path):
    (path := tmp_path / "copy.csv").write_text(EXPORT)
    reading = read_instance(path, FileOptions(roads="none", shift=(420, 960)))
    assert (reading.instance.roads, reading.instance.timed) == (None, False)
    assert "no window, shift or service time is obeyed" in reading.warnings[0]
