import datetime as dt
import gc
import os
from pathlib import Path

import pytest
import sqlalchemy
from hypothesis import settings
from hypothesis.internal.conjecture import providers

os.environ["MILKRUN_BACKGROUND"] = "0"  # no compiler outlives a test

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
# It would parse every loaded module for constants, and so draw examples by what else has run.
providers.is_local_module_file = lambda _: False


def pytest_collection_modifyitems(items):
    """The longest test compiles kernels of its own, so it can run while the others' compile."""
    items.sort(key=lambda item: item.path.name != "test_indexing.py")


def pytest_collection_finish():
    """Most of what is loaded lives to the end, and looking through it for cycles is slow."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared():
    """Public benchmark files, which are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "benchmark").is_dir():
        pytest.skip("the public benchmark files are not beside the checkout")
    return folder


@pytest.fixture
def road_server(monkeypatch):
    """A stand-in for OSRM on loopback. Tries follow each other without a pause."""
    from store.roads.osrm import Patience
    from tests.store.roads.stand_in import StandIn

    for name in ("FOR_AN_IMPORT", "FOR_ONE_STOP"):
        monkeypatch.setattr(f"store.roads.fetching.{name}", Patience(20, (0, 0)))
    with StandIn() as server:
        yield server


@pytest.fixture(autouse=True)
def own_files(tmp_path, monkeypatch):
    """Keep every test away from the user's project and configuration."""
    monkeypatch.setenv("MILKRUN_PROJECT", str(tmp_path / "project.db"))
    monkeypatch.setenv("MILKRUN_CONFIG", str(tmp_path / "config.toml"))
    monkeypatch.setenv("MILKRUN_MAPS", str(tmp_path / "maps"))


@pytest.fixture(scope="session", autouse=True)
def statements_compiled_once():
    """SQLAlchemy compiles them anew for each project that is opened, and tests open thousands."""
    first = sqlalchemy.create_engine("sqlite://")
    first.connect().close()  # which completes its dialect
    options = {"compiled_cache": {}}

    def create_engine(*arguments, **named):
        engine = sqlalchemy.create_engine(*arguments, **named, execution_options=options)
        engine.dialect = first.dialect  # part of the cache's keys
        return engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("store.project.file.create_engine", create_engine)
        yield


@pytest.fixture
def few_typical_days(monkeypatch):
    """For tests that adopt a run only to have a standing plan."""
    monkeypatch.setattr("store.days.promise_days.FEWEST_MADE_UP_DAYS", 2)


@pytest.fixture(autouse=True)
def set_clock(monkeypatch):
    """Today's vehicles have not left, until a test gives another time."""

    def at(hour, minute=0):
        time = dt.time(hour, minute)
        now = lambda: dt.datetime.combine(dt.date.today(), time)  # noqa: E731
        monkeypatch.setattr("store.identity.local_now", now)

    at(0)
    return at


@pytest.fixture(scope="session")
def built_maps(tmp_path_factory):
    from store.maps.building import add_map, new_map
    from store.maps.work import Work
    from tests.store.maps.tiny_map import write_map

    folder = tmp_path_factory.mktemp("built")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MILKRUN_MAPS", str(folder / "maps"))
        return add_map(new_map(write_map(folder / "millbrook.osm.pbf")), Work())


@pytest.fixture
def millbrook(built_maps, own_files, monkeypatch):
    """The tiny map, built once with the real programs. Tests share it, so must not remove it."""
    monkeypatch.setenv("MILKRUN_MAPS", str(built_maps.folder.parent))
    return built_maps
