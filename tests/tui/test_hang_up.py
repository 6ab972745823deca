"""The console on a pseudo-terminal that is closed under it, as when SSH drops."""

import pytest

from store.runs import get_run
from tests.store.helpers import ENDLESS, cancel_run, queue, until
from tests.tui.line import terminal

pytestmark = pytest.mark.parametrize("signalled", [True, False], ids=["SIGHUP", "no SIGHUP"])


@pytest.mark.parametrize("moment", ["Audit", "q quit"], ids=["frame", "first page"])
def test_the_console_exits_while_it_is_still_starting(project, signalled, moment):
    with terminal(controlling=signalled, until=moment) as line:
        line.drop()
        assert line.process.wait(120) == 0


def test_the_console_exits_and_its_run_goes_on(project, monkeypatch, signalled):
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    [run] = queue(project, options=ENDLESS)
    try:
        with terminal(controlling=signalled) as line:
            line.send(b"", until="1 running")
            line.drop()
            assert line.process.wait(120) == 0
        before = get_run(project, run).fraction
        until(lambda: get_run(project, run).fraction > before, 900)
    finally:
        cancel_run(project, run)
    until(lambda: get_run(project, run).status.finished)
    assert get_run(project, run).has_plan
