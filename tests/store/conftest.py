import shutil

import pytest

from store.config import project_path
from store.project.file import open_project


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    with open_project(tmp_path_factory.mktemp("empty") / "project.db") as made:
        return made.path


@pytest.fixture
def project(monkeypatch, empty_file):
    """An empty project, for which no worker starts unasked."""
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    if not project_path().exists():
        shutil.copy(empty_file, project_path())  # quicker than migrating
    with open_project() as opened:
        yield opened
