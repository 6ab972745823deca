import pytest

from store.project.upgrade import upgrade
from tests.store.conftest import empty_file, project

__all__ = ["empty_file", "project"]


@pytest.fixture(autouse=True)
def patient_keyboard(monkeypatch):
    """On a busy machine, the console would drop keys that wait for slow work."""
    monkeypatch.setattr("tui.console.keyboard.PATIENCE_SECONDS", 600)


@pytest.fixture(autouse=True)
def copied_tables(monkeypatch, empty_file):
    """Copying is quicker than migrating a new file, which the tests of the store do."""

    def copy_or_upgrade(path):
        if path.stat().st_size:
            return upgrade(path)
        path.write_bytes(empty_file.read_bytes())
        return []

    monkeypatch.setattr("store.project.upgrade.upgrade", copy_or_upgrade)
