import os

import pytest

from engine.kernels.cache import cache_folder, remove_unused_kernels


@pytest.fixture
def base(tmp_path, monkeypatch):
    monkeypatch.setenv("MILKRUN_CACHE", str(tmp_path / "cache"))
    cache_folder.cache_clear()
    yield tmp_path / "cache"
    cache_folder.cache_clear()


def test_only_kernels_long_unused_are_removed(base):
    own = cache_folder()
    old, recent, foreign = (base / f"kernels-{end}" for end in ("0" * 16, "1" * 16, "of-a-user"))
    for folder in (old, recent, foreign):
        folder.mkdir()
    for folder in (old, foreign, own):
        os.utime(folder, (0, 0))
    remove_unused_kernels()
    assert set(base.iterdir()) == {own, recent, foreign}


def test_a_cache_that_cannot_be_made_is_replaced(base):
    base.write_text("a file in the way")
    assert cache_folder().is_dir() and base not in cache_folder().parents
