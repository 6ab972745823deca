import pytest

from engine.kernels import budget as module
from engine.kernels.budget import SLICE, Budget, Deadline


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 100.0

        def perf_counter(self):
            return self.now

    monkeypatch.setattr(module, "time", Clock())
    return module.time


def readings(budget, clock, step):
    seen = []
    for _ in range(12):
        clock.now += step
        seen += [budget.used(), budget.spent(0.5)]
    return seen


def test_it_tells_the_share_of_the_time_that_is_gone(clock):
    seen = readings(Budget(8), clock, 1)
    assert seen[0::2] == [k / 8 for k in range(1, 9)] + [1] * 4
    assert seen[1::2] == [False] * 3 + [True] * 9


def test_a_replay_reads_the_same_at_any_speed(clock):
    first = Budget(8)
    seen = readings(first, clock, 1)
    for step in (0, 50):
        again = Budget(8, replay=first.trace)
        assert readings(again, clock, step) == seen
        assert again.trace == first.trace


def test_cancelling_spends_it_and_so_does_the_end_of_a_trace():
    assert Budget(1e9, lambda: True).spent()
    assert Budget(1e9, replay=()).spent()


def test_a_deadline_reads_the_budget_only_after_a_slice_of_work():
    budget = Budget(1e9, lambda: True)
    deadline = Deadline(budget, 1.0)
    assert not deadline.count(SLICE // 2)
    assert budget.trace == ()
    assert deadline.count(SLICE // 2)
