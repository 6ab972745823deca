from tests.store.conftest import project

__all__ = ["project"]
