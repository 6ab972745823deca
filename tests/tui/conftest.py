import pytest

from tests.store.conftest import empty_file, project

__all__ = ["empty_file", "project"]


@pytest.fixture(autouse=True)
def patient_keyboard(monkeypatch):
    """On a busy machine, the console would drop keys that wait for slow work."""
    monkeypatch.setattr("tui.console.keyboard.PATIENCE_SECONDS", 600)
