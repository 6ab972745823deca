import importlib
import operator
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from engine.errors import InputError, MilkrunError
from engine.model import checked_probability
from store.engine_process import EngineProcess, Stopped

TARGETS = """
import time

def count(on_progress, should_stop):
    print("noise")
    steps = 0
    while not should_stop():
        on_progress(steps := steps + 1)
        time.sleep(0.01)
    return steps

def deaf(on_progress, should_stop=None):
    on_progress("started")
    time.sleep(600)
"""


@pytest.fixture
def process(tmp_path, monkeypatch):
    (tmp_path / "modules").mkdir()
    (tmp_path / "modules" / "targets.py").write_text(TARGETS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "modules"))
    (tmp_path / "store").mkdir()
    (tmp_path / "store" / "__init__.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    process = EngineProcess()
    yield process
    process.close()


@pytest.fixture
def targets(process, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "modules")
    yield importlib.import_module("targets")
    del sys.modules["targets"]


def test_one_process_answers_many_calls_of_any_size(process):
    child = process.call(os.getpid)
    assert process.call(operator.add, b"x" * 3_000_000, b"y") == b"x" * 3_000_000 + b"y"
    assert process.call(os.getpid) == child != os.getpid()


def test_errors_come_back_and_a_crash_is_survived(process):
    with pytest.raises(InputError, match="between 0 and 1"):
        process.call(checked_probability, 2)
    with pytest.raises(MilkrunError, match="ZeroDivisionError"):
        process.call(operator.truediv, 1, 0)
    with pytest.raises(MilkrunError, match="ended unexpectedly"):
        process.call(os._exit, 1)
    assert process.call(operator.add, 1, 2) == 3


def test_progress_is_reported_and_a_call_can_be_stopped(process, targets):
    for _ in range(2):
        seen = []
        steps = process.call(
            targets.count, on_progress=seen.append, should_stop=lambda seen=seen: len(seen) > 2
        )
        assert seen == list(range(1, steps + 1)) and steps > 2


def test_a_call_that_does_not_listen_is_ended(process, targets, monkeypatch):
    monkeypatch.setattr("store.engine_process._GRACE_SECONDS", 0.1)
    seen = []
    with pytest.raises(Stopped):
        process.call(targets.deaf, on_progress=seen.append, should_stop=lambda: bool(seen))
    with pytest.raises(Stopped):
        process.call(
            targets.deaf, on_progress=lambda _: threading.Thread(target=process.close).start()
        )


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="needs /proc")
def test_the_process_exits_when_its_parent_is_killed():
    script = (
        "import os, time;"
        "from store.engine_process import EngineProcess; process = EngineProcess();"
        "print(process.call(os.getpid), flush=True); process.call(time.sleep, 600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        status = Path(f"/proc/{int(parent.stdout.readline())}/stat")
        parent.send_signal(signal.SIGKILL)

    def alive():
        try:
            return status.read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + 60
    while alive() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not alive()
