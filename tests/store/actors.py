"""Real processes for the stress tests: `python -m tests.store.actors SCENE PROJECT NUMBERS…`.

They are forked from one that has done the importing, which takes longer than their work.
"""

import itertools
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
import traceback
from functools import partial
from pathlib import Path

from engine.errors import MilkrunError
from store.history.verify import verify
from store.instances.versions import archive_instance, list_instances, save_instance
from store.jobs.pool import tend
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.backup import copy_project
from store.project.connection import driver
from store.project.file import open_project
from store.runs import set_note
from store.scenarios import save_scenario
from tests.store.helpers import (
    SWEEP,
    InstantSolver,
    cancel_run,
    queue,
    released,
    small_instance,
    sql,
)

ROOT = Path(__file__).resolve().parents[2]


def play(scene, *arguments):
    """Run a scene in a process of its own, and return the lines of JSON that it printed."""
    command = [sys.executable, "-m", __name__, scene.__name__, *map(str, arguments)]
    environment = os.environ | {"MILKRUN_WORKERS": "0"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def tell(value):
    os.write(1, f"{json.dumps(value)}\n".encode())


def fork(function, *arguments):
    if pid := os.fork():
        return pid
    try:
        function(*arguments)
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def join(*pids):
    assert [os.waitpid(pid, 0)[1] for pid in pids] == [0] * len(pids)


def writers(path, count, changes):
    """They also race to make the file. A backup is taken in their midst."""

    def write(number):
        name = f"depot{number}"
        with open_project(path) as project:
            save_instance(project, small_instance(name, 1))
            for step in range(1, changes):
                match step % 4:
                    case 0:
                        save_instance(project, small_instance(name, 2 + step // 4 % 2))
                    case 1:
                        [run] = queue_runs(project, [RunRequest(name, SWEEP)])
                    case 2:
                        set_note(project, run.id, f"{name} step {step}")
                    case 3:
                        save_scenario(project, name, f"step {step}", 0.5)
                if number == 0 and step == changes // 2:
                    copy_project(path, path.with_name("midst.db"))

    join(*(fork(write, number) for number in range(count)))


def racers(path, count):
    """Each tells the seeds that it solved."""
    start, signal_start = os.pipe()

    def race():
        solver = InstantSolver(cores=count)
        with open_project(path) as project:
            os.read(start, 1)
            work(project, solver=solver)
        tell(solver.seeds)

    pids = [fork(race) for _ in range(count)]
    os.write(signal_start, b"." * count)
    join(*pids)


def change_for_ever(path, name, confirmed):
    with open_project(path) as project:
        for step in itertools.count():
            save_instance(project, small_instance(name, 3 + step % 40))
            os.write(confirmed, b".")
            first, *_ = queue(project, 4)
            cancel_run(project, first)
            save_scenario(project, name, "busy", step % 10 / 10)
            work(project, solver=InstantSolver(cores=99))
            archive_instance(project, name)


def _killed(path, name, delay, *, after_first):
    """Kill a process that does a bit of everything, and say how many versions it confirmed."""
    heard, confirmed = os.pipe()
    pid = fork(change_for_ever, path, name, confirmed)
    os.close(confirmed)
    with os.fdopen(heard, "rb", buffering=0) as pipe:
        assert not after_first or pipe.read(1)
        time.sleep(delay)
        os.kill(pid, signal.SIGKILL)
        assert os.WTERMSIG(os.waitpid(pid, 0)[1]) == signal.SIGKILL
        return after_first + len(pipe.readall())


def kills(folder, count):
    """Every other kill falls around an upgrade. Tells which kind, and what each left behind."""
    chance = random.Random(0)
    old = released(folder / "old.db", "release_0_1", "release_0_1_triggers")
    [(head,)] = sql(old, "SELECT hash FROM entry ORDER BY id DESC LIMIT 1")
    for number in range(2):  # the first has to import Alembic
        began = time.monotonic()
        open_project(shutil.copy(old, folder / f"timed{number}.db")).close()
        upgrade_seconds = time.monotonic() - began
    path = folder / "killed" / "killed.db"
    for number in range(count):
        name, upgrading = f"depot{number}", number % 2 == 0
        if upgrading:
            shutil.rmtree(path.parent, ignore_errors=True)
            path.parent.mkdir()
            shutil.copy(old, path)
        delay = chance.uniform(0, 2 * upgrade_seconds if upgrading else 0.25)
        versions = _killed(path, name, delay, after_first=not upgrading)
        journal = Path(f"{path}-journal").exists()
        with open_project(path) as project:
            upgraded = not project.notices
            tell({"upgrading": upgrading, "journal": journal, "upgraded": upgraded})
            tend(project)
            verdict = verify(project, head)
            assert (verdict.problems, verdict.warnings) == ((), ())
            stored = {info.name: info.version for info in list_instances(project, archived=True)}
            assert stored.get(name, 0) in (versions, versions + 1)
        backups = list(path.parent.glob("*.backup"))
        assert backups
        for file in (path, *backups):
            assert sql(file, "PRAGMA integrity_check") == [("ok",)]
        assert sql(path, "SELECT id FROM run WHERE status = 'running'") == []


TEAM, MEMBER, OTHER_MEMBER, STRANGER = 61000, 61001, 61002, 61003


def as_user(user, function):
    """Tells the result or the error. Each user has a group of their own, as is usual."""

    def act():
        os.setgroups([] if user == STRANGER else [TEAM])
        os.setgid(user)
        os.setuid(user)
        os.umask(0o077)
        try:
            tell(function())
        except MilkrunError as error:
            tell(error.message)

    assert os.waitpid(fork(act), 0)[1] in (0, signal.SIGKILL)


def team(path):
    def add(name, file=path):
        with open_project(file) as project:
            queue(project, name=name)
            work(project, solver=InstantSolver())
            return [verify(project).ok, *(info.user for info in list_instances(project))]

    def die_in_mid_write():
        with open_project(path) as project, project.write() as session:
            driver(session).execute("PRAGMA cache_spill = ON")  # the file is then half written
            save_instance(project, small_instance("lost"), source="x" * 5_000_000)
            status = Path(f"{path}-journal").stat()
            tell([status.st_gid, status.st_mode & 0o777])
            os.kill(os.getpid(), signal.SIGKILL)

    add("warm", path.with_name("warm.db"))  # the users may not be able to read Python's files
    as_user(MEMBER, lambda: add("a"))
    as_user(OTHER_MEMBER, die_in_mid_write)
    as_user(MEMBER, lambda: add("b"))
    as_user(OTHER_MEMBER, lambda: add("c"))
    as_user(STRANGER, lambda: add("d"))
    path.chmod(0o440)
    as_user(MEMBER, lambda: add("e"))
    as_user(MEMBER, lambda: len(list_instances(open_project(path))))


def archive(folder):
    """An older file that another tool left in WAL mode, in a folder that is read-only too."""

    def look(file):
        with open_project(file, create=False) as project:
            return [verify(project).summary, len(list_instances(project, archived=True))]

    look(released(folder / "warm.db", "release_0_1"))
    for mode in ("DELETE", "WAL"):
        path = released(folder / f"{mode}.db", "release_0_1", "release_0_1_triggers")
        sql(path, f"PRAGMA journal_mode = {mode}")
        path.chmod(0o444)
        as_user(STRANGER, partial(look, path))


if __name__ == "__main__":
    globals()[sys.argv[1]](Path(sys.argv[2]), *map(int, sys.argv[3:]))
