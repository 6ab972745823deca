import os
from pathlib import Path

import pytest

from engine.errors import InputError
from engine.options import Options
from store.config import Config, FleetDefaults, config_path, load_config, project_path

SETTINGS = """\
project = "depots/north.db"
theme = "nord"
ascii = true

[fleet]
capacity = 1200.5
floor = "2.45x13.6m"
vehicles = 4

[solve]
seconds = 30
lifo = true
"""


def test_without_a_file_everything_has_its_default():
    assert load_config() == Config()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_setting_is_read_however_the_file_was_saved(encoding, line_end):
    config_path().write_bytes(SETTINGS.replace("\n", line_end).encode(encoding))
    assert load_config() == Config(
        config_path().parent / "depots/north.db",
        "nord",
        True,
        FleetDefaults("1200.5", "2.45x13.6m", 4),
        Options(seconds=30, lifo=True),
        frozenset({"seconds", "lifo"}),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"thme = 'nord'", "no setting 'thme'"),
        (b"[solve]\nseconds = 'ten'", "seconds must be a number"),
        (b"[solve]\nseed = true", "seed must be a whole number"),
        (b"[solve]\nmethod = 'best'", "method must be"),
        (b"[fleet]\ncapacity = nan", "capacity must be above 0"),
        (b"[fleet]\nvehicles = 0", "vehicles must be above 0"),
        (b'project = "a\\u0000b"', "NUL"),
        (b"fleet = 3", "fleet must be a [section]"),
        (b"theme = nord", "line 1"),
        (b"theme = 'caf\xe9'", "UTF-8"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(text, cause):
    config_path().write_bytes(text)
    with pytest.raises(InputError) as raised:
        load_config()
    assert str(config_path()) in raised.value.message
    assert cause in raised.value.message


def test_a_capacity_may_have_a_unit_and_a_blank_theme_is_none():
    config_path().write_text("theme = ''\n[fleet]\ncapacity = '1.2 t'")
    assert load_config() == Config(fleet=FleetDefaults("1.2 t"))


def test_the_option_beats_the_variable_which_beats_the_settings(monkeypatch):
    config_path().write_text("project = '/srv/north.db'")
    assert project_path(Path("given.db")) == Path("given.db")
    assert project_path() == Path(os.environ["MILKRUN_PROJECT"])
    monkeypatch.delenv("MILKRUN_PROJECT")
    assert project_path() == Path("/srv/north.db")


def test_the_home_of_a_user_who_does_not_exist_is_a_plain_name():
    assert project_path(Path("~no-such-user/north.db")) == Path("~no-such-user/north.db")
    assert project_path(Path("~/north.db")) == Path.home() / "north.db"
