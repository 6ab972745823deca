from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Fleet, Floor, Item, Matrix, Point
from store.days.commits import load_day
from store.errors import ConflictError, ProjectError
from store.formats.options import Layout
from store.history.verify import verify
from store.instances import versions as instances
from store.instances.changes import diff_instances
from store.instances.layouts import remember_layout, remembered_layout
from store.instances.versions import load_instance, rename_instance, save_instance
from store.runs import get_run
from tests.store.helpers import DATE, fill_with_everything, small_instance, sql

NORTH = small_instance()


def with_first(**changes):
    return replace(NORTH, customers=(replace(NORTH.customers[0], **changes), *NORTH.customers[1:]))


def with_matrix(instance, distance):
    ids = tuple(NORTH.nodes)
    matrix = Matrix(ids, [[distance] * len(ids)] * len(ids))
    return replace(instance, metric="matrix", matrix=matrix)


def test_an_edit_makes_a_version_and_the_old_one_stays(project):
    first = save_instance(project, NORTH, source="north.csv")
    second = save_instance(project, small_instance(customers=7), edited=True, based_on=1)
    assert (first.changes, second.changes.added, second.info.label) == (None, ("c7",), "north v2")
    assert instances.load_instance(project, "north", 1) == NORTH
    assert instances.list_versions(project, "north") == [second.info, first.info]
    assert instances.list_instances(project) == [second.info]
    added = instances.customers_added(project, "north")
    assert (added["c1"], added["c7"]) == (first.info.created_at, second.info.created_at)


def test_the_same_content_makes_no_version_but_leaves_the_archive(project):
    save_instance(project, NORTH)
    instances.archive_instance(project, "north")
    assert instances.list_instances(project) == []
    assert not save_instance(project, NORTH).is_new
    assert [info.version for info in instances.list_instances(project)] == [1]
    assert verify(project).ok


@pytest.mark.parametrize(
    ("changed", "line"),
    [
        (with_first(weight="10.5"), "changed c1: weight 10 → 10.5"),
        (with_first(name=""), "changed c1: name Shop 1 → none"),
        (with_first(probability=0), "changed c1: probability none → 0.0"),
        (with_first(position=Point(1, 2)), "changed c1: position (-4, -3) → (1, 2)"),
        (with_first(items=(Item(10, 8, False),)), "changed c1: item sizes or rotation"),
        (with_first(items=()), "changed c1: items 1 → 0"),
        (small_instance(customers=5), "removed c6"),
        (replace(NORTH, customers=NORTH.customers[::-1]), "customers in another order"),
        (replace(NORTH, fleet=Fleet(30, Floor(20, 40), 3)), "vehicles no limit → 3"),
        (replace(NORTH, fleet=Fleet(30, Floor(20, 40, "m"))), "floor 20 × 40 → 20 × 40 m"),
        (replace(NORTH, depot=replace(NORTH.depot, id="hub")), "depot id depot → hub"),
        (replace(NORTH, weight_unit="kg"), "weight unit none → kg"),
        (with_matrix(NORTH, 1), "distances euclidean → matrix"),
    ],
)
def test_each_difference_is_named(changed, line):
    assert diff_instances(NORTH, changed).lines() == [line]


def test_versions_share_a_matrix_until_it_changes(project):
    versions = [with_matrix(NORTH, 1), with_matrix(with_first(weight=1), 1), with_matrix(NORTH, 2)]
    for version in (*versions, NORTH):
        save_instance(project, version)
    assert sql(project.path, "SELECT matrix_id FROM instance_version") == [
        (1,),
        (1,),
        (2,),
        (None,),
    ]
    assert [instances.load_instance(project, "north", n) for n in (1, 2, 3)] == versions
    assert verify(project).ok


def test_an_edit_does_not_pack_its_matrix_again(project, monkeypatch):
    save_instance(project, with_matrix(NORTH, 1))
    monkeypatch.delattr("store.instances.deltas.matrix_rows.matrix_to_data")
    edited = with_matrix(with_first(weight=1), 1)
    save_instance(project, edited, edited=True)
    assert instances.load_instance(project, "north") == edited


