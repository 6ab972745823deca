import re
import signal
import subprocess
import sys
from pathlib import Path

from engine.model import Fleet, Point
from store.instances.versions import load_instance
from tests.store.helpers import finish_with, queue
from tests.tui.line import terminal

STYLES = re.compile(rb"\x1b\[([0-9;]*)m")


def colours(received):
    codes = {int(code) for style in STYLES.findall(received) for code in style.split(b";") if code}
    return {code for code in codes if code >= 30} - {39, 49}


def test_a_poor_terminal_gets_ascii_in_16_colours_and_survives_stray_bytes(project):
    finish_with(project, *queue(project))
    with terminal(LC_ALL="C") as line:
        line.send(b"\xe9\xff4", until="done")
        line.send(b"\r", until="door")
        line.send(b"?", until="Help")
        assert line.received.isascii()
        assert colours(line.received) and not colours(line.received) & {38, 48}
        if (maps := Path(f"/proc/{line.process.pid}/maps")).exists():
            assert "numpy" in maps.read_text()
            assert not re.search("numba|llvmlite", maps.read_text())


def test_keys_that_arrive_in_one_burst_land_in_their_own_fields(project):
    with terminal() as line:
        line.send(b"", until="No instances yet")
        right, down = b"\x1b[C", b"\x1b[B"
        line.send(b"nyarx\x7fd\t" + right + down + b"2\t3\t900\r", until="No customers yet")
    yard = load_instance(project, "yard")
    assert (yard.metric, yard.depot.position, yard.fleet) == ("euclidean", Point(3, 2), Fleet(900))


def test_no_color_sends_no_colours_and_an_idle_form_sends_nothing(project):
    with terminal(NO_COLOR="1", TERM="xterm-256color") as line:
        line.send(b"", until="No instances yet")
        line.send(b"n", until="What you call this depot")
        # A blinking cursor, a clock or a repaint at each poll would never leave such a silence.
        assert any(not line.read(1.5) for _ in range(40))
        assert colours(line.received) == set()
        line.process.send_signal(signal.SIGTERM)
        while b"\x1b[?1049l" not in line.received:  # back from the alternate screen
            assert line.read(120)
        assert line.process.wait(120) == 0


def test_a_change_of_tab_sends_the_page_once(project):
    finish_with(project, *queue(project))
    with terminal() as line:
        line.send(b"7", until="What changed")
        line.send(b"4", until="Expected")
        assert any(not line.read(1.0) for _ in range(40))
        start = len(line.received)
        line.send(b"7", until="What changed")
        line.send(b"3", until="No scenarios yet")
        assert line.received[start:].count(b"What changed") == 1


def test_with_256_colours_the_bars_stay_grey(project):
    with terminal(TERM="xterm-256color") as line:
        backgrounds = {int(code) for code in re.findall(rb"48;5;(\d+)", line.received)}
    greys = {*range(232, 256)}
    assert backgrounds & greys
    assert backgrounds - greys <= {24}  # the blue of the current tab


def test_the_frame_needs_neither_the_database_nor_numpy():
    code = "import sys, tui.console.terminal; print({'sqlalchemy', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_today_needs_no_numpy_before_there_are_orders():
    modules = "sys, tui.console.watcher, tui.console.screens.today"
    code = f"import {modules}; print({{'numpy', 'alembic', 'plotext'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_file_that_is_no_project_ends_the_console_with_the_reason(tmp_path):
    (path := tmp_path / "notes.db").write_text("id,x,y")
    with terminal("--project", path, until="is not a milkrun project") as line:
        assert line.process.wait(120) == 1
        assert b"Error" in line.received.rpartition(b"\x1b[?1049l")[2]  # off the alternate screen
    assert path.read_text() == "id,x,y"
