import pytest

from engine import compiling
from engine.kernels.cache import cache_folder
from engine.kernels.jit import kernel
from engine.options import Method


def load_kernels(part):
    """Stands for a part of the solver; only the packer's has something to compile."""
    if part == "packer":
        kernel(lambda x: x + 1)(1)


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The parts of each process that would be started, with an empty cache."""
    started = []
    parts = {
        name: compiling._Part(1, __name__, (name,), part.after)
        for name, part in compiling._PARTS.items()
    }
    monkeypatch.setenv("MILKRUN_CACHE", str(tmp_path))
    monkeypatch.delenv("MILKRUN_BACKGROUND")
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    monkeypatch.setattr(compiling, "_PARTS", parts)
    monkeypatch.setattr(compiling, "_loaded", set())
    monkeypatch.setattr(compiling, "_start_process", lambda *parts: not started.append(parts))
    cache_folder.cache_clear()
    yield started
    cache_folder.cache_clear()


def test_compiling_is_reported_and_shared_only_when_the_cache_lacks_something(started):
    reports = []
    compiling.warm_up(Method.SEARCH, reports.append)
    assert [(report.stage, report.fraction) for report in reports] == [("compiling", 1 / 3)]
    assert compiling.is_compiled(Method.SEARCH) and not compiling.is_compiled()
    compiling._loaded.clear()
    compiling.compile_all(reports.append)
    assert len(reports) == 1 and started == [("ordering",)]
    assert not compiling.compile_in_background()


def test_one_background_process_is_enough(started, monkeypatch):
    assert compiling.background_progress() is None
    assert compiling.compile_in_background() and started == [()]
    with compiling._holding("background"):
        assert compiling.compile_in_background() and compiling.background_progress() == 0
    monkeypatch.setenv("MILKRUN_BACKGROUND", "0")
    assert not compiling.compile_in_background() and started == [()]


def test_a_part_that_another_process_compiles_is_waited_for_last(started):
    other = compiling._holding("packer")
    other.__enter__()
    seen = []

    def waiting(_):
        seen.append(set(compiling._loaded))
        if len(seen) == 1:
            other.__exit__(None, None, None)

    compiling.warm_up(Method.SWEEP, waiting)
    assert seen[0] == {"sweep", "ordering"} and compiling.is_compiled(Method.SWEEP)
