import datetime as dt
import time

import pytest

from engine.options import Method
from engine.solve import warm_packer, warm_up
from store.project.file import open_project
from tests.store.days.setting import adopted
from tests.tui.screens.today.dispatching import EngineHere


@pytest.fixture(autouse=True)
def today():
    """The date in a time zone where it is noon, so that no test runs into midnight."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", f"NOON{time.gmtime().tm_hour - 12:+}")
        time.tzset()
        yield dt.date.today()
    time.tzset()


@pytest.fixture
def project(monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    monkeypatch.setattr("tui.console.screens.today.pane.EngineProcess", EngineHere)
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 600)
    warm_packer()
    warm_up(Method.SEARCH)  # so that no wait for the screen includes compiling
    with open_project() as project:
        adopted(project)
        yield project
