"""A wheel and a Git URL each give a working milkrun, read-only and far from the checkout.

These tests download the dependencies and compile the solver, so they take minutes.
"""

import json
import os
import pwd
import shlex
import shutil
import subprocess
import sys
import tempfile
import termios
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.store.helpers import until
from tests.test_examples import TUTORIAL, blocks
from tests.tui.line import Line

pytestmark = pytest.mark.full

ROOT = Path(__file__).resolve().parents[1]
NOBODY = pwd.getpwnam("nobody")
# Root may write anywhere, which would prove nothing about a read-only installation.
AS_USER = (
    {"user": NOBODY.pw_uid, "group": NOBODY.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}
)


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def usable_python():
    check = "import sys, ensurepip; sys.exit(sys.version_info < (3, 11))"
    for python in (sys.executable, shutil.which("python3", path=os.defpath)):
        try:
            if python and subprocess.call([python, "-c", check], cwd="/", **AS_USER) == 0:
                return python
        except PermissionError:
            continue
    pytest.skip("no Python 3.11 that a user other than root may run")


@pytest.fixture
def place():
    """Unlike tmp_path, a folder that another user can enter."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        Path(name).chmod(0o755)
        yield Path(name)


def install(place, source):
    environment = place / "environment"
    run(usable_python(), "-m", "venv", environment)
    pip = environment / "bin" / "pip"
    if source == "wheel":
        run(pip, "wheel", "--no-deps", "--wheel-dir", place, ROOT)
        [target] = place.glob("milkrun-*.whl")
    else:
        target = f"git+{ROOT.as_uri()}"
    run(pip, "install", target, cwd=place)
    run("chmod", "-R", "a+rX,a-w", environment)
    return environment


def home_with_rival_packages(place):
    home = place / "home"
    for package in ("store", "engine", "tui", "migrations"):
        (home / package).mkdir(parents=True)
        (home / package / "__init__.py").write_text("raise SystemExit('the wrong package')")
    if AS_USER:
        run("chown", "-R", f"{NOBODY.pw_uid}:{NOBODY.pw_gid}", home)
    return home


@contextmanager
def console(program, options):
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    process = subprocess.Popen([program], stdin=theirs, stdout=theirs, stderr=theirs, **options)
    try:
        yield Line(ours, process)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


def follow_the_tutorial(program, options):
    home = options["cwd"]
    for marker, language, text in blocks(TUTORIAL):
        if marker.startswith("file: "):
            (home / marker.removeprefix("file: ")).write_text(text, encoding="utf-8")
        for line in text.splitlines() if language == "sh" else ():
            run(program, "--project", "tutorial.db", *shlex.split(line)[1:], **options)
    assert "Hill Hotel" in (home / "sheets.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_works(place, source):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("not a Git checkout")
    environment, home = install(place, source), home_with_rival_packages(place)
    program = environment / "bin" / "milkrun"
    variables = {"HOME": str(home), "PATH": os.defpath, "TERM": "xterm", "LC_ALL": "C.UTF-8"}
    options = {"cwd": home, "env": variables, **AS_USER}

    def milkrun(*arguments):
        return run(program, *arguments, **options)

    assert subprocess.call(["test", "-w", environment], **AS_USER) == 1
    assert milkrun("--version").startswith("milkrun ")
    milkrun("demo")  # the migrations make the project, in the user's data folder
    assert list(home.glob(".local/share/milkrun/*.db"))

    milkrun("run", "demo", "--p", "0.5", "--method", "sweep,search", "--seconds", "1")
    until(lambda: json.loads(milkrun("grids", "--json"))[0]["ended"] == 2, seconds=900)
    runs = json.loads(milkrun("runs", "--json"))
    assert [(run["status"], run["error"]) for run in runs] == [("done", None)] * 2
    assert list(home.glob(".cache/milkrun/kernels-*/search-*.ready"))
    milkrun("audit", "--verify")
    follow_the_tutorial(program, options)

    with console(program, options) as line:
        line.send(b"", until="q quit")
        line.send(b"5", until="Expected length")
        line.send(b"vvv", until="do not differ in risk")
        line.send(b"S", until="Seed")
        line.send(b"\r", until="Overflow")  # from the console's own engine process
        line.type(b"q")
        assert line.process.wait(120) == 0
