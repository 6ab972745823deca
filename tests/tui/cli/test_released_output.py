"""The JSON keys and CSV columns of a project that uses everything. A release may only add to them.

released_output.json has them for each command, which runs on the stored project of release 0.3.
"""

import json
import shlex
from pathlib import Path

from tests.store.helpers import released
from tests.tui.cli.running import milkrun

RELEASED = json.loads(Path(__file__).with_name("released_output.json").read_text())


def keys(value, path=""):
    """The keys of the objects at each path."""
    found = {path: list(value)} if isinstance(value, dict) else {}
    inner = value.items() if isinstance(value, dict) else ()
    for key, each in [("", each) for each in value] if isinstance(value, list) else inner:
        for place, names in keys(each, f"{path}.{key}" if key else path).items():
            found[place] = list(dict.fromkeys(found.get(place, []) + names))
    return found


def outline(line):
    out = milkrun(*shlex.split(line)).out
    if "csv" in line:
        return out.lstrip("\ufeff").splitlines()[0]
    return {path: " ".join(names) for path, names in keys(json.loads(out)).items()}


def test_keys_and_columns_are_still_there(tmp_path, monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    released(tmp_path / "project.db", "release_0_3")
    for line, wanted in RELEASED.items():
        found = outline(line)
        if isinstance(wanted, str):
            assert f"{found},".startswith(f"{wanted},"), line
            continue
        for path, names in wanted.items():
            assert set(names.split()) - set(found.get(path, "").split()) == set(), (line, path)
