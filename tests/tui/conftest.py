from tests.store.conftest import empty_file, project

__all__ = ["empty_file", "project"]
