import builtins
import dataclasses
from dataclasses import FrozenInstanceError, dataclass
from typing import NamedTuple

import pytest

from engine.kernels.cache import cache_folder
from tui.console.generated_code import keep_generated_code, reuse_generated_code


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """The texts that were compiled."""
    texts = []

    def counting(text, *arguments):
        texts.append(text)
        return builtins.compile(text, *arguments)

    monkeypatch.setattr("tui.console.generated_code.compile", counting, raising=False)
    monkeypatch.setenv("MILKRUN_CACHE", str(tmp_path))
    cache_folder.cache_clear()
    yield texts
    cache_folder.cache_clear()


def start(default):
    reuse_generated_code()
    try:

        @dataclass(frozen=True)
        class Stop:
            id: str
            weight: int = default

        class Leg(NamedTuple):
            km: "float" = default

    finally:
        keep_generated_code()
    return Stop, Leg


def test_a_second_start_compiles_nothing_and_gets_its_own_classes(compiled):
    start(1)
    assert compiled
    compiled.clear()
    stop, leg = start(2)
    assert not compiled
    assert (stop("A"), leg()) == (stop("A", 2), (2,))
    with pytest.raises(FrozenInstanceError):
        stop("A").weight = 3
    assert "exec" not in vars(dataclasses)


def test_a_damaged_file_is_made_again(compiled):
    start(1)
    (path,) = cache_folder().iterdir()
    path.write_bytes(path.read_bytes()[:-9])
    for compiles in (True, False):
        compiled.clear()
        assert start(1)[0]("A").weight == 1
        assert bool(compiled) == compiles