def test_the_second_editor_is_told(project):
    save_instance(project, NORTH)
    save_instance(project, with_first(weight=1), based_on=1)
    for based_on, message in ((1, "while you were editing"), (0, "is taken")):
        with pytest.raises(ConflictError, match=message):
            save_instance(project, with_first(weight=2), based_on=based_on)
    assert instances.load_instance(project, "north") == with_first(weight=1)


@pytest.mark.parametrize("name", ["", "  ", "a\nb", "\x1b[2J", "x" * 201])
def test_unusable_names_are_refused(project, name):
    with pytest.raises(InputError, match="name"):
        save_instance(project, small_instance(name))


def test_unknown_names_and_versions_are_explained(project):
    save_instance(project, NORTH, source="caf\udce9.csv")
    with pytest.raises(InputError, match="Did you mean north"):
        instances.load_instance(project, "Nroth\udce9")
    with pytest.raises(InputError, match="its latest is 1"):
        instances.load_instance(project, "north", 10**30)


def test_a_change_of_position_gives_the_latitude_first():
    old, new = (replace(with_first(position=Point(9, y)), geographic=True) for y in (48, 49))
    assert diff_instances(old, new).lines() == ["changed c1: position (48, 9) → (49, 9)"]


def test_driving_times_are_stored_once_like_distances(project):
    ids = ("depot", "c1")
    matrix, durations = Matrix(ids, [[0, 1], [2, 0]]), Matrix(ids, [[0, 5], [6, 0]])
    timed = replace(
        small_instance(customers=1), metric="matrix", matrix=matrix, durations=durations
    )
    edited = replace(timed, fleet=Fleet(31, timed.fleet.floor))
    save_instance(project, timed)
    save_instance(project, edited, edited=True)
    assert [load_instance(project, "north", n) for n in (1, 2)] == [timed, edited]
    assert sql(project.path, "SELECT count(*) FROM matrix") == [(2,)]


def test_a_renamed_instance_keeps_all_that_is_its_own(project):
    fill_with_everything(project)
    remember_layout(project, "north", Layout(sheet="Orders"))
    rename_instance(project, "north", "first")
    assert rename_instance(project, "first", " east ").label == "east v2"
    assert load_instance(project, "east", 1) == small_instance("east")
    assert get_run(project, 1).instance == "east"
    assert remembered_layout(project, "east") == Layout(sheet="Orders")
    assert load_day(project, "east", DATE).plan.instance_name == "east"
    assert not save_instance(project, small_instance("east", 7)).is_new
    with pytest.raises(InputError, match="north has been renamed to east"):
        load_instance(project, "north")
    with pytest.raises(InputError, match="taken by an archived instance"):
        rename_instance(project, "east", "south")
    assert save_instance(project, small_instance("north")).info.version == 1
    assert verify(project).problems == ()


@pytest.mark.parametrize(
    "forged", ["name = 'west'", "name = 'north', first_name = NULL", "first_name = 'west'"]
)
def test_a_name_changed_behind_the_programs_back_is_found(project, forged):
    save_instance(project, small_instance())
    rename_instance(project, "north", "east")
    sql(project.path, f"UPDATE instance SET {forged}")
    assert "instance 1 (entry" in " ".join(verify(project).problems).lower()


def test_a_setting_is_audited_once_for_each_change(project):
    save_instance(project, small_instance())
    for sheet in ("Monday", "Monday", "Tuesday"):
        remember_layout(project, "north", layout := Layout(headers=("id", "kg"), sheet=sheet))
        assert remembered_layout(project, "north") == layout
    assert sql(project.path, "SELECT summary FROM entry WHERE kind = 'setting'") == 2 * [
        ("north: table layout remembered",)
    ]


def test_a_setting_with_an_unknown_key_is_not_stored_again_without_it(project):
    save_instance(project, small_instance())
    remember_layout(project, "north", Layout(sheet="Monday"))
    change = "UPDATE instance_setting SET content = json_set(content, '$.colour', 'red')"
    sql(project.path, "DROP TRIGGER instance_setting_no_update", change)
    with pytest.raises(ProjectError, match=r"layout of north holds 'colour'.*newer version"):
        remember_layout(project, "north", Layout(sheet="Tuesday"))
    assert sql(project.path, "SELECT count(*) FROM instance_setting") == [(1,)]
