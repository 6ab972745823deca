import pytest

from tests.store.helpers import fill_with_everything


@pytest.fixture
def busy(project):
    fill_with_everything(project)
    return project
