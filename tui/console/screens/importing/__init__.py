"""Importing a file: choose it, check the preview, and see what changed."""

from pathlib import Path

from store.instances.importing import Outcome
from tui.console.screens.importing.wizard import ImportWizard
from tui.console.shell import Shell
from tui.console.widgets.file_picker import FileDialog


def start_import(shell: Shell) -> None:
    def pick(start: str = "") -> None:
        shell.push_screen(
            FileDialog("Import a customer table, benchmark or VRPLIB", start), preview
        )

    def preview(path: Path | None) -> None:
        if path is not None:
            back = f"{path.parent}/"
            shell.push_screen(ImportWizard(path), lambda done: report(done) if done else pick(back))

    def report(outcome: Outcome) -> None:
        shell.open_instance(outcome.name)
        if outcome.changes:
            shell.tell("What changed", "\n".join([outcome.sentence, "", *outcome.changes.lines()]))
        else:
            advice = " L imports past orders, and r plans routes."
            shell.notify(outcome.sentence + advice * (outcome.changes is None))

    pick()
