import pytest

from store.project import open_project


@pytest.fixture
def project(monkeypatch):
    """An empty project, for which no worker starts unasked."""
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    with open_project() as opened:
        yield opened
